// The steady state of a process with transient modes: the sum over its closed classes of each one's steady state, times
// the probability of absorption in that class.
#pragma once

#include <optional>

#include "solvers/phases/chain_solvers.hpp"

namespace standfast::detail {

/// The value of a measure through outages, if it is the same whichever mode the process is in and whatever moves.
std::optional<double> constant_measure(const ModeGraph& graph, const Query& query);

Solution long_run_over_classes(const ListedProcess& process, ChainSolver make, const Query& query, double rtol);

}  // namespace standfast::detail
