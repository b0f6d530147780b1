// Checks of a diagram's capacities against its structure.
#pragma once

#include <string>
#include <vector>

#include "solvers/diagram/importance.hpp"

namespace standfast::detail {

/// Throws if one sum would count something that is limited twice.
void check_sums(const Composition& given);

/// About capacities that are unlikely to be meant so.
std::vector<std::string> capacity_warnings(const Composition& given);

}  // namespace standfast::detail
