#include "numerics/panels/lobatto.hpp"

#include <cmath>
#include <numbers>

#include "numerics/panels/legendre.hpp"
#include "support/double_double.hpp"

namespace standfast::detail {
namespace {

/// The Legendre series of the Lagrange polynomial of each node, from its values at the Gauss nodes.
std::array<LobattoSeries, lobatto_order> lagrange_series() {
    const GaussRule& rule = gauss_rule(lobatto_order);
    const LobattoSeries& nodes = lobatto_nodes();
    std::array<LobattoSeries, lobatto_order> series{};
    for (std::size_t n = 0; n < lobatto_order; ++n) {
        LobattoSeries values{};
        for (std::size_t g = 0; g < lobatto_order; ++g) {
            const DoubleDouble x = rule.nodes[g];
            DoubleDouble product = 1;
            for (const double other : nodes) {
                if (other != nodes[n]) product = product * (x - other) / (DoubleDouble(nodes[n]) - other);
            }
            values[g] = product.value();
        }
        rule.expand(values.data(), series[n].data());
    }
    return series;
}

}  // namespace

const LobattoSeries& lobatto_nodes() {
    static const LobattoSeries nodes = [] {
        LobattoSeries cosines{};
        for (std::size_t n = 0; n < lobatto_order; ++n) {
            // As a sine, so that they are symmetric to the last bit.
            constexpr double last = lobatto_order - 1;
            cosines[n] = std::sin(std::numbers::pi * (2 * static_cast<double>(n) - last) / (2 * last));
        }
        return cosines;
    }();
    return nodes;
}

LobattoSeries lobatto_expand(const LobattoSeries& values) {
    static const auto lagrange = lagrange_series();
    LobattoSeries series{};
    for (std::size_t n = 1; n < lobatto_order; ++n) {
        for (std::size_t m = 0; m < lobatto_order; ++m) series[m] += (values[n] - values[0]) * lagrange[n][m];
    }
    series[0] += values[0];
    return series;
}

double lobatto_roughness(const LobattoSeries& series, double earlier_weight) {
    return size_at(series, lobatto_order - 2) + earlier_weight * size_at(series, lobatto_order - 4);
}

// The derivative of P_n is the sum of (2m + 1) P_m over m = n - 1, n - 3, ...
LobattoSeries lobatto_derivative(std::span<const double> series, double rise, double width) {
    LobattoSeries derivative{rise / width};
    std::array<double, 2> sums{};
    for (std::size_t m = lobatto_order - 2; m > 0; --m) {
        sums[m % 2] += series[m + 1];
        derivative[m] = static_cast<double>(2 * m + 1) * sums[m % 2] * 2 / width;
    }
    return derivative;
}

}  // namespace standfast::detail
