#include "numerics/dense.hpp"

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "numerics/checks.hpp"

// Pivots are chosen by |re| + |im|, as LAPACK does; the modulus would take most of the time of a small factorisation.
template <>
struct Eigen::internal::scalar_score_coeff_op<std::complex<double>> {
    using result_type = double;
    double operator()(std::complex<double> value) const { return std::abs(value.real()) + std::abs(value.imag()); }
};
template <>
struct Eigen::internal::functor_traits<Eigen::internal::scalar_score_coeff_op<std::complex<double>>> {
    static constexpr int Cost = 3;
    static constexpr bool PacketAccess = false;
};

namespace standfast::detail {
namespace {

template <class T>
using RowMajor = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
template <class T>
using Column = Eigen::Matrix<T, Eigen::Dynamic, 1>;

Eigen::Index extent(std::size_t size) { return static_cast<Eigen::Index>(size); }

template <class T>
Eigen::Map<RowMajor<T>> view(Matrix<T>& matrix) {
    return {matrix.entries().data(), extent(matrix.rows()), extent(matrix.columns())};
}
template <class T>
Eigen::Map<const RowMajor<T>> view(const Matrix<T>& matrix) {
    return {matrix.entries().data(), extent(matrix.rows()), extent(matrix.columns())};
}
template <class T>
Eigen::Map<Column<T>> view(std::vector<T>& vector) {
    return {vector.data(), extent(vector.size())};
}
template <class T>
Eigen::Map<const Column<T>> view(const std::vector<T>& vector) {
    return {vector.data(), extent(vector.size())};
}

/// Cheaper than std::abs of a complex number, and within a factor of 1.5.
template <class T>
double magnitude(T value) {
    return std::abs(std::real(value)) + std::abs(std::imag(value));
}

template <class T>
double one_norm(const std::vector<T>& vector) {
    double sum = 0;
    for (const T& entry : vector) sum += std::abs(entry);
    return sum;
}

double conjugate_sign(double value) { return value < 0 ? -1 : 1; }
std::complex<double> conjugate_sign(std::complex<double> value) {
    return value == 0.0 ? 1 : std::conj(value) / std::abs(value);
}

}  // namespace

template <class T>
Matrix<T> operator*(const Matrix<T>& left, const Matrix<T>& right) {
    Matrix<T> product(left.rows(), right.columns());
    view(product).noalias() += view(left) * view(right);
    return product;
}

template <class T>
std::vector<T> operator*(const Matrix<T>& matrix, const std::vector<T>& column) {
    std::vector<T> product(matrix.rows());
    view(product).noalias() += view(matrix) * view(column);
    return product;
}

template <class T>
std::vector<T> operator*(const std::vector<T>& row, const Matrix<T>& matrix) {
    std::vector<T> product(matrix.columns());
    view(product).noalias() += view(matrix).transpose() * view(row);
    return product;
}

template <class T>
Lu<T>::Lu(Matrix<T> matrix) : factors_(std::move(matrix)) {
    if (factors_.rows() == 0) return;
    std::vector<double> column_sums(factors_.columns());
    for (std::size_t i = 0; i < factors_.rows(); ++i) {
        for (std::size_t j = 0; j < factors_.columns(); ++j) column_sums[j] += magnitude(factors_(i, j));
    }
    norm_ = std::ranges::max(column_sums);
    auto entries = view(factors_);
    const Eigen::PartialPivLU<Eigen::Ref<RowMajor<T>>> in_place(entries);
    const auto& places = in_place.permutationP().indices();
    destination_.assign(places.begin(), places.end());
}

template <class T>
std::vector<T> Lu<T>::solve(const std::vector<T>& right) const {
    std::vector<T> x(right.size());
    for (std::size_t i = 0; i < x.size(); ++i) x[destination_[i]] = right[i];
    view(factors_).template triangularView<Eigen::UnitLower>().solveInPlace(view(x));
    view(factors_).template triangularView<Eigen::Upper>().solveInPlace(view(x));
    return x;
}

template <class T>
Matrix<T> Lu<T>::solve(const Matrix<T>& right) const {
    Matrix<T> x(right.rows(), right.columns());
    for (std::size_t i = 0; i < x.rows(); ++i) std::ranges::copy(right.row(i), x.row(destination_[i]).begin());
    view(factors_).template triangularView<Eigen::UnitLower>().solveInPlace(view(x));
    view(factors_).template triangularView<Eigen::Upper>().solveInPlace(view(x));
    return x;
}

template <class T>
std::vector<T> Lu<T>::solve_transposed(std::vector<T> right) const {
    view(factors_).transpose().template triangularView<Eigen::Lower>().solveInPlace(view(right));
    view(factors_).transpose().template triangularView<Eigen::UnitUpper>().solveInPlace(view(right));
    std::vector<T> x(right.size());
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = right[destination_[i]];
    return x;
}

template <class T>
double Lu<T>::condition() const {
    const std::size_t size = factors_.rows();
    if (size == 0) return 1;
    std::vector<T> probe(size, 1.0 / static_cast<double>(size));
    double inverse_norm = 0;
    for (int step = 0; step < 5; ++step) {
        std::vector<T> image = solve(probe);
        const double stretch = one_norm(image);
        if (!std::isfinite(stretch)) return infinity;
        if (stretch <= inverse_norm) break;
        inverse_norm = stretch;
        for (T& entry : image) entry = conjugate_sign(entry);
        const std::vector<T> slope = solve_transposed(std::move(image));
        const auto steepest = std::ranges::max_element(slope, {}, [](T entry) { return std::abs(entry); });
        probe.assign(size, 0);
        probe[static_cast<std::size_t>(steepest - slope.begin())] = 1;
    }
    return norm_ * inverse_norm;
}

Eigensystem eigensystem(const Matrix<double>& matrix) {
    const std::size_t size = matrix.rows();
    Eigensystem result{std::vector<std::complex<double>>(size), {size, size}};
    if (size == 0) return result;
    const Eigen::EigenSolver<Eigen::MatrixXd> solver{Eigen::MatrixXd(view(matrix))};
    if (solver.info() != Eigen::Success) throw std::runtime_error("the eigenvalues did not converge");
    view(result.values) = solver.eigenvalues();
    view(result.vectors) = solver.eigenvectors();
    return result;
}

using Complex = std::complex<double>;
template Matrix<double> operator*(const Matrix<double>&, const Matrix<double>&);
template Matrix<Complex> operator*(const Matrix<Complex>&, const Matrix<Complex>&);
template std::vector<double> operator*(const Matrix<double>&, const std::vector<double>&);
template std::vector<Complex> operator*(const Matrix<Complex>&, const std::vector<Complex>&);
template std::vector<double> operator*(const std::vector<double>&, const Matrix<double>&);
template std::vector<Complex> operator*(const std::vector<Complex>&, const Matrix<Complex>&);
template class Lu<double>;
template class Lu<Complex>;

}  // namespace standfast::detail
