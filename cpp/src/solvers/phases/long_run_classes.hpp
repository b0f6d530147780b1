// The long run of a process that leaves some of its modes for good: the long run of each closed class of modes, times
// the chance of ending there.
#pragma once

#include <optional>

#include "solvers/phases/chain_solvers.hpp"

namespace standfast::detail {

/// The value of a measure through outages, if it is the same whichever mode the process is in and whatever moves.
std::optional<double> constant_measure(const ModeGraph& graph, const Query& query);

Solution long_run_over_classes(const ListedProcess& process, ChainSolver make, const Query& query, double rtol);

}  // namespace standfast::detail
