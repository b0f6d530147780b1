// The simulator, as the models see it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "numerics/solution.hpp"
#include "standfast/estimate.hpp"
#include "standfast/simulation/monte_carlo.hpp"
#include "support/checks.hpp"
#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

class SharedRuns;
class Workers;

struct SimulationSetup {
    MonteCarlo settings = {};
    const Workers* workers = nullptr;  ///< without them, the runs are made on this process's threads
    SharedRuns* shared = nullptr;      ///< with other questions about the same system
    /// If given, a system that it solves to a relative tolerance may serve as a control variate.
    std::function<Solution(const Mechanics&, const Query&, double)> solver = {};
};

struct Simulated {
    Estimates estimates;  ///< without a warning
    /// The relative error of each value that the budget left outside the tolerance, and 0 for the others. It is
    /// infinite where the runs saw too little for more than a bound.
    std::vector<double> shortfalls = {};
    std::string doubt = {};  ///< why the intervals may be too narrow
};

/// Estimates any measure but a density. One-time queries arrive with their times ascending and distinct, and without
/// t = 0 where the value there is known. If the settings give no number of runs, `rtol` and the query's budget decide.
Simulated simulate(const Mechanics& mechanics, const Query& query, const SimulationSetup& setup, double rtol);

std::vector<double> sample_lifetimes(const Mechanics& mechanics, Until until, std::size_t runs, std::uint64_t seed);

}  // namespace standfast::detail
