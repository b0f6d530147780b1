#include "simulation/plan.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <stdexcept>
#include <utility>

#include "simulation/foregone.hpp"
#include "simulation/rare_experiments.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

// Plain runs are some fifty times cheaper than branching ones, which pay only below a probability of about 1e-4, or
// beyond a few thousand events for each system failure.
constexpr std::uint64_t pilot_runs = 32'768;
constexpr double enough_hits = 4;
constexpr double pilot_events = 4e6;
constexpr double most_events_per_failure = 2000;

Batch pilot_batch(const Subject& subject, Seed seed, std::uint64_t runs) {
    return {seed, runs, pilot_events * std::min(subject.histories->event_cost(), 25.0)};
}

bool may_branch(const Subject& subject) {
    return subject.plant() != nullptr && can_branch(*subject.plant()) && !never_fails(subject.mechanics);
}

Plan rare_or_plain(Subject& subject, Plan plain, Approach approach, Seed seed) {
    auto tuning = tune_branching(subject, plain.query, approach, seed);
    return tuning ? Plan{std::move(plain.query), approach, std::move(*tuning)} : plain;
}

/// For the measures without a time, and for quantiles.
Plan plan_whole_life(Subject& subject, const Query& query, Seed seed) {
    const bool steady = traits(query.measure).horizon == Horizon::steady;
    if (steady && !may_branch(subject)) return {query};
    std::vector<double> lifetimes;
    const std::uint64_t runs = query.measure == reliable_life ? 1024 : 256;
    const double events = subject.histories->lifetimes(pilot_batch(subject, seed[0], runs), infinity, [&](auto found) {
        std::ranges::copy_if(found, std::back_inserter(lifetimes), [](double time) { return time < infinity; });
    });
    std::ranges::sort(lifetimes);
    const auto failures = static_cast<double>(lifetimes.size());
    // The spread and the quantiles follow from the rate of failures only if the lifetime is all but exponential.
    bool rare = failures < enough_hits;
    if (!rare && (steady || query.measure == mttf)) {
        const bool outlasts_start = failures < 32 || lifetimes[lifetimes.size() / 2] > 30 * subject.states.warm_up;
        rare = events > most_events_per_failure * failures && outlasts_start;
    }
    Plan plain{query, Approach::plain, steady ? std::vector<double>() : std::move(lifetimes)};
    if (!rare || !may_branch(subject) || !std::isfinite(subject.states.cycle) || !subject.plant()->repair) return plain;
    return rare_or_plain(subject, std::move(plain), Approach::rare_long_run, seed[1]);
}

/// The number of first times at which a pilot sees too few failures, or too few outages.
std::size_t rare_times(const Subject& subject, Query query, Seed seed) {
    const bool lifetime = traits(query.measure).horizon == Horizon::lifetime;
    // Next to 1, a small absolute error is all that matters, unless no failure shows at all.
    const bool all_or_none = query.measure == reliability || query.measure == availability;
    const std::size_t asked = query.t.size();
    query.measure = lifetime ? unreliability : unavailability;
    for (const std::uint64_t runs : {pilot_runs / 64, pilot_runs}) {
        const auto experiment = lifetime ? lifetime_curve(subject, query) : occupancy(subject, query);
        const std::vector<Interval> found =
            experiment->conclude(experiment->tally(pilot_batch(subject, seed[runs], runs)));
        const auto seen = [=](const Interval& share) {
            return share.value * static_cast<double>(runs) > enough_hits - 0.5;
        };
        query.t.resize(static_cast<std::size_t>(std::ranges::find_if(found, seen) - found.begin()));
        if (query.t.empty() || (all_or_none && query.t.size() < asked)) return 0;
    }
    return query.t.size();
}

std::vector<Plan> plan_curve(Subject& subject, const Query& query, Seed seed) {
    if (!may_branch(subject)) return {{query}};
    const auto part = [&](auto first, auto end) {
        Plan plan{query};
        plan.query.t.assign(first, end);
        return plan;
    };
    std::vector<Plan> plans;
    auto end = query.t.begin() + static_cast<std::ptrdiff_t>(rare_times(subject, query, seed[0]));
    if (end != query.t.end()) plans.push_back(part(end, query.t.end()));

    // Long after the start, failures come at a steady rate, which costs less to find than a path that long.
    const States& states = subject.states;
    if (traits(query.measure).horizon == Horizon::lifetime && subject.plant()->repair && states.warm_up > 0) {
        const double late = std::max(100 * states.warm_up, 200 * states.cycle / subject.plant()->active);
        const auto first = std::upper_bound(query.t.begin(), end, late);
        if (first != end) plans.push_back(rare_or_plain(subject, part(first, end), Approach::rare_long_run, seed[1]));
        end = first;
    }
    // Paths aimed at one time seldom fail by a much earlier one, so each factor of four gets its own.
    const bool small = query.measure == unreliability || query.measure == unavailability;
    while (end != query.t.begin()) {
        const auto first =
            small && plans.size() < 9 ? std::upper_bound(query.t.begin(), end, *(end - 1) / 4) : query.t.begin();
        plans.push_back(rare_or_plain(subject, part(first, end), Approach::rare_transient, seed[2 + plans.size()]));
        end = first;
    }
    std::ranges::reverse(plans);
    return plans;
}

}  // namespace

std::vector<Plan> make_plans(Subject& subject, const Query& query, Seed seed) {
    switch (query.measure) {
        case mttf:
        case lifetime_std:
        case reliable_life:
        case steady_availability:
        case steady_unavailability:
        case failure_frequency:
            return {plan_whole_life(subject, query, seed)};
        case reliability:
        case unreliability:
        case availability:
        case unavailability:
            return plan_curve(subject, query, seed);
        default:
            return {{query}};
    }
}

ExperimentPointer make_experiment(Subject& subject, const Plan& plan) {
    const Query& query = plan.query;
    if (plan.approach != Approach::plain) return branching_experiment(subject, plan);
    switch (query.measure) {
        case mttf:
        case lifetime_std:
            return lifetime_moments(subject, query, plan.tuning);
        case reliable_life:
            return lifetime_quantiles(subject, query, plan.tuning);
        case reliability:
        case unreliability:
            return lifetime_curve(subject, query);
        case idle_probability:
        case availability:
        case unavailability:
        case state_probabilities:
        case reward:
            return occupancy(subject, query);
        case expected_idle_time:
        case mean_availability:
        case accumulated_reward:
            return accumulation(subject, query);
        case expected_repairs:
        case count_mean:
        case count_covariance:
        case steady_count_covariance:
            return event_counts(subject, query);
        case interval_reliability:
        case joint_availability:
            return two_times(subject, query);
        default:
            if (traits(query.measure).range == Range::density)
                throw std::invalid_argument("densities are never simulated");
            return totals(subject, query);
    }
}

}  // namespace standfast::detail
