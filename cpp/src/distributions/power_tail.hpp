// Extrapolation of a tabulated distribution beyond either end of its table. With u = |log(x / start)|, the mass beyond
// x is taken to be
//
//     mass · exp(-index u - curvature u² / 2).
//
// That is exact for a power law. The curvature, which is all but exact for a lognormal distribution, keeps a tail that
// is still steepening from being taken for one with infinite moments. A lower tail has no moments to spoil, and there
// the curvature counts only as an error: a value that is too large carries a relative error better than one too small.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>

#include "numerics/panels/piecewise.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

enum class Tail : std::int8_t { lower = -1, upper = 1 };

/// The relative rounding error of a value that is computed as the exponential of its logarithm, as in most tails. The
/// factors are empirical, and allow for a formula of several steps.
inline double exponential_rounding(double value) { return epsilon * (40 + 4 * std::abs(std::log(value + 1e-300))); }

struct PowerTail {
    Tail side = Tail::upper;
    double start = 0;
    double mass = 0;  ///< 0 if the distribution ends with the table
    double index = 0;
    double curvature = 0;
    double index_error = 0;

    /// From the mass beyond each of the `points`, which run outwards. `noise` is the relative error of the last.
    static PowerTail through_masses(Tail side, std::span<const double> points, std::span<const double> masses,
                                    double noise);
    static PowerTail through_densities(Tail side, std::span<const double> points, std::span<const double> densities);

    /// The same tail from a point further out, where its mass is known.
    [[nodiscard]] PowerTail from(double x, double mass_beyond) const;

    [[nodiscard]] double beyond(double x) const;
    [[nodiscard]] double density(double x) const;
    [[nodiscard]] double quantile(double level) const;
    /// The relative error that the index and the curvature cause where the tail probability is `level`.
    [[nodiscard]] double error(double level) const;

  private:
    /// The curvature as far as it enters values, and not only errors.
    [[nodiscard]] double bend() const { return side == Tail::upper ? curvature : 0; }
    [[nodiscard]] double depth(double x) const;  ///< u
    [[nodiscard]] double depth_of_level(double level) const;
};

/// The integral of (x - centre)^power, for a power of 1 or 2, against a density and the upper tail that follows it.
double table_moment(const Piecewise& density, const PowerTail& tail, int power, double centre);

}  // namespace standfast::detail
