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

template <class T>
Matrix<T> from_eigen(const Eigen::MatrixX<T>& matrix) {
    Matrix<T> result(static_cast<std::size_t>(matrix.rows()), static_cast<std::size_t>(matrix.cols()));
    Eigen::Map<RowMajor<T>>(result.entries().data(), matrix.rows(), matrix.cols()) = matrix;
    return result;
}

void check_convergence(Eigen::ComputationInfo info) {
    if (info != Eigen::Success) throw std::runtime_error("the eigenvalues did not converge");
}

}  // namespace

Eigensystem eigensystem(const Matrix<double>& matrix) {
    if (matrix.rows() == 0) return {};
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(to_eigen(matrix));
    check_convergence(solver.info());
    return {{solver.eigenvalues().begin(), solver.eigenvalues().end()}, from_eigen<Complex>(solver.eigenvectors())};
}

std::vector<Complex> eigenvalues(const Matrix<double>& matrix) {
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(to_eigen(matrix), false);
    if (solver.info() != Eigen::Success) return {};
    return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

}  // namespace standfast::detail
