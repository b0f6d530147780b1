#include "simulation/estimators/control_variate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "simulation/engines/walk.hpp"
#include "simulation/estimators/tails.hpp"
#include "simulation/ticks.hpp"
#include "support/enum_set.hpp"
#include "system/diagram.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

constexpr EnumSet<Measure> controlled_measures{
    mttf,           reliability,       unreliability,       availability,
    unavailability, mean_availability, mean_unavailability, expected_failures};

struct Outage {
    double from;
    double to;
};

/// The outages of one history that start up to the horizon, or the first of them. None if the `counter` runs out.
bool follow(Walk& walk, double horizon, bool only_first, EventCounter& counter, std::vector<Outage>& outages) {
    outages.clear();
    walk.start();
    bool down = false;
    for (double now = 0;; walk.step()) {
        if (walk.mode().down != down) {
            down = !down;
            // An outage goes on if the system is up again for no time at all.
            if (down && (outages.empty() || outages.back().to < now)) outages.push_back({now, infinity});
            outages.back().to = down ? infinity : now;
        }
        if ((down && only_first) || walk.next_time() > horizon) return true;
        if (!counter.add(1)) return false;
        now = std::max(now, walk.next_time());
    }
}

/// What one history adds to each row. A probability next to 1 is taken by its complement.
void score(std::span<const Outage> outages, const Query& query, std::vector<double>& values) {
    if (query.measure == mttf) return void(values[0] = outages.empty() ? infinity : outages[0].from);
    const bool is_mean = query.measure == mean_availability || query.measure == mean_unavailability;
    double downtime = 0;
    for (std::size_t row = 0, ended = 0; row < values.size(); ++row) {
        const double time = query.t[row];
        for (; ended < outages.size() && outages[ended].to <= time; ++ended)
            downtime += outages[ended].to - outages[ended].from;
        const bool down = ended < outages.size() && outages[ended].from <= time;
        values[row] = down ? 1 : 0;
        if (is_mean) values[row] = (downtime + (down ? time - outages[ended].from : 0)) / time;
        if (query.measure == expected_failures && !outages.empty())
            values[row] += static_cast<double>(ended) - (outages[0].from == 0 ? 1 : 0);
    }
}

/// The plan's `tuning` has the value and the error of the control for each row.
class PairedHistories : public Experiment {
  public:
    /// The sums of one row: the first three powers of the difference, and two of the system's own value.
    enum Sum : std::uint8_t { first, second, absolute_third, own_first, own_second, sums_in_row };

    PairedHistories(const Subject& subject, const Plan& plan)
        : subject_(subject),
          plan_(plan),
          query_(plan.query),
          system_(subject.process, tie_tolerance(subject.mechanics), Streams::of_each_kind),
          control_(process_of(control_of(subject.mechanics, query_.measure).value(), query_), system_.tie_tolerance,
                   Streams::of_each_kind) {}

    [[nodiscard]] std::size_t size() const override { return sums_in_row * query_.rows(); }

    double run(const Batch& batch, std::vector<double>& sums) const override {
        constexpr double events_per_row = 0.1;
        const auto walk = std::make_unique<Walk>(system_, batch.seed);
        const auto twin = std::make_unique<Walk>(control_, batch.seed);
        const double horizon = query_.t.empty() ? longest_horizon : query_.t.back();
        const double unit = query_.measure == mttf ? subject_.states.cycle : 1;
        EventCounter counter(batch, system_.process.event_cost);
        std::vector<Outage> outages;
        std::vector<double> own(query_.rows());
        std::vector<double> other(query_.rows());
        const auto play = [&](Walk& one, std::vector<double>& values) {
            if (!follow(one, horizon, is_until_failure(query_), counter, outages)) return false;
            score(outages, query_, values);
            return true;
        };
        for (std::uint64_t done = 0; done < batch.runs && play(*walk, own) && play(*twin, other); ++done) {
            walk->keep_pace_with(*twin);
            for (std::size_t row = 0; row < own.size(); ++row) {
                const double value = own[row] / unit;
                const double difference = (own[row] - other[row]) / unit;
                double* of_row = &sums[sums_in_row * row];
                of_row[first] += difference;
                of_row[second] += difference * difference;
                of_row[absolute_third] += std::abs(difference) * difference * difference;
                of_row[own_first] += value;
                of_row[own_second] += value * value;
            }
            counter.add(static_cast<double>(system_.process.first_clocks) +
                        events_per_row * static_cast<double>(own.size()));
            counter.run_ended(0);
        }
        return counter.total();
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        const double n = tally.runs;
        const double unit = query_.measure == mttf ? subject_.states.cycle : 1;
        const double sign = traits(query_.measure).at_zero == 1.0 ? -1 : 1;
        std::vector<Interval> result;
        result.reserve(query_.rows());
        for (std::size_t row = 0; row < query_.rows(); ++row) {
            const double* sums = &tally.sums[sums_in_row * row];
            const double mean = sums[first] / n;
            const double seen = sums[second] > 0 ? sums[absolute_third] / sums[second] : 0;
            const double grain = std::max(seen, unseen_difference(row, tally) / unit);
            result.push_back(around(mean, (sums[second] / n - mean * mean) / n, n, grain / n)
                                 .mapped(plan_.tuning[2 * row], sign * unit)
                                 .widened(plan_.tuning[2 * row + 1]));
        }
        return result;
    }

