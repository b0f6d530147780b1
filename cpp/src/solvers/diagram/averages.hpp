// A diagram's curves averaged over time: from the start, or in the long run over the period of its dates.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "numerics/panels/running_mean.hpp"
#include "solvers/diagram/curves.hpp"

namespace standfast::detail {

/// Why the blocks' own long runs do not give the diagram's, if so.
Reasons long_run_obstacles(const Diagram& diagram, Measure measure);

/// What is averaged, at ascending instants.
using Integrand = std::function<Solution(DiagramCurves&, std::span<const Instant>)>;
/// For a measure of the time up or down, or of the number of failures or outages.
Integrand integrand_of(Measure measure);

// With `each_resolved`, the panels of these two suit every tested unit's own curve too, however little it matters to
// the system. They have none if the means could not be had.

/// Over (0, t], for positive ascending times.
RunningMean mean_over_time(const DiagramParts& parts, std::span<const double> times, const Integrand& integrand,
                           double floor, PartQuestions& questions, bool each_resolved = false);
/// Without dates there is one instant, and no panels.
RunningMean long_run_average(const DiagramParts& parts, const Integrand& integrand, PartQuestions& questions,
                             bool each_resolved = false);

/// Integrals from such means.
Solution times_the_time(Solution means, std::span<const double> times, double floor);

/// `mean_availability`, `mean_unavailability` or `expected_failures`.
Solution integral_over_time(const DiagramParts& parts, const Query& query, PartQuestions& questions);

/// Instants with weights that add up to 1.
struct Quadrature {
    std::vector<Instant> instants;
    std::vector<double> weights;
};
Quadrature mean_over(std::span<const Subinterval> panels);

}  // namespace standfast::detail
