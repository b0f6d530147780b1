#include "numerics/integral/low_rank.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "numerics/linear/gmres.hpp"
#include "numerics/linear/products.hpp"
#include "support/checks.hpp"
#include "support/instruction_set.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// Complex numbers as rows of two reals, which the standard guarantees.
double* parts(Complex* numbers) { return reinterpret_cast<double*>(numbers); }

/// The first `rows` rows of `matrix`, times a complex column for its first columns.
std::vector<Complex> multiply(const Matrix<double>& matrix, std::size_t rows, std::span<const Complex> column) {
    const std::size_t count = column.size();
    std::vector<double> real(count);
    std::vector<double> imaginary(count);
    for (std::size_t j = 0; j < count; ++j) {
        real[j] = column[j].real();
        imaginary[j] = column[j].imag();
    }
    std::vector<Complex> result(rows);
    vectorised([&](auto /*lanes*/) {
        for (std::size_t i = 0; i < rows; ++i) {
            const double* row = matrix.row(i).data();
            Vector<4> x{};
            Vector<4> y{};
            std::size_t j = 0;
            for (; j + 4 <= count; j += 4) {
                const Vector<4> entries = vector_at<4>(row + j).lanes;
                x += entries * vector_at<4>(&real[j]).lanes;
                y += entries * vector_at<4>(&imaginary[j]).lanes;
            }
            Complex sum(x[0] + x[1] + (x[2] + x[3]), y[0] + y[1] + (y[2] + y[3]));
            for (; j < count; ++j) sum += row[j] * column[j];
            result[i] = sum;
        }
    });
    return result;
}

double largest_size(std::span<const double> row) {
    double largest = 0;
    vectorised([&](auto lanes) {
        std::array<Vector<lanes>, 2> sizes{};  // of the positive entries and of the negative ones
        std::size_t j = 0;
        for (; j + lanes <= row.size(); j += lanes) {
            const Vector<lanes> entries = vector_at<lanes>(&row[j]).lanes;
            sizes[0] = entries > sizes[0] ? entries : sizes[0];
            sizes[1] = -entries > sizes[1] ? -entries : sizes[1];
        }
        for (std::size_t lane = 0; lane < lanes; ++lane) largest = std::max({largest, sizes[0][lane], sizes[1][lane]});
        for (; j < row.size(); ++j) largest = std::max(largest, std::abs(row[j]));
    });
    return largest;
}

std::optional<std::vector<Complex>> solve_by_iteration(const Matrix<double>& right, std::span<const Complex> weights,
                                                       const Matrix<double>& responses) {
    const auto image = [&](std::span<const Complex> coefficients) {
        std::vector<Complex> function = multiply(responses, weights.size(), coefficients);
        for (std::size_t n = 0; n < weights.size(); ++n) function[n] = times(function[n], weights[n]);
        return multiply(right, right.rows(), function);
    };
    const auto map = [&](std::vector<Complex> unknowns) {
        unknowns.insert(unknowns.begin(), 0);
        return image(unknowns);
    };
    return gmres(map, image(std::vector<Complex>{1}), right.rows());
}

std::vector<Complex> solve_by_elimination(const Matrix<double>& right, std::span<const Complex> weights,
                                          const Matrix<double>& responses) {
    const std::size_t rank = right.rows();
    const std::size_t width = (rank + 4) / 4 * 4;  // rank + 1, padded to whole vectors
    Matrix<Complex> product(rank, width);
    constexpr std::size_t batch = 64;  // nodes at a time, which stay in the nearest cache
    std::vector<Complex> weighted(batch * width);
    for (std::size_t first = 0; first < weights.size() && rank > 0; first += batch) {
        const std::size_t count = std::min(batch, weights.size() - first);
        vectorised([&](auto /*lanes*/) {
            for (std::size_t n = 0; n < count; ++n) {
                const Complex weight = weights[first + n];
                const double* __restrict from = &responses(first + n, 0);
                double* __restrict to = parts(&weighted[n * width]);
                for (std::size_t j = 0; j <= rank; ++j) {
                    to[2 * j] = weight.real() * from[j];
                    to[2 * j + 1] = weight.imag() * from[j];
                }
            }
        });
        add_product(rank, count, 2 * width, {&right(0, first), right.columns()}, {parts(weighted.data()), 2 * width},
                    {parts(product.entries().data()), 2 * width});
    }
    Matrix<Complex> system = Matrix<Complex>::identity(rank);
    std::vector<Complex> known(rank);
    for (std::size_t i = 0; i < rank; ++i) {
        known[i] = product(i, 0);
        for (std::size_t j = 0; j < rank; ++j) system(i, j) -= product(i, j + 1);
    }
    // A system can be singular to rounding and still have a meaningful direction of solution; a nudge finds it.
    std::vector<Complex> solution = Lu<Complex>(system).solve(known);
    if (std::ranges::all_of(solution, [](Complex entry) { return std::isfinite(std::norm(entry)); })) return solution;
    for (std::size_t i = 0; i < rank; ++i) system(i, i) += 4 * epsilon;
    return Lu<Complex>(std::move(system)).solve(known);
}

}  // namespace

