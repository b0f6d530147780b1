// A module with one of its blocks or structures changed, or observed in place of its top. All else behaves as before,
// so these variants measure that node's importance with the dependences intact. Each takes and returns the diagram of a
// Module.
#pragma once

#include <cstddef>

#include "system/mechanics.hpp"

namespace standfast::detail {

/// The node is down for good, or else never down. The blocks that only it uses then take no crew and no parts.
Diagram with_node_fixed(Diagram module, std::size_t node, bool is_down);

/// The units that can never run again, or in the `long_run` no longer, and to which nothing can happen while idle, are
/// left out. Only fixed nodes keep a part of a standby at rest for ever, and a simulation would wait in vain for it to
/// age.
Diagram without_resting_units(Diagram module, bool long_run);

/// It is down whenever the node is.
Diagram watching_node(Diagram module, std::size_t node);

/// It is down whenever the module is, and with it a minimal cut set that holds the node. If the cut sets are too many,
/// it is down more often than that, and `is_bound` is set.
Diagram watching_cut_sets(Diagram module, std::size_t node, bool& is_bound);

/// It loses production only while the node is down.
Diagram watching_losses(Diagram module, std::size_t node);

}  // namespace standfast::detail
