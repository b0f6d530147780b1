// What the solvers of renewal processes share. A cycle is a list of independent times that follow one another for ever.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "distributions/transforms.hpp"
#include "numerics/attempts.hpp"
#include "numerics/integral/volterra.hpp"
#include "numerics/laplace/inversion.hpp"
#include "numerics/solution.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// The Laplace transforms of a distribution and of its survival function, at little more than the cost of one.
Transforms transforms_of(const Law& law, Complex s);

/// The same at several points. Equally spaced points on a vertical line may be evaluated together, which is quicker and
/// accurate to DensityTable::line_precision.
std::vector<Transforms> transforms_along(const Law& law, std::span<const Complex> s);

/// The problem of inverting a transform that is built on a cycle, and so may oscillate with it.
Inversion cycle_inversion(FrequencyBound bound, std::function<Complex(Complex)> transform, double rtol);

/// Z_i = g_i + law_i * Z_(i+1) round the cycle, with the forcing left to be filled in.
Volterra cycle_equations(std::span<const Law> cycle);

/// Beyond this multiple of its last breakpoint, a distribution's kinks have been convolved often enough for an
/// inversion to converge. It decides which method is tried first, and no error rests on it.
inline constexpr double smoothing_lengths = 20;

/// For a curve of many pulses, where marching (time-stepping the integral equation) takes seconds: whether a row that
/// misses its tolerance is inaccurate enough, both relatively and against its absolute floor, to justify marching.
bool worth_marching(const Attempts& attempts, std::size_t row);

/// The time by which the kinks of the distributions have been smoothed away: 0 if there are none, and infinite if every
/// distribution has point masses, for then the jumps stay.
double smooth_from(std::span<const Law> cycle);

}  // namespace standfast::detail
