// The frequency Im s up to which an inversion's series must extend at each time, so that no oscillation lies beyond its
// last term.
#pragma once

#include <cstddef>

#include "numerics/laplace/inversion.hpp"

namespace standfast::detail {

/// A series that has to reach an oscillation may have up to `oscillation_effort` · `Inversion::max_terms` terms.
inline constexpr std::size_t oscillation_effort = 8;
/// If term n has the highest frequency, the continued fraction and the tapered sum need these multiples of n terms.
inline constexpr double fraction_overshoot = 3;
inline constexpr double taper_overshoot = 1.1;

/// The frequency range that the series needs at one time, and the error from the oscillations beyond it.
struct Reach {
    double frequency = 0;  ///< the angular frequency that the series must reach
    double unreached = 0;  ///< the size of the oscillations above that, relative to the function
    bool oscillates = false;
};

Reach reach_at(const Inversion& problem, double time);

}  // namespace standfast::detail
