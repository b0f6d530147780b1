// The convolution of a kernel with a piecewise polynomial at one time, exact up to rounding. Each pair of panels is
// integrated in the coordinate of the narrower, so poles and fine grading on either side lose no mass.
#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <optional>
#include <vector>

#include "numerics/integral/kernel.hpp"
#include "numerics/panels/piecewise.hpp"

namespace standfast::detail {

/// The relative distance within which a jump counts as coinciding with a time. It is tighter than `same_instant`, which
/// only breaks ties, because shifting a jump by this distance moves mass, and no residual shows that error.
inline constexpr double time_resolution = 2e-14;

/// The most coefficients that a panel of a kernel, or of a function convolved with one, may have.
inline constexpr std::size_t table_order = 16;

/// A kernel made ready for many such convolutions. The kernel must outlive this object.
class Overlap {
  public:
    using Moments = std::array<double, table_order>;

    explicit Overlap(const Kernel& kernel);

    /// The integrals of P_m(t - x) kernel(dx), for the Legendre polynomials of the panel [left, right). Adds the
    /// effort to `work`, in units of about 0.2 µs.
    [[nodiscard]] Moments moments(double left, double right, double t, double& work) const;

    /// The integral of function(t - x) kernel(dx), without the function's panels that end before `from`.
    [[nodiscard]] double operator()(const Piecewise& function, double t, double from, double& work) const;
    [[nodiscard]] double operator()(const Piecewise& function, double t) const {
        double work = 0;
        return (*this)(function, t, -std::numeric_limits<double>::infinity(), work);
    }

    [[nodiscard]] const Kernel& kernel() const { return *kernel_; }

    /// The jumps of the density, if it is constant on each panel as the survival function of a discrete distribution
    /// is.
    [[nodiscard]] const std::optional<std::vector<PointMass>>& steps() const { return steps_; }

    /// Where the kernel ends.
    [[nodiscard]] double reach() const;

    /// Roughly the kernel's largest mass in any interval of length `width`; 1 if it has point masses.
    [[nodiscard]] double concentration(double width) const;

  private:
    template <class OnPoint, class OnRule>
    void visit(double left, double right, double t, double& work, OnPoint on_point, OnRule on_rule) const;

    const Kernel* kernel_;
    std::optional<std::vector<PointMass>> steps_;
    std::vector<double> masses_;  ///< of the density below each edge
    std::vector<double> first_moments_;
};

}  // namespace standfast::detail
