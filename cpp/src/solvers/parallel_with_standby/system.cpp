#include "solvers/parallel_with_standby/system.hpp"

#include <algorithm>
#include <numeric>

#include "solvers/plant_measures.hpp"

namespace standfast::detail {

using enum Measure;

Declaration standby_declaration(std::string_view name, Reasons (*limits)(const Mechanics&, const Query&),
                                SharedSolver (*make)(const Mechanics&)) {
    return {.name = name,
            .scope = "two units in parallel, a cold standby, two crews",
            .measures = lifetime_measures | outage_curves | long_run_measures | Measures{expected_failures},
            .needs = {Feature::repair},
            .allows = any_repair | any_crews | Features{Feature::spares, Feature::active_redundancy},
            .layout = {.units = 3, .active = 2, .crews = 2},
            .limits = limits,
            .make = make};
}

std::vector<Complex> StandbyEquations::relative_times(Complex s, bool outages) const {
    const Sojourns away = sojourns(s, outages);
    const double leaving = 2 * failure_rate_;
    return {1, leaving * away.one_failed, leaving * away.two_failed, outages ? leaving * away.three_failed : 0};
}

void StandbyEquations::transform(const Query& query, Complex s, std::span<Complex> values) const {
    const std::vector<Complex> times = relative_times(s, through_outages(query));
    const Complex all = std::accumulate(times.begin(), times.end(), Complex());
    const Complex failures = failure_rate_ * times[2];
    if (query.measure == reliability) {
        values[0] = s == 0.0 && failures == 0.0 ? infinity : all / (s * all + failures);
    } else if (query.measure == failure_density) {
        values[0] = failures / (s * all + failures);
    } else if (query.measure == event_rate) {
        values[0] = failures / (s * all);
    } else if (query.measure == unavailability) {
        values[0] = times[3] / (s * all);
    } else {
        std::ranges::transform(times, values.begin(), [&](Complex time) { return time / (s * all); });
    }
}

std::vector<double> StandbyEquations::steady(const Query& query) const {
    const std::vector<Complex> times = relative_times(0, true);
    const Complex all = std::accumulate(times.begin(), times.end(), Complex());
    std::vector<double> shares(times.size());
    std::ranges::transform(times, shares.begin(), [&](Complex time) { return (time / all).real(); });
    return values_from_shares(1, query, shares, failure_rate_ * shares[2]);
}

/// Without outages, the system fails before its repairs can follow one another for long.
FrequencyBound StandbyEquations::oscillation(const Query& query) const {
    if (!through_outages(query)) return {};
    FrequencyBound bound = bound_.get([this] { return crew_bound(repair_, failure_rate_, 2 * failure_rate_); });
    bound.smooth_over(typical_duration(repair_));
    return bound;
}

}  // namespace standfast::detail
