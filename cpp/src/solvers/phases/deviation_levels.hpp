// Reduced phases for many units: the lives are kept as deviations, and the chain is solved in the time domain.
//
// Six things are approximated, and sparse_grid.hpp refines each as far as it matters: the panels of time, the phases of
// the repairs, the exponentials of the lives, the degree K, the depth of failures, and the order of a crew's queue.
#pragma once

#include "solvers/phases/reduced_orders.hpp"
#include "solvers/solver.hpp"
#include "system/process/failure_paths.hpp"

namespace standfast::detail {

/// Why it does not apply.
Reasons deviation_limits(const ListedProcess& process, const FailurePaths& paths, const Query& query);

/// The times are positive. Repairs that follow one another oscillate up to the `crew_frequency` at the first.
Solution solve_by_deviations(const ListedProcess& process, const FailurePaths& paths, const Query& query,
                             double crew_frequency, double rtol, WorkLimits limits);

}  // namespace standfast::detail
