// The distribution functions of X1, X1 + X2, ... for independent times, as polynomials on adaptive panels.
//
// A sum is tabulated from G(t) = ∫ F(t - x) dH(x), which is exact for two such tables. Nothing is subtracted, so errors
// merely add up, and relative ones stay relative in the lower tail. Only distribution functions are used, so infinite
// densities, kinks and atoms do no harm. The upper tail has absolute accuracy only, and a table is given up when its
// atoms multiply past tens of thousands.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <vector>

#include "numerics/solution.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// Sums of times that agree to this share are one instant, so that 0.1 + 0.2 has passed at 0.3.
inline constexpr double same_instant = 1e-13;

/// Below this share of its median, a law's distribution function is taken to be a power of the time.
inline constexpr double onset_share = 1e-60;

/// That power, such as a Weibull law's shape; infinite if the law starts later or flatter than a power of about 5.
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

    /// The sum with one more term, of the same goal. It is fastest if `term` is the simpler of the two.
    [[nodiscard]] PartialSum operator+(const PartialSum& term) const;

    /// False if this table or one before it passed the limits of size or work. Its errors are then infinite.
    [[nodiscard]] bool complete() const { return !panels_.empty(); }

    /// Right-continuous. Beyond the horizon it is known only to lie between its last value and 1.
    [[nodiscard]] Approximate cdf(double t) const;
    /// Of the continuous part. It is the table's slope, so it has two or three digits fewer.
    [[nodiscard]] Approximate pdf(double t) const;

    /// Ascending from 0. The kinks of a continuous sum are dropped once there are hundreds, as they are weak by then.
    [[nodiscard]] const std::vector<double>& breakpoints() const { return breakpoints_; }
    [[nodiscard]] const std::vector<Atom>& atoms() const { return atoms_; }

  private:
    static constexpr std::size_t degree = 16;
    using Series = std::array<double, degree + 1>;  ///< Chebyshev coefficients

    struct Panel {
        double left;
        double right;
        double bottom;  ///< the value at `left`
        double top;     ///< the limit from below at `right`
        double error = 0;
        Series series = {};
        Series slope = {};  ///< per unit of the panel's own coordinate, which runs from -1 to 1

        [[nodiscard]] double local(double x) const;
        [[nodiscard]] double operator()(double x) const;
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
    [[nodiscard]] bool fit(Panel& panel, const std::function<double(double)>& function) const;
    [[nodiscard]] const Panel& panel_at(double t) const;
    [[nodiscard]] double convolve(const PartialSum& term, double t, double& work) const;

    TableGoal goal_ = {};
    std::size_t terms_ = 1;
    double work_ = 0;      ///< spent on this table and those before it, in units of about 20 ns
    double rounding_ = 0;  ///< the relative uncertainty of a time
    Onset onset_;
    std::vector<double> breakpoints_;
    std::vector<Atom> atoms_;
    std::vector<Panel> panels_;
};

}  // namespace standfast::detail
