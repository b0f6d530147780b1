// Gauss-Legendre rules and Legendre series on [-1, 1].
//
// Series are summed by the recurrence of Clenshaw 1955, "A note on the summation of Chebyshev series". Exponential
// moments come from Miller's algorithm (Gautschi 1967, "Computational aspects of three-term recurrence relations").
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "numerics/complex.hpp"

namespace standfast::detail {

inline constexpr std::size_t max_gauss_order = 64;

struct GaussRule {
    std::size_t order = 0;
    std::vector<double> nodes;  ///< ascending
    std::vector<double> weights;
    /// Row-major: Legendre coefficient m of the interpolant is the sum over n of analysis[m * order + n] * f(node n).
    std::vector<double> analysis;

    /// The Legendre coefficients of the polynomial through `values` at the nodes.
    void expand(const double* values, double* coefficients) const;
};

const GaussRule& gauss_rule(std::size_t order);

/// P_0(x), P_1(x), ... into `values`.
void legendre_values(double x, std::span<double> values);

double legendre_sum(std::span<const double> coefficients, double x);

/// Replaces each of the points by the series' value there; several times faster than one by one.
void legendre_sums(std::span<const double> coefficients, std::span<double> points);

/// Adds to the series `sum`, which has one term more, the integral of the series from the left end of a panel this
/// wide.
void add_legendre_integral(std::span<const double> coefficients, double width, std::span<double> sum);

/// moments[m] = the mean over [-1, 1] of P_m(x) exp(-z (x + 1)), to rounding for any z with Re z > -300. For a tiny
/// imaginary z the imaginary parts keep their relative accuracy, as complex-step derivatives need.
void exponential_moments(Complex z, std::span<Complex> moments);

/// How many of the first `count` of those moments are above rounding: moment m is about z^m / (2m + 1)!!.
inline std::size_t significant_moments(Complex z, std::size_t count) {
    const double size = taxicab(z);
    return std::min<std::size_t>(count, size < 1e-6 ? 3 : size < 1e-2 ? 7 : count);
}

/// The size of a series near degree m. It takes two coefficients, since symmetry can make every other one 0.
inline double size_at(std::span<const double> series, std::size_t m) {
    return std::abs(series[m]) + std::abs(series[m + 1]);
}

}  // namespace standfast::detail
