#include "numerics/markov/matrix_exponential.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/linear/products.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t most_terms = 170;  ///< 1 / k! underflows from here on
constexpr double least_entry = 1e-305;   ///< smaller ones become 0, as subnormal numbers are slow

}  // namespace

Matrix<double> dense_generator(const MarkovChain& chain, std::size_t border) {
    Matrix<double> matrix(chain.size() + border, chain.size() + border);
    for (std::size_t state = 0; state < chain.size(); ++state) {
        const auto targets = chain.targets(state);
        for (std::size_t k = 0; k < targets.size(); ++k) matrix(state, targets[k]) += chain.rates(state)[k];
        matrix(state, state) = -chain.totals()[state];
        if (border > 0) matrix(state, chain.size()) = chain.exits()[state];
    }
    return matrix;
}

MatrixExponential::MatrixExponential(const Matrix<double>& matrix, std::size_t block, double negligible)
    : rows_(matrix.rows()), block_(block), negligible_(negligible) {
    double fastest = 1e-280;
    for (std::size_t i = 0; i < rows_.size(); ++i) fastest = std::max(fastest, -matrix(i, i));
    step_ = std::ldexp(1.0, -std::ilogb(fastest) - 1);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
        for (std::size_t j = 0; j < rows_.size(); ++j) {
            if (const double value = matrix(i, j) * step_ + (i == j ? 1 : 0); value != 0)
                rows_[i].push_back({j, value});
        }
    }
}

Matrix<double> MatrixExponential::series(std::vector<double> start, TimeDirection direction) const {
    const std::size_t size = rows_.size();
    start.resize(size);
    std::vector<double> terms = start;
    std::vector<double> sums = std::move(start);
    bool settled = false;
    double chance = 1;  // 1 / k!, which bounds the probability of k jumps in a step
    for (std::size_t k = 1; !settled && chance > negligible_ && k < most_terms; ++k) {
        terms.resize((k + 1) * size);
        const double* last = &terms[(k - 1) * size];
        double* next = &terms[k * size];
        for (std::size_t i = 0; i < size; ++i) {
            if (direction == TimeDirection::backward) {
                for (const auto [j, value] : rows_[i]) next[i] += value * last[j];
            } else if (last[i] > least_entry) {
                for (const auto [j, value] : rows_[i]) next[j] += last[i] * value;
            }
        }
        const double factor = 1 / static_cast<double>(k);
        chance *= factor;
        settled = true;
        for (std::size_t j = 0; j < size; ++j) {
            next[j] *= factor;
            sums[j] += next[j];
            if (next[j] > 1e-17 * sums[j]) settled = false;
        }
    }
    Matrix<double> result(terms.size() / size, size);
    std::ranges::copy(terms, result.entries().begin());
    return result;
}

void MatrixExponential::add_partial_step(const Matrix<double>& series, double share, std::span<double> sum) {
    std::array<double, most_terms> weights;
    std::size_t count = 0;
    for (double weight = std::exp(-share); count < series.rows() && weight > least_entry; weight *= share) {
        weights[count++] = weight;
    }
    add_product(1, count, sum.size(), {weights.data(), 0}, {&series(0, 0), series.columns()}, {sum.data(), 0});
}

Matrix<double> MatrixExponential::first_power() const {
    Matrix<double> power(rows_.size(), rows_.size());
    for (std::size_t i = 0; i < rows_.size(); ++i) {
        poll_interrupt();
        std::vector<double> unit(rows_.size());
        unit[i] = 1;
        add_partial_step(series(std::move(unit), TimeDirection::forward), 1, power.row(i));
    }
    return conserved(std::move(power));
}

/// Rounding in a row's sum would double with every squaring and pass for an exit, so it is taken out each time.
Matrix<double> MatrixExponential::conserved(Matrix<double> power) const {
    poll_interrupt();
    for (std::size_t i = 0; i < rows_.size(); ++i) {
        const std::size_t first = i - i % block_;
        const auto own = power.row(i).subspan(first, std::min(block_, rows_.size() - first));
        const double sum = std::accumulate(own.begin(), own.end(), 0.0);
        for (double& entry : own) entry = entry > least_entry ? entry / sum : 0;
    }
    return power;
}

// Each time is a part of a step and then whole steps, whose binary digits say which powers it takes.
Matrix<double> MatrixExponential::operator()(std::vector<double> start, std::span<const double> times,
                                             TimeDirection direction) const {
    const Matrix<double> terms = series(std::move(start), direction);
    Matrix<double> rows(times.size(), rows_.size());
    for (std::size_t row = 0; row < times.size(); ++row) {
        if (row % 256 == 255) poll_interrupt();
        add_partial_step(terms, std::fmod(times[row], step_) / step_, rows.row(row));
    }
    const double longest = std::ranges::max(times);
    Matrix<double> power;
    std::vector<std::size_t> chosen;  // the rows whose times have this binary digit
    for (double length = step_; length <= longest; length *= 2) {
        power = length == step_ ? first_power() : squared(power);
        chosen.clear();
        for (std::size_t row = 0; row < times.size(); ++row) {
            const double pairs = times[row] / length / 2;
            if (pairs - std::floor(pairs) >= 0.5) chosen.push_back(row);
        }
        if (chosen.empty()) continue;
        Matrix<double> moving(chosen.size(), rows.columns());
        for (std::size_t k = 0; k < chosen.size(); ++k) std::ranges::copy(rows.row(chosen[k]), moving.row(k).begin());
        moving = direction == TimeDirection::forward ? moving * power : moving * power.transposed();
        for (std::size_t k = 0; k < chosen.size(); ++k) std::ranges::copy(moving.row(k), rows.row(chosen[k]).begin());
    }
    return rows;
}

}  // namespace standfast::detail
