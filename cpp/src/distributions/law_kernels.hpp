// A law, or its survival function, as the kernel of an integral equation. Both are tabulated to rounding, with relative
// accuracy in the tails.
#pragma once

#include "numerics/integral/kernel.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// The tables resolve no mass under this.
inline constexpr double negligible_kernel_mass = 1e-24;

/// The law itself: its density and its atoms. Of a very heavy tail it may leave out much of the mean, but of the mass
/// only what `density.error()` includes.
Kernel law_kernel(const Law& law, double negligible_mass = negligible_kernel_mass);

/// The measure sf(x) dx, up to a time of 1e290. The part of a finite mean that lies beyond is in `density.error()`.
Kernel survival_kernel(const Law& law);

}  // namespace standfast::detail
