#include "models/analysis.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "models/explanation.hpp"
#include "models/long_run_warning.hpp"
#include "models/part_simulation.hpp"
#include "models/upkeep_arguments.hpp"
#include "numerics/times.hpp"
#include "solvers/law_error.hpp"
#include "solvers/plant_measures.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"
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
    if (traits(query.measure).times == 2 && query.lag.size() != query.t.size()) {
        throw std::invalid_argument("the two time arguments must be equally long, got " +
                                    std::to_string(query.t.size()) + " and " + std::to_string(query.lag.size()));
    }
}

void copy_entry(const Estimates& from, std::size_t source, Estimates& to, std::size_t target) {
    for (const auto part : {&Estimates::value, &Estimates::error, &Estimates::low, &Estimates::high})
        (to.*part)[target] = (from.*part)[source];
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
            return missed_tolerance(simulation_name, worst, rtol,
                                    "it spent its budget, in place of which MonteCarlo(runs=...) chooses the effort");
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

std::string both_methods(const std::string& one, const std::string& other) {
    if (one.find(other) != std::string::npos) return one;
    return other.find(one) != std::string::npos ? other : one + "+" + other;
}

void add_sentence(std::string& text, const std::string& sentence) {
    text += (text.empty() || sentence.empty() ? "" : " ") + sentence;
}

}  // namespace

/// The terms of one call, as they follow from its options.
struct Analysis::Call {
    Call(const Options& options, SimulationSetup given, Budget* callers_budget)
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

    std::string method;
    SimulationSetup setup;
    std::optional<double> rtol;               ///< if the caller has named it
    double tolerated = default_warning_rtol;  ///< the relative error beyond which it warns
    bool is_one_of_many;                      ///< its caller has set the budget, and tells the user if that runs out
    Budget budget;
};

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

Estimates Analysis::evaluate(Query query, const Options& options, const SimulationSetup& setup) const {
    check(query);
    if (const std::size_t columns = columns_of(query, mechanics()); query.t.size() * columns > max_time_points) {
        const std::string most = std::to_string(max_time_points / columns);
        reject("t", "at most " + most + " points long for so many states", static_cast<double>(query.t.size()));
    }
    check_answerable(mechanics(), query.measure);
    query.until = options.until;
    if (query.term) (void)program_of(std::get<Net>(mechanics()), query);  // checks it, even if no row needs it
    Call call(options, setup, query.shared_budget);
    Budget* const callers_budget = std::exchange(query.shared_budget, &call.budget);
    const auto charge_caller = [&] {
        if (callers_budget == nullptr) return;
        callers_budget->spent = call.budget.spent;
        callers_budget->ran_out = call.budget.ran_out;
    };
    try {
        const bool is_ratio = query.measure == Measure::mean_up_time || query.measure == Measure::mean_down_time;
        const bool is_cost = query.measure == Measure::cost_rate || query.measure == Measure::steady_cost_rate;
        Estimates result = is_ratio                           ? mean_stay(query, call)
                           : is_cost                          ? cost_rate(query, call)
                           : traits(query.measure).times == 1 ? curve(query, call)
                                                              : dispatch(query, call);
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
        // Planned work at time 0 is an outage, but no failure.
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

Estimates Analysis::mean_stay(const Query& query, const Call& call) const {
    const bool up = query.measure == Measure::mean_up_time;
    // The errors of the two add up.
    Call halved = call;
    if (call.rtol) halved.rtol = halved.tolerated = *call.rtol / 2;
    const auto steady = [&](Measure measure, double share_of_budget) {
        const BudgetShare part(query.budget(), share_of_budget);
        return dispatch(query.about(measure), halved)[0];
    };
    const Estimate share = steady(up ? Measure::steady_availability : Measure::steady_unavailability, 0.5);
    const Estimate frequency =
        steady(has_planned_stops(mechanics()) ? Measure::outage_frequency : Measure::failure_frequency, 1);
    if (share.value == 0 && frequency.value == 0) {
        const std::string why = frequency.high > 0 ? "the simulation saw no failure in the long run; use more runs"
                                : up               ? "in the long run the system is down for good; ask for the mttf"
                                                   : "in the long run the system never fails";
        throw std::invalid_argument(std::string(traits(query.measure).name) + " has no value here: " + why);
    }
    const double value = share.value / frequency.value;
    const double low = share.low == 0 ? 0 : share.low / frequency.high * (1 - epsilon);
    const double high = share.high == 0 ? 0 : share.high / frequency.low * (1 + epsilon);
    const double error = low == high ? 0 : std::isinf(high) ? infinity : std::max(value - low, high - value);
    return {{value},
            {error},
            {low},
            {high},
            1,
            both_methods(share.method, frequency.method),
            share.warning.empty() ? frequency.warning : share.warning};
}

/// Both terms are positive, so their sum meets any tolerance that each does.
Estimates Analysis::cost_rate(const Query& query, const Call& call) const {
    const double downtime_cost = non_negative("downtime_cost", query.rewards.at(0));
    const bool steady = query.measure == Measure::steady_cost_rate;
    for (const double time : query.t) {
        if (time == 0) reject("t", "above 0 for a cost per unit of time", time);
    }
    const std::vector<double> zeros(query.rows());
    Estimates total{zeros, zeros, zeros, zeros, 1, "", ""};
    const auto add = [&](Query part, double share_of_budget, const auto& factor) {
        const BudgetShare share(query.budget(), share_of_budget);
        part.rewards.clear();
        const Estimates found = steady ? dispatch(part, call) : curve(part, call);
        for (std::size_t row = 0; row < zeros.size(); ++row) {
            for (const auto numbers : {&Estimates::value, &Estimates::error, &Estimates::low, &Estimates::high})
                (total.*numbers)[row] += factor(row) * (found.*numbers)[row];
        }
        total.method = both_methods(total.method, found.method);
        if (total.warning.empty()) total.warning = found.warning;
    };
    const bool has_costs = largest_cost(*as_block()) > 0;
    if (has_costs) {
        Query of_events = query.about(steady ? Measure::steady_event_rate : Measure::count_mean);
        of_events.term = cost_term;
        add(of_events, downtime_cost > 0 ? 0.5 : 1, [&](std::size_t row) { return steady ? 1 : 1 / query.t[row]; });
    }
    if (downtime_cost > 0) {
        add(query.about(steady ? Measure::steady_unavailability : Measure::mean_unavailability), 1,
            [=](std::size_t /*row*/) { return downtime_cost; });
    } else if (!has_costs) {
        total.method = "closed_form";
        total.warning =
            "cost_rate is 0, since no unit has a repair_cost or planned work with a cost, and downtime_cost is 0";
    }
    return total;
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
    // What the simulation of a part leaves open, that of the whole would not settle.
    const auto is_wanted = [&](std::size_t row) {
        return may_simulate && worth_simulating(attempts, row, columns, query.budget()) &&
               (!parts.used() || attempts.source(row).empty());
    };
    // An integral over a diagram that seldom fails is beyond that, though its parts may fail often enough.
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
    // So may a solver do better than the fallback to which it has left some rows.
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
        throw std::invalid_argument("method '" + method + "' cannot give " + std::string(traits(query.measure).name) +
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
