// How far along its line an inversion has to go at each time, so that no oscillation lies beyond its last term.
#pragma once

#include <cstddef>

#include "numerics/laplace/inversion.hpp"

namespace standfast::detail {

/// A series that follows an oscillation may have this many times `Inversion::max_terms`.
inline constexpr std::size_t oscillation_effort = 8;
/// The terms that a sum needs per term that has the highest frequency.
inline constexpr double fraction_overshoot = 3;
inline constexpr double taper_overshoot = 1.1;

/// What the oscillations ask of the series at one time.
struct Reach {
    double frequency = 0;
    double unreached = 0;  ///< the size of those above it, relative to the function
    bool oscillates = false;
};

Reach reach_at(const Inversion& problem, double time);

}  // namespace standfast::detail
