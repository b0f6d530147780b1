// Any plant whose laws are all phase-type, as the Markov chain of plant/plant_chain.hpp: exact but for rounding, for
// any number of crews, however stiff the rates and however rare the failure. It fails only by size.
#pragma once

#include "models/solver.hpp"
#include "simulation/mechanics.hpp"

namespace standfast::detail {

Solvers markov_chain_solvers(const Plant& plant);

}  // namespace standfast::detail
