// The expected discounted time for which a repair Y is in progress while a Poisson process has had exactly k events,
// which are called ticks here:
//
//     weight_k(s) = ∫ exp(-s y) P(Y > y) Poisson(k; rate · y) dy.
//
// Only the survival function enters, so point masses and infinite densities do no harm. Each weight has relative
// accuracy, also where it is dominated by the far tail of the distribution. The cost grows with the number of ticks and
// of the distribution's breakpoints.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "numerics/linear/dense.hpp"
#include "numerics/panels/legendre.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// The number of ticks above which a Poisson probability of this mean underflows.
inline double most_ticks(double mean) { return mean + 38 * std::sqrt(mean) + 160; }

class PoissonWeights {
  public:
    /// For a uniformized chain that makes up to `depth` transitions and has ended after `ticks` Poisson events. Weights
    /// too small to matter to such a chain are left out.
    PoissonWeights(const Law& law, double rate, std::size_t depth, std::size_t ticks);

    /// The weights at s = 0. The last entry is the sum over all further numbers of ticks.
    [[nodiscard]] const std::vector<double>& totals() const { return totals_; }
    /// The same at any s with Re s >= 0.
    [[nodiscard]] std::vector<Complex> operator()(Complex s) const;

    [[nodiscard]] double error() const { return error_; }  ///< relative
    [[nodiscard]] double cost() const;                     ///< microseconds for one s

  private:
    struct Panel {
        double left;
        double width;
        std::size_t first;            ///< the fewest ticks that count here
        Matrix<double> coefficients;  ///< by Legendre degree and ticks
    };
    std::vector<Panel> panels_;
    std::vector<double> totals_;
    double error_ = 0;
};

}  // namespace standfast::detail
