// Estimators of rare failures of a plant, on the branching paths of branching.hpp.
#pragma once

#include <optional>
#include <string>

#include "simulation/plan.hpp"

namespace standfast::detail {

/// Forcing a failure needs its hazard, so lives must have no atoms.
bool can_branch(const Plant& plant);

/// A plan for the last times of the query, back to where the probability has fallen so far that paths aimed at the last
/// would seldom score. There is none if the pilot saw no failure, or saw that the approach does not fit.
std::optional<Plan> plan_branching(Subject& subject, const Query& query, Approach approach, Seed seed);

/// Why an interval of this relative error from branching paths may be too narrow, or nothing.
std::string branching_doubt(const Plant& plant, double relative_error);

ExperimentPointer branching_experiment(Subject& subject, const Plan& plan);

}  // namespace standfast::detail
