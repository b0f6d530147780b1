// The solvers of the published systems that are plants. Each takes any plant, and objects to one that is not its own.
#pragma once

#include "models/solver.hpp"
#include "simulation/mechanics.hpp"

namespace standfast::detail {

Solvers general_parallel_solvers(const Plant& plant);
Solvers common_cause_solvers(const Plant& plant);
Solvers parallel_with_standby_solvers(const Plant& plant);

/// Plants without repair: all units active, cold spares with `required == active`, or two active (a ColdStandbyPool).
Solvers unrepaired_solvers(const Plant& plant);

/// Units that are independent: all active, a crew each and no common cause.
Solvers independent_unit_solvers(const Plant& plant);

}  // namespace standfast::detail
