// The curves of a process at times so early that no fit of its distributions could resolve them, and none is needed.
#pragma once

#include "numerics/solution.hpp"
#include "system/process/failure_paths.hpp"

namespace standfast::detail {

/// The arguments must outlive it.
class EarliestTimes {
  public:
    EarliestTimes(const ListedProcess& process, const FailurePaths& paths, const Query& query)
        : process_(process), graph_(*process.graph), paths_(paths), query_(query) {}

    /// The leading rows of the curve that `bound` alone gives within the tolerance; for a density, its row at time 0.
    [[nodiscard]] Solution rows(double rtol) const;

    /// Up to this time no clock can have expired, so that the curve is known to be at its usual value at time 0.
    [[nodiscard]] double quiet_until() const;

    /// The error that rounding leaves in a chain of signed phases, where the curve has this value at this time.
    [[nodiscard]] double rounding(double time, double value) const;

    /// Replaces each row whose error exceeds `bound` by the value at time 0, with that bound as its error.
    void keep_within_bounds(Solution& solution) const;

  private:
    [[nodiscard]] Approximate initial_density() const;
    /// What a mode adds to the measure; and how far a move, or what it counts, takes the measure from there.
    [[nodiscard]] double value_in(std::size_t mode) const;
    [[nodiscard]] double step_of(std::size_t mode, const ClockMove& move) const;
    [[nodiscard]] std::vector<double> first_row() const;
    /// An upper bound on |value(time) - value(0)|. It is infinite if it would exceed `most`.
    [[nodiscard]] double bound(double time, double most) const;

    const ListedProcess& process_;
    const ModeGraph& graph_;
    const FailurePaths& paths_;
    const Query& query_;
};

}  // namespace standfast::detail
