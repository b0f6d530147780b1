// A distribution, or its survival function, as the kernel of an integral equation. Both are tabulated to rounding, with
// relative accuracy in the tails.
#pragma once

#include "numerics/integral/kernel.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// Probability masses smaller than this are not resolved by the tables.
inline constexpr double negligible_kernel_mass = 1e-24;

/// The distribution itself: its density and its point masses. Truncating a very heavy tail may lose much of the mean,
/// but the probability mass that is lost is included in `density.error()`.
Kernel law_kernel(const Law& law, double negligible_mass = negligible_kernel_mass);

/// The measure sf(x) dx, up to a time of 1e290. The part of a finite mean that lies beyond is in `density.error()`.
Kernel survival_kernel(const Law& law);

}  // namespace standfast::detail
