// The discounted time in each state of one mode, while its clocks only age: x (shift - Σ T) = inflow, with T that of
// each clock. The matrix is triangular, and the running sums of the solve end as the flows at which the clocks expire.
#pragma once

#include <cstddef>
#include <span>

#include "numerics/clocks/arrangements.hpp"

namespace standfast::detail {

/// The states of a mode are an array with one axis for each kind that has clocks and several phases.
struct AgeingAxis {
    const SignedPhases* phases;
    const Arrangements* arrangements;
    std::size_t width;  ///< the product of the later axes
    std::size_t flow;   ///< where in `flows` its array starts, which has one clock fewer on this axis
    double speed;       ///< at which these clocks age
};

/// Work on fewer states than this does not pay for starting threads.
inline constexpr std::size_t states_for_threads = 30'000;

/// Replaces the inflow in `states` by x, and writes the flows of expiries to each axis's part of `flows`, which must
/// start as 0. If each state is a run of several entries, those add their own `offsets` to the shift.
void solve_ageing(std::span<const AgeingAxis> axes, double shift, std::span<const Complex> offsets, Complex* states,
                  Complex* flows);

}  // namespace standfast::detail
