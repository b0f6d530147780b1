#include "solvers/phases/earliest_times.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// The rows of the octave before a time t weigh in an integral in proportion to t. Those of a count are differences.
double floor_at(const Query& query, double time) {
    constexpr double all_octaves = 4;  // their weights add up to less than this many times that of the last
    if (query.measure == Measure::expected_failures || time == 0) return query.floor();
    return query.floor() * std::max(1.0, query.reference_row.time / time / all_octaves);
}

}  // namespace

/// Near 0 the probability of each mode grows as t^p, where p is the least sum of the exponents of the clocks that must
/// expire to reach it. The density at 0 is infinite if p < 1 for system failure, and 0 if p > 1.
Approximate EarliestTimes::initial_density() const {
    std::vector<double> own_powers;
    for (std::size_t kind = 0; kind < graph_.kinds; ++kind) {
        const Law& law = process_.law(kind);
        const double early = std::isinf(law->pdf(0)) ? law->ppf(1e-12) : -1;
        own_powers.push_back(early > 0 ? early * law->pdf(early) / law->cdf(early) : early == 0 ? 0 : 1);
    }
    std::vector<double> powers(graph_.size() + 1, infinity);
    double density = 0;
    for (const ClockMove& start : graph_.starts) {
        if (start.target == graph_.size()) continue;
        powers[start.target] = 0;
        const ListedMode& first = graph_.modes[start.target];
        for (const ClockMove& move : first.moves) {
            if (move.target < graph_.size()) continue;
            const auto [kind, count, speed] = clocks_of_kind(first.clocks, move.expired);
            density += start.chance * move.chance * static_cast<double>(count) * speed * process_.law(kind)->pdf(0);
        }
    }
    for (bool fell = true; std::exchange(fell, false);) {
        for (std::size_t mode = 0; mode < graph_.size(); ++mode) {
            for (const ClockMove& move : graph_.modes[mode].moves) {
                const double power = powers[mode] + own_powers[move.expired];
                double& least = powers[move.is_undone ? graph_.size() : move.target];
                fell = fell || power < least;
                least = std::min(least, power);
            }
        }
    }
    constexpr double power_error = 1e-3;
    if (powers.back() < 1 - power_error) return graph_.is_whole() ? Approximate{infinity, 0} : Approximate{0, infinity};
    if (density == 0 && powers.back() < 1 + power_error) return {0, infinity};
    return {density, std::isinf(density) ? 0 : 4 * epsilon * density};
}

double EarliestTimes::value_in(std::size_t mode) const {
    if (query_.measure == Measure::reward) return query_.rewards[mode];
    if (traits(query_.measure).range != Range::probability) return 0;
    return (mode < graph_.up_modes) == (traits(query_.measure).at_zero == 1.0) ? 1 : 0;
}

double EarliestTimes::step_of(std::size_t mode, const ClockMove& move) const {
    if (traits(query_.measure).per_state() || move.is_undone) return 1;  // the second may stand for any move
    if (query_.measure == Measure::count_mean) return move.earned;
    if (query_.measure == Measure::expected_failures)
        return mode < graph_.up_modes && move.target >= graph_.up_modes ? 1 : 0;
    return std::abs(value_in(move.target) - value_in(mode));
}

std::vector<double> EarliestTimes::first_row() const {
    const bool per_state = traits(query_.measure).per_state();
    std::vector<double> row(per_state ? graph_.size() : 1);
    for (const ClockMove& start : graph_.starts)
        row[per_state ? start.target : 0] += start.chance * (per_state ? 1 : value_in(start.target));
    return row;
}

