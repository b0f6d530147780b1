#include "numerics/linear/gmres.hpp"

#include <cmath>
#include <utility>

#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

double euclidean_norm(const std::vector<Complex>& vector) {
    double sum = 0;
    for (const Complex entry : vector) sum += std::norm(entry);
    return std::sqrt(sum);
}

}  // namespace

std::optional<std::vector<Complex>> gmres(const LinearMap& map, std::vector<Complex> known, std::size_t max_steps,
                                          double tolerance) {
    const double start = euclidean_norm(known);
    if (start == 0) return known;
    for (Complex& entry : known) entry /= start;
    std::vector<std::vector<Complex>> basis{known};
    std::vector<std::vector<Complex>> triangle;  // by columns
    std::vector<std::pair<Complex, Complex>> rotations;
    std::vector<Complex> residual{start};
    while (std::abs(residual.back()) > tolerance * start) {
        if (triangle.size() == max_steps) return std::nullopt;
        poll_interrupt();
        std::vector<Complex> next = map(basis.back());
        std::vector<Complex>& column = triangle.emplace_back();
        for (const auto& earlier : basis) {
            Complex share = 0;
            for (std::size_t i = 0; i < next.size(); ++i) share += times(std::conj(earlier[i]), next[i]);
            for (std::size_t i = 0; i < next.size(); ++i) next[i] -= times(share, earlier[i]);
            column.push_back(-share);
        }
        column.back() += 1;
        const double rest = euclidean_norm(next);
        for (Complex& entry : next) entry *= rest > 0 ? 1 / rest : 0;
        basis.push_back(std::move(next));
        for (std::size_t k = 0; k < rotations.size(); ++k) {
            const auto [cosine, sine] = rotations[k];
            const Complex upper = std::conj(cosine) * column[k] + std::conj(sine) * column[k + 1];
            column[k + 1] = cosine * column[k + 1] - sine * column[k];
            column[k] = upper;
        }
        const double pivot = std::hypot(std::abs(column.back()), rest);
        const auto [cosine, sine] = rotations.emplace_back(column.back() / pivot, -rest / pivot);
        column.back() = pivot;
        residual.push_back(-sine * residual.back());
        residual[residual.size() - 2] *= std::conj(cosine);
    }
    std::vector<Complex> solution(known.size());
    for (std::size_t k = triangle.size(); k-- > 0;) {
        const Complex share = residual[k] / triangle[k][k].real();
        for (std::size_t i = 0; i < k; ++i) residual[i] -= times(share, triangle[k][i]);
        for (std::size_t i = 0; i < solution.size(); ++i) solution[i] += times(share, basis[k][i]);
    }
    return solution;
}

}  // namespace standfast::detail
