// Systems of renewal equations, Z_i = g_i + the sum of kernel * Z_j over the terms of row i, marched through time as
// polynomials on adaptive panels (Brunner 2004, "Collocation Methods for Volterra Integral and Related Functional
// Differential Equations").
//
// The convolutions are exact, so kernels may have point masses, poles and any mix of scales, kinks need not lie on a
// common lattice, and with positive kernels small values keep their relative accuracy. The error obeys the same
// equations with the residual as forcing, and is marched alongside; that is a bound for positive kernels and an
// estimate for signed ones. Each kink that matters costs a panel, and the work is limited to about a second, or some
// thousands of panels. Rounding grows with the number of cycles, to about 1e-14 each: long horizons are for Laplace
// inversion.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "numerics/integral/kernel.hpp"
#include "numerics/panels/batch.hpp"
#include "numerics/panels/piecewise.hpp"
#include "numerics/solution.hpp"
#include "support/budget.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

struct Volterra {
    struct Term {
        std::size_t row;
        std::size_t column;
        Kernel kernel;  ///< of order at most 16; a point mass at 0 must not lie in an output's row
    };

    std::vector<BatchFunction<double>> forcing;  ///< one per unknown, right-continuous; an empty one is 0
    std::vector<Term> terms = {};
    std::vector<double> kinks = {};   ///< where the forcing is not smooth; others are found by halving, at more cost
    std::vector<double> delays = {};  ///< where the kernels are not smooth: a kink at t brings others at t + delay
    std::vector<double> peaks = {};   ///< where the kernels' mass may be concentrated, which passes a narrow bump on
    double cycle = infinity;          ///< a typical time from one renewal to the next
    std::size_t outputs = 1;          ///< the number of leading unknowns that are wanted
    bool everywhere = false;          ///< whether outputs are wanted at all times, not only as given and in integrals
    double negligible = 0;            ///< the absolute error that the kernels' tables leave in a value
    double floor = 0;
    double floor_fraction = 0;  ///< raises the floor to this share of an unknown's mean size up to the time
    Budget* budget = nullptr;   ///< as it runs out, the tolerance is relaxed and no march is repeated
};

struct Marched {
    Solution solution;              ///< a row of the outputs per time, with infinite errors where it did not reach
    std::vector<Piecewise> values;  ///< of each unknown, from 0 to the time reached
    std::vector<Piecewise> errors;  ///< their bounds, constant on each panel
};

/// The `times` are positive and ascending. If the work runs out it tries again at looser tolerances, to get to the end.
Marched march(const Volterra& problem, std::span<const double> times, double rtol);

}  // namespace standfast::detail