    /// The factor by which the variances of the rows fall, each relative to its value, for the same runs.
    [[nodiscard]] double gain(const Tally& tally) const {
        double plain = 0;
        double paired = 0;
        for (std::size_t row = 0; row < query_.rows(); ++row) {
            const double* sums = &tally.sums[sums_in_row * row];
            if (sums[own_first] == 0) continue;
            const double size = traits(query_.measure).at_zero == 1.0 ? tally.runs : sums[own_first];
            plain += (sums[own_second] - sums[own_first] * sums[own_first] / tally.runs) / (size * size);
            paired += (sums[second] - sums[first] * sums[first] / tally.runs) / (size * size);
        }
        return paired > 0 ? plain / paired : infinity;
    }

  private:
    /// The size of a difference that no run may have shown yet: a whole lifetime, or all that a long repair
    /// changes while it holds up the others.
    [[nodiscard]] double unseen_difference(std::size_t row, const Tally& tally) const {
        if (query_.measure == mttf)
            return std::max(plan_.tuning[0], unseen_contribution(subject_.mechanics, mttf, tally.runs, tally.events));
        const bool is_mean = query_.measure == mean_availability || query_.measure == mean_unavailability;
        const double held_up = std::min(subject_.states.sojourn / query_.t[row], 1.0);
        if (query_.measure == expected_failures) return std::max(held_up * plan_.tuning[2 * row], 1.0);
        return is_mean ? held_up : 1;
    }

    const Subject& subject_;
    const Plan& plan_;
    const Query& query_;
    PreparedProcess system_;
    PreparedProcess control_;
};

}  // namespace

std::optional<Mechanics> control_of(const Mechanics& system, Measure measure) {
    const Diagram* diagram = std::get_if<Diagram>(&system);
    if (diagram == nullptr || !shares_crews(*diagram) || !controlled_measures.has(measure)) return {};
    Diagram control = *diagram;
    control.crews.clear();
    for (Diagram::Block& block : control.blocks) block.team.reset();
    return control;
}

std::optional<Plan> plan_with_control(Subject& subject, const Query& query, Seed seed,
                                      const std::function<Solution()>& solve) {
    constexpr double pilot_share = 0.04;  // of the budget
    constexpr std::uint64_t first_runs = 16;
    constexpr double most_pilot_runs = 4096;
    // A run takes twice as long, and solving the control may take half of the budget.
    constexpr double least_gain = 4;
    // A value that so few of the runs would show is lost in the allowance for unseen differences.
    constexpr double fewest_hits = 4;
    if (subject.process.may_last || !subject.process.is_declared()) return {};
    Plan plan{query, Approach::controlled};
    const PairedHistories pilot(subject, plan);
    const double cost = subject.process.event_cost;
    const double allowed = pilot_share * subject.budget;
    Tally tally = pilot.tally({seed[0], first_runs, allowed});
    subject.spent += cost * tally.events;
    if (cost * tally.events >= allowed) return {};
    const double run_cost = cost * tally.events / tally.runs;
    tally = pilot.tally({seed[1], static_cast<std::uint64_t>(std::min(allowed / run_cost, most_pilot_runs))});
    subject.spent += cost * tally.events;
    if (!(pilot.gain(tally) > least_gain)) return {};

    const Solution control = solve();
    const bool may_be_rare = query.measure == unreliability || query.measure == unavailability;
    const double least = may_be_rare ? fewest_hits * run_cost / subject.budget : 0;
    std::size_t first = query.rows();
    while (first > 0 && control.value[first - 1] >= least &&
           control.relative_error(first - 1) <= default_warning_rtol / least_gain)
        --first;
    if (first == query.rows()) return {};
    for (std::size_t row = first; row < query.rows(); ++row)
        plan.tuning.insert(plan.tuning.end(), {control.value[row], control.error[row]});
    plan.query.t.erase(plan.query.t.begin(), plan.query.t.begin() + static_cast<std::ptrdiff_t>(first));
    return plan;
}

ExperimentPointer controlled_experiment(const Subject& subject, const Plan& plan) {
    return std::make_unique<PairedHistories>(subject, plan);
}

}  // namespace standfast::detail
