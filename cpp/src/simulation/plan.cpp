#include "simulation/plan.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "distributions/traits.hpp"
#include "renewal/oscillation.hpp"
#include "simulation/degenerate_cases.hpp"
#include "simulation/estimators/control_variate.hpp"
#include "simulation/estimators/warm_up.hpp"
#include "simulation/rare/rare_experiments.hpp"
#include "simulation/rare/rare_setup.hpp"
#include "system/degenerate.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

// A plain run is some hundred times cheaper than a branching one, which pays only for small probabilities, or beyond
// a few thousand events for each system failure.
constexpr std::uint64_t pilot_runs = 32'768;
constexpr double rare_probability = 1e-3;
constexpr double enough_hits = 4;
constexpr double pilot_events = 4e6;
constexpr double most_events_per_failure = 2000;
constexpr std::size_t least_pilot_failures = 32;
constexpr std::size_t most_plans = 12;
constexpr double most_branching_cost = 1500;  // of a path to failure, for a probability next to 1; empirical
// The limiting exponential distribution is off by up to two warm-ups, which is 2% of a time of `late_warm_ups`.
constexpr double late_warm_ups = 100;
// With ageing lives the failures of the first two warm-ups are counted, and the limiting distribution is used
// afterwards.
constexpr double late_ageing_warm_ups = 2;
constexpr double long_path_failures = 200;  // of units; shorter paths are cheap enough to run to their end

Batch pilot_batch(const Subject& subject, Seed seed, std::uint64_t runs) {
    return {seed, runs, pilot_events * std::min(subject.histories->event_cost(), 25.0)};
}

/// As far as can be told without listing its modes.
bool may_branch(const Subject& subject) {
    return has_hazards(subject.process) && !subject.process.has(ClockRole::planned_work) &&
           !std::holds_alternative<Pool>(subject.mechanics) && !never_fails(subject.mechanics);
}

bool has_ageing_lives(const Subject& subject) {
    return std::ranges::any_of(first_clocks(subject.process), [&](const RunningClocks& clocks) {
        const std::optional<Law>& law = subject.process.kinds[clocks.kind].law;
        return !law || !exponential_rate(*law);
    });
}

/// The events for each system failure at which a long run is known as well from branches as from plain histories.
/// Measured on 3 to 60 Weibull units, of which 1 to 3 may fail; exponential lives need no warm-up, and pay sooner.
double break_even(const Subject& subject, const RareSetup& rare) {
    if (!has_ageing_lives(subject)) return most_events_per_failure;
    const double measured = 100 * std::sqrt(rare.cost) * std::pow(7, rare.paths.failures - 2);
    return std::max(measured / subject.histories->event_cost(), most_events_per_failure);
}

const WarmUp& warm_up_of(Subject& subject, Seed seed) {
    if (!subject.warm_up) subject.warm_up = measure_warm_up(subject, seed);
    return *subject.warm_up;
}

/// For a measure that can do without one.
bool has_warm_up(Subject& subject, Seed seed) {
    try {
        warm_up_of(subject, seed);
        return true;
    } catch (const std::invalid_argument&) {
        return false;
    }
}

struct Pilot {
    std::vector<double> lifetimes;  ///< ascending and finite
    double events;

    [[nodiscard]] bool fails_after(double more_than) const {
        return events > more_than * static_cast<double>(lifetimes.size());
    }
    /// So rare that a plain simulation would be less accurate than taking the lifetime as exponential.
    [[nodiscard]] bool very_rare() const {
        return fails_after(most_events_per_failure) && lifetimes.size() < least_pilot_failures;
    }
    [[nodiscard]] bool rare(Subject& subject) const {
        if (!fails_after(most_events_per_failure) || rare_setup(subject) == nullptr) return false;
        return very_rare() || fails_after(break_even(subject, *subject.rare));
    }
};

Pilot whole_lives(const Subject& subject, Seed seed, std::uint64_t runs = 256) {
    Pilot pilot{};
    pilot.events = subject.histories->lifetimes(pilot_batch(subject, seed, runs), infinity, [&](auto found) {
        std::ranges::copy_if(found, std::back_inserter(pilot.lifetimes), [](double time) { return time < infinity; });
    });
    std::ranges::sort(pilot.lifetimes);
    return pilot;
}

bool has_failure_rate(const Subject& subject) { return may_branch(subject) && subject.states.is_restored; }

