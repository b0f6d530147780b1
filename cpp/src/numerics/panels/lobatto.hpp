// Distribution functions as polynomials that interpolate at Chebyshev-Lobatto points, which include both ends of a
// panel. So a table is continuous where the function is, its derivative carries exactly the right mass, and no step of
// a monotone function can hide between the nodes.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace standfast::detail {

inline constexpr std::size_t lobatto_order = 16;

/// Values at the nodes, or Legendre coefficients.
using LobattoSeries = std::array<double, lobatto_order>;

/// Ascending from -1 to 1.
const LobattoSeries& lobatto_nodes();

/// The Legendre coefficients of the polynomial through `values`, with rounding in proportion to their rise.
LobattoSeries lobatto_expand(const LobattoSeries& values);

/// How far the polynomial may be from the function, by its last two coefficients. Equal steps between mirrored nodes
/// cancel in those, so the two before count too, with a weight that is empirical.
double lobatto_roughness(const LobattoSeries& series, double earlier_weight = 0.25);

/// The derivative of a series that rises by `rise` over a panel this wide.
LobattoSeries lobatto_derivative(std::span<const double> series, double rise, double width);

}  // namespace standfast::detail
