// The curves of a system at times so early that no fit of its laws could resolve them, and none is needed.
#pragma once

#include "numerics/solution.hpp"
#include "solvers/phases/reduced_phases.hpp"

namespace standfast::detail {

/// As many of the first rows of a curve as a bound gives to the tolerance, and the row of a density at time 0.
Solution earliest_rows(const ClockedSystem& system, const Query& query, double rtol);

/// Up to this time no unit can have failed, so that the curve is known to be at its value at time 0.
double quiet_until(const ClockedSystem& system, const Query& query);

/// Gives that bound to the rows of a solved curve whose own errors are larger.
void keep_within_early_bounds(const ClockedSystem& system, const Query& query, Solution& solution);

}  // namespace standfast::detail
