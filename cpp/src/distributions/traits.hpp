// What solvers ask about any law.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// The rate, if the law is exponential under any name: Weibull or Gamma of shape 1, Erlang of one stage, and so on.
std::optional<double> exponential_rate(const Law& law);

/// Ascending edges from 0 that show every scale of the law, to start a Piecewise from: quantiles in both tails, the
/// breakpoints, and last the support's end or the time beyond which the mass, and the share of each finite moment up to
/// the second, is below `tail`.
std::vector<double> scale_edges(const Law& law, double tail = 1e-17);

/// Returns `law`, having rejected one with mass below zero.
const Law& duration_law(std::string_view name, const Law& law);

/// Returns `law`, having rejected one with mass at or below zero: a new unit works.
const Law& life_law(std::string_view name, const Law& law);

}  // namespace standfast::detail
