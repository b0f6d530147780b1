#include "solvers/plant_measures.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "support/checks.hpp"

namespace standfast::detail {

using enum Measure;

Reasons finite_repair_limits(const Plant& plant, const Query& query) {
    if (is_long_run(query) && std::isinf(plant.repair.value()->mean())) return {"it needs a finite mean repair time"};
    return {};
}

std::vector<double> values_from_shares(int required, const Query& query, const std::vector<double>& shares,
                                       double frequency) {
    const auto first_down = shares.end() - required;
    switch (query.measure) {
        case availability:
        case mean_availability:
        case steady_availability:
            return {std::accumulate(shares.begin(), first_down, 0.0)};
        case unavailability:
        case mean_unavailability:
        case steady_unavailability:
            return {std::accumulate(first_down, shares.end(), 0.0)};
        case failure_frequency:
        case steady_event_rate:
            return {frequency};
        case reward:
        case steady_reward:
            return {std::inner_product(shares.begin(), shares.end(), query.rewards.begin(), 0.0)};
        default:
            return shares;
    }
}

Solution in_one_state(const Plant& plant, const Query& query, int failed) {
    std::vector<double> shares(static_cast<std::size_t>(plant.units) + 1);
    shares[static_cast<std::size_t>(failed)] = 1;
    const std::vector<double> row = values_from_shares(plant.required, query, shares, 0);
    Solution solution(query.rows() * row.size());
    for (std::size_t i = 0; i < solution.size(); ++i) solution.value[i] = row[i % row.size()];
    return solution;
}

Solution steady_solution(std::vector<double> values, double precision) {
    constexpr double shift_trace = 1e-250;  // `vanishing_shift` times any time in which a plant forgets its start
    Solution solution(values.size(), traits(steady_state_probabilities).floor);
    for (std::size_t i = 0; i < values.size(); ++i) solution.error[i] = precision * std::abs(values[i]) + shift_trace;
    solution.value = std::move(values);
    return solution;
}

Approximate limit_of_power(Approximate earlier, Approximate later, double same) {
    if (earlier.error + later.error == infinity) return {0, infinity};
    if (earlier.value > (1 + same) * later.value) return {infinity, 0};
    if (earlier.value < (1 - same) * later.value) return {0, 0};
    return {earlier.value, earlier.error + std::abs(earlier.value - later.value)};
}

void raise_density_floors(const std::vector<double>& times, Solution& density) {
    for (std::size_t row = 0; row < times.size(); ++row) {
        if (times[row] > 0) density.floor[row] = std::max(density.floor[row], traits(unreliability).floor / times[row]);
    }
}

}  // namespace standfast::detail
