#include "simulation/simulator.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "numerics/linear/basis.hpp"
#include "simulation/degenerate_cases.hpp"
#include "simulation/estimators/control_variate.hpp"
#include "simulation/estimators/tails.hpp"
#include "simulation/estimators/warm_up.hpp"
#include "simulation/rare/rare_experiments.hpp"
#include "simulation/shared_runs.hpp"
#include "simulation/ticks.hpp"
#include "simulation/workers.hpp"
#include "support/parallel.hpp"
#include "system/degenerate.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

constexpr double work_per_event = 8;      // of a small plant; measured from 3 to 12 on plants and diagrams
constexpr double least_events = 1e7;      // for a simulation that comes when the budget has been spent
constexpr double least_share = 1.0 / 32;  // of a simulation's events, for its last plans
constexpr double control_share = 0.5;     // of the budget, for solving a control variate
constexpr double control_margin = 10;     // by which its tolerance is closer than the simulation's
constexpr std::uint64_t max_runs = 1'000'000'000'000'000;
constexpr std::size_t max_results = 1'000'000;
constexpr std::size_t max_lifetimes = 100'000'000;

/// Unlike `between`, it takes the whole range of an unsigned count, and reports every digit.
void check_count(std::string_view name, std::uint64_t value, std::uint64_t least, std::uint64_t most) {
    if (value >= least && value <= most) return;
    throw std::invalid_argument(std::string(name) + " must be from " + std::to_string(least) + " to " +
                                std::to_string(most) + ", got " + std::to_string(value));
}

void append(const std::vector<Interval>& intervals, const Ticks& ticks, Measure measure, Estimates& result) {
    for (const Interval& found : intervals) {
        const Interval interval = ticks.result(found, measure);
        result.value.push_back(interval.value);
        result.error.push_back(interval.error());
        result.low.push_back(interval.low);
        result.high.push_back(interval.high);
    }
}

/// Why the histories did not end, and unless the caller has chosen to give up, what to ask instead.
std::string stall_cause(const Subject& subject, const Query& query) {
    const MeasureTraits& measure = traits(query.measure);
    const auto advice = [&](const std::string& other) { return subject.may_give_up ? "" : "; ask for the " + other; };
    if (measure.horizon == Horizon::steady) {
        const double warm_up = subject.warm_up ? subject.warm_up->length : least_warm_up(subject);
        return "The system takes " + text(std::ceil(warm_up / subject.states.cycle)) +
               " lives of each unit to reach its steady state" + advice("unavailability at a time");
    }
    if (measure.times > 0 && query.measure != Measure::reliable_life) return "The time asked for is too long to follow";
    return "The system fails too seldom to follow it that far, or never" + advice("unreliability over a mission");
}

/// Simulates the rows of a query, which is in ticks, plan by plan.
class Simulation {
  public:
    Simulation(Subject& subject, const SimulationSetup& setup, Tolerance tolerance)
        : subject_(subject), setup_(setup), tolerance_(tolerance), runner_(setup.settings, setup.workers) {}

    /// The second argument may be empty.
    std::vector<Interval> of(const Query& query, const std::function<Solution()>& solve_control) {
        const std::optional<std::uint64_t> given = setup_.settings.runs;
        // With planned stops, histories that count failures do not show the downtime.
        SharedRuns* shared = given || has_planned_stops(subject_.mechanics) ? nullptr : setup_.shared;
        const Seed seed(setup_.settings.seed);
        const std::optional<Plan> known = shared != nullptr ? shared->plan_for(query) : std::nullopt;
        const std::vector<Plan> plans = known ? std::vector{*known} : plans_for(query, solve_control, seed[0]);
        runner_.expect(given.value_or(0) * plans.size());
        double left = std::max(subject_.budget - subject_.spent, subject_.budget / 2);
        std::vector<Interval> all;
        for (std::size_t k = 0; k < plans.size(); ++k) {
            Runs runs = shared != nullptr ? shared->resume(plans[k]) : Runs{plans[k]};
            const double paid = runs.cost;
            const double budget = std::max(left, least_share * subject_.budget) / static_cast<double>(plans.size() - k);
            const std::vector<Interval> found =
                given ? make_runs(subject_, runs, runner_, seed[1 + k], *given) : run_within(runs, seed[1 + k], budget);
            left -= runs.cost - paid;
            if (shared != nullptr) shared->keep(runs);
            note(runs, found);
            all.insert(all.end(), found.begin(), found.end());
        }
        return all;
    }

    /// Of all rows; 0 for those of a plan that met the tolerance.
    [[nodiscard]] const std::vector<double>& errors() const { return errors_; }
    /// Why the intervals of rare failures may be too narrow.
    [[nodiscard]] const std::string& doubt() const { return doubt_; }

  private:
    std::vector<Plan> plans_for(Query query, const std::function<Solution()>& solve_control, Seed seed) {
        constexpr std::uint64_t control_branch = 1000;  // apart from those that the other plans take
        std::optional<Plan> last;
        if (solve_control) last = plan_with_control(subject_, query, seed[control_branch], solve_control);
        if (!last) return make_plans(subject_, query, seed);
        query.t.resize(query.t.size() - last->query.t.size());
        std::vector<Plan> plans = query.t.empty() ? std::vector<Plan>() : make_plans(subject_, query, seed);
        plans.push_back(*std::move(last));
        return plans;
    }

    std::vector<Interval> run_within(Runs& runs, Seed seed, double budget) {
        const Plan plain{runs.plan.query};
        try {
            return run_until(subject_, runs, runner_, seed, tolerance_, budget);
        } catch (const Stalled&) {
            if (runs.plan.approach != Approach::rare_transient) throw;
        }
        runs = {plain};
        return run_until(subject_, runs, runner_, seed, tolerance_, budget);
    }

