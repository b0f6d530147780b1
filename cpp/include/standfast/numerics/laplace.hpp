// Numerical inversion of Laplace transforms, to a tolerance.
//
// The default method integrates along a vertical (Bromwich) line, so it needs the transform only for Re s > abscissa
// and copes with delays. Near a kink or jump of the function it converges slowly, and the error says so; on a jump it
// gives the midpoint, with an error that covers both sides. No method sees an oscillation of more than about ten
// periods by time t unless its `frequency` is given.
#pragma once

#include <complex>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "standfast/estimate.hpp"

namespace standfast {

/// Fills `values` with the transform at each of `s`.
using LaplaceTransform =
    std::function<void(std::span<const std::complex<double>> s, std::span<std::complex<double>> values)>;

struct InversionOptions {
    /// "de_hoog", "euler", "auto" for de Hoog's method followed by Euler's where needed, or "talbot", whose contour
    /// enters Re s < 0 and which is therefore checked against "auto".
    std::string method = "auto";
    double rtol = 1e-8;    ///< relative to the value, or to a hundredth of the function's size up to then if larger
    double abscissa = 0;   ///< no singularity lies to the right of this
    double frequency = 0;  ///< the highest angular frequency at which the function oscillates
};

/// The real function with this transform at times t >= 0; at 0, its limit from the right.
Estimates invert_laplace(const LaplaceTransform& transform, const std::vector<double>& t,
                         const InversionOptions& options = {});
Estimates invert_laplace(const std::function<std::complex<double>(std::complex<double>)>& transform,
                         const std::vector<double>& t, const InversionOptions& options = {});

}  // namespace standfast
