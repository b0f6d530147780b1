// A diagram's curves averaged over time: from the start, or in the long run over the common period of its scheduled
// dates (proof tests and preventive maintenance).
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "numerics/panels/running_mean.hpp"
#include "solvers/diagram/curves.hpp"

namespace standfast::detail {

/// The reasons, if any, why the diagram's long-run measure does not follow from those of its blocks.
Reasons long_run_obstacles(const Diagram& diagram, Measure measure);

/// What is averaged, at ascending instants.
using Integrand = std::function<Solution(DiagramCurves&, std::span<const Instant>)>;
/// For a measure of the time up or down, or of the number of failures or outages.
Integrand integrand_of(Measure measure);

// With `each_resolved`, the panels of the next two functions also resolve every proof-tested unit's own curve, however
// little it matters to the system. No panels are returned if the means could not be computed.

/// Over (0, t], for positive ascending times.
RunningMean mean_over_time(const DiagramParts& parts, std::span<const double> times, const Integrand& integrand,
                           double floor, PartQuestions& questions, bool each_resolved = false);
/// The mean over the common period. Without scheduled dates it is a single evaluation, with no panels.
RunningMean long_run_average(const DiagramParts& parts, const Integrand& integrand, PartQuestions& questions,
                             bool each_resolved = false);

/// Converts means over (0, t] to integrals, by multiplying by t.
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
