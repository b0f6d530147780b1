#include "solvers/phases/earliest_times.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/phases/plant_chain.hpp"
#include "support/checks.hpp"
#include "system/features.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

/// The failure density at time 0. The chance of each mode grows as a power of t, which is the sum of those of the
/// clocks that must expire to reach it. The density is infinite if the failure's power is under 1, and 0 if it is over.
Approximate initial_density(const ClockedSystem& system) {
    const ClockProcess process = system.process(Measure::failure_density);
    std::vector<std::optional<Law>> laws;
    for (const Plant& plant : system.plants) std::ranges::copy(clock_laws(plant), std::back_inserter(laws));
    std::vector<double> powers(process.modes + 1, infinity);
    powers[process.first_mode] = 0;
    double density = 0;
    for (std::size_t mode = process.first_mode; mode < process.modes; ++mode) {
        for (const ClockMove& move : process.moves(mode)) {
            if (move.target < mode) continue;
            const std::optional<Law> law = move.expired == no_kind ? std::nullopt : laws[move.expired];
            const double rate = law ? (*law)->pdf(0) * static_cast<double>(process.clocks(mode, move.expired)) : 1;
            const double early = law && std::isinf(rate) ? (*law)->ppf(1e-12) : 0;
            const double power = early > 0 ? early * (*law)->pdf(early) / (*law)->cdf(early) : std::isinf(rate) ? 0 : 1;
            double& target = powers[std::min(move.target, process.modes)];
            target = std::min(target, powers[mode] + power);
            if (mode == process.first_mode && move.target >= process.modes) density += move.factor * rate;
        }
    }
    constexpr double power_error = 1e-3;
    if (powers.back() < 1 - power_error) return {infinity, 0};
    if (density == 0 && powers.back() < 1 + power_error) return {0, infinity};
    return {density, std::isinf(density) ? 0 : 4 * epsilon * density};
}

/// A bound on the chance that so many units are ever failed at once by this time. Without a shock, each of them has
/// ended its first life or wait, or has not started when some other had.
double early_chance(const Plant& plant, int failed, double time) {
    const double one = plant.life->cdf(time) + (plant.standby_life ? (*plant.standby_life)->cdf(time) : 0);
    const int ended = plant.switch_success < 1 ? 1 : failed;
    double chance = 1;
    for (int k = 0; k < ended; ++k) chance *= one * (plant.units - k) / (k + 1);
    return chance + plant.common_cause_rate * time;
}

/// On the distance of any value at this time from that at time 0.
double early_bound(const ClockedSystem& system, const Query& query, double time) {
    double bound = 0;
    for (const Plant& plant : system.plants)
        bound += early_chance(plant, traits(query.measure).per_state() ? 1 : fatal_failures(plant), time);
    if (query.measure != Measure::expected_failures) return bound;
    // Each failure of the system after the first needs that of a further unit, or a shock.
    double further = 0;
    for (const Plant& plant : system.plants) further += early_chance(plant, 1, time);
    return further < 1 ? bound / (1 - further) : infinity;
}

/// The rows of the octave before a time t weigh in an integral in proportion to t. Those of a count are differences.
double floor_at(const Query& query, double time) {
    constexpr double all_octaves = 4;  // their weights add up to less than this many times that of the last
    if (query.measure == Measure::expected_failures) return query.floor();
    return query.floor() * std::max(1.0, query.reference_row.time / time / all_octaves);
}

}  // namespace

Solution earliest_rows(const ClockedSystem& system, const Query& query, double rtol) {
    const MeasureTraits& measure = traits(query.measure);
    Solution rows;
    if (query.measure == Measure::failure_density) {
        if (query.t[0] > 0) return rows;
        const auto [value, error] = initial_density(system);
        return Solution::scalar(value, error);
    }
    for (const double time : query.t) {
        const double bound = early_bound(system, query, time);
        const double floor = floor_at(query, time);
        if (!(bound <= rtol * floor)) break;
        Solution row(measure.per_state() ? state_count(system.plants[0]) : 1, floor);
        row.value[0] = measure.at_zero.value_or(1);
        std::ranges::fill(row.error, bound);
        rows.append(row);
    }
    return rows;
}

double quiet_until(const ClockedSystem& system, const Query& query) {
    double time = infinity;
    for (const Plant& plant : system.plants) time = std::min(time, plant.life->ppf(0));
    const bool is_known = traits(query.measure).at_zero || query.measure == Measure::failure_density;
    return is_known && early_bound(system, query, time) == 0 ? time : 0;
}

void keep_within_early_bounds(const ClockedSystem& system, const Query& query, Solution& solution) {
    const MeasureTraits& measure = traits(query.measure);
    if (!measure.at_zero) return;
    for (std::size_t row = 0; row < query.rows(); ++row) {
        if (solution.relative_error(row) <= sufficient_rtol) continue;
        const double bound = early_bound(system, query, query.t[row]);
        // A bound that is no small probability says too little to count as an answer.
        if (!(bound < traits(Measure::reliability).floor)) return;
        if (solution.error[row] <= bound) continue;
        solution.value[row] = *measure.at_zero;
        solution.error[row] = bound;
        solution.floor[row] = query.floor();
    }
}

}  // namespace standfast::detail
