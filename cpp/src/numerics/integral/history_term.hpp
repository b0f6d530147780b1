// The history term of a Volterra equation: the convolution of a kernel with the part of an unknown that has been
// solved so far, and with its error.
#pragma once

#include <span>

#include "numerics/integral/overlap.hpp"
#include "numerics/panels/piecewise.hpp"

namespace standfast::detail {

class HistoryTerm {
  public:
    struct Sum {
        double value = 0;
        double error = 0;
        double size = 0;  ///< the magnitude of the terms, which sets the rounding error
    };

    /// Adds a panel up to `right`, from the Legendre series of the value and of the error.
    void append(double right, std::span<const double> value, std::span<const double> error);

    [[nodiscard]] const Piecewise& value() const { return value_; }
    [[nodiscard]] double reached() const { return value_.panels() == 0 ? 0 : value_.edges().back(); }

    /// The integral of the value, from 0 to the time reached.
    [[nodiscard]] double integral() const {
        return value_.panels() == 0 ? 0 : value_integral_.on_panel(value_.panels() - 1, reached());
    }

    /// Adds the convolution with a kernel at t to `sum`, and the effort to `work`.
    void convolve(const Overlap& overlap, double t, Sum& sum, double& work) const;

  private:
    void convolve_steps(const Overlap& overlap, std::span<const PointMass> steps, double t, Sum& sum,
                        double& work) const;

    Piecewise value_;
    Piecewise error_;
    Piecewise value_integral_;  ///< from 0
    Piecewise error_integral_;
};

}  // namespace standfast::detail
