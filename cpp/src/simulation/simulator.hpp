// The simulator, as the models see it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "standfast/estimate.hpp"
#include "standfast/simulation/monte_carlo.hpp"
#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

class Workers;

/// How a warning begins if it is about more than a missed tolerance.
inline const std::string doubtful_interval = "the interval from monte_carlo may be too narrow: ";

/// Estimates any measure but a density. One-time queries arrive with their times ascending and distinct, and without
/// t = 0 where the value there is known. `rtol` guides the number of runs if the settings give none. Without
/// `workers` the runs are made on this process's threads.
Estimates simulate(const Mechanics& mechanics, const Query& query, const MonteCarlo& settings, double rtol,
                   const Workers* workers = nullptr);

std::vector<double> sample_lifetimes(const Mechanics& mechanics, Until until, std::size_t runs, std::uint64_t seed);

}  // namespace standfast::detail
