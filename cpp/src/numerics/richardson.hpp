// Richardson extrapolation to a step of zero.
//
// It works when the error is a series in known powers of the step, as it is on a lattice that has the kinks as nodes.
// Where the powers are wrong, as they are for a singular density, it gains nothing, and the error says so.
#pragma once

#include <span>

#include "numerics/solution.hpp"

namespace standfast::detail {

/// `values` come from steps that halve, the coarsest first, and their errors go as the ascending `powers` of the step.
/// Each power removed takes one value beyond three. `noise` is the rounding error of a value. With fewer than three
/// values the error is infinite.
Approximate extrapolate(std::span<const double> values, std::span<const double> powers, double noise = 0);

}  // namespace standfast::detail
