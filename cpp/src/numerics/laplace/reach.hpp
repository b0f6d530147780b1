// How far along its line an inversion has to go at each time, so that no oscillation lies beyond its last term.
#pragma once

#include <cstddef>

#include "numerics/laplace/inversion.hpp"

namespace standfast::detail {

/// A series that has to reach an oscillation may have this many times `Inversion::max_terms`.
inline constexpr std::size_t oscillation_effort = 8;
/// If term n has the highest frequency, the continued fraction and the tapered sum need these multiples of n terms.
inline constexpr double fraction_overshoot = 3;
inline constexpr double taper_overshoot = 1.1;

/// What the oscillations ask of the series at one time.
struct Reach {
    double frequency = 0;  ///< that it must reach
    double unreached = 0;  ///< the size of the oscillations above that, relative to the function
    bool oscillates = false;
};

Reach reach_at(const Inversion& problem, double time);

}  // namespace standfast::detail
