// Panels with Gauss nodes. A function on a mesh is its values at the nodes, and stands for the polynomials through
// them.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "numerics/panels/legendre.hpp"

namespace standfast::detail {

class Mesh {
  public:
    Mesh(std::vector<double> edges, std::size_t order);

    [[nodiscard]] std::size_t order() const { return rule_->order; }
    [[nodiscard]] std::size_t panels() const { return edges_.size() - 1; }
    [[nodiscard]] std::size_t size() const { return nodes_.size(); }
    [[nodiscard]] const GaussRule& rule() const { return *rule_; }
    [[nodiscard]] const std::vector<double>& edges() const { return edges_; }
    [[nodiscard]] const std::vector<double>& nodes() const { return nodes_; }
    [[nodiscard]] const std::vector<double>& weights() const { return weights_; }
    [[nodiscard]] double width(std::size_t panel) const { return edges_[panel + 1] - edges_[panel]; }

    [[nodiscard]] std::vector<double> sample(const std::function<double(double)>& function) const;

    /// The integral from the first edge to each node.
    [[nodiscard]] std::vector<double> running_integral(std::span<const double> values) const;

    /// The size of the last two Legendre coefficients on a panel: about the error of interpolation there.
    [[nodiscard]] double roughness(std::span<const double> values, std::size_t panel) const;

    /// Weights that integrate exp(-s x) times a function exactly, so that panels need not resolve the exponential.
    /// They stop short of the panels where Re s x > 100.
    [[nodiscard]] std::vector<Complex> exponential_weights(Complex s) const;

  private:
    const GaussRule* rule_;
    std::vector<double> edges_;
    std::vector<double> nodes_;
    std::vector<double> weights_;
    std::vector<double> partial_weights_;  ///< row n integrates over [-1, node n] of the reference panel
};

/// Where to split a panel: at the breakpoint nearest the middle; else near a breakpoint or 0 at the left end, where a
/// density may be singular. The `breakpoints` are ascending.
double graded_cut(double left, double right, std::span<const double> breakpoints);

}  // namespace standfast::detail
