// A function as polynomials on adaptive panels: tabulated once, then evaluated, integrated or Laplace-transformed
// exactly. The transform costs about 0.3 µs a panel at any s, however fast exp(-s x) oscillates.
//
// It works for functions that are smooth between the edges given, with at worst integrable singularities at the edges.
// A feature narrower than the gaps between a starting panel's nodes can be missed: give edges that show the scales,
// such as a distribution's quantiles.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "numerics/panels/legendre.hpp"

namespace standfast::detail {

/// A panel is split until its interpolation error is under `relative` times the function's largest size on it, or that
/// error times its width is under `negligible_mass`.
struct Resolution {
    double relative = 1e-14;
    double negligible_mass = 0;
    std::size_t order = 16;
    std::size_t max_panels = 4000;
    /// Whether a panel that seems smooth is also compared just inside its ends, where a boundary layer could hide.
    bool checks_ends = false;
};

class Piecewise {
  public:
    Piecewise() = default;

    /// Tabulates `function` from the first of the ascending `edges` to the last; it is zero outside. The edges
    /// themselves are never evaluated. A panel that starts at 0 is split at a quarter, to grade towards a singularity.
    Piecewise(const std::function<double(double)>& function, std::span<const double> edges, Resolution resolution = {});

    /// From `order` Legendre coefficients per panel.
    Piecewise(std::vector<double> edges, std::vector<double> coefficients, double error = 0);

    /// Adds a panel up to `right`. The first one starts at 0 and sets the order, and later ones may have fewer
    /// coefficients.
    void append(double right, std::span<const double> coefficients);

    [[nodiscard]] double operator()(double x) const;
    /// The last panel that starts at or before x, or else the first.
    [[nodiscard]] std::size_t panel_at(double x) const;
    /// The first panel that ends after x, or else the number of panels.
    [[nodiscard]] std::size_t first_panel_after(double x) const {
        const auto passed = static_cast<std::size_t>(std::ranges::upper_bound(edges_, x) - edges_.begin());
        return passed == 0 ? 0 : passed - 1;
    }
    /// The polynomial of a panel, at the point of it that is nearest to x.
    [[nodiscard]] double on_panel(std::size_t panel, double x) const;
    [[nodiscard]] double integral() const;
    [[nodiscard]] Complex laplace(Complex s) const;  ///< the integral of exp(-s x) times the function

    /// An estimate of the integral of the absolute interpolation error.
    [[nodiscard]] double error() const { return error_; }
    [[nodiscard]] const std::vector<double>& edges() const { return edges_; }
    [[nodiscard]] std::size_t panels() const { return edges_.empty() ? 0 : edges_.size() - 1; }
    [[nodiscard]] std::span<const double> coefficients(std::size_t panel) const {
        return {coefficients_.data() + panel * order_, order_};
    }

  private:
    std::vector<double> edges_;
    std::vector<double> coefficients_;
    std::size_t order_ = 0;
    double error_ = 0;
};

/// Sorts, and drops points that coincide up to rounding.
std::vector<double> sorted_edges(std::vector<double> points);

}  // namespace standfast::detail
