// The special functions of the distributions, behind a header that is quick to compile.
#pragma once

#include "numerics/complex.hpp"

namespace standfast::detail {

/// The gamma distribution of unit rate, for finite x > 0 and probabilities in (0, 1). The quantiles are NaN where
/// Boost's iteration cannot be trusted, as for subnormal probabilities.
double gamma_pdf(double shape, double x);
double gamma_cdf(double shape, double x);
double gamma_sf(double shape, double x);
double gamma_ppf(double shape, double p);
double gamma_isf(double shape, double q);

double log_gamma_1p(double x);  ///< log Γ(1 + x), accurate for small x
double normal_ppf(double p);    ///< infinite at 0 and 1

/// These keep the relative accuracy of their imaginary parts near the real axis, as complex-step derivatives need.
Complex flat_transform(Complex z);  ///< the integral of exp(-z x) over [0, 1]
Complex ramp_transform(Complex z);  ///< the integral of (1 - x) exp(-z x) over [0, 1]
Complex log1p_ratio(Complex z);     ///< log(1 + z) / z

}  // namespace standfast::detail
