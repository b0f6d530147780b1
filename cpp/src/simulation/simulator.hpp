// The simulator, as the models see it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "standfast/estimate.hpp"
#include "standfast/simulation/monte_carlo.hpp"
#include "support/checks.hpp"
#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

inline const std::string simulation_name = "monte_carlo";

class SharedRuns;
class Workers;

/// How a warning begins if it is about more than a missed tolerance.
inline const std::string doubtful_interval = "the interval from monte_carlo may be too narrow: ";

/// The terms that a caller with many questions sets for the next one. That caller tells the user of a missed tolerance.
struct Allowance {
    double events;             ///< in those of a small plant
    double rtol;               ///< unless the question has its own
    double leniency = 1;       ///< the most by which that is loosened for the small probabilities of a curve
    bool may_give_up = false;  ///< if even the first few histories would cost twice as much
    double spent = 0;
    bool ran_out = false;
};

struct SimulationSetup {
    MonteCarlo settings = {};
    const Workers* workers = nullptr;  ///< without them, the runs are made on this process's threads
    Allowance* allowance = nullptr;    ///< in place of the usual budget and tolerance
    SharedRuns* shared = nullptr;      ///< with other questions about the same system

    [[nodiscard]] double usual_rtol() const { return allowance != nullptr ? allowance->rtol : default_simulation_rtol; }
};

/// Estimates any measure but a density. One-time queries arrive with their times ascending and distinct, and without
/// t = 0 where the value there is known. `rtol` guides the number of runs if the settings give none.
Estimates simulate(const Mechanics& mechanics, const Query& query, const SimulationSetup& setup, double rtol);

std::vector<double> sample_lifetimes(const Mechanics& mechanics, Until until, std::size_t runs, std::uint64_t seed);

}  // namespace standfast::detail
