// The measures of a system from one chain with deviations. The errors are those of the iteration alone.
#pragma once

#include <optional>
#include <vector>

#include "numerics/clocks/deviation_steps.hpp"
#include "numerics/solution.hpp"
#include "solvers/phases/time_panels.hpp"
#include "system/query.hpp"

namespace standfast::detail {

struct DeviationQuestion {
    const Query& query;
    double time_scale;  ///< of the longest clock
    double tolerance;
    const Calendar& calendar;
    PanelEdges edges = {};  ///< none for the long run
};

struct DeviationAnswer : Solution {
    double time_survived;  ///< for a curve until the first failure, its mean up to the last time; and else 0
};

/// Any measure of at most one time that is not given for each state. None if a step fails.
std::optional<DeviationAnswer> deviation_measure(const DeviationQuestion& question, const DeviationModel& model,
                                                 SweepAccount& account);

}  // namespace standfast::detail
