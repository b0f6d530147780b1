// A renewal equation Z = g + C * Z whose solution has its jumps and narrow pulses at the same places of every period.
//
// It is collocated on one mesh that repeats with the period, so the weights that carry one panel to a later one are
// found once. A period then costs some tens of microseconds, where volterra.hpp would integrate its whole history anew.
// The error obeys the same equation, with each panel's estimated interpolation error (its roughness) as the forcing,
// and is stepped forward with the solution.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "numerics/integral/kernel.hpp"
#include "numerics/panels/running_mean.hpp"
#include "numerics/solution.hpp"
#include "support/budget.hpp"

namespace standfast::detail {

struct PeriodicRenewal {
    struct Term {
        Kernel kernel;  ///< positive, and without point masses
        double delay;
    };

    double period;
    std::function<Approximate(double)> forcing = {};  ///< it may jump only on the `edges`
    std::vector<Term> terms = {};                     ///< C is their sum,
    double atom = 0;                                  ///< plus this point mass at t = period
    double kernel_error = 0;                          ///< the L1 error of the tabulated kernels
    /// The panel edges of the initial mesh, within one period. A step is detected wherever it lies, but a pulse that
    /// fits between two nodes is not.
    std::vector<double> edges = {};
    std::vector<double> kinks = {0};  ///< of g
    std::vector<double> delays = {};  ///< where C is not smooth: a kink at t brings others at t + delay
    double usual_size = 0;            ///< of Z in the first period
};

/// Z from 0 to beyond `until`, as close to `rtol` as a mesh of bounded size comes. Nothing if there are too many
/// periods.
std::optional<CurveTable> solve(const PeriodicRenewal& problem, double until, double rtol, Budget& budget);

}  // namespace standfast::detail
