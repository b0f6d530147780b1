#include "simulation/shared_runs.hpp"

#include <algorithm>

namespace standfast::detail {

bool is_lifetime_moment(Measure measure) { return measure == Measure::mttf || measure == Measure::lifetime_std; }

SharedRuns::Kind SharedRuns::kind_of(const Plan& plan) {
    const Measure measure = plan.query.measure;
    if (is_about_outages(measure)) return Kind::long_run;
    if (plan.approach == Approach::rare_long_run && traits(measure).horizon == Horizon::lifetime)
        return Kind::failure_rate;
    return is_lifetime_moment(measure) ? Kind::lifetimes : Kind::other;
}

const Runs* SharedRuns::find(Kind kind, Until until) const {
    const auto found = kept_.find({kind, until});
    return found == kept_.end() ? nullptr : &found->second;
}

std::optional<Plan> SharedRuns::plan_for(const Query& query) const {
    const Runs* earlier = find(kind_of({query}), query.until);
    if (earlier == nullptr) return {};
    return Plan{query, earlier->plan.approach, earlier->plan.tuning, earlier->plan.warm_up};
}

Runs SharedRuns::resume(Plan plan) const {
    if (const Runs* earlier = find(kind_of(plan), plan.query.until); earlier != nullptr) {
        if (earlier->plan.approach != plan.approach) return {std::move(plan)};
        Runs runs = *earlier;
        runs.plan.query = std::move(plan.query);
        return runs;
    }
    const Runs* whole = find(Kind::lifetimes, plan.query.until);
    const bool is_curve = plan.query.measure == Measure::reliability || plan.query.measure == Measure::unreliability;
    if (whole == nullptr || !is_curve || plan.approach != Approach::plain ||
        !std::ranges::includes(whole->plan.query.t, plan.query.t)) {
        return {std::move(plan)};
    }
    Tally counts = lifetime_counts(whole->tally, whole->plan.query.t, plan.query.t);
    return {std::move(plan), std::move(counts), whole->rounds};
}

void SharedRuns::keep(const Runs& runs) {
    const Kind kind = kind_of(runs.plan);
    // Branches that were tuned for the number of outages may miss the long ones that make up their time.
    const bool is_narrow =
        runs.plan.query.measure == Measure::failure_frequency && runs.plan.approach != Approach::plain;
    if (kind != Kind::other && !is_narrow) kept_.insert_or_assign({kind, runs.plan.query.until}, runs);
}

}  // namespace standfast::detail
