// A history costs in proportion to its length, and the early times of a curve often need far more of them than the late
// ones. So the latest times decide each round, and once they are done the histories stop short of them.
#include "simulation/rounds.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "numerics/times.hpp"
#include "simulation/rare/rare_setup.hpp"

namespace standfast::detail {
namespace {

constexpr double least_runs = 4096;  // fewer would let a lucky start pass for a small variance
/// Times beyond this fraction of the last time cost about as much as it does, and are settled together with it.
constexpr double latest_share = 0.75;
/// Times before this share of the last one are cheap, and half of the budget is kept for them while they need runs.
constexpr double early_share = 0.25;
/// If this fraction of the budget shows no failure, the whole budget would show too few for an estimate.
constexpr double blind_share = 1.0 / 16;
/// A probability below this is held to a looser tolerance, as far as the leniency allows.
constexpr double large_probability = 0.3;

std::vector<Interval> held_to_range(std::vector<Interval> intervals, Measure measure) {
    const Range range = traits(measure).range;
    for (Interval& interval : intervals) {
        for (double* part : {&interval.value, &interval.low, &interval.high}) {
            if (std::isnan(*part)) throw std::runtime_error("the simulation broke down: its times overflow");
            *part = std::clamp(*part, range == Range::any ? -infinity : 0, range == Range::probability ? 1 : infinity);
        }
    }
    return intervals;
}

/// Whether the plan's histories run to its last time. Its sums are then in the order of the times, so that dropping the
/// last times keeps the first sums valid.
bool is_time_curve(const Plan& plan) {
    const MeasureTraits& measure = traits(plan.query.measure);
    return measure.times == 1 && measure.horizon != Horizon::steady && measure.measure != Measure::reliable_life &&
           plan.approach != Approach::rare_long_run;
}

class Rounds {
  public:
    Rounds(Subject& subject, Runs& runs, Runner& runner, Seed seed)
        : subject_(subject), runs_(runs), runner_(runner), seed_(seed), measure_(runs.plan.query.measure) {
        prepare();
    }

    /// Adds `count` runs. Gives up if they would cost more than `most_events`.
    void add(std::uint64_t count, double most_events = infinity) {
        std::vector<Batch> batches = split_runs(count, experiment_->size(), seed_[runs_.rounds++]);
        for (Batch& batch : batches) batch.most_events = most_events;
        const double before = runs_.tally.events;
        runner_.run(runs_.plan, *experiment_, batches, runs_.tally);
        const double each = runs_.plan.branches() ? subject_.rare->cost : subject_.histories->event_cost();
        const double events = runs_.tally.events - before;
        // The vector loop first draws and sorts the initial clocks of each run, and does not count that.
        const bool sorts = plant_of(subject_.mechanics) != nullptr && !subject_.histories->runs_singly();
        const double clocks = sorts ? static_cast<double>(subject_.process.first_clocks) : 1;
        const double cost = each * events + static_cast<double>(count) * (4 + clocks * (2 + std::log2(clocks) / 2));
        runs_.cost += cost;
        subject_.spent += cost;
        if (each * events >= most_events) throw Stalled();
        run_cost_ = cost / static_cast<double>(count);
        conclude();
    }

    void until(Tolerance tolerance, double budget) {
        leniency_ = tolerance.leniency;
        runs_.fell_short = false;
        if (runs_.tally.runs == 0) {
            runner_.expect(trial_runs());
            add(trial_runs(), std::min(subject_.may_give_up ? 2 * subject_.budget : infinity, most_in_round()));
        } else {
            run_cost_ = runs_.cost / runs_.tally.runs;
            conclude();
        }
        while (rows() > 0) settle_latest(tolerance.rtol, budget);
        if (is_time_curve(runs_.plan)) keep_monotone();
    }

    [[nodiscard]] const std::vector<Interval>& intervals() const { return intervals_; }

  private:
    /// Enough to find the cost of a run. One with branches may cost as much as a thousand plain ones, and a mean needs
    /// more of them than a count does.
    [[nodiscard]] unsigned trial_runs() const {
        if (runs_.plan.branches()) return 8;
        return !subject_.histories->runs_singly() ? lane_count : is_time_curve(runs_.plan) ? 4 : fewest_histories;
    }

    /// Windows that a short pilot has learnt badly let the trees of a few runs grow far beyond any budget.
    [[nodiscard]] double most_in_round(std::uint64_t count = 0) const {
        if (runs_.plan.approach != Approach::rare_transient) return infinity;
        return subject_.budget / 2 + 2 * run_cost_ * static_cast<double>(count);
    }

    void prepare() {
        experiment_ = make_experiment(subject_, runs_.plan);
        runs_.tally.sums.resize(experiment_->size());
    }

    void conclude() {
        const std::vector<Interval> found = held_to_range(experiment_->conclude(runs_.tally), measure_);
        if (intervals_.empty()) intervals_.resize(found.size());
        std::ranges::copy(found, intervals_.begin());
        columns_ = found.size() / runs_.plan.query.rows();
    }

    /// The number of first rows that still get runs.
    [[nodiscard]] std::size_t rows() const { return done_ ? 0 : runs_.plan.query.rows(); }

    /// The number of rows up to this share of the last time.
    [[nodiscard]] std::size_t rows_within(double share) const {
        if (!is_time_curve(runs_.plan)) return 0;
        const std::vector<double>& times = runs_.plan.query.t;
        return index_of(times, share * times.back());
    }

