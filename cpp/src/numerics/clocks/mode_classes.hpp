// Where a process of clocks can get to, whatever the laws of its clocks.
#pragma once

#include <cstddef>
#include <vector>

#include "numerics/clocks/mode_graph.hpp"

namespace standfast::detail {

inline constexpr std::size_t unreachable = no_kind;

/// For each mode, the fewest moves that lead to a down mode or out of the graph: 0 if it is down, or `unreachable`.
std::vector<std::size_t> moves_to_failure(const ModeGraph& graph);

/// The sets of modes that lead to each other and to no other, each ascending. The long run is spent in one of them.
std::vector<std::vector<std::size_t>> closed_classes(const ModeGraph& graph);

}  // namespace standfast::detail
