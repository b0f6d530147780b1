#include "models/analysis.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <ranges>
#include <stdexcept>

#include "models/call.hpp"
#include "models/explanation.hpp"
#include "models/long_run_warning.hpp"
#include "models/part_simulation.hpp"
#include "models/upkeep_arguments.hpp"
#include "numerics/times.hpp"
#include "simulation/periods.hpp"
#include "solvers/law_error.hpp"
#include "solvers/plant_measures.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"
#include "system/process/clock_process.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

void check(const Query& query) {
    if (query.measure == Measure::reliable_life) {
        for (const double level : query.t) {
            if (std::isnan(level) || level <= 0 || level >= 1) reject("level", "above 0 and below 1", level);
        }
    }
    const bool steady = traits(query.measure).horizon == Horizon::steady;
    check_times(!steady ? "t" : query.measure == Measure::steady_product_density ? "lag" : "duration", query.t);
    check_times("duration", query.lag);
    check_times("limit", query.limits);
    if (query.measure == Measure::downtime_exceedance && query.limits.size() != query.t.size()) {
        throw std::invalid_argument("t and limit must be equally long, got " + std::to_string(query.t.size()) +
                                    " and " + std::to_string(query.limits.size()));
    }
    if (traits(query.measure).times == 2 && query.lag.size() != query.t.size()) {
        throw std::invalid_argument("the two time arguments must be equally long, got " +
                                    std::to_string(query.t.size()) + " and " + std::to_string(query.lag.size()));
    }
}

/// A simulation among the attempts. Its rows keep their own intervals, and are judged by its own rule.
class SimulatedRows {
  public:
    Solution take(std::span<const std::size_t> rows, Simulated found) {
        rows_.assign(rows.begin(), rows.end());
        found_ = std::move(found);
        return as_attempt(found_, 1);
    }

    /// The result of all the attempts. Of their best rows, only those of solvers are left with an error in `solved`.
    [[nodiscard]] Estimates merged(const Attempts& attempts, Solution& solved, Range range, std::size_t columns) const {
        for_kept(attempts, columns, [&](std::size_t index, std::size_t /*own*/) { solved.error[index] = 0; });
        Estimates result = with_intervals(solved, attempts.methods(), range == Range::any ? -infinity : 0,
                                          range == Range::probability ? 1 : infinity);
        result.columns = columns;
        for_kept(attempts, columns,
                 [&](std::size_t index, std::size_t own) { copy_entry(found_.estimates, own, result, index); });
        return result;
    }

    [[nodiscard]] const std::string& doubt() const { return found_.doubt; }

    /// For values that are worse than `tolerated`. The `rtol` is one that the simulation was told to meet.
    [[nodiscard]] std::string warning(double tolerated, std::optional<double> rtol) const {
        double worst = 0;
        for (const double error : found_.shortfalls) worst = error < infinity ? std::max(worst, error) : worst;
        if (worst > tolerated) {
            return missed_tolerance(
                simulation_name, worst, rtol,
                "it spent its budget of work; MonteCarlo(runs=...) sets the number of runs instead");
        }
        const auto unseen = std::ranges::count(found_.shortfalls, infinity);
        if (unseen == 0) return "";
        return "monte_carlo has only a bound for " + std::to_string(unseen) + " of " +
               std::to_string(found_.shortfalls.size()) +
               " values, as its runs saw too little. The interval still holds; MonteCarlo(runs=...) chooses the "
               "effort.";
    }

  private:
    /// Calls visit(index in the result, index in `found_`) for each entry on which the simulation did best.
    template <class Visit>
    void for_kept(const Attempts& attempts, std::size_t columns, Visit visit) const {
        for (std::size_t own = 0; own < found_.estimates.size(); ++own) {
            const std::size_t row = rows_[own / columns];
            if (attempts.source(row) == simulation_name) visit(row * columns + own % columns, own);
        }
    }

    std::vector<std::size_t> rows_;
    Simulated found_;
};

}  // namespace

void copy_entry(const Estimates& from, std::size_t source, Estimates& to, std::size_t target) {
    for (const auto part : {&Estimates::value, &Estimates::error, &Estimates::low, &Estimates::high})
        (to.*part)[target] = (from.*part)[source];
}

std::string both_methods(const std::string& one, const std::string& other) {
    std::string both = one;
    for (const auto part : std::views::split(other, '+')) {
        const std::string name(part.begin(), part.end());
        if (both.find(name) == std::string::npos) both += (both.empty() ? "" : "+") + name;
    }
    return both;
}

void add_sentence(std::string& text, const std::string& sentence) {
    text += (text.empty() || sentence.empty() ? "" : " ") + sentence;
}

Analysis::Call::Call(const Options& options, SimulationSetup given, Budget* callers_budget)
    : setup(std::move(given)), rtol(options.rtol), is_one_of_many(callers_budget != nullptr) {
    const auto* settings = std::get_if<MonteCarlo>(&options.method);
    if (settings != nullptr) setup.settings = *settings;
    method = settings != nullptr ? simulation_name : std::get<std::string>(options.method);
    if (callers_budget != nullptr) budget = *callers_budget;
    if (rtol) {
        budget.simulation_rtol = tolerated = tolerance(*rtol);
        budget.leniency = 1;
    } else if (method == simulation_name) {
        tolerated = budget.simulation_rtol;
    } else {
        budget.relaxation = default_budget().relaxation;
        if (!is_one_of_many) budget.work = default_work;
    }
}

