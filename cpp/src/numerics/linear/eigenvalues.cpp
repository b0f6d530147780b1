#include "numerics/linear/eigenvalues.hpp"

#include <Eigen/Eigenvalues>
#include <stdexcept>

namespace standfast::detail {
namespace {

template <class T>
using RowMajor = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::MatrixXd to_eigen(const Matrix<double>& matrix) {
    const auto size = static_cast<Eigen::Index>(matrix.rows());
    return Eigen::Map<const RowMajor<double>>(matrix.entries().data(), size, size);
}

}  // namespace

Eigensystem eigensystem(const Matrix<double>& matrix) {
    if (matrix.rows() == 0) return {};
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(to_eigen(matrix));
    if (solver.info() != Eigen::Success) throw std::runtime_error("the eigenvalues did not converge");
    Eigensystem result{{solver.eigenvalues().begin(), solver.eigenvalues().end()}, {matrix.rows(), matrix.rows()}};
    const Eigen::MatrixXcd vectors = solver.eigenvectors();
    Eigen::Map<RowMajor<Complex>>(result.vectors.entries().data(), vectors.rows(), vectors.cols()) = vectors;
    return result;
}

std::vector<Complex> eigenvalues(const Matrix<double>& matrix) {
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(to_eigen(matrix), false);
    if (solver.info() != Eigen::Success) return {};
    return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

}  // namespace standfast::detail
