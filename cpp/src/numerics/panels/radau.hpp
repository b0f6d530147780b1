// Collocation at the right Radau points of a panel of time, for stiff linear equations (Hairer and Wanner 1996,
// "Solving Ordinary Differential Equations II", IV.5 and IV.8). With one point it is the backward Euler step.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "numerics/complex.hpp"
#include "numerics/linear/dense.hpp"

namespace standfast::detail {

/// With more points the eigenvectors below would magnify rounding past 1e-12.
inline constexpr std::size_t radau_points = 8;

/// For a panel of width 1. A polynomial with the values x at the points and x0 at 0 has the slopes D x - from_start x0.
class RadauRule {
  public:
    explicit RadauRule(std::size_t count);

    [[nodiscard]] std::size_t size() const { return points.size(); }
    /// These turn `rows` sets of values at the points into the eigenvectors' coordinates, and back.
    void diagonalise(const Complex* values, Complex* coordinates, std::size_t rows) const;
    void restore(const Complex* coordinates, Complex* values, std::size_t rows) const;
    /// The Legendre series of the polynomial through these values.
    [[nodiscard]] std::vector<double> expand(std::span<const double> values) const;

    std::vector<double> points;  ///< ascending, and the last is 1
    std::vector<double> weights;
    Matrix<double> derivative;  ///< D
    std::vector<double> from_start;
    std::vector<Complex> eigenvalues;  ///< of D

  private:
    Matrix<double> analysis_;
    Matrix<double> to_coordinates_;  ///< this and the next act on rows of real and imaginary parts
    Matrix<double> to_values_;
};

/// The rule with 1 or `radau_points` points.
const RadauRule& radau_rule(std::size_t points);

}  // namespace standfast::detail
