// Checks of a diagram's capacities against its structure.
#pragma once

#include <string>
#include <vector>

#include "solvers/diagram/importance.hpp"

namespace standfast::detail {

/// Throws if a sum of capacities would count the same capacity-limited element twice.
void check_sums(const Composition& given);

/// Warnings about capacities that are probably unintended.
std::vector<std::string> capacity_warnings(const Composition& given);

}  // namespace standfast::detail