    void note(const Runs& runs, const std::vector<Interval>& found) {
        const Plan& plan = runs.plan;
        std::vector<double> errors = relative_errors(found, plan.query.measure, tolerance_.leniency);
        if (!runs.fell_short) std::ranges::fill(errors, 0);
        errors_.insert(errors_.end(), errors.begin(), errors.end());
        if (doubt_.empty() && plan.branches())
            doubt_ = branching_doubt(*subject_.rare, std::ranges::max(relative_errors(found, plan.query.measure)));
    }

    Subject& subject_;
    const SimulationSetup& setup_;
    Tolerance tolerance_;
    Runner runner_;
    std::vector<double> errors_;
    std::string doubt_;
};

}  // namespace

Simulated simulate(const Mechanics& mechanics, const Query& query, const SimulationSetup& setup, double rtol) {
    const MonteCarlo& settings = setup.settings;
    check_count("runs", settings.runs.value_or(1), 1, max_runs);
    check_count("threads", settings.threads.value_or(1), 1, 1024);
    const Ticks ticks(as_simulated(mechanics, query));
    Subject subject(ticks.mechanics(), query);
    Estimates result;
    result.method = simulation_name;
    result.columns = traits(query.measure).per_state()   ? subject.states.down.size()
                     : traits(query.measure).per_level() ? query.rewards.size()
                                                         : 1;
    const bool by_state = traits(query.measure).per_state() || (query.measure == Measure::reward && !query.term);
    check_count("the number of values to simulate", query.rows() * (by_state ? subject.states.down.size() : 1), 1,
                max_results);
    Query open = query;
    if (setup.shared != nullptr && !settings.runs && is_lifetime_moment(query.measure) && !has_planned_stops(mechanics))
        open.t = setup.shared->times();
    open = ticks.of(std::move(open));
    const std::vector<Interval> known = known_rows(subject.mechanics, subject.states, open);
    append(known, ticks, query.measure, result);
    if (known.size() == query.rows() * result.columns) return {std::move(result)};
    open.t.erase(open.t.begin(), open.t.begin() + std::ssize(known));
    const double most_runs = std::max(static_cast<double>(settings.runs.value_or(0)), event_budget);
    refuse_unseen_tails(subject, query.measure, most_runs);

    Budget& budget = query.budget();
    if (!settings.runs && budget.work < infinity) {
        subject.budget = std::max(budget.left() / work_per_event, least_events);
        subject.may_give_up = budget.may_give_up;
    }
    Simulation simulation(subject, setup, {rtol, budget.leniency});
    const auto charge = [&] { budget.spent += settings.runs ? 0 : work_per_event * subject.spent; };
    std::function<Solution()> solve_control;
    const std::optional<Mechanics> control = control_of(mechanics, query.measure);
    if (control && setup.solver && setup.shared == nullptr && !settings.runs && known.empty()) {
        solve_control = [&] {
            const double before = budget.spent;
            const BudgetShare share(budget, control_share, default_work);
            Solution found = setup.solver(*control, query, rtol / control_margin);
            subject.budget = std::max(subject.budget - (budget.spent - before) / work_per_event, least_events);
            const double tick = ticks.result(exactly(1), query.measure).value;
            for (auto* numbers : {&found.value, &found.error, &found.floor}) scale(*numbers, 1 / tick);
            return found;
        };
    }
    try {
        append(simulation.of(open, solve_control), ticks, query.measure, result);
    } catch (const Stalled& stalled) {
        charge();
        throw std::invalid_argument(stalled.what() + (". " + stall_cause(subject, query)));
    }
    charge();
    if (subject.warm_up && subject.warm_up->cut_short) refuse_unseen_tails(subject, query.measure, most_runs);
    std::vector<double> shortfalls = simulation.errors();
    shortfalls.insert(shortfalls.begin(), known.size(), 0);
    for (double& error : shortfalls) error = error > rtol ? error : 0;
    budget.ran_out = budget.ran_out || std::ranges::max(shortfalls) > 0;
    const std::string cause = doubt(subject, query);
    return {std::move(result), std::move(shortfalls), cause.empty() ? simulation.doubt() : cause};
}

std::vector<double> sample_lifetimes(const Mechanics& mechanics, Until until, std::size_t runs, std::uint64_t seed) {
    check_count("runs", runs, 0, max_lifetimes);
    std::vector<double> lifetimes(runs, infinity);
    const Ticks ticks(mechanics);
    if (never_fails(ticks.mechanics())) return lifetimes;
    const Subject subject(ticks.mechanics(), {.until = until});
    const std::vector<Batch> batches = split_runs(runs, 1, Seed(seed)[0]);
    std::vector<std::size_t> starts{0};
    for (const Batch& batch : batches) starts.push_back(starts.back() + batch.runs);
    parallel_for(batches.size(), default_threads(), [&](std::size_t index) {
        // Short lives end first, so each is put in at a random place, or the start of the sample would favour them.
        Variates uniform{Sampler(), Seed(seed)[1][index]};
        double* part = lifetimes.data() + starts[index];
        std::size_t size = 0;
        subject.histories->lifetimes(batches[index], infinity, [&](std::span<const double> found) {
            for (const double lifetime : found) {
                const std::size_t other = any_index(size + 1, uniform.next());
                part[size++] = part[other];
                part[other] = ticks.time(lifetime);
            }
        });
    });
    return lifetimes;
}

Tally run_batch(const Mechanics& mechanics, const Plan& plan, const Batch& batch) {
    const Ticks ticks(as_simulated(mechanics, plan.query));
    Subject subject(ticks.mechanics(), plan.query);
    return make_experiment(subject, plan)->tally(batch);
}

}  // namespace standfast::detail
