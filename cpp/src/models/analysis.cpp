#include "models/analysis.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "models/explanation.hpp"
#include "models/part_simulation.hpp"
#include "numerics/times.hpp"
#include "solvers/law_error.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"

namespace standfast::detail {
namespace {

/// Raises the floors of a budgeted solver's rows, so that they meet the tolerance if a simulation's would.
void excuse_budgeted_rows(const Attempts& attempts, std::size_t columns, double rtol, Solution& solved) {
    for (std::size_t i = 0; i < solved.size(); ++i) {
        const double error = solved.relative_error(i);
        if (error > attempts.rtol() && error <= rtol && is_budgeted(attempts.source(i / columns))) {
            solved.floor[i] = infinity;
        }
    }
}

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

/// A simulation among the attempts. Its rows keep their own intervals, and are held to its own tolerance.
class SimulatedRows {
  public:
    Solution take(std::span<const std::size_t> rows, Estimates found) {
        rows_.assign(rows.begin(), rows.end());
        found_ = std::move(found);
        return as_attempt(found_, 1);
    }

    /// The result of all the attempts, whose best rows are `solved`.
    [[nodiscard]] Estimates merged(const Attempts& attempts, Solution solved, Range range, std::size_t columns) const {
        for_kept(attempts, columns, [&](std::size_t index, std::size_t /*own*/) { solved.error[index] = 0; });
        Estimates result = report(std::move(solved), attempts.methods(), attempts.rtol(),
                                  range == Range::any ? -infinity : 0, range == Range::probability ? 1 : infinity);
        result.columns = columns;
        for_kept(attempts, columns,
                 [&](std::size_t index, std::size_t own) { copy_entry(found_, own, result, index); });
        if (result.method.ends_with(simulation_name) && !found_.warning.empty()) {
            result.warning += (result.warning.empty() ? "" : " ") + found_.warning;
        }
        return result;
    }

  private:
    /// Calls visit(index in the result, index in `found_`) for each entry on which the simulation did best.
    template <class Visit>
    void for_kept(const Attempts& attempts, std::size_t columns, Visit visit) const {
        for (std::size_t own = 0; own < found_.size(); ++own) {
            const std::size_t row = rows_[own / columns];
            if (attempts.source(row) == simulation_name) visit(row * columns + own % columns, own);
        }
    }

