// The rows of a diagram's `capacity_distribution`.
#pragma once

#include <vector>

#include "system/mechanics.hpp"

namespace standfast::detail {

/// The diagram's possible capacities, ascending. If those are too many or too hard to list, a grid from 0 to the
/// greatest capacity.
std::vector<double> capacity_levels(const Diagram& diagram);

}  // namespace standfast::detail