/// A history of the long run takes two events for each life in two and a half warm-ups.
double history_events(const Subject& subject, const Pilot& pilot, bool steady) {
    if (steady)
        return 5.0 * static_cast<double>(subject.process.first_clocks) * subject.warm_up->length / subject.states.cycle;
    return pilot.lifetimes.empty() ? infinity : pilot.events / static_cast<double>(pilot.lifetimes.size());
}

/// For the measures without a time, and for quantiles.
Plan plan_whole_life(Subject& subject, const Query& query, Seed seed) {
    const bool steady = traits(query.measure).horizon == Horizon::steady;
    if (steady && !has_failure_rate(subject)) return {query};
    const Pilot pilot = whole_lives(subject, seed[0], query.measure == reliable_life ? 1024 : 256);
    Plan plain{query, Approach::plain, pilot.lifetimes};
    if (has_failure_rate(subject) && (steady || query.measure == mttf || pilot.very_rare()) && pilot.rare(subject) &&
        has_warm_up(subject, seed[2])) {
        if (auto plan = plan_branching(subject, query, Approach::rare_long_run, seed[1])) return *std::move(plan);
    }
    if (subject.may_give_up &&
        fewest_histories * history_events(subject, pilot, steady) * subject.histories->event_cost() >
            2 * subject.budget)
        throw Stalled();
    return plain;
}

/// Whether the measure is the small probability itself. Next to 1, a small absolute error is all that matters.
bool is_small(Measure measure) { return measure == unreliability || measure == unavailability; }

bool branches_cheaply(Subject& subject) {
    if (branching_cost(subject.process) >= most_branching_cost || rare_setup(subject) == nullptr) return false;
    return subject.rare->cost * subject.rare->paths.failures < most_branching_cost;
}

/// The number of first times at which a pilot sees too few failures, or too few outages. A probability next to 1 is
/// simulated plainly unless its histories are short and none of them fails.
std::size_t rare_times(Subject& subject, Query query, Seed seed) {
    const bool lifetime = traits(query.measure).horizon == Horizon::lifetime;
    const bool small = is_small(query.measure);
    const std::size_t asked = query.t.size();
    query.measure = lifetime ? unreliability : unavailability;
    // A branching run closes in on each time of an unavailability, whereas a plain one serves them all at once.
    constexpr double few_times = 4;
    const double rare_below = rare_probability / (lifetime ? 1 : std::max(static_cast<double>(asked) / few_times, 1.0));
    double events_per_run = infinity;
    for (const std::uint64_t runs : {pilot_runs / 64, pilot_runs}) {
        Batch batch = pilot_batch(subject, seed[runs], runs);
        batch.most_events = std::min(batch.most_events * (small ? 10 : 1), subject.budget / 10);
        const auto experiment = lifetime ? lifetime_curve(subject, query) : occupancy(subject, query);
        const Tally tally = experiment->tally(batch);
        const std::vector<Interval> found = experiment->conclude(tally);
        subject.spent += tally.events * subject.histories->event_cost();
        const bool cut_short = tally.events * subject.histories->event_cost() >= batch.most_events;
        const double finished = cut_short ? std::min(tally.events / events_per_run, tally.runs) : tally.runs;
        events_per_run = tally.events / tally.runs;
        const double hits = small ? std::max(enough_hits, rare_below * finished) : 1;
        const auto seen = [&](const Interval& share) { return share.value * tally.runs > hits - 0.5; };
        query.t.resize(static_cast<std::size_t>(std::ranges::find_if(found, seen) - found.begin()));
        if (!small && (query.t.size() < asked || cut_short)) return 0;
        if (query.t.empty() || cut_short) break;
    }
    return query.t.size();
}

/// The time after which a probability no longer depends on the phase of the lives, which a warm-up averages over. A
/// random walk with steps of mean m and variance v loses 2π² v / m² of its first harmonic in each.
double phase_memory(const Subject& subject) {
    constexpr double relaxations = 10;
    constexpr double fading = 2 * std::numbers::pi * std::numbers::pi;
    const ClockProcess& process = subject.process;
    if (process.has_dates()) return infinity;
    const auto memory_of = [&](std::size_t kind) {
        const Law& law = *process.kinds[kind].law;
        if (exponential_rate(law)) return 0.0;
        if (has_fine_structure(law) || is_discrete(law)) return infinity;
        const double mean = law->mean();
        return relaxations * mean / subject.rare->paths.kinds[kind].slowest * mean * mean / (fading * law->var());
    };
    double memory = 0;
    for (const RunningClocks& clocks : first_clocks(process)) memory = std::max(memory, memory_of(clocks.kind));
    // Any n delays of a net may make a cycle. By Hölder's inequality, its m³ / v is at most n times the sum of theirs.
    double sum = 0;
    double delays = 0;
    for (std::size_t kind = 0; kind < process.kinds.size(); ++kind) {
        const double own = process.kinds[kind].role == ClockRole::transition ? memory_of(kind) : 0;
        sum += own;
        delays += own > 0 ? 1 : 0;
    }
    return std::max(memory, delays * sum);
}