    /// The worst relative error in the rows from `first` to `end`, without those that have an estimate of 0 if `blind`.
    [[nodiscard]] double worst(std::size_t first, std::size_t end, bool blind = false) const {
        const std::vector<double> errors = relative_errors(intervals_, measure_, leniency_);
        double found = 0;
        for (std::size_t i = first * columns_; i < end * columns_; ++i) {
            if (!blind || intervals_[i].value != 0) found = std::max(found, errors[i]);
        }
        return found;
    }

    /// Adds runs for the latest rows, and then drops them.
    void settle_latest(double rtol, double budget) {
        const std::size_t first = rows_within(latest_share);
        const std::size_t early = rows_within(early_share);
        const double start = runs_.cost;
        for (;;) {
            const double runs = runs_.tally.runs;
            const double blind_left = start + blind_share * budget - runs_.cost;
            const double seen_error = worst(first, rows(), true);
            const bool is_seen_enough = seen_error <= rtol && runs >= least_runs;
            if (is_seen_enough && (blind_left <= 0 || worst(first, rows()) <= rtol)) return keep_rows(first, rtol);

            const double limit = worst(0, early) > rtol ? (start + budget) / 2 : budget;
            // Runs for other times say little of the cost, so a few are made to find it.
            const double affordable = run_cost_ > 0 ? (limit - runs_.cost) / run_cost_ : trial_runs();
            if (runs_.cost >= limit || (run_cost_ > 0 && affordable < 0.1 * runs)) return keep_rows(early, rtol);
            // The error falls as the root of the runs. Aim 5% past the tolerance, and add at least a tenth.
            const double error = is_seen_enough ? infinity : worst(first, rows(), blind_left <= 0);
            const double needed = std::max(std::max(1.05 * std::pow(error / rtol, 2), 1.1) * runs, least_runs) - runs;
            // A few branching runs say little of the cost of the next, as a rare tree may cost more than all of them.
            const double growth = runs_.plan.branches() && runs < least_runs ? 1 : 31;
            double more = std::min({needed, affordable, growth * runs});
            if (std::isinf(error) && blind_left > 0 && run_cost_ > 0) more = std::min(more, blind_left / run_cost_);
            const auto count = static_cast<std::uint64_t>(more) + 1;
            runner_.expect(count);
            add(count, most_in_round(count));
        }
    }

    void keep_rows(std::size_t count, double rtol) {
        runs_.fell_short = runs_.fell_short || worst(count, rows()) > rtol;
        done_ = count == 0;
        if (done_) return;
        runs_.plan.query.t.resize(count);
        prepare();
        run_cost_ = 0;
    }

    /// Later rows rest on fewer runs than earlier ones, and may by chance fall behind them.
    void keep_monotone() {
        const double sign = measure_ == Measure::unreliability ? 1 : measure_ == Measure::reliability ? -1 : 0;
        for (std::size_t row = 1; row < intervals_.size(); ++row) {
            Interval& here = intervals_[row];
            const Interval& before = intervals_[row - 1];
            const auto further = [sign](double a, double b) { return sign * (a - b) > 0 ? a : b; };
            if (sign * (here.value - before.value) < 0)
                here = {before.value, further(here.low, before.low), further(here.high, before.high)};
        }
    }

    Subject& subject_;
    Runs& runs_;
    Runner& runner_;
    Seed seed_;
    Measure measure_;
    ExperimentPointer experiment_;
    std::vector<Interval> intervals_;
    std::size_t columns_ = 1;
    double run_cost_ = 0;  ///< 0 until there has been a round with the present times
    double leniency_ = 1;
    bool done_ = false;
};

}  // namespace

std::vector<Interval> make_runs(Subject& subject, Runs& runs, Runner& runner, Seed seed, std::uint64_t count) {
    Rounds rounds(subject, runs, runner, seed);
    rounds.add(count);
    return rounds.intervals();
}

std::vector<Interval> run_until(Subject& subject, Runs& runs, Runner& runner, Seed seed, Tolerance tolerance,
                                double budget) {
    Rounds rounds(subject, runs, runner, seed);
    rounds.until(tolerance, budget);
    return rounds.intervals();
}

// Halving an error takes four times the runs, so errors on a curve are relative to at least a fifth of its maximum.
// Measures whose small values are of interest, such as the unreliability, have errors relative to each value.
std::vector<double> relative_errors(const std::vector<Interval>& intervals, Measure measure, double leniency) {
    double floor = 0;
    if (measure != Measure::unreliability && measure != Measure::unavailability &&
        measure != Measure::mean_unavailability && measure != Measure::expected_failures &&
        measure != Measure::downtime_exceedance && measure != Measure::reliable_life) {
        for (const Interval& interval : intervals) floor = std::max(floor, std::abs(interval.value) / 5);
        if (traits(measure).times > 0) floor = std::max(floor, traits(measure).floor);
    }
    const bool is_curve = traits(measure).times > 0 && traits(measure).range == Range::probability;
    std::vector<double> errors;
    errors.reserve(intervals.size());
    for (const Interval& interval : intervals) {
        const double error = interval.error();
        const double size = std::max(std::abs(interval.value), floor);
        // As far as the leniency goes, a small probability gets no more runs than a large one.
        const double looser =
            floor == 0 && is_curve ? std::clamp(std::sqrt(large_probability / size), 1.0, leniency) : 1;
        errors.push_back(error > 0 && error < infinity ? error / size / looser : error);
    }
    return errors;
}

}  // namespace standfast::detail
