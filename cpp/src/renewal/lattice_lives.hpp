// An alternating renewal process whose lives lie on a lattice of step h, and whose repairs have a density.
//
// Its unavailability U jumps at every point of the lattice, which defeats an inversion near one, and has too many
// pulses to march through. But let V_k(x) be the probability that the lives so far add up to k h and that the repairs,
// the one in progress included, have taken x. With the lives' masses p and the repair's transform g,
//
//     U(t) = Σ V_k(t - k h),     V_k* = c_k Ḡ*,     c = p + g p * c.
//
// Each V_k is smooth after its start. So the terms are inverted in groups whose lags t - k h are within a factor of
// four, and no group has a jump near the time that it is asked at.
//
// The equation for c is a renewal equation on the lattice, but `lattice_renewal` cannot serve: g makes it complex, and
// it is solved again for each s.
#pragma once

#include <span>

#include "numerics/solution.hpp"
#include "standfast/distributions/law.hpp"
#include "support/budget.hpp"

namespace standfast::detail {

/// U at positive ascending times, within a few seconds of computing time.
Solution lattice_life_downtime(const Law& life, const Law& repair, std::span<const double> times, double rtol,
                               double floor, Budget& budget);

}  // namespace standfast::detail
