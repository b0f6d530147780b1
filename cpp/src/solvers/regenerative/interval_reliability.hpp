// The interval reliability of a plant that regenerates whenever an outage ends.
//
// A plant that is up at T = t + duration has been up throughout, unless its last outage ended in between:
//
//     IR(t, duration) = A(T) - ∫ ρ(T - v) R(v) dv   over 0 < v < duration,
//
// where ρ is the rate at which outages end, and R the reliability from such a moment. Both are tabulated once for all
// rows, and only as closely as the integral needs, which for a reliable plant is not very. It needs ρ to have no point
// masses.
#pragma once

#include "solvers/solver.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// `system` gives the availability and, as its `recovery_rate` with the longest duration for a lag, ρ. `recovered`
/// gives R.
Solution solve_interval_reliability(const Plant& plant, const Solver& system, const Solver& recovered,
                                    const Query& query, double rtol);

}  // namespace standfast::detail
