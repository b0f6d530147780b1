#include "numerics/panels/radau.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/linear/eigenvalues.hpp"
#include "numerics/linear/products.hpp"
#include "numerics/panels/legendre.hpp"

namespace standfast::detail {
namespace {

/// The zeros of P_n - P_(n-1). Each but the last lies between two neighbouring Gauss nodes.
std::vector<double> right_radau_points(std::size_t count) {
    const auto is_negative = [count](double x) {
        std::vector<double> values(count + 1);
        legendre_values(x, values);
        return values[count] < values[count - 1];
    };
    std::vector<double> points(count, 1);
    for (std::size_t k = 0; k + 1 < count; ++k) {
        double low = gauss_rule(count).nodes[k];
        double high = gauss_rule(count).nodes[k + 1];
        for (int step = 0; step < 60; ++step) {
            const double middle = (low + high) / 2;
            (is_negative(middle) == is_negative(low) ? low : high) = middle;
        }
        points[k] = (1 + low) / 2;
    }
    return points;
}

/// What a complex matrix does to a column, as a real matrix that acts on a row of real and imaginary parts.
Matrix<double> on_rows_of_parts(const Matrix<Complex>& matrix) {
    Matrix<double> real(2 * matrix.rows(), 2 * matrix.rows());
    for (std::size_t i = 0; i < matrix.rows(); ++i) {
        for (std::size_t k = 0; k < matrix.rows(); ++k) {
            real(2 * k, 2 * i) = real(2 * k + 1, 2 * i + 1) = matrix(i, k).real();
            real(2 * k, 2 * i + 1) = matrix(i, k).imag();
            real(2 * k + 1, 2 * i) = -matrix(i, k).imag();
        }
    }
    return real;
}

void transform_rows(const Matrix<double>& matrix, const Complex* from, Complex* to, std::size_t rows) {
    const std::size_t width = matrix.rows();
    if (width == 2) return void(std::copy_n(from, rows, to));
    std::fill_n(to, rows * width / 2, 0);
    add_product(rows, width, width, {reinterpret_cast<const double*>(from), width}, {matrix.entries().data(), width},
                {reinterpret_cast<double*>(to), width});
}

}  // namespace

RadauRule::RadauRule(std::size_t count)
    : points(right_radau_points(count)), derivative(count, count), from_start(count) {
    std::vector<double> products = points;  // of the distances from each point to the others, and to 0
    Matrix<double> legendre(count, count);
    for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t j = 0; j < count; ++j) products[i] *= j == i ? 1 : points[i] - points[j];
        legendre_values(2 * points[i] - 1, legendre.row(i));
    }
    for (std::size_t i = 0; i < count; ++i) {
        derivative(i, i) = 1 / points[i];
        for (std::size_t j = 0; j < count; ++j) {
            if (j == i) continue;
            derivative(i, j) = products[i] / products[j] / (points[i] - points[j]);
            derivative(i, i) += 1 / (points[i] - points[j]);
        }
        for (const double entry : derivative.row(i)) from_start[i] += entry;
    }
    analysis_ = Lu<double>(legendre).solve(Matrix<double>::identity(count));
    weights.assign(analysis_.row(0).begin(), analysis_.row(0).end());
    const Eigensystem eigen = eigensystem(derivative);
    eigenvalues = eigen.values;
    to_values_ = on_rows_of_parts(eigen.vectors);
    to_coordinates_ = on_rows_of_parts(Lu<Complex>(eigen.vectors).solve(Matrix<Complex>::identity(count)));
}

void RadauRule::diagonalise(const Complex* values, Complex* coordinates, std::size_t rows) const {
    transform_rows(to_coordinates_, values, coordinates, rows);
}

void RadauRule::restore(const Complex* coordinates, Complex* values, std::size_t rows) const {
    transform_rows(to_values_, coordinates, values, rows);
}

std::vector<double> RadauRule::expand(std::span<const double> values) const {
    return analysis_ * std::vector<double>(values.begin(), values.end());
}

const RadauRule& radau_rule(std::size_t points) {
    static const RadauRule single(1);
    static const RadauRule several(radau_points);
    return points == 1 ? single : several;
}

}  // namespace standfast::detail
