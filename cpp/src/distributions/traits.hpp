// Properties of a distribution that the solvers query. For the errors of tabulated distributions, see table_error.hpp.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "standfast/distributions/law.hpp"

namespace standfast::detail {

inline constexpr int max_phases = 200;  ///< of a PhaseType or a mixture; a longer Erlang distribution has no `phases`

/// Times that agree to this relative tolerance count as equal, so that 0.1 + 0.2 has passed at 0.3. It covers the
/// rounding of a sum of a thousand times, added one by one.
inline constexpr double same_instant = 1e-13;

/// A duration X counts as ended by t if X <= t * tie_factor, so that a point mass within `same_instant` of t is
/// included.
inline double tie_factor(const Law& law) { return law->atoms().empty() ? 1 : 1 + same_instant; }

/// Whether the distribution is of one of these classes, or derives from one.
template <class... Families>
bool is_one_of(const Distribution& law) {
    return ((dynamic_cast<const Families*>(&law) != nullptr) || ...);
}

/// The rate, if the distribution is exponential under any name: Weibull or Gamma of shape 1, Erlang of one stage, and
/// so on.
std::optional<double> exponential_rate(const Law& law);

inline bool has_atoms(const Law& law) { return !law->atoms().empty(); }

/// Whether the distribution is discrete.
bool is_discrete(const Law& law);

/// Whether it is of a family with a single point mass, or a density with a single peak that its quantiles show.
bool is_simple_family(const Distribution& law);

double interquartile_range(const Law& law);

std::vector<double> times_of_atoms(std::span<const Atom> atoms);

/// All sums left[i] + right[j], unsorted. From the points at which two distributions start or are not smooth, it gives
/// those of their sum.
std::vector<double> pairwise_sums(std::span<const double> left, std::span<const double> right);

/// An exponential life whose rate may be 0. It then never ends: its mean, quantiles and samples are infinite, and its
/// `exponential_rate` is 0.
Law exponential_life(double rate);

/// Ascending edges from 0 that show every scale of the distribution, to start a Piecewise from: quantiles in both
/// tails, the breakpoints, and last the support's end or the time beyond which the mass, and the share of each finite
/// moment up to the second, is below `tail`.
std::vector<double> scale_edges(const Law& law, double tail = 1e-17);

/// Returns `weights` scaled to sum to 1, having rejected ones that are not finite or miss that sum by more than 1e-9.
std::vector<double> unit_weights(std::string_view name, std::vector<double> weights);

/// Returns `law`, having rejected one with mass below zero.
Law duration_law(std::string_view name, const Law& law);

/// Returns `law`, having rejected one with mass at or below zero: a new unit works.
Law life_law(std::string_view name, const Law& law);

}  // namespace standfast::detail
