// Systems without repair, in the one form that pools and plants share, and their solvers. The pool with two active
// units is that of Papageorgiou and Kokolakis 2007, "A two-unit general parallel system with (n-2) cold standbys:
// analytic and simulation approach".
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "solvers/solver.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// Units with independent lives that are used in order. A pool may have different lifetime distributions, and of the
/// other fields sets only `active`; a plant has one distribution and may set any field.
struct UnitSequence {
    std::vector<Law> lives;
    std::size_t active = 2;  ///< at most the number of units
    std::size_t required = 1;
    double switch_success = 1;
    double common_cause_rate = 0;

    [[nodiscard]] std::size_t spares() const { return lives.size() - active; }

    /// The chance that a unit starts when it is called. One that does not is a unit whose life is 0.
    [[nodiscard]] double start_chance(std::size_t unit) const { return unit < active ? 1 : switch_success; }

    /// The different distributions, in order of first use, and the index among them of each unit's.
    [[nodiscard]] std::pair<std::vector<Law>, std::vector<std::size_t>> kinds() const;
    [[nodiscard]] bool identical() const;

    /// The breakpoints of all the lives, ascending.
    [[nodiscard]] std::vector<double> breakpoints() const;
};

/// The paper's equation 1, for any number of slots (positions for a running unit): the next unit starts at the earliest
/// of the ascending `failure_times`, at which the slots fall empty.
inline void start_next_unit(std::span<double> failure_times, double life) {
    double carried = failure_times[0] + life;
    for (std::size_t slot = 1; slot < failure_times.size(); ++slot) {
        failure_times[slot - 1] = std::min(carried, failure_times[slot]);
        carried = std::max(carried, failure_times[slot]);
    }
    failure_times.back() = carried;
}

using SharedSequence = std::shared_ptr<const UnitSequence>;

/// Of a plant without repair, or a pool with independent lives.
UnitSequence sequence_of(const Mechanics& system);

/// A system without repair stays down after its first failure, so these measures follow directly from its reliability.
inline constexpr Measures reliability_synonyms{Measure::availability, Measure::unavailability,
                                               Measure::expected_failures, Measure::interval_reliability};
/// Those, and all else that follows from the distribution of its lifetime.
inline constexpr Measures unrepaired_measures =
    lifetime_measures | reliability_synonyms | Measures{Measure::mean_availability, Measure::mean_unavailability};

/// The floor of a failure density: a hundredth of its `usual_size`, or, if larger, the constant density whose integral
/// up to `last_time` is the floor of the unreliability.
inline double failure_density_floor(double usual_size, double last_time) {
    return std::max(1e-2 * usual_size, traits(Measure::unreliability).floor / last_time);
}

/// What every solver of a sequence allows.
inline constexpr Features any_sequence =
    any_life | Features{Feature::different_lives, Feature::spares, Feature::imperfect_switch};

/// Answers the `reliability_synonyms` too, by a solver of the lifetime.
SharedSolver with_synonyms(SharedSolver solver);

/// The `make` of a solver that is constructed from a sequence.
template <class Made>
SharedSolver made_from_sequence(const Mechanics& system) {
    return with_synonyms(std::make_shared<const Made>(std::make_shared<const UnitSequence>(sequence_of(system))));
}

/// The solver that convolves the lifetime distributions. With several slots, it counts all the states in which the
/// system is down as one.
SharedSolver convolution_solver(SharedSequence sequence);

}  // namespace standfast::detail
