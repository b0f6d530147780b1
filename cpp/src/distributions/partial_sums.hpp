// The distribution functions of X1, X1 + X2, ... for independent times, as polynomials on adaptive panels.
//
// A sum is tabulated from G(t) = ∫ F(t - x) dH(x), which is exact for two such tables. Nothing is subtracted, so errors
// merely add up, and relative ones stay relative in the lower tail. Only distribution functions are used, so infinite
// densities, kinks and point masses do no harm. The upper tail has absolute accuracy only, and a table is abandoned
// when the number of its point masses exceeds tens of thousands.
//
// IndependentSum also represents a sum. It shares the convolution (Overlap) and the kinks (pairwise_sums), but
// tabulates the density, over the whole support. A distribution in the public API needs that, for relative accuracy in
// its upper tail, which these tables lack. IndependentSum cannot be used here either: the density of a distribution
// like Weibull's of shape 0.1 has mass closer to its poles than doubles can resolve, and point masses mixed with
// densities would multiply its cost.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "distributions/traits.hpp"
#include "numerics/panels/lobatto.hpp"
#include "numerics/panels/piecewise.hpp"
#include "numerics/panels/refine.hpp"
#include "numerics/solution.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// Below this fraction of the median, the cdf is taken to be proportional to a power of the time.
inline constexpr double onset_share = 1e-60;

/// The exponent of that power, such as a Weibull distribution's shape; infinite if the distribution starts later or
/// flatter than a power of about 5.
double onset_exponent(const Law& law);

/// Each table covers [0, horizon] and adds an error of about `relative` (1e-14 at best) times its value, or `absolute`.
struct TableGoal {
    double horizon;
    double relative;
    double absolute;

    bool operator==(const TableGoal&) const = default;
};

class PartialSum {
  public:
    PartialSum(const Law& law, const TableGoal& goal);

    /// The sum with one more term, which must have the same TableGoal. It is fastest if `term` is the simpler of the
    /// two.
    [[nodiscard]] PartialSum operator+(const PartialSum& term) const;

    /// False if this table or one before it passed the limits of size or work. Its errors are then infinite.
    [[nodiscard]] bool complete() const { return !panels_.empty(); }

    /// Right-continuous. Beyond the horizon it is known only to lie between its last value and 1.
    [[nodiscard]] Approximate cdf(double t) const;
    /// The density of the continuous part. It is the table's derivative, so it has two or three digits fewer.
    [[nodiscard]] Approximate pdf(double t) const;

    /// Ascending from 0. The kinks of a continuous sum are dropped once there are hundreds, as they are weak by then.
    [[nodiscard]] const std::vector<double>& breakpoints() const { return breakpoints_; }
    [[nodiscard]] const std::vector<Atom>& atoms() const { return atoms_; }

  private:
    struct Panel : Subinterval {
        double bottom = 0;  ///< the value at `left`
        double top = 0;     ///< the limit from below at `right`
        double error = 0;
    };

    /// cdf(t) = exp(log_scale) t^exponent / Γ(1 + exponent) for t below `end`; both parameters add over a sum.
    struct Onset {
        double end = 0;
        double log_scale = 0;
        double exponent = 0;

        [[nodiscard]] double cdf(double t) const;
    };

    PartialSum() = default;
    void tabulate(const std::function<double(double)>& function, bool jumps);
    [[nodiscard]] bool fit(Panel& panel, LobattoSeries& series, const std::function<double(double)>& function) const;
    [[nodiscard]] double on_panel(std::size_t panel, double t) const;
    [[nodiscard]] LobattoSeries slope(std::size_t panel) const;
    [[nodiscard]] Piecewise density() const;

    TableGoal goal_ = {};
    std::size_t terms_ = 1;
    double work_ = 0;      ///< spent on this table and those before it, in units of about 20 ns
    double rounding_ = 0;  ///< the relative uncertainty of a time
    Onset onset_;
    std::vector<double> breakpoints_;
    std::vector<Atom> atoms_;
    std::vector<Panel> panels_;
    Piecewise table_;
};

}  // namespace standfast::detail
