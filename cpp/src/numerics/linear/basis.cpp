#include "numerics/linear/basis.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "support/instruction_set.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// A piece of one vector stays in the cache while a whole basis passes.
constexpr std::size_t piece = 2048;
constexpr std::size_t partial_sums = 16;

template <class Visit>
void for_pieces(std::size_t entries, std::size_t vectors, const Visit& visit) {
    constexpr std::size_t entries_for_threads = 1'000'000;
    if (entries <= piece) return visit(0, entries);
    parallel_for((entries + piece - 1) / piece, entries * vectors < entries_for_threads ? 1 : default_threads(),
                 [&](std::size_t k) { visit(k * piece, std::min(piece, entries - k * piece)); });
}

template <std::size_t Width>
[[gnu::always_inline]] inline double inner_product(const double* left, const double* right, std::size_t size) {
    std::array<Vector<Width>, partial_sums / Width> parts{};
    std::size_t i = 0;
    for (; i + partial_sums <= size; i += partial_sums) {
        for (std::size_t k = 0; k < parts.size(); ++k) {
            parts[k] += vector_at<Width>(left + i + k * Width).lanes * vector_at<Width>(right + i + k * Width).lanes;
        }
    }
    double rest = 0;
    for (; i < size; ++i) rest += left[i] * right[i];
    const auto both = [&](std::size_t k) {
        return parts[k / Width][k % Width] + parts[(k + 8) / Width][(k + 8) % Width];
    };
    return ((both(0) + both(1)) + (both(2) + both(3))) + ((both(4) + both(5)) + (both(6) + both(7))) + rest;
}

template <std::size_t Width, std::size_t Count>
[[gnu::always_inline]] inline void combine(const std::vector<std::vector<double>>& vectors,
                                           std::span<const double> coefficients, double sign, std::span<double> sum,
                                           std::size_t first) {
    std::array<Vector<Width>, Count> parts{};
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
        const double* from = vectors[k].data() + first;
        for (std::size_t j = 0; j < Count; ++j) parts[j] += coefficients[k] * vector_at<Width>(from + j * Width).lanes;
    }
    for (std::size_t j = 0; j < Count; ++j) vector_at<Width>(&sum[first + j * Width]).lanes += sign * parts[j];
}

}  // namespace

double dot(std::span<const double> left, std::span<const double> right) {
    double sum = 0;
    vectorised([&](auto lanes) { sum = inner_product<lanes>(left.data(), right.data(), left.size()); });
    return sum;
}

double length(std::span<const double> vector) { return std::sqrt(dot(vector, vector)); }

double absolute_sum(std::span<const double> vector) {
    double sum = 0;
    for (const double entry : vector) sum += std::abs(entry);
    return sum;
}

void add_multiple(std::span<double> sum, double factor, std::span<const double> vector) {
    vectorised([=](auto /*lanes*/) {
        for (std::size_t i = 0; i < vector.size(); ++i) sum[i] += factor * vector[i];
    });
}

void scale(std::span<double> vector, double factor) {
    for (double& entry : vector) entry *= factor;
}

std::vector<double> Basis::products(std::span<const double> vector) const {
    std::vector<double> parts((vector.size() / piece + 1) * size());
    for_pieces(vector.size(), size(), [&](std::size_t first, std::size_t count) {
        vectorised([&](auto lanes) {
            double* part = parts.data() + first / piece * size();
            for (const auto& other : vectors_) *part++ = inner_product<lanes>(&vector[first], &other[first], count);
        });
    });
    for (std::size_t i = size(); i < parts.size(); ++i) parts[i % size()] += parts[i];
    parts.resize(size());
    return parts;
}

void Basis::add_combination(std::span<double> sum, double sign, std::span<const double> coefficients) const {
    for_pieces(sum.size(), size(), [&](std::size_t first, std::size_t count) {
        vectorised([&](auto lanes) {
            std::size_t i = first;
            for (; i + 4 * lanes <= first + count; i += 4 * lanes)
                combine<lanes, 4>(vectors_, coefficients, sign, sum, i);
            for (; i + lanes <= first + count; i += lanes) combine<lanes, 1>(vectors_, coefficients, sign, sum, i);
            for (; i < first + count; ++i) combine<1, 1>(vectors_, coefficients, sign, sum, i);
        });
    });
}

std::vector<double> Basis::orthogonalise(std::span<double> vector) const {
    std::vector<double> coordinates(size());
    for (int pass = 0; pass < 2; ++pass) {
        // Rounding leaves a part along the basis that is in proportion to what was taken away.
        constexpr double little_cancellation = 4;
        if (pass == 1 && length(coordinates) < little_cancellation * length(vector)) break;
        const std::vector<double> shares = products(vector);
        add_combination(vector, -1, shares);
        add_multiple(coordinates, 1, shares);
    }
    return coordinates;
}

}  // namespace standfast::detail
