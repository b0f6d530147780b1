// Two ways to sum a slowly converging power series on the unit circle from its first terms. Each judges itself by the
// complex difference from a sum of fewer terms.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "numerics/legendre.hpp"

namespace standfast::detail {

struct Sum {
    Complex value;
    double error;
};

/// De Hoog, Knight and Stokes: the series as a continued fraction, by the quotient-difference algorithm. It needs few
/// terms even near z = 1, but breaks down (with an infinite error) on terms that vanish, and is erratic near kinks.
class ContinuedFraction {
  public:
    explicit ContinuedFraction(std::span<const Complex> terms);
    [[nodiscard]] Sum operator()(double angle) const;

  private:
    Complex first_;
    std::vector<Complex> numerators_;
};

/// Euler summation in its limiting form, where the binomial weights become the taper erfc(c (k/N - 1/2)) / 2. It is
/// linear and never breaks down, and gains digits quickly once N exceeds 100 over the angle to the nearest kink.
class TaperedSum {
  public:
    /// The first `whole` terms are not tapered, and N counts the rest.
    TaperedSum(std::span<const Complex> terms, std::size_t whole);
    [[nodiscard]] Sum operator()(double angle) const;
    [[nodiscard]] Complex value(double angle) const;

  private:
    /// Terms in groups of eight real parts, then their eight imaginary parts.
    std::vector<double> all_;
    std::vector<double> half_;
    double safety_;
};

}  // namespace standfast::detail
