#include "distributions/special.hpp"

// Renamed, so that the linker cannot merge our copy of Boost's templates with a program's own. Its unrolled polynomials
// are left out, because it finds their headers by macros, which the new name would misdirect.
#define boost standfast_boost
#include <boost/math/tools/config.hpp>
#undef BOOST_MATH_POLY_METHOD
#undef BOOST_MATH_RATIONAL_METHOD
#define BOOST_MATH_POLY_METHOD 0
#define BOOST_MATH_RATIONAL_METHOD 0

#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <exception>
#include <limits>
#include <numbers>

namespace standfast::detail {
namespace {

namespace policies = boost::math::policies;
constexpr policies::policy<policies::promote_double<false>, policies::overflow_error<policies::ignore_error>> policy;

/// 1 - z / first (1 - z / (first + 1) (...)), for |z| <= 1.
Complex exponential_series(Complex z, int first) {
    Complex sum = 1;
    for (int k = first + (taxicab(z) < 0.01 ? 7 : 18); k >= first; --k) sum = 1.0 - times(sum, z) * (1.0 / k);
    return sum;
}

template <class Invert>
double inverse_or_nan(double probability, Invert invert) {
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    try {
        return probability < 1e-290 ? nan : invert();
    } catch (const std::exception&) {
        return nan;
    }
}

}  // namespace

double gamma_pdf(double shape, double x) { return boost::math::gamma_p_derivative(shape, x, policy); }
double gamma_cdf(double shape, double x) { return boost::math::gamma_p(shape, x, policy); }
double gamma_sf(double shape, double x) { return boost::math::gamma_q(shape, x, policy); }
double gamma_ppf(double shape, double p) {
    return inverse_or_nan(p, [=] { return boost::math::gamma_p_inv(shape, p, policy); });
}
double gamma_isf(double shape, double q) {
    return inverse_or_nan(q, [=] { return boost::math::gamma_q_inv(shape, q, policy); });
}

double log_gamma_1p(double x) {
    return x < 1 ? std::log1p(boost::math::tgamma1pm1(x, policy)) : boost::math::lgamma(1 + x, policy);
}

double normal_ppf(double p) { return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * p, policy); }

Complex flat_transform(Complex z) { return taxicab(z) <= 1 ? exponential_series(z, 2) : (1.0 - std::exp(-z)) / z; }

Complex ramp_transform(Complex z) {
    return taxicab(z) <= 1 ? exponential_series(z, 3) / 2.0 : (1.0 - flat_transform(z)) / z;
}

Complex log1p_ratio(Complex z) {
    if (taxicab(z) > 0.5) return Complex(std::log(std::abs(1.0 + z)), std::arg(1.0 + z)) / z;
    // log(1 + z) = 2 atanh(z / (2 + z))
    const Complex scale = inverse(2.0 + z);
    const Complex square = times(times(z, scale), times(z, scale));
    Complex sum = 0;
    for (int k = taxicab(z) < 0.01 ? 4 : 14; k >= 0; --k) sum = 1.0 / (2 * k + 1) + times(sum, square);
    return 2.0 * times(scale, sum);
}

}  // namespace standfast::detail