LowRank low_rank(Matrix<double> matrix, std::span<const double> row_weights, std::span<const double> column_weights,
                 double tolerance) {
    const std::size_t rows = matrix.rows();
    const std::size_t columns = matrix.columns();
    for (std::size_t i = 0; i < rows; ++i) {
        for (std::size_t j = 0; j < columns; ++j) matrix(i, j) *= row_weights[i] * column_weights[j];
    }
    // What is left of a row never grows much, so its last known size says when it needs another look. Only the pivot's
    // row and column are brought up to date at once; the other rows catch up when they are looked at.
    std::vector<double> sizes(rows, infinity);
    std::vector<std::size_t> caught_up(rows);
    std::vector<std::size_t> pivot_columns;
    std::vector<std::vector<double>> pivot_rows;  // scaled to 1 at the pivot
    std::vector<std::vector<double>> shares(rows);
    const auto catch_up = [&](std::size_t i) {
        const auto row = matrix.row(i);
        for (std::size_t k = caught_up[i]; k < pivot_rows.size(); ++k) {
            const double share = shares[i].emplace_back(row[pivot_columns[k]]);
            const double factor = -share;
            if (share != 0) add_product(1, 1, columns, {&factor, 0}, {pivot_rows[k].data(), 0}, {row.data(), 0});
        }
        caught_up[i] = pivot_rows.size();
        sizes[i] = largest_size(row);
        return sizes[i];
    };
    for (bool done = rows == 0; !done;) {
        poll_interrupt();
        const auto i = static_cast<std::size_t>(std::ranges::max_element(sizes) - sizes.begin());
        const double bound = sizes[i];
        if (bound <= tolerance) {
            for (std::size_t other = 0; other < rows; ++other) catch_up(other);
            done = std::ranges::max(sizes) <= tolerance;
        } else if (catch_up(i) > std::max(bound / 4, tolerance)) {
            std::size_t j = 0;
            while (std::abs(matrix(i, j)) != sizes[i]) ++j;
            auto& pivot_row = pivot_rows.emplace_back(matrix.row(i).begin(), matrix.row(i).end());
            for (double& entry : pivot_row) entry /= matrix(i, j);
            pivot_columns.push_back(j);
        }
    }
    LowRank factors{{rows, pivot_rows.size()}, {pivot_rows.size(), columns}};
    for (std::size_t k = 0; k < pivot_rows.size(); ++k) {
        for (std::size_t i = 0; i < rows; ++i) factors.left(i, k) = shares[i][k] / row_weights[i];
        for (std::size_t j = 0; j < columns; ++j) factors.right(k, j) = pivot_rows[k][j] / column_weights[j];
    }
    return factors;
}

std::vector<Complex> solve_reduced(const Matrix<double>& right, std::span<const Complex> weights,
                                   const Matrix<double>& responses, bool direct) {
    // A step of iteration costs two columns of the matrix that elimination needs, and about ten steps are usual.
    constexpr std::size_t largest_for_elimination = 24;
    std::optional<std::vector<Complex>> unknowns;
    if (!direct && right.rows() > largest_for_elimination) unknowns = solve_by_iteration(right, weights, responses);
    if (!unknowns) unknowns = solve_by_elimination(right, weights, responses);
    unknowns->insert(unknowns->begin(), 1);
    return *std::move(unknowns);
}

Complex weighted_sum(std::span<const Complex> weights, const Matrix<double>& responses,
                     std::span<const Complex> coefficients) {
    const std::size_t count = coefficients.size();
    std::vector<double> sums(2 * count);  // the real parts, then the imaginary ones
    std::vector<double> split(2 * weights.size());
    for (std::size_t n = 0; n < weights.size(); ++n) {
        split[n] = weights[n].real();
        split[weights.size() + n] = weights[n].imag();
    }
    add_product(2, weights.size(), count, {split.data(), weights.size()},
                {responses.entries().data(), responses.columns()}, {sums.data(), count});
    Complex sum = 0;
    for (std::size_t j = 0; j < count; ++j) sum += times({sums[j], sums[count + j]}, coefficients[j]);
    return sum;
}

}  // namespace standfast::detail
