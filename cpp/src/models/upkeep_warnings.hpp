// Planned work that is allowed, but is seldom what its author meant.
#pragma once

#include <string>
#include <vector>

#include "system/mechanics.hpp"

namespace standfast::detail {

/// Sentences on deferred work that can hardly ever start, and on planned stops of blocks that back each other up and
/// fall together.
std::vector<std::string> planning_warnings(const Diagram& diagram);

}  // namespace standfast::detail
