// How long a repair is still going on when a Poisson clock has ticked k times:
//
//     weight_k(s) = ∫ exp(-s y) P(Y > y) Poisson(k; rate · y) dy.
//
// Only the survival function enters, so atoms and infinite densities do no harm. Each weight has relative accuracy,
// also where it rests on the far tail of the law. The cost grows with the number of ticks and of the law's breakpoints.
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
    /// For a chain that moves up to `depth` times and has ended after `ticks`. Weights too small to matter to such a
    /// chain are left out.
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
