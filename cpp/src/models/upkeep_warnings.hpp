// Preventive maintenance that is allowed, but is seldom what its author meant.
#pragma once

#include <string>
#include <vector>

#include "system/mechanics.hpp"

namespace standfast::detail {

/// Warnings about deferred maintenance that can hardly ever start, and about coinciding maintenance stops of blocks
/// that back each other up.
std::vector<std::string> planning_warnings(const Diagram& diagram);

}  // namespace standfast::detail
