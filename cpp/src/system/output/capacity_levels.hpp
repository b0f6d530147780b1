// The rows of a diagram's `capacity_distribution`.
#pragma once

#include <vector>

#include "system/mechanics.hpp"

namespace standfast::detail {

/// All that it can pass, ascending. If those are too many or too hard to list, a grid from 0 to the most that it can.
std::vector<double> capacity_levels(const Diagram& diagram);

}  // namespace standfast::detail
