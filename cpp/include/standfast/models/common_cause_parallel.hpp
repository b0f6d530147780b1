// Two units in parallel that can fail together, with one crew and any repair distribution. The source is Pijnenburg,
// Ravichandran and Regterschot (1993), "Stochastic analysis of a dependent parallel system".
#pragma once

#include <cstdint>

#include "standfast/distributions/law.hpp"
#include "standfast/models/model.hpp"

namespace standfast {

/// Each running unit fails at `failure_rate`, and shocks at `common_cause_rate` fail every running unit. A state is the
/// number of failed units, and the system is down in state 2.
///
/// Counts cover (0, t], so the entry to the starting state is no event. If the repair distribution has point masses, so
/// do some event rates and product densities; only their absolutely continuous part is returned. At a jump, every curve
/// is right-continuous. A measure with two time arguments takes two lists of equal length.
class CommonCauseParallel : public RepairableModel {
  public:
    /// `one_down` starts a repair at time 0.
    enum class Start : std::uint8_t { all_up, one_down };

    struct Parameters {
        double failure_rate;
        double common_cause_rate;
        Law repair;
        Start start = Start::all_up;
    };
    explicit CommonCauseParallel(const Parameters& parameters);

    /// Three columns, for 0, 1 and 2 failed units.
    [[nodiscard]] Estimates state_probabilities(const Times& t, const Options& options = {}) const;
    [[nodiscard]] Estimates steady_state_probabilities(const Options& options = {}) const;

    /// The probability of being up throughout [t, t + duration].
    [[nodiscard]] Estimates interval_reliability(const Times& t, const Times& duration,
                                                 const Options& options = {}) const;
    /// The probability of being up at both times, t1 <= t2.
    [[nodiscard]] Estimates joint_availability(const Times& t1, const Times& t2, const Options& options = {}) const;

    /// The expected number of events per unit time.
    [[nodiscard]] Estimates event_rate(Event event, const Times& t, const Options& options = {}) const;
    [[nodiscard]] Estimate steady_event_rate(Event event, const Options& options = {}) const;

    /// Moments of the numbers of events in (0, t].
    [[nodiscard]] Estimates count_mean(Event event, const Times& t, const Options& options = {}) const;
    [[nodiscard]] Estimates count_variance(Event event, const Times& t, const Options& options = {}) const;
    [[nodiscard]] Estimates count_covariance(Event first, Event second, const Times& t,
                                             const Options& options = {}) const;

    /// The variance and covariance of the counts over a period of length `duration` in the steady state.
    [[nodiscard]] Estimates steady_count_variance(Event event, const Times& duration,
                                                  const Options& options = {}) const;
    [[nodiscard]] Estimates steady_count_covariance(Event first, Event second, const Times& duration,
                                                    const Options& options = {}) const;

    /// The joint rate of `first` at t1 and `second` at t2 >= t1; at t2 = t1, its limit from above.
    [[nodiscard]] Estimates product_density(Event first, Event second, const Times& t1, const Times& t2,
                                            const Options& options = {}) const;
    [[nodiscard]] Estimates steady_product_density(Event first, Event second, const Times& lag,
                                                   const Options& options = {}) const;
};

}  // namespace standfast
