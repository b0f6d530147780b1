// Shared by the solvers that halve the step of a uniform lattice: the refinement loop, Richardson extrapolation to a
// step of zero (Richardson and Gaunt 1927, "The deferred approach to the limit"), and interpolation between the nodes.
//
// Extrapolation works when the error is a series in known powers of the step, as it is on a lattice that has the kinks
// as nodes. Where the powers are wrong, as they are for a singular density, it gains nothing, and the error estimate
// shows that.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "numerics/solution.hpp"

namespace standfast::detail {

inline constexpr std::size_t lattice_stencil = 8;

/// `values` come from steps that halve, the coarsest first, and their errors go as the ascending `powers` of the step.
/// Eliminating k powers takes k + 3 values. `noise` is the rounding error of a value. With fewer than three values the
/// error is infinite.
Approximate extrapolate(std::span<const double> values, std::span<const double> powers, double noise = 0);

/// `extrapolate` estimates the error as if the next power were the only one left. These factors on its estimate are
/// empirical: the first for the powers after that, the second where kinks between the nodes make the errors erratic.
inline constexpr double regular_margin = 2;
inline constexpr double erratic_margin = 8;

/// The polynomial through up to `lattice_stencil` values at 0, 1, ..., or its slope, at x. The error is its last two
/// terms in Newton's form.
Approximate interpolate(std::span<const double> values, double x, bool slope = false);

/// Calls `refine` to add a lattice of half the step, and `read` for each row from `first` to before `end`, until the
/// rows meet the tolerance or `refine` declines. A row that `read` gives an infinite error keeps its earlier reading.
void refine_by_halving(const std::function<bool()>& refine, const std::function<Approximate(std::size_t row)>& read,
                       std::size_t first, std::size_t end, double rtol, Solution& solution);

}  // namespace standfast::detail
