// The error that tabulated laws (SciPy's, and sums) leave in a result. A solver takes its laws as exact.
#pragma once

#include "numerics/solution.hpp"
#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

struct ListedProcess;

/// Widens the errors of a solver's `solution`, whose floors have been set, to `query`. It does nothing if all laws have
/// formulas. The levels of `reliable_life` are not for it: that search takes its error from the widened curve.
///
/// Throws if the result is infinite only because a law's variance is past the range of doubles.
void add_law_errors(const Mechanics& mechanics, const Query& query, Solution& solution);
void add_law_errors(const ListedProcess& process, const Query& query, Solution& solution);

}  // namespace standfast::detail
