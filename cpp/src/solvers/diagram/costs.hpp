// What the failures and the preventive maintenance of a diagram cost: the sum over its independent parts, whatever its
// logic.
#pragma once

#include "solvers/diagram/parts.hpp"

namespace standfast::detail {

/// One of the `cost_measures`.
Solution cost_of_parts(const DiagramParts& parts, const Query& query, double rtol);

}  // namespace standfast::detail
