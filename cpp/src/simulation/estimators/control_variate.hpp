// A solved system as a control variate for one that must be simulated.
//
// The control is the same diagram with a crew for every unit. Each run simulates both with the same lifetimes and
// repair times, so the two differ only after some unit has waited. The estimate is the control's solved value, plus the
// mean of the differences.
#pragma once

#include <functional>
#include <optional>

#include "numerics/solution.hpp"
#include "simulation/plan.hpp"

namespace standfast::detail {

/// The control of a system, if it has one for this measure.
std::optional<Mechanics> control_of(const Mechanics& system, Measure measure);

/// A plan for the last rows of the query, if a pilot shows that the control saves work. Only then does it ask to
/// `solve` the control for all rows, in ticks. Earlier rows are so rare that no difference would be seen, or are not
/// solved.
std::optional<Plan> plan_with_control(Subject& subject, const Query& query, Seed seed,
                                      const std::function<Solution()>& solve);

ExperimentPointer controlled_experiment(const Subject& subject, const Plan& plan);

}  // namespace standfast::detail
