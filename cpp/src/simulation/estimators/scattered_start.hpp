// An alternative initial condition, in which the units are as far out of phase as they could eventually drift.
#pragma once

#include <cstddef>
#include <vector>

#include "simulation/estimators/clock_survey.hpp"

namespace standfast::detail {

/// It lengthens the first times that are drawn, by up to about the longest of them. A continuous random time is
/// lengthened by any amount. In a block whose times are all discrete, a random one is lengthened by a multiple of the
/// greatest common divisor of the block's cycles, as no other lag can ever come about. Fixed times never drift.
class ScatteredStart {
  public:
    /// The process must outlive it.
    ScatteredStart(const PreparedProcess& prepared, const ClockSurvey& survey, Seed seed);

    /// Whether it differs from the usual start.
    [[nodiscard]] bool is_useful() const;
    [[nodiscard]] double until() const { return 2 * longest_; }
    double altered(std::size_t kind, double drawn);

    /// Stops perturbing the blocks whose phase cannot drift, because tests, or the fixed repair times of an always busy
    /// crew, cancel every lag. It finds them by pairs of histories that differ only in a few draws from far in the
    /// tails; a slip that is rarer than those counts as never happening. Returns the events that this took.
    double spare_pinned_blocks();

  private:
    static constexpr double any_lag = 0;
    static constexpr double no_lag = -1;

    /// Marks the blocks whose ageing clocks differ at the end of one such pair.
    double compare_pair(Seed seed, std::vector<bool>& drifts);

    const PreparedProcess& prepared_;
    const std::vector<ClockKind>& kinds_;
    Seed seed_;
    std::vector<double> lags_;         ///< of each kind: their common divisor, or one of the two above
    std::vector<bool> may_be_pinned_;  ///< of each block
    double longest_ = 0;
    Variates uniform_;
};

}  // namespace standfast::detail
