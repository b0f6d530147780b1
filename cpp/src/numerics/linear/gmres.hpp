// Linear equations of the second kind, given only as a map. It takes few steps if the map is compact. For many
// right sides in real arithmetic, see conjugate_residuals.hpp.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "numerics/complex.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

using LinearMap = std::function<std::vector<Complex>(const std::vector<Complex>&)>;

/// Solves x - map(x) = known until the residual is `tolerance` times `known`, in the 2-norm; nothing if `max_steps` do
/// not get there. It holds a vector for each step.
std::optional<std::vector<Complex>> gmres(const LinearMap& map, std::vector<Complex> known, std::size_t max_steps,
                                          double tolerance = 4 * epsilon);

}  // namespace standfast::detail
