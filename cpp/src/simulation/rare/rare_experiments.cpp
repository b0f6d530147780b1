#include "simulation/rare/rare_experiments.hpp"

#include <algorithm>

#include "simulation/rare/trunks.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

// The scores have no bound, so an interval this wide rests on a handful of them, which say little about the rest.
constexpr double few_scores_error = 0.5;
// Measured: with 11 repairs at once the intervals held, and with 31 only half of them did.
constexpr int most_repairs_at_once = 12;

}  // namespace

bool can_branch(const Plant& plant) {
    // Every field is named, so that a new one stops the build. Either forcing.cpp and branching.cpp learn it, and
    // `regenerates` in trunks.cpp still holds, or a plant that uses it is refused here.
    const auto& [units, required, active, crews, life, repair, standby_life, switch_success, common_cause_rate,
                 initially_failed] = plant;
    return life->atoms().empty() && (!standby_life || (*standby_life)->atoms().empty());
}

std::optional<Plan> plan_branching(Subject& subject, const Query& query, Approach approach, Seed seed) {
    return Trunks(subject, query, approach).tune({query, approach}, seed, subject.budget, subject.spent);
}

std::string branching_doubt(const Plant& plant, double relative_error) {
    if (relative_error > few_scores_error) return "it rests on very few weighted failures";
    if (plant.repair && std::min(plant.crews, fatal_failures(plant)) > most_repairs_at_once) {
        return "a failure takes more than " + std::to_string(most_repairs_at_once) +
               " repairs at once, which its rare-event method follows poorly";
    }
    return "";
}

ExperimentPointer branching_experiment(Subject& subject, const Plan& plan) {
    return plan.approach == Approach::rare_transient ? rare_curve(subject, plan) : rare_rate(subject, plan);
}

}  // namespace standfast::detail
