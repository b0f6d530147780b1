// Reduced phases for many units: the lives are kept as deviations, and the chain is solved in the time domain.
//
// There are six discretisation parameters, and sparse_grid.hpp refines each as far as it matters: the time panels, the
// phases of the repairs, the exponentials of the lifetimes, the degree K, the largest number of failed units (the
// depth), and whether a crew's queue is served in order of arrival or at random.
#pragma once

#include "solvers/phases/reduced_orders.hpp"
#include "solvers/solver.hpp"
#include "system/process/failure_paths.hpp"

namespace standfast::detail {

/// The reasons, if any, why this method does not apply.
Reasons deviation_limits(const ListedProcess& process, const FailurePaths& paths, const Query& query);

/// The times are positive. Repairs that follow one another oscillate up to the `crew_frequency` at the first.
Solution solve_by_deviations(const ListedProcess& process, const FailurePaths& paths, const Query& query,
                             double crew_frequency, double rtol, WorkLimits limits);

}  // namespace standfast::detail
