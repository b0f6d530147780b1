// The two solvers of a listed process: its Markov chain, and its chain of reduced phases.
//
// Each takes questions of the horizon for which the modes were listed. A state is a mode, and the query has a reward of
// at least 0 for each. A mean life needs a failure to be sure, and the long run needs every mode to lead to every
// other.
#pragma once

#include <vector>

#include "solvers/solver.hpp"
#include "system/process/mode_lister.hpp"

namespace standfast::detail {

using ChainSolver = SharedSolver (*)(ListedProcess);

/// The distributions must be phase-type.
std::vector<Phases> phases_of(const ListedProcess& process);
Reasons exact_limits(const ListedProcess& process, const Query& query);
SharedSolver exact_solver(ListedProcess process);

Reasons reduced_limits(const ListedProcess& process, const Query& query);
SharedSolver reduced_solver(ListedProcess process);

}  // namespace standfast::detail
