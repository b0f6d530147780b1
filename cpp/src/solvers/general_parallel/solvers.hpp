// The solvers for two units in parallel with one crew.
#pragma once

#include "solvers/solver.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// What all three declare: the system of GeneralParallel with any life that has a density, and all its measures.
Declaration pair_declaration(std::string_view name, SharedSolver (*make)(const Mechanics&));

}  // namespace standfast::detail