/// The number of last times by which rare failures come at a steady rate. Finding that rate costs less than running
/// paths that long.
std::size_t late_times(Subject& subject, const Query& query, Seed seed) {
    if (!has_failure_rate(subject)) return 0;
    const bool lifetime = traits(query.measure).horizon == Horizon::lifetime;
    const double long_path =
        long_path_failures * subject.states.cycle / static_cast<double>(subject.process.first_clocks);
    const double warm_ups = !lifetime ? 2 : has_ageing_lives(subject) ? late_ageing_warm_ups : late_warm_ups;
    const auto count_after = [&](double time) {
        return static_cast<std::size_t>(query.t.end() - std::ranges::upper_bound(query.t, time));
    };
    if (count_after(lifetime ? long_path : 0) == 0 || count_after(warm_ups * least_warm_up(subject)) == 0) return 0;
    const Pilot pilot = whole_lives(subject, seed[0]);
    if ((lifetime && !pilot.very_rare()) || !pilot.rare(subject)) return 0;
    const double earliest = lifetime ? long_path : phase_memory(subject);
    if (count_after(earliest) == 0 || !has_warm_up(subject, seed[1])) return 0;
    return subject.warm_up->cut_short ? 0 : count_after(std::max(earliest, warm_ups * rare_warm_up(subject)));
}

std::vector<Plan> plan_curve(Subject& subject, Query query, Seed seed) {
    if (!may_branch(subject) || (!is_small(query.measure) && !branches_cheaply(subject))) return {{query}};
    std::vector<Plan> plans;
    const auto split_off = [&](std::size_t last_times, Approach approach) {
        if (last_times == 0) return;
        Plan plan{query};
        plan.query.t.assign(query.t.end() - static_cast<std::ptrdiff_t>(last_times), query.t.end());
        if (approach != Approach::plain) {
            const std::vector<double> times = plan.query.t;
            plan = plan_branching(subject, plan.query, approach, seed[2 + plans.size()]).value_or(plan);
            if (!is_small(query.measure) || plans.size() + 1 == most_plans) plan.query.t = times;
        }
        query.t.resize(query.t.size() - plan.query.t.size());
        plans.insert(plans.begin(), std::move(plan));
    };
    split_off(late_times(subject, query, seed[0]), Approach::rare_long_run);
    if (!query.t.empty()) {
        const std::size_t rare = rare_times(subject, query, seed[1]);
        split_off(query.t.size() - (rare > 0 && rare_setup(subject) != nullptr ? rare : 0), Approach::plain);
    }
    while (!query.t.empty()) split_off(query.t.size(), Approach::rare_transient);
    return plans;
}

