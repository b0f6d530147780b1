// Operations on kernels, exact up to rounding: those that a model with exponential lifetimes applies to a repair-time
// distribution.
#pragma once

#include "numerics/integral/kernel.hpp"
#include "numerics/panels/piecewise.hpp"

namespace standfast::detail {

/// The integral of exp(-s x) kernel(dx).
Complex laplace(const Kernel& kernel, Complex s);

Kernel scaled(const Kernel& kernel, double factor);

/// exp(-rate |x|) kernel(dx): the mass of the times within which no event of a Poisson process falls.
Kernel exponentially_weighted(const Kernel& kernel, double rate);

/// (1 - exp(-rate |x|)) kernel(dx): the complement of `exponentially_weighted`, computed without cancellation.
Kernel complement_weighted(const Kernel& kernel, double rate);

/// y -> the integral over z > y of exp(-rate (z - y)) kernel(dz). At rate 0 it is the mass beyond y.
Piecewise discounted_tail(const Kernel& kernel, double rate);

/// x -> the mass of [0, x], up to `end`.
Piecewise cumulative(const Kernel& kernel, double end);

/// The part of the kernel in [time - reach, time], moved so that `time` is 0.
Kernel recent(const Kernel& kernel, double time, double reach);

/// The density at t of the convolution. Point masses of one kernel contribute only through the density of the other.
double convolve(const Kernel& first, const Kernel& second, double t);

}  // namespace standfast::detail
