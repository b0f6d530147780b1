// What the solvers of a general plant share: which measures they give, and how the long-run ones follow from the shares
// of time at each number of failed units.
#pragma once

#include <vector>

#include "solvers/solver.hpp"

namespace standfast::detail {

// Many solvers declare each of these sets, and would answer a measure that they do not know as another. A new measure
// joins a set only when all of them give it.
inline constexpr Measures long_run_measures{Measure::steady_availability, Measure::steady_unavailability,
                                            Measure::failure_frequency, Measure::steady_state_probabilities,
                                            Measure::steady_reward};
inline constexpr Measures outage_curves{Measure::availability, Measure::unavailability, Measure::mean_availability,
                                        Measure::mean_unavailability, Measure::state_probabilities};
/// The measures of RedundantSystem. Its `steady_reward` is the crews' utilisation.
inline constexpr Measures plant_measures = lifetime_measures | outage_curves | long_run_measures |
                                           Measures{Measure::expected_failures, Measure::interval_reliability};

/// Those of a block diagram, whose only states are up and down.
inline constexpr Measures diagram_measures =
    plant_measures - Measures{Measure::state_probabilities, Measure::steady_state_probabilities, Measure::steady_reward,
                              Measure::interval_reliability};

/// With the `cost_term`: what a diagram's failures and preventive maintenance cost up to a time, and per unit of time.
inline constexpr Measures cost_measures{Measure::count_mean, Measure::steady_event_rate};

inline constexpr Measures net_measures = diagram_measures | Measures{Measure::reward, Measure::steady_reward,
                                                                     Measure::count_mean, Measure::steady_event_rate};

inline bool is_long_run(const Query& query) { return traits(query.measure).horizon == Horizon::steady; }

/// Whether a diagram gives it by integrating its parts' curves up to the times.
inline bool is_integral(const Query& query) {
    return Measures{Measure::mean_availability, Measure::mean_unavailability, Measure::expected_failures}.has(
        query.measure);
}

/// The `limits` of a solver whose long run is a ratio of means over a cycle that holds a whole repair.
Reasons finite_repair_limits(const Plant& plant, const Query& query);

/// A measure of a plant that is up while `required` units are, from the shares of its states and its failure frequency.
std::vector<double> values_from_shares(int required, const Query& query, const std::vector<double>& shares,
                                       double frequency);

/// A measure of a plant's states, in each row, if exactly `failed` units are failed at all times.
Solution in_one_state(const Plant& plant, const Query& query, int failed);

/// Long-run values with relative error `precision`. They were computed at s = `vanishing_shift` in place of 0, and that
/// bias is added to the error.
Solution steady_solution(std::vector<double> values, double precision);

/// The limit at t = 0 of a density c t^p, from its values at two times thirty decades apart or more. It counts as
/// constant if their relative difference is within `same`, whose default allows for a next term of low power.
Approximate limit_of_power(Approximate earlier, Approximate later, double same = 1e-3);

/// Raises the floor of the density f(t) to the unreliability's floor divided by t. Smaller values need no relative
/// accuracy.
void raise_density_floors(const std::vector<double>& times, Solution& density);

}  // namespace standfast::detail
