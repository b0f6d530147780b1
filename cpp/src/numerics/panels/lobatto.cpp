#include "numerics/panels/lobatto.hpp"

#include <cmath>
#include <numbers>

#include "numerics/panels/legendre.hpp"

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
            const long double x = rule.nodes[g];
            long double product = 1;
            for (const long double other : nodes) product *= other == nodes[n] ? 1 : (x - other) / (nodes[n] - other);
            values[g] = static_cast<double>(product);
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
            cosines[n] = -static_cast<double>(std::cos(std::numbers::pi_v<long double> * n / (lobatto_order - 1)));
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
