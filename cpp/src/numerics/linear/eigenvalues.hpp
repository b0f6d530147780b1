// Eigenvalue problems of dense real matrices.
#pragma once

#include <vector>

#include "numerics/complex.hpp"
#include "numerics/linear/dense.hpp"

namespace standfast::detail {

/// Column k of `vectors` is the right eigenvector of `values[k]`, of unit length.
struct Eigensystem {
    std::vector<Complex> values;
    Matrix<Complex> vectors;
};

/// In no particular order. Throws std::runtime_error if the QR iteration does not converge.
Eigensystem eigensystem(const Matrix<double>& matrix);

/// A complex value with a positive imaginary part is followed by its conjugate. None if the iteration fails.
std::vector<Complex> eigenvalues(const Matrix<double>& matrix);

}  // namespace standfast::detail
