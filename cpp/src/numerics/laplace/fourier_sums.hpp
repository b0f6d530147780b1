// Two ways to sum a slowly converging power series on the unit circle from its first terms, at many angles. Each
// estimates its error from the complex difference to a sum of fewer terms.
//
// - A continued fraction (de Hoog, Knight and Stokes 1982, "An improved method for numerical inversion of Laplace
//   transforms").
// - Euler summation (Abate and Whitt 1995, "Numerical inversion of Laplace transforms of probability distributions").
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "numerics/complex.hpp"

namespace standfast::detail {

struct Sum {
    Complex value;
    double error;
};

/// The series as a continued fraction, by the quotient-difference algorithm. It needs few terms even near z = 1, but
/// breaks down (with an infinite error) on terms that vanish, and is erratic near kinks.
/// The errors leave out the `noise` that the rounding of the terms puts into any sum.
std::vector<Sum> continued_fraction(std::span<const Complex> terms, std::span<const double> angles, double noise);

/// Euler summation in its limiting form, where the binomial weights become the taper erfc(c (k/N - 1/2)) / 2 over the N
/// terms that follow the first `whole`. It is linear and never breaks down, and gains digits quickly once N exceeds 100
/// over the angle to the nearest kink. Its error is the distance from a sum that tapers twice as fast, so with N =
/// `whole` the estimate is sensitive to the terms from about 1.15 to 1.7 times `whole`.
std::vector<Sum> tapered_sums(std::span<const Complex> terms, std::size_t whole, std::span<const double> angles);

/// One tapered sum of all the terms, as a reference at any angle.
class TaperedSeries {
  public:
    explicit TaperedSeries(std::span<const Complex> terms);

    /// A continued fraction can converge to just the first few harmonics of a periodic function, while the tapered sum
    /// includes the others. If the two differ at some sampled angle by more than the error and `noise`, each error is
    /// raised by the difference at its own angle.
    void cross_check(std::span<Sum> sums, std::span<const double> angles, double noise) const;

    /// The largest real part at three angles from this one down, so that no zero of an oscillation hides its size.
    [[nodiscard]] double size_before(double angle) const;

  private:
    std::vector<double> parts_;
};

}  // namespace standfast::detail
