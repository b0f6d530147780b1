#include "simulation/rare/rare_experiments.hpp"

#include <algorithm>
#include <utility>

#include "simulation/rare/trunks.hpp"

namespace standfast::detail {
namespace {

// The scores have no bound, so an interval this wide rests on a handful of them, which say little about the rest.
constexpr double few_scores_error = 0.5;
// Measured: with 11 simultaneous repairs the intervals covered the true value, and with 31 only half of them did.
constexpr int most_repairs_at_once = 12;

}  // namespace

const RareSetup* rare_setup(Subject& subject) {
    if (!std::exchange(subject.has_tried_rare, true)) subject.rare = RareSetup::of(subject);
    return subject.rare.get();
}

/// A repair that outlasts all the spares is no more dangerous for being longer still.
double rare_warm_up(const Subject& subject) {
    constexpr double lives_each = 10;
    const FailurePaths& paths = subject.rare->paths;
    const double spares_last = lives_each * subject.states.cycle * (1 + (paths.failures - 1.0) / paths.running);
    double longest = 0;
    for (std::size_t kind = 0; kind < paths.kinds.size(); ++kind) {
        const std::optional<Law>& law = subject.process.kinds[kind].law;
        if (law && !paths.kinds[kind].is_failure)
            longest = std::max(longest, (*law)->isf(1e-20) / paths.kinds[kind].slowest);
    }
    return std::max(subject.warm_up->length, std::min(longest, spares_last));
}

std::optional<Plan> plan_branching(Subject& subject, const Query& query, Approach approach, Seed seed) {
    return Trunks(subject, query, approach).tune({query, approach}, seed, subject.budget, subject.spent);
}

std::string branching_doubt(const RareSetup& setup, double relative_error) {
    if (relative_error > few_scores_error) return "it rests on very few weighted failures";
    if (setup.paths.repairs_on_path > most_repairs_at_once) {
        return "a failure takes more than " + text(most_repairs_at_once) +
               " repairs at once, which its rare-event method follows poorly";
    }
    return "";
}

ExperimentPointer branching_experiment(Subject& subject, const Plan& plan) {
    rare_setup(subject);
    return plan.approach == Approach::rare_transient ? rare_curve(subject, plan) : rare_rate(subject, plan);
}

}  // namespace standfast::detail