/// Neighbouring rows of one period share their branches, if a pilot seldom sees their limits passed. Branches are long
/// where outages are common, and are then only for what the pilot has hardly seen at all.
std::vector<Plan> plan_exceedance(Subject& subject, const Query& query, Seed seed) {
    constexpr double common_outages = 0.1;  // the share of the periods that have any
    constexpr double too_many_outages = 0.5;
    if (!may_branch(subject)) return {{query}};
    Query with_any = query;
    with_any.t.insert(with_any.t.end(), query.t.begin(), query.t.end());
    with_any.lag.insert(with_any.lag.end(), query.lag.begin(), query.lag.end());
    with_any.limits.resize(2 * query.rows());
    const auto experiment = exceedance(subject, with_any);
    Batch batch = pilot_batch(subject, seed[0], pilot_runs);
    batch.most_events = std::min(10 * batch.most_events, subject.budget / 10);
    const Tally tally = experiment->tally(batch);
    const double cost = tally.events * subject.histories->event_cost();
    subject.spent += cost;
    const std::vector<Interval> found = experiment->conclude(tally);
    const auto is_rare = [&](std::size_t row) {
        const double hits = found[row].value * tally.runs;
        const double any = found[query.rows() + row].value;
        const bool pays_soon = cost < batch.most_events && any < common_outages;
        return query.lag[row] > 0 && hits < (pays_soon ? rare_probability * tally.runs : enough_hits) &&
               any < too_many_outages;
    };
    std::vector<Plan> plans;
    for (std::size_t row = 0; row < query.rows(); ++row) {
        const bool branches = is_rare(row) && rare_setup(subject) != nullptr;
        const bool goes_on = row > 0 && plans.back().branches() == branches &&
                             (!branches || (query.t[row] == query.t[row - 1] && query.lag[row] == query.lag[row - 1]));
        if (!goes_on) plans.push_back({{downtime_exceedance}, branches ? Approach::rare_transient : Approach::plain});
        for (const auto column : {&Query::t, &Query::lag, &Query::limits})
            (plans.back().query.*column).push_back((query.*column)[row]);
    }
    if (plans.size() > most_plans) return {{query}};
    for (std::size_t k = 0; k < plans.size(); ++k) {
        const Plan plain{plans[k].query};
        if (plans[k].branches())
            plans[k] = plan_branching(subject, plain.query, Approach::rare_transient, seed[1 + k]).value_or(plain);
    }
    return plans;
}

std::vector<Plan> choose_plans(Subject& subject, const Query& query, Seed seed) {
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
        case downtime_exceedance:
            return plan_exceedance(subject, query, seed);
        default:
            return {{query}};
    }
}

}  // namespace

std::vector<double> Plan::findings() const {
    std::vector<double> numbers{warm_up ? warm_up->length : -1, warm_up && warm_up->cut_short ? 1.0 : 0.0};
    numbers.insert(numbers.end(), tuning.begin(), tuning.end());
    return numbers;
}

Plan Plan::from_findings(Query query, Approach approach, std::span<const double> findings) {
    if (findings.size() < 2) throw std::runtime_error("a worker runs another version of standfast");
    const auto warm_up = findings[0] < 0 ? std::nullopt : std::optional(WarmUp{findings[0], findings[1] != 0});
    return {std::move(query), approach, {findings.begin() + 2, findings.end()}, warm_up};
}

std::vector<Plan> make_plans(Subject& subject, const Query& query, Seed seed) {
    if (traits(query.measure).horizon == Horizon::steady) warm_up_of(subject, seed[most_plans + 2]);
    std::vector<Plan> plans = choose_plans(subject, query, seed);
    for (Plan& plan : plans) plan.warm_up = subject.warm_up;
    return plans;
}

// It has no default, so that a new measure does not compile without an estimator.
ExperimentPointer make_experiment(Subject& subject, const Plan& plan) {
    const Query& query = plan.query;
    if (plan.warm_up) subject.warm_up = plan.warm_up;
    if (plan.branches()) return branching_experiment(subject, plan);
    if (plan.approach == Approach::controlled) return controlled_experiment(subject, plan);
    if (query.term && (query.measure == reward || query.measure == count_mean)) return shown_values(subject, query);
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
        case mean_unavailability:
        case accumulated_reward:
            return accumulation(subject, query);
        case expected_repairs:
        case expected_failures:
        case count_mean:
        case count_covariance:
        case steady_count_covariance:
            return event_counts(subject, query);
        case interval_reliability:
        case joint_availability:
            return two_times(subject, query);
        case downtime_exceedance:
            return exceedance(subject, query);
        case capacity_distribution:
            return shown_levels(subject, query);
        case total_idle_time:
        case total_repairs:
        case steady_availability:
        case steady_unavailability:
        case failure_frequency:
        case outage_frequency:
        case steady_capacity_distribution:
        case steady_state_probabilities:
        case steady_reward:
        case steady_event_rate:
            return totals(subject, query);
        case failure_density:
        case event_rate:
        case recovery_rate:
        case product_density:
        case steady_product_density:
            throw std::invalid_argument("densities are never simulated");
        case cost_rate:
        case steady_cost_rate:
        case production_loss:
        case production_availability:
        case steady_production_loss:
        case steady_production_availability:
        case mean_up_time:
        case mean_down_time:
            break;
    }
    throw std::logic_error("arithmetic on measures has no estimator of its own");
}

}  // namespace standfast::detail
