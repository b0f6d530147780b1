// How large the inverse f of a transform F is, at the times asked and at the later ones that a Fourier series aliases.
// That size determines the Bromwich line Re s = γ. Usually a few values of F on the real axis suffice to estimate it.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "numerics/laplace/fourier_sums.hpp"
#include "numerics/laplace/inversion.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// The size of each column at each of two times. For increasing f, f(t) <= σ F(σ) e^{σt} at every σ > 0; for other f
/// this is about its size up to t.
std::array<std::vector<double>, 2> sizes_at(const Inversion& problem, std::array<double, 2> two_times);

/// For each column, the size at a `later` time of the power of t that has the same transform about `time`.
std::vector<double> continued_powers(const Inversion& problem, double time, double later);

/// The γt at which |F(γ)| e^{γt}, and so the rounding, is least. It is small for most functions, but large for steep
/// ones.
double best_exponent(const Inversion& problem, double time);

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

/// Whether a transform of which nothing is known has a singularity near the line γ = `damping`, or to the right of it.
/// `rounding` is the total rounding error of the series' terms, and the real axis has shown f(t + 2P) to be of the
/// `expected` size.
///
/// A series of half-period P gives exp(-γt) f(t) up to t = 2P, where it wraps round to the times before 0. There it is
/// 0 if the transform is analytic to the right of the line; a pole there, or a branch cut across the line, leaves a
/// function that starts before 0. Growth that is slower than exp(γt) shows between P and 1.5 P, and is aliased.
GrowthFound growth_beyond(const TaperedSeries& series, double half_period, double damping, double rounding,
                          double expected);

}  // namespace standfast::detail
