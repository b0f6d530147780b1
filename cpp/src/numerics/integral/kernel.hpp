// A measure on [0, ∞), given as a tabulated density and point masses (`atoms`), and its exact integrals against
// polynomials.
#pragma once

#include <span>
#include <vector>

#include "numerics/panels/mesh.hpp"
#include "numerics/panels/piecewise.hpp"

namespace standfast::detail {

struct PointMass {
    double at;
    double mass;
};

struct Kernel {
    Piecewise density;
    std::vector<PointMass> atoms = {};  ///< ascending

    /// Returns the mass in [left, right), and sets excess[j] to the integral there of P_j(ζ) - P_j(-1), where ζ runs
    /// from -1 to 1. In this form a mass that lies close to `left` keeps its relative accuracy.
    double moments(double left, double right, std::span<double> excess) const;

    /// The function on the mesh that has the same integrals against each panel's polynomials.
    [[nodiscard]] std::vector<double> project(const Mesh& mesh) const;

    /// The integrals of max(0, 1 - |x / step - k|) for k below `count`: masses on a lattice that keep the total and the
    /// mean. Small ones keep their relative accuracy.
    [[nodiscard]] std::vector<double> hat_weights(double step, std::size_t count) const;
};

}  // namespace standfast::detail
