// Estimators of rare failures of a plant, on the branching paths of branching.hpp.
#pragma once

#include <optional>
#include <vector>

#include "simulation/plan.hpp"

namespace standfast::detail {

/// Forcing a failure needs its hazard, so lives must have no atoms.
bool can_branch(const Plant& plant);

/// A pilot's findings, for `Plan::tuning`; nothing if it saw no failure, or saw that the approach does not fit.
std::optional<std::vector<double>> tune_branching(Subject& subject, const Query& query, Approach approach, Seed seed);

ExperimentPointer branching_experiment(Subject& subject, const Plan& plan);

}  // namespace standfast::detail