/// Whatever has happened so far, one of n clocks expires by time t with a chance of at most n F(t). The bound is the
/// sum over all paths of the products of those chances, each times the step that its last move makes.
double EarliestTimes::bound(double time, double most) const {
    // The sums rise to their limit. If a sweep adds under this share to each, they are within a factor of 2 of it.
    constexpr double settled = 1e-3;
    constexpr int most_sweeps = 50;
    std::vector<double> chances;
    chances.reserve(graph_.kinds);
    for (std::size_t kind = 0; kind < graph_.kinds; ++kind)
        chances.push_back(process_.kinds[kind].dates ? 1 : process_.law(kind)->cdf(time * paths_.kinds[kind].fastest));
    std::vector<double> sums(graph_.size() + 1);
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
        poll_interrupt();
        bool rose = false;
        for (std::size_t mode = graph_.size(); mode-- > 0;) {
            const ListedMode& from = graph_.modes[mode];
            double sum = 0;
            for (const ClockMove& move : from.moves) {
                const double expires =
                    std::min(1.0, static_cast<double>(from.count(move.expired)) * chances[move.expired]);
                sum += move.chance * expires * (step_of(mode, move) + sums[move.target]);
            }
            // Only the first failure counts for the bound on a probability, and it cannot move by more than 1.
            if (traits(query_.measure).range == Range::probability) sum = std::min(sum, 1.0);
            rose = rose || sum > (1 + settled) * sums[mode];
            sums[mode] = sum;
        }
        double total = 0;
        for (const ClockMove& start : graph_.starts) total += 2 * start.chance * sums[start.target];
        if (!(total <= most)) break;
        if (!rose) return total;
    }
    return infinity;
}

Solution EarliestTimes::rows(double rtol) const {
    Solution found;
    if (query_.measure == Measure::failure_density) {
        if (query_.t[0] > 0) return found;
        const auto [value, error] = initial_density();
        return Solution::scalar(value, error);
    }
    for (const double time : query_.t) {
        const double floor = floor_at(query_, time);
        const double distance = bound(time, rtol * floor);
        if (distance == infinity) break;
        const std::vector<double> values = first_row();
        Solution row(values.size(), floor);
        row.value = values;
        std::ranges::fill(row.error, distance + (graph_.starts.size() > 1 ? 4 * epsilon * values[0] : 0));
        found.append(row);
    }
    return found;
}

double EarliestTimes::quiet_until() const {
    const MeasureTraits& measure = traits(query_.measure);
    if (measure.at_zero ? first_row()[0] != *measure.at_zero : query_.measure != Measure::failure_density) return 0;
    double time = infinity;
    for (std::size_t kind = 0; kind < graph_.kinds; ++kind) {
        const FailurePaths::Kind& own = paths_.kinds[kind];
        if (own.runs_at_start) time = std::min(time, process_.law(kind)->ppf(0) / own.fastest);
    }
    return time;
}

/// The small chance F(t) of an early failure is a difference between phases of size 1. Its rounding lands in any phase
/// of the other clocks, and so escapes their small chances too. After k failures the relative error is epsilon /
/// F(t)^k.
double EarliestTimes::rounding(double time, double value) const {
    double least_chance = 1;
    for (std::size_t kind = 0; kind < graph_.kinds; ++kind) {
        const FailurePaths::Kind& own = paths_.kinds[kind];
        if (own.is_failure && own.most_clocks > 0 && !exponential_rate(process_.law(kind)))
            least_chance = std::min(least_chance, process_.law(kind)->cdf(time * own.slowest));
    }
    const double small = std::min(std::abs(value), std::abs(value - traits(query_.measure).at_zero.value_or(0)));
    const double of_certainty = std::pow(time, traits(query_.measure).dimension);
    return epsilon * std::min(of_certainty, small / std::max(std::pow(least_chance, paths_.failures), 1e-300));
}

void EarliestTimes::keep_within_bounds(Solution& solution) const {
    if (!traits(query_.measure).at_zero && query_.measure != Measure::reward) return;
    for (std::size_t row = 0; row < query_.rows(); ++row) {
        if (solution.relative_error(row) <= sufficient_rtol) continue;
        // A bound that is no small probability says too little to count as an answer.
        const double distance = bound(query_.t[row], traits(Measure::reliability).floor);
        if (distance == infinity) return;
        if (solution.error[row] <= distance) continue;
        solution.value[row] = first_row()[0];
        solution.error[row] = distance;
        solution.floor[row] = query_.floor();
    }
}

}  // namespace standfast::detail
