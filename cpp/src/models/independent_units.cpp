#include "models/plant_solvers.hpp"

namespace standfast::detail {

Solvers independent_unit_solvers(const Plant& /*plant*/) { return {}; }

}  // namespace standfast::detail
