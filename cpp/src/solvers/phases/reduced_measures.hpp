// Every measure of a system from one signed chain. The errors are those of solving that chain, not of its phases.
#pragma once

#include <functional>

#include "numerics/clocks/signed_resolvent.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// One fit of the distributions and one Krylov model serve the times within this ratio.
inline constexpr double widest_window = 300;

struct ReducedQuestion {
    const ModeGraph& graph;
    const Query& query;
    double time_scale;                        ///< of the longest clock
    std::function<double(double)> frequency;  ///< see Inversion
    double quiet_until = 0;                   ///< see earliest_times.hpp
};

/// A failure density is asked only at positive times.
Solution reduced_measure(const ReducedQuestion& question, const std::vector<SignedPhases>& phases, double rtol,
                         SweepAccount& account);

}  // namespace standfast::detail
