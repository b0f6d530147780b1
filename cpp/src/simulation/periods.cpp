#include "simulation/periods.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "simulation/engines/walk.hpp"
#include "simulation/runner.hpp"
#include "simulation/ticks.hpp"
#include "support/parallel.hpp"
#include "system/process/diagram_mode.hpp"

namespace standfast::detail {
namespace {

struct PeriodTotals {
    double downtime = 0;
    double failures = 0;
    double longest_outage = 0;
    double time_lost = 0;  ///< the integral of the share of the demand that is not met
    double cost = 0;
};

/// The `down` of the walk's mode says whether the system has failed. With preventive maintenance it may be out without
/// that.
PeriodTotals follow_period(Walk& walk, double start, double end, EventCounter& counter) {
    walk.start();
    const auto* diagram = dynamic_cast<const DiagramMode*>(&walk.mode());
    // What follows a test at either end of the period belongs to that instant.
    const double after_start = just_after(just_after(start));
    const double after_end = just_after(just_after(end));
    PeriodTotals totals;
    double outage = 0;
    bool has_failed = true;  // one at time 0 is not counted
    for (double now = 0;; walk.step()) {
        const Mode& mode = walk.mode();
        const double next = std::max(now, walk.next_time());
        const double within = std::max(std::min(next, end) - std::max(now, start), 0.0);
        const bool is_out = diagram != nullptr ? diagram->is_out() : mode.down;
        // An outage goes on if the system is up again for no time at all.
        const bool lasts = next > just_after(now);
        if (mode.down && !has_failed && now > after_start) ++totals.failures;
        has_failed = mode.down || (has_failed && !lasts);
        outage = is_out ? outage + within : lasts ? 0 : outage;
        totals.downtime += is_out ? within : 0;
        totals.longest_outage = std::max(totals.longest_outage, outage);
        totals.time_lost += mode.reward * within;
        if (start > 0 && now <= after_start) walk.earned = 0;
        totals.cost = walk.earned;
        counter.add(1);
        now = next;
        if (now > after_end) break;
    }
    counter.run_ended(0);
    return totals;
}

}  // namespace

Periods sample_periods(const Mechanics& mechanics, double t, double duration, std::size_t runs, std::uint64_t seed,
                       bool with_output) {
    const Ticks ticks(mechanics);
    Query query{Measure::expected_failures};
    if (with_output) query.term = loss_term;
    const PreparedProcess prepared(process_of(ticks.mechanics(), query), tie_tolerance(ticks.mechanics()));
    const double demand = with_output ? std::get<Diagram>(mechanics).logic->gates().back().demand : 0;
    const std::vector<double> zeros(runs);
    Periods periods{zeros, zeros, zeros, with_output ? zeros : std::vector<double>(), {}};
    periods.cost = periods.production;
    const std::vector<Batch> batches = split_runs(runs, 1, Seed(seed)[0]);
    std::vector<std::size_t> starts{0};
    for (const Batch& batch : batches) starts.push_back(starts.back() + batch.runs);
    parallel_for(batches.size(), default_threads(), [&](std::size_t index) {
        const auto walk = std::make_unique<Walk>(prepared, batches[index].seed);
        EventCounter counter(batches[index], prepared.process.event_cost);
        for (std::size_t run = starts[index]; run < starts[index + 1]; ++run) {
            const PeriodTotals totals = follow_period(*walk, t > 0 ? ticks.of(t) : 0, ticks.of(t + duration), counter);
            periods.downtime[run] = std::min(ticks.time(totals.downtime), duration);
            periods.failures[run] = totals.failures;
            periods.longest_outage[run] = std::min(ticks.time(totals.longest_outage), duration);
            if (!with_output) continue;
            periods.production[run] = demand * std::max(duration - ticks.time(totals.time_lost), 0.0);
            periods.cost[run] = totals.cost;
        }
    });
    return periods;
}

}  // namespace standfast::detail
