// Fredholm equations whose kernel has a low numerical rank and is weighted by exp(-s v), for many values of s.
// The rank is found by cross approximation (Bebendorf 2000, "Approximation of boundary element matrices").
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "numerics/complex.hpp"
#include "numerics/linear/dense.hpp"

namespace standfast::detail {

/// A matrix as left · right, with few columns in `left`.
struct LowRank {
    Matrix<double> left;
    Matrix<double> right;
};

/// Elimination with full pivoting, until no entry left is above `tolerance` once multiplied by the weights of its row
/// and column.
LowRank low_rank(Matrix<double> matrix, std::span<const double> row_weights, std::span<const double> column_weights,
                 double tolerance);

/// Solves c = right · diag(weights) · responses · (1, c) for c, and returns (1, c). So column 0 of `responses` is the
/// known part of a function, and the others are what each unknown adds to it. `weights` may stop short of the last
/// nodes. Large systems are solved iteratively unless `direct` is set, as complex-step differentiation requires.
std::vector<Complex> solve_reduced(const Matrix<double>& right, std::span<const Complex> weights,
                                   const Matrix<double>& responses, bool direct);

/// weights · responses · coefficients.
Complex weighted_sum(std::span<const Complex> weights, const Matrix<double>& responses,
                     std::span<const Complex> coefficients);

}  // namespace standfast::detail
