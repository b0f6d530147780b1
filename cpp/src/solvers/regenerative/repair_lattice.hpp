// The embedded chain in the time domain, for repair times that are all multiples of one unit.
//
// Such repairs leave kinks at the multiples, where an inversion is slow. But within each cell between two of them, the
// repairs that end are those that began at the same point of earlier cells, so everything is a series in the Poisson
// probabilities of one uniformisation clock, with coefficients from a recurrence. That is exact, at a cost that grows
// with the time.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "solvers/phases/plant_chain.hpp"

namespace standfast::detail {

struct RepairLattice {
    /// None unless the repair time is discrete, with values that are multiples of one unit. `growth` is the plant's
    /// chain without repair.
    static std::optional<RepairLattice> make(MarkovChain growth, const Law& repair);

    /// Multiplications needed to reach this time; infinite if they would need too much memory.
    [[nodiscard]] double work(double time) const;

    /// Any measure with one time argument. `failure_rates` are the system's failure rates from each level (number of
    /// failed units) at which it is up.
    [[nodiscard]] Solution solve(const Plant& plant, const std::vector<double>& failure_rates,
                                 const Query& query) const;

    struct Duration {
        std::size_t cells;
        double mass;
    };
    MarkovChain growth;
    double rate = 0;  ///< of the clock, which ticks at most twice a cell on average
    double cell = 0;
    std::size_t terms = 0;
    double instant = 0;                    ///< the probability that a repair takes no time
    std::vector<Duration> durations = {};  ///< the others, ascending
};

}  // namespace standfast::detail
