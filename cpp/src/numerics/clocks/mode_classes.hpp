// Reachability among the modes of a process of clocks, which does not depend on the clocks' distributions.
#pragma once

#include <cstddef>
#include <vector>

#include "numerics/clocks/mode_graph.hpp"

namespace standfast::detail {

inline constexpr std::size_t unreachable = no_kind;

/// For each mode, the fewest moves that lead to a down mode or out of the graph: 0 if it is down, or `unreachable`.
std::vector<std::size_t> moves_to_failure(const ModeGraph& graph);

/// The closed communicating classes of modes, each in ascending order. The long run is spent in one of them.
std::vector<std::vector<std::size_t>> closed_classes(const ModeGraph& graph);

}  // namespace standfast::detail