const std::shared_ptr<const Diagram>& Analysis::as_block() const {
    return block_.share([this] {
        if (given_block_) return *given_block_;
        return by_kind(
            mechanics(), [](const Plant& plant) { return diagram_of(plant); },
            [](const Pool& pool) { return diagram_of(pool); },
            [](const Priority& system) { return diagram_of(system); }, [](const Diagram& diagram) { return diagram; },
            [](const Net& net) { return diagram_of(net); });
    });
}

Mechanics Analysis::asked_system(const Query& query) const {
    // A threshold of 0 should exclude only outages of zero length. This fraction of the shortest time is far above the
    // rounding of the clocks, and excludes hardly any other outage.
    constexpr double briefest_outage = 1e-9;
    if (!query.longer_than) return mechanics();
    double least = non_negative("longer_than", *query.longer_than);
    const std::vector<ClockKind> kinds = least > 0 ? std::vector<ClockKind>() : process_of(mechanics()).kinds;
    const auto may_take_no_time = [](const ClockKind& kind) {
        return (kind.role == ClockRole::repair || kind.role == ClockRole::transition) && kind.law &&
               (*kind.law)->cdf(0) > 0;
    };
    if (std::ranges::any_of(kinds, may_take_no_time)) {
        least = infinity;
        for (const ClockKind& kind : kinds) {
            if (kind.law && (*kind.law)->sf(0) > 0) least = std::min(least, briefest_outage * typical_time(kind));
        }
    }
    return least > 0 && least < infinity ? with_long_outages(*as_block(), least) : mechanics();
}

Periods Analysis::sample_periods(double t, double duration, std::size_t runs, std::uint64_t seed) const {
    constexpr long long most_periods = 10'000'000;
    non_negative("t", t);
    positive("duration", duration);
    between("runs", static_cast<long long>(std::min<std::size_t>(runs, LLONG_MAX)), 1, most_periods);
    check_answerable(mechanics(), Measure::unavailability);
    return detail::sample_periods(mechanics(), t, duration, runs, seed, !as_block()->blocks[0].name.empty());
}

Estimates Analysis::evaluate(Query query, const Options& options, const SimulationSetup& setup) const {
    check(query);
    if (const std::size_t columns = columns_of(query, mechanics()); query.t.size() * columns > max_time_points) {
        const std::string most = std::to_string(max_time_points / columns);
        reject("t", "at most " + most + " points long for this number of states", static_cast<double>(query.t.size()));
    }
    check_answerable(mechanics(), query.measure);
    if (query.longer_than) {
        const Analysis outages(asked_system(query));
        query.longer_than.reset();
        return outages.evaluate(std::move(query), options, {setup.settings, setup.workers});
    }
    query.until = options.until;
    // This checks the term, even if no row needs it.
    if (const Net* net = std::get_if<Net>(&mechanics()); net != nullptr && query.term) (void)program_of(*net, query);
    Call call(options, setup, query.shared_budget);
    Budget* const callers_budget = std::exchange(query.shared_budget, &call.budget);
    const auto charge_caller = [&] {
        if (callers_budget == nullptr) return;
        callers_budget->spent = call.budget.spent;
        callers_budget->ran_out = call.budget.ran_out;
    };
    try {
        Estimates result = answer(query, call);
        add_sentence(result.warning, long_run_warning(mechanics(), query.measure));
        if (given_block_ && defers_work(*given_block_->blocks[0].component))
            add_sentence(result.warning, "The unit is alone, so its deferred work can start only while it is down.");
        charge_caller();
        return result;
    } catch (const std::invalid_argument&) {
        charge_caller();
        throw;
    }
}

Estimates Analysis::answer(Query query, const Call& call) const {
    using enum Measure;
    switch (query.measure) {
        case mean_up_time:
        case mean_down_time:
            return mean_stay(query, call);
        case Measure::cost_rate:
        case steady_cost_rate:
            return this->cost_rate(query, call);
        case production_loss:
        case production_availability:
        case steady_production_loss:
        case steady_production_availability:
            return production(query, call);
        default:
            if (traits(query.measure).per_level()) query.term = capacity_term;
            return traits(query.measure).times == 1 ? curve(query, call) : dispatch(query, call);
    }
}

