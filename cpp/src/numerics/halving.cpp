#include "numerics/halving.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {

Approximate extrapolate(std::span<const double> values, std::span<const double> powers, double noise) {
    constexpr double margin = 1.5;  // the sum of a geometric series of ratio 1/3 that starts with the change seen
    // If successive changes shrink by a factor r, the remaining error is the last change over r - 1. That is unbounded
    // as r nears 1, so r - 1 is taken to be at least `least_fall`: a choice, not a derivation.
    constexpr double least_fall = 0.1;
    Approximate best{values.back(), infinity};
    std::vector<double> column(values.begin(), values.end());
    for (std::size_t removed = 0; column.size() >= 3 && !powers.empty(); ++removed) {
        const double gain = std::exp2(powers[std::min(removed, powers.size() - 1)]);
        const double last = column.end()[-1] - column.end()[-2];
        const double before = column.end()[-2] - column.end()[-3];
        const double ratio = std::abs(last) > 4 * noise ? std::abs(before / last) : 2;
        const double remainder = std::abs(last) / std::clamp(ratio - 1, least_fall, 1.0);
        // The last change may be small by chance, so the one before it counts too.
        const double error = margin * std::max(remainder, std::abs(before) / gain) + 2 * noise;
        if (error < best.error) best = {column.back(), error};
        if (removed == powers.size()) break;
        for (std::size_t i = 0; i + 1 < column.size(); ++i)
            column[i] = column[i + 1] + (column[i + 1] - column[i]) / (gain - 1);
        column.pop_back();
    }
    return best;
}

Approximate interpolate(std::span<const double> values, double x, bool slope) {
    std::array<double, lattice_stencil> differences{};
    std::ranges::copy(values, differences.begin());
    Approximate result;
    double basis = 1;
    double derivative = 0;
    for (std::size_t m = 0; m < values.size(); ++m) {
        result.value += differences[0] * (slope ? derivative : basis);
        if (m + 2 >= values.size()) result.error += std::abs(differences[0]) * (std::abs(basis) + std::abs(derivative));
        for (std::size_t k = 0; k + 1 < lattice_stencil; ++k) differences[k] = differences[k + 1] - differences[k];
        const auto degree = static_cast<double>(m);
        derivative = (derivative * (x - degree) + basis) / (degree + 1);
        basis *= (x - degree) / (degree + 1);
    }
    return result;
}

void refine_by_halving(const std::function<bool()>& refine, const std::function<Approximate(std::size_t row)>& read,
                       std::size_t first, std::size_t end, double rtol, Solution& solution) {
    for (bool open = true; open && refine();) {
        open = false;
        for (std::size_t row = first; row < end; ++row) {
            poll_interrupt();
            const auto [value, error] = read(row);
            // Rounding grows with each halving, so an earlier value stands unless this one is better or contradicts it.
            if (std::isfinite(error) &&
                (error < solution.error[row] || std::abs(value - solution.value[row]) > solution.error[row])) {
                solution.value[row] = value;
                solution.error[row] = error;
            }
            open = open || solution.relative_error(row) > rtol;
        }
    }
}

}  // namespace standfast::detail
