#include "numerics/binomial.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

namespace standfast::detail {

// Outwards from the mode, so that nothing overflows.
std::vector<double> binomial(std::size_t trials, double success, double failure) {
    constexpr double least = std::numeric_limits<double>::min();  // subnormal numbers are slow
    const auto mode = std::min(trials, static_cast<std::size_t>(static_cast<double>(trials + 1) * success));
    const auto ratio = [trials](std::size_t j) { return static_cast<double>(trials - j) / static_cast<double>(j + 1); };
    std::vector<double> terms(trials + 1);
    terms[mode] = 1;
    for (std::size_t j = mode; j < trials && terms[j] > least; ++j) {
        terms[j + 1] = terms[j] * ratio(j) * success / failure;
    }
    for (std::size_t j = mode; j > 0 && terms[j] > least; --j) {
        terms[j - 1] = terms[j] / ratio(j - 1) * failure / success;
    }
    const double total = std::accumulate(terms.begin(), terms.end(), 0.0);
    for (double& term : terms) term /= total;
    return terms;
}

}  // namespace standfast::detail