Estimates Analysis::curve(Query query, const Call& call) const {
    const MeasureTraits& measure = traits(query.measure);
    const std::vector<double> asked = std::move(query.t);
    const std::vector<double> times = distinct_times(asked);
    const bool known_start = !times.empty() && times[0] == 0 && (measure.at_zero || measure.per_state());
    query.t.assign(times.begin() + (known_start ? 1 : 0), times.end());
    Estimates result = dispatch(query, call);
    std::vector<double> start(known_start ? result.columns : 0);
    result.error.insert(result.error.begin(), start.begin(), start.end());
    if (known_start) start[measure.per_state() ? initial_state(mechanics()) : 0] = measure.at_zero.value_or(1);
    for (auto* rows : {&result.value, &result.low, &result.high})
        rows->insert(rows->begin(), start.begin(), start.end());
    if (known_start && measure.range == Range::probability && !starts_up(mechanics())) {
        // Preventive maintenance at time 0 is an outage, but no failure.
        if (!is_until_failure(query) || !has_planned_stops(mechanics()))
            query = query.about(measure.at_zero == 0.0 ? Measure::unavailability : Measure::availability);
        query.t = {0};
        const Estimates first = dispatch(query, call);
        copy_entry(first, 0, result, 0);
        if (times.size() == 1) result = first;
    }
    for (auto* rows : {&result.value, &result.error, &result.low, &result.high}) scatter_rows(*rows, times, asked);
    return result;
}

Estimates Analysis::dispatch(Query query, const Call& call) const {
    const std::size_t columns = columns_of(query, mechanics());
    const std::string& method = call.method;
    const bool may_simulate = (method == "auto" || method == simulation_name) && can_simulate(query);
    query.budget().has_fallback = may_simulate;

    PartSimulation parts(call.setup.settings);
    if (may_simulate && query.measure != Measure::reliable_life) query.part_simulator = &parts;
    Attempts attempts(query.rows(), columns, call.rtol.value_or(default_solver_rtol));
    const std::string first(solvers_.attempt(query, method, attempts));
    if (first.empty() && !may_simulate) throw std::invalid_argument(refusal(solvers_, query, method));
    if (query.rows() == 0) return {{}, {}, {}, {}, columns, first.empty() ? simulation_name : first, ""};

    SimulatedRows simulated;
    std::string causes = attempts.best().limit;
    const auto by_simulation = [&](std::span<const std::size_t> rows) {
        const double rtol = call.rtol.value_or(query.budget().simulation_rtol);
        const SimulationSetup setup = method == "auto" ? with_solvers(call.setup) : call.setup;
        return simulated.take(rows, simulate(mechanics(), rows_of(query, rows), setup, rtol));
    };
    // If simulating a part left a row too uncertain, simulating the whole system would do no better.
    const auto is_wanted = [&](std::size_t row) {
        return may_simulate && worth_simulating(attempts, row, columns, query.budget()) &&
               (!parts.used() || attempts.source(row).empty());
    };
    // Simulating a whole diagram that seldom fails may not resolve an integral measure, though its parts may fail often
    // enough to be simulated separately.
    const bool parts_may_follow = query.part_simulator != nullptr && std::holds_alternative<Diagram>(mechanics()) &&
                                  is_integral(query) && !first.empty() && !parts.used();
    try {
        constexpr double share_of_whole = 0.7;
        const BudgetShare share(query.budget(), parts_may_follow ? share_of_whole : 1);
        attempts.attempt(simulation_name, by_simulation, is_wanted);
    } catch (const std::invalid_argument& refused) {
        if (first.empty()) throw;
        causes += (causes.empty() ? "" : "; and ") + std::string(refused.what());
    }
    // Retry the solvers, now with simulated parts. A solver may also do better than the fallback to which it left some
    // rows.
    const bool may_retry = parts_may_follow || std::exchange(query.budget().has_left_rows, false);
    query.budget().has_fallback = false;
    parts.serves_integrals = true;
    attempts.attempt(
        first, [&](auto rows) { return solvers_.solve(rows_of(query, rows), attempts.rtol()); },
        [&](std::size_t row) {
            const Solution& best = attempts.best();
            return may_retry && columns == 1 &&
                   best.error[row] >
                       std::max(call.tolerated, default_simulation_rtol) * std::max(best.value[row], query.floor());
        });
    for (std::size_t row = 0; row < query.rows(); ++row) {
        if (!attempts.source(row).empty()) continue;
        throw std::invalid_argument("method '" + method + "' cannot give " + query.name() +
                                    " here: " + (causes.empty() ? "it broke down" : causes));
    }
    Solution solved = attempts.best();
    if (query.measure != Measure::reliable_life) add_law_errors(mechanics(), query, solved);
    Estimates result = simulated.merged(attempts, solved, traits(query.measure).range, columns);
    const bool whole_simulated = result.method.find(simulation_name) != std::string::npos;
    result.method = parts.with_method(result.method);
    if (const double worst = solved.worst_relative_error(); worst > call.tolerated)
        result.warning = missed_tolerance(result.method, worst, call.rtol, solved.cause());
    const std::string& doubt = whole_simulated && !simulated.doubt().empty() ? simulated.doubt() : parts.doubt();
    if (!doubt.empty()) {
        add_sentence(result.warning, doubtful_interval(doubt) +
                                         (call.is_one_of_many ? "" : " Use more runs, or a solver if one applies."));
    } else if (whole_simulated && !call.is_one_of_many) {
        add_sentence(result.warning,
                     simulated.warning(call.tolerated, method == simulation_name ? call.tolerated : call.rtol));
    }
    return result;
}

}  // namespace standfast::detail
