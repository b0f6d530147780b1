// Inversion of a Laplace transform in two times at once, on a vertical line in each.
//
// It reaches about 1e-11 of the function's size where that is smooth. Near a kink or jump it stalls far earlier than
// inversion in one time, since its cost is quadratic in the number of terms; the error estimate shows that.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "numerics/complex.hpp"
#include "numerics/linear/dense.hpp"
#include "numerics/solution.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// The value at time 0 is the limit of s F(s) (the initial value theorem), evaluated at real s above this abscissa.
inline constexpr double limit_abscissa = 1e40;

struct DoubleInversion {
    /// F(first[j], second[k]) in column k of row j, and then as many columns for the conjugates of `second`.
    std::function<Matrix<Complex>(const std::vector<Complex>& first, const std::vector<Complex>& second)> transform;
    /// The formula of F may be 0/0 where second = first + gap, for each of these; the lines keep clear of that.
    std::vector<double> gaps = {};
    double rtol = default_solver_rtol;
    double floor = 0;
    double floor_fraction = 0;                     ///< raises the floor to this share of the function's size until then
    std::function<double(double)> frequency = {};  ///< as in Inversion, for either time
};

/// One row for each pair of times, in any order.
Solution invert(const DoubleInversion& problem, std::span<const double> first, std::span<const double> second);

}  // namespace standfast::detail
