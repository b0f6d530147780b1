// The solvers for two units in parallel with one crew.
#pragma once

#include <optional>

#include "solvers/solver.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// What all three declare: the system of GeneralParallel with any life that has a density, and all its measures.
Declaration pair_declaration(std::string_view name, SharedSolver (*make)(const Mechanics&));

/// The answers that need no solver: those of repairs that take no time, and moments that are infinite.
std::optional<Solution> degenerate_pair(const Plant& plant, const Query& query);

}  // namespace standfast::detail
