// The measures that are arithmetic on others, and so need no solver and no estimator of their own.
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "models/call.hpp"
#include "support/checks.hpp"
#include "system/output/flows.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {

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
        const Estimates found = answer(part, call);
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
        add(query.about(steady ? Measure::steady_production_loss : Measure::production_loss), 1,
            [=](std::size_t /*row*/) { return downtime_cost; });
    } else if (!has_costs) {
        total.method = "closed_form";
        total.warning =
            "cost_rate is 0, since no unit has a repair_cost or planned work with a cost, and downtime_cost is 0";
    }
    return total;
}

Estimates Analysis::production(Query query, const Call& call) const {
    using enum Measure;
    const bool steady = traits(query.measure).horizon == Horizon::steady;
    const bool is_loss = query.measure == production_loss || query.measure == steady_production_loss;
    if (!has_capacities(*as_block())) {
        return answer(query.about(steady ? (is_loss ? steady_unavailability : steady_availability)
                                         : (is_loss ? mean_unavailability : mean_availability)),
                      call);
    }
    query.term = is_loss ? loss_term : share_term;
    Estimates result = answer(query.about(steady ? steady_reward : accumulated_reward), call);
    std::optional<Estimates> at_start;
    for (std::size_t row = 0; row < result.size(); ++row) {
        if (!steady && query.t[row] == 0) {
            Query first = query.about(reward);
            first.t = {0};
            if (!at_start) at_start = dispatch(first, call);
            copy_entry(*at_start, 0, result, row);
        }
        const double time = steady || query.t[row] == 0 ? 1 : query.t[row];
        result.error[row] /= time;
        for (auto* numbers : {&result.value, &result.low, &result.high})
            (*numbers)[row] = std::clamp((*numbers)[row] / time, 0.0, 1.0);
    }
    return result;
}

}  // namespace standfast::detail
