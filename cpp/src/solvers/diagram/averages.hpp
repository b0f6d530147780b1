// A diagram's curves averaged over time: from the start, or in the long run over the period of its dates.
#pragma once

#include <span>

#include "numerics/panels/running_mean.hpp"
#include "solvers/diagram/curves.hpp"

namespace standfast::detail {

/// Why the blocks' own long runs do not give the diagram's, if so.
Reasons long_run_obstacles(const Diagram& diagram, Measure measure);

/// `mean_availability`, `mean_unavailability` or `expected_failures`, at positive ascending times.
Solution integral_over_time(const DiagramParts& parts, const Query& query, PartQuestions& questions);

/// A long-run measure. Without dates there is one instant, and no panels. With `each_resolved` the panels
/// suit every unit's own curve too, however little it matters to the system.
RunningMean long_run_average(const DiagramParts& parts, Measure measure, PartQuestions& questions,
                             bool each_resolved = false);

}  // namespace standfast::detail
