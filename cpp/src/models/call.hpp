// The method, tolerances and work budget of one call, derived from its options.
#pragma once

#include <optional>
#include <string>

#include "models/analysis.hpp"

namespace standfast::detail {

struct Analysis::Call {
    Call(const Options& options, SimulationSetup given, Budget* callers_budget);

    std::string method;
    SimulationSetup setup;
    std::optional<double> rtol;               ///< if the caller has named it
    double tolerated = default_warning_rtol;  ///< the relative error beyond which it warns
    bool is_one_of_many;                      ///< its caller has set the budget, and tells the user if that runs out
    Budget budget;
};

}  // namespace standfast::detail
