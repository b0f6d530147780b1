// The error that tabulated distributions (SciPy's, and sums) leave in a result. Solvers treat distributions as exact.
#pragma once

#include "numerics/solution.hpp"
#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

struct ListedProcess;

/// Widens the errors of `solution`, a solver's answer to `query` whose floors have been set. It does nothing if all
/// distributions have formulas. Not for `reliable_life`, whose search takes its error from the widened reliability
/// curve.
///
/// Throws if the result is infinite only because a distribution's variance is past the range of doubles.
void add_law_errors(const Mechanics& mechanics, const Query& query, Solution& solution);
void add_law_errors(const ListedProcess& process, const Query& query, Solution& solution);

}  // namespace standfast::detail
