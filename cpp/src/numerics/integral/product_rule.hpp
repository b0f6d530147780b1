// The integrals of a black-box kernel K(x, y) against the polynomials of a panel in y, by adaptive quadrature.
//
// Pieces are halved until the kernel is resolved on them. Towards the diagonal and the breakpoints they shrink
// geometrically instead, since doubles are too coarse to resolve a pole to its end, and the rest of the series is
// extrapolated (Shanks 1955, "Non-linear transformations of divergent and slowly convergent sequences"). That is exact
// for powers and logarithms, and otherwise the error estimate shows how accurate it is.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "standfast/numerics/fredholm.hpp"

namespace standfast::detail {

inline constexpr std::size_t panel_order = 16;

/// Polynomials on a panel are in a coordinate from -1 to 1: linear in y, or if `right` is infinite in 1 / (y - origin).
struct FredholmPanel {
    double left;
    double right;
    double origin;

    [[nodiscard]] double coordinate(double y) const;
    [[nodiscard]] double point(double coordinate) const;
};

template <class T>
struct KernelMoments {
    std::array<T, panel_order> moments = {};  ///< against the Legendre polynomials
    double mass = 0;                          ///< the integral of |K|
    double error = 0;
};

template <class T>
struct ProductRule {
    decltype(FredholmEquation<T>::kernel) kernel;
    std::vector<double> breakpoints;  ///< ascending, with the ends; there may be poles at them
    double tolerance;

    /// Row-major, for each x and each panel. Adds the number of the kernel's values to `work`.
    [[nodiscard]] std::vector<KernelMoments<T>> operator()(std::span<const double> x,
                                                           std::span<const FredholmPanel> panels, double& work) const;
};

}  // namespace standfast::detail
