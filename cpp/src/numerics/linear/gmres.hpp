// A matrix-free solver for complex linear equations of the second kind (Saad and Schultz 1986, "GMRES: a generalized
// minimal residual algorithm for solving nonsymmetric linear systems"). It takes few steps if the map is compact.
//
// conjugate_residuals.hpp minimises the same residual, but is real, and holds twice the vectors so that later right
// sides can use them. Here the map changes with each right side, so there is nothing to keep.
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
