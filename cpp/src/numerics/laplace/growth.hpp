// Whether a transform of which nothing is known has a singularity near the line of an inversion, or to the right of it.
//
// The series also gives exp(-γt) f(t) up to t = 2P, where it wraps round to the times before 0. There it is 0 if the
// transform is analytic to the right of the line; a pole there, or a branch cut across the line, leaves a function that
// starts before 0. Growth that is slower than exp(γt) shows between P and 1.5 P, and is aliased.
#pragma once

#include <cmath>
#include <optional>

#include "numerics/laplace/fourier_sums.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// Exponential growth that the real axis did not show: the function is about exp(log_size + rate t).
struct Growth {
    double log_size = -infinity;
    double rate = 0;

    double operator()(double time) const { return std::exp(log_size + rate * time); }
};

struct GrowthFound {
    bool singular;  ///< to the right of the line
    std::optional<Growth> growth;
};

/// For a series with half-period P on the line γ = `damping`, whose terms have this much `rounding` in all. The real
/// axis has shown the function to be of the `expected` size at t + 2P.
GrowthFound growth_beyond(const TaperedSeries& series, double half_period, double damping, double rounding,
                          double expected);

}  // namespace standfast::detail
