#include "system/plant_rules.hpp"

#include <numeric>
#include <span>

#include "numerics/binomial.hpp"

namespace standfast::detail {
namespace {

constexpr double negligible_chance = 1e-290;

/// Fills `terms` with the first ones of the negative binomial distribution, scaled to add up to `total`. They are built
/// outwards from the largest, so that nothing overflows.
void fill_negative_binomial(std::span<double> terms, double successes, double success, double total) {
    const auto ratio = [&](std::size_t failures) {  // of the next term to this one
        return (1 - success) * (successes + static_cast<double>(failures)) / static_cast<double>(failures + 1);
    };
    const auto last = static_cast<double>(terms.size() - 1);
    const auto mode = static_cast<std::size_t>(std::min((successes - 1) * (1 - success) / success, last));
    std::ranges::fill(terms, 0);
    terms[mode] = 1;
    for (std::size_t k = mode; k + 1 < terms.size() && terms[k] > negligible_chance; ++k)
        terms[k + 1] = terms[k] * ratio(k);
    for (std::size_t k = mode; k > 0 && terms[k] > negligible_chance; --k) terms[k - 1] = terms[k] / ratio(k - 1);
    const double factor = total / std::reduce(terms.begin(), terms.end());
    for (double& term : terms) term *= factor;
}

}  // namespace

std::vector<double> false_starts(std::size_t vacancies, std::size_t standbys, double success) {
    if (success == 1 || standbys == 0 || vacancies == 0) return {1};
    // If too few standbys would start, all are called, and the number that fail is binomial. Otherwise the calls end
    // with the last vacancy filled: that event has the same probability, shared out as the negative binomial
    // distribution does.
    std::vector<double> chances = binomial(standbys, 1 - success, success);
    const auto filled = std::span(chances).first(standbys + 1 - std::min(vacancies, standbys + 1));
    if (const double total = std::reduce(filled.begin(), filled.end()); total > 0) {
        fill_negative_binomial(filled, static_cast<double>(vacancies), success, total);
    }
    while (chances.back() < negligible_chance) chances.pop_back();
    return chances;
}

}  // namespace standfast::detail
