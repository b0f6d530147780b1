// Estimators of rare failures of any process, on the branching paths of branching.hpp.
#pragma once

#include <optional>
#include <string>

#include "simulation/plan.hpp"

namespace standfast::detail {

/// The subject's `RareSetup`, made on first use; null if the method does not apply.
const RareSetup* rare_setup(Subject& subject);

/// The subject's warm-up, or more if the longest repairs may cause its rare failures.
double rare_warm_up(const Subject& subject);

/// A plan for the last times of the query, back to where the probability has fallen so far that paths aimed at the last
/// would seldom score. There is none if the pilot saw no failure, or saw that the approach does not fit.
std::optional<Plan> plan_branching(Subject& subject, const Query& query, Approach approach, Seed seed);

/// Why an interval of this relative error from branching paths may be too narrow, or nothing.
std::string branching_doubt(const RareSetup& setup, double relative_error);

ExperimentPointer branching_experiment(Subject& subject, const Plan& plan);

}  // namespace standfast::detail
