#include "numerics/linear/least_squares.hpp"

#include <cmath>

#include "numerics/linear/basis.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

void LeastSquares::reflect(std::size_t column) {
    const std::size_t row = pivots_.size();
    const auto normal = columns_.row(column).subspan(row);
    const double size = length(normal);
    if (!(size > epsilon / 4 * length(columns_.row(column)))) return;
    const double diagonal = -std::copysign(size, normal[0]);
    normal[0] -= diagonal;
    const double factor = 1 / (diagonal * normal[0]);
    for (std::size_t later = column + 1; later < columns_.rows(); ++later) {
        const auto part = columns_.row(later).subspan(row);
        add_multiple(part, factor * dot(normal, part), normal);
    }
    normal[0] = diagonal;
    pivots_.push_back(column);
}

std::vector<double> LeastSquares::solve(std::size_t count) {
    for (; done_ < count; ++done_) reflect(done_);
    const auto right = columns_.row(columns_.rows() - 1).first(pivots_.size());
    std::vector<double> rest(right.begin(), right.end());
    std::vector<double> coefficients(count);
    for (std::size_t row = pivots_.size(); row-- > 0;) {
        const std::size_t column = pivots_[row];
        if (column >= count) continue;
        coefficients[column] = rest[row] / columns_(column, row);
        add_multiple(rest, -coefficients[column], columns_.row(column).first(row));
    }
    return coefficients;
}

}  // namespace standfast::detail
