// A distribution's density as polynomials on panels, made from its `pdf`, `cdf`, `ppf`, `breakpoints` and `atoms`
// alone.
#pragma once

#include <cstddef>

#include "numerics/panels/piecewise.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// The table has a relative error near rounding, except on panels whose error is under `negligible_mass`. It ends where
/// the remaining share of the second moment is negligible too, or the density underflows, or, beyond 1e60 times the
/// distribution's scale, the density has settled to a power law.
Piecewise tabulate_density(const Distribution& law, double negligible_mass, std::size_t order = 16);

}  // namespace standfast::detail