    std::vector<std::size_t> rows_;
    Estimates found_;
};

}  // namespace

const std::shared_ptr<const Diagram>& Analysis::as_block() const {
    return block_.share([this] {
        if (given_block_) return *given_block_;
        return by_kind(
            mechanics(), [](const Plant& plant) { return diagram_of(plant); },
            [](const Pool& pool) { return diagram_of(pool); },
            [](const Priority& system) { return diagram_of(system); }, [](const Diagram& diagram) { return diagram; });
    });
}

Estimates Analysis::evaluate(Query query, const Options& options, const SimulationSetup& setup) const {
    check(query);
    if (options.rtol) tolerance(*options.rtol);
    query.until = options.until;
    query.insists = options.rtol.has_value();
    const MeasureTraits& measure = traits(query.measure);
    if (const std::size_t columns = columns_of(query, mechanics()); query.t.size() * columns > max_time_points) {
        const std::string most = std::to_string(max_time_points / columns);
        reject("t", "at most " + most + " points long for so many states", static_cast<double>(query.t.size()));
    }
    if (query.measure == Measure::mean_up_time || query.measure == Measure::mean_down_time) {
        return mean_stay(query, options, setup);
    }
    if (measure.times != 1) return dispatch(query, options, setup);

    // A curve is solved at its distinct times. Its value at time 0 needs no method, unless the system may start down.
    const std::vector<double> asked = std::move(query.t);
    const std::vector<double> times = distinct_times(asked);
    const bool known_start = !times.empty() && times[0] == 0 && (measure.at_zero || measure.per_state());
    query.t.assign(times.begin() + (known_start ? 1 : 0), times.end());
    Estimates result = dispatch(query, options, setup);
    std::vector<double> start(known_start ? result.columns : 0);
    result.error.insert(result.error.begin(), start.begin(), start.end());
    if (known_start) start[measure.per_state() ? initial_state(mechanics()) : 0] = measure.at_zero.value_or(1);
    for (auto* rows : {&result.value, &result.low, &result.high})
        rows->insert(rows->begin(), start.begin(), start.end());
    if (known_start && measure.range == Range::probability && !starts_up(mechanics())) {
        const Estimates first =
            dispatch({measure.at_zero == 0.0 ? Measure::unavailability : Measure::availability, {0}}, options, setup);
        copy_entry(first, 0, result, 0);
        if (times.size() == 1) result = first;
    }
    for (auto* rows : {&result.value, &result.error, &result.low, &result.high}) scatter_rows(*rows, times, asked);
    return result;
}

Estimates Analysis::mean_stay(const Query& query, const Options& options, const SimulationSetup& setup) const {
    const bool up = query.measure == Measure::mean_up_time;
    Options halved = options;
    if (options.rtol) halved.rtol = *options.rtol / 2;
    const auto steady = [&](Measure measure) { return dispatch(query.about(measure), halved, setup)[0]; };
    const Estimate share = steady(up ? Measure::steady_availability : Measure::steady_unavailability);
    const Estimate frequency = steady(Measure::failure_frequency);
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
    const auto has = [](const Estimate& one, const Estimate& other) {
        return one.method.find(other.method) != std::string::npos;
    };
    std::string method = has(share, frequency)   ? share.method
                         : has(frequency, share) ? frequency.method
                                                 : share.method + "+" + frequency.method;
    return {{value},
            {error},
            {low},
            {high},
            1,
            std::move(method),
            share.warning.empty() ? frequency.warning : share.warning};
}

Estimates Analysis::dispatch(Query query, const Options& options, const SimulationSetup& setup) const {
    const std::size_t columns = columns_of(query, mechanics());
    const std::string method = by_kind(
        options.method, [](const std::string& name) { return name; },
        [](const MonteCarlo&) { return simulation_name; });
    const bool may_simulate = (method == "auto" || method == simulation_name) && can_simulate(query);

    PartSimulation parts(setup);
    if (may_simulate && query.measure != Measure::reliable_life) query.part_simulator = &parts;
    Attempts attempts(query.rows(), columns, options.rtol.value_or(default_solver_rtol));
    const std::string first(solvers_.attempt(query, method, attempts));
    if (first.empty() && !may_simulate) throw std::invalid_argument(refusal(solvers_, query, method));
    if (query.rows() == 0) return {{}, {}, {}, {}, columns, first.empty() ? simulation_name : first, ""};

    SimulatedRows simulated;
    std::string causes = attempts.best().limit;
    const auto by_simulation = [&](std::span<const std::size_t> rows) {
        SimulationSetup own = setup;
        if (const auto* settings = std::get_if<MonteCarlo>(&options.method)) own.settings = *settings;
        const double rtol = options.rtol.value_or(setup.usual_rtol());
        return simulated.take(rows, simulate(mechanics(), rows_of(query, rows), own, rtol));
    };
    // What the simulation of a part leaves open, that of the whole would not settle.
    const auto is_wanted = [&](std::size_t row) {
        return may_simulate && worth_simulating(attempts, row, columns, setup.usual_rtol()) &&
               (!parts.used() || attempts.source(row).empty());
    };
    try {
        attempts.attempt(simulation_name, by_simulation, is_wanted);
    } catch (const std::invalid_argument& refused) {
        if (first.empty()) throw;
        causes += (causes.empty() ? "" : "; and ") + std::string(refused.what());
    }
    for (std::size_t row = 0; row < query.rows(); ++row) {
        if (!attempts.source(row).empty()) continue;
        throw std::invalid_argument("method '" + method + "' cannot give " + std::string(traits(query.measure).name) +
                                    " here: " + (causes.empty() ? "it broke down" : causes));
    }
    Solution solved = attempts.best();
    if (query.measure != Measure::reliable_life) add_law_errors(mechanics(), query, solved);
    if (!query.insists) excuse_budgeted_rows(attempts, columns, setup.usual_rtol(), solved);
    Estimates result = simulated.merged(attempts, std::move(solved), traits(query.measure).range, columns);
    if (parts.used()) result.method = parts.with_method(result.method);
    if (!parts.warning().empty()) result.warning = parts.warning();
    return result;
}

}  // namespace standfast::detail
