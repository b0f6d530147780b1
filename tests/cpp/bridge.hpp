#pragma once

#include "standfast/standfast.hpp"

/// The paths a-b and c-d from "in" to "out", with the block e between them.
inline standfast::Network bridge_network() {
    return standfast::Network({{"in", "a"},
                               {"in", "c"},
                               {"a", "b"},
                               {"c", "d"},
                               {"a", "e"},
                               {"c", "e"},
                               {"e", "b"},
                               {"e", "d"},
                               {"b", "out"},
                               {"d", "out"}});
}
