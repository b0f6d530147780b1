// Linear least squares by Householder QR (Householder 1958, "Unitary triangularization of a nonsymmetric matrix"), for
// the first k columns of one matrix.
#pragma once

#include <cstddef>
#include <vector>

#include "numerics/linear/dense.hpp"

namespace standfast::detail {

class LeastSquares {
  public:
    /// Row k of `columns` is column k of the equations, and the last row is their right side.
    explicit LeastSquares(Matrix<double> columns) : columns_(std::move(columns)) {}

    /// The best coefficients of the first `count` columns; calls are quickest in ascending order of `count`. A column
    /// that depends linearly on the earlier ones, up to rounding, gets 0.
    [[nodiscard]] std::vector<double> solve(std::size_t count);

  private:
    void reflect(std::size_t column);

    Matrix<double> columns_;
    std::vector<std::size_t> pivots_;  ///< the columns that have been reflected, and were not dependent
    std::size_t done_ = 0;
};

}  // namespace standfast::detail
