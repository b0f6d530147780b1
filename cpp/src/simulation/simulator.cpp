#include "simulation/simulator.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <stdexcept>
#include <thread>

#include "simulation/degenerate_cases.hpp"
#include "simulation/estimators/tails.hpp"
#include "simulation/rare/branching.hpp"
#include "simulation/rare/rare_experiments.hpp"
#include "simulation/ticks.hpp"
#include "simulation/workers.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr double event_budget = 2e9;
constexpr double least_runs = 4096;  // fewer would let a lucky start pass for a small variance
constexpr std::uint64_t max_runs = 1'000'000'000'000'000;
constexpr std::size_t max_results = 1'000'000;
constexpr std::size_t max_lifetimes = 100'000'000;

void check_count(std::string_view name, std::uint64_t value, std::uint64_t least, std::uint64_t most) {
    if (value >= least && value <= most) return;
    throw std::invalid_argument(std::string(name) + " must be from " + std::to_string(least) + " to " +
                                std::to_string(most) + ", got " + std::to_string(value));
}

/// The split depends on nothing but the work, so neither does the result. Both the number of batches and their size
/// grow with it: many threads need many batches, and lanes idle at the end of each.
std::vector<Batch> split(std::uint64_t runs, std::size_t sums, Seed seed) {
    const auto wanted = static_cast<std::uint64_t>(std::sqrt(static_cast<double>(runs)) / 24);
    const std::uint64_t affordable = std::max<std::uint64_t>(runs / sums, 2);
    const std::uint64_t count = std::clamp<std::uint64_t>(std::min(wanted + wanted % 2, affordable), 1, 1024);
    std::vector<Batch> batches;
    batches.reserve(count);
    for (std::uint64_t k = 0; k < count; ++k) batches.push_back({seed[k], runs / count + (k < runs % count ? 1 : 0)});
    return batches;
}

/// Runs batches on threads or workers, adds up their tallies in a fixed order, and reports progress.
class Runner {
  public:
    Runner(const MonteCarlo& settings, const Workers* workers)
        : settings_(settings), workers_(workers), threads_(settings.threads ? *settings.threads : default_threads()) {}

    void expect(std::uint64_t runs) { planned_ += runs; }

    void run(const Plan& plan, const Experiment& experiment, const std::vector<Batch>& batches, Tally& total) {
        const auto take = [&](const Tally& tally) {
            if (tally.sums.size() != total.sums.size())
                throw std::runtime_error("a worker runs another version of standfast");
            total.runs += tally.runs;
            total.events += tally.events;
            for (std::size_t k = 0; k < total.sums.size(); ++k) total.sums[k] += tally.sums[k];
            done_ += static_cast<std::uint64_t>(tally.runs);
        };
        if (workers_ == nullptr) return run_here(experiment, batches, take);
        workers_->run(plan, batches, [&](const Tally& tally) {
            take(tally);
            report(done_);
        });
    }

  private:
    void report(std::uint64_t done) const {
        if (settings_.progress) settings_.progress(done, planned_);
    }

    void run_here(const Experiment& experiment, const std::vector<Batch>& batches,
                  const std::function<void(const Tally&)>& take) {
        std::mutex mutex;
        std::map<std::size_t, Tally> early;
        std::size_t next = 0;
        parallel_for(batches.size(), threads_, [&, caller = std::this_thread::get_id()](std::size_t index) {
            Tally tally = experiment.tally(batches[index]);
            std::unique_lock lock(mutex);
            early.emplace(index, std::move(tally));
            for (; !early.empty() && early.begin()->first == next; ++next) take(early.extract(early.begin()).mapped());
            const std::uint64_t done = done_;
            lock.unlock();
            if (std::this_thread::get_id() == caller) report(done);
        });
        report(done_);
    }

    const MonteCarlo& settings_;
    const Workers* workers_;
    unsigned threads_;
    std::uint64_t planned_ = 0;
    std::uint64_t done_ = 0;
};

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

/// Halving an error takes four times the runs, so the low parts of a curve are held only to a fifth of its top. The
/// measures that exist to be small are held to their own size.
double worst_relative_error(const std::vector<Interval>& intervals, Measure measure) {
    double floor = 0;
    if (measure != Measure::unreliability && measure != Measure::unavailability &&
        measure != Measure::mean_unavailability && measure != Measure::reliable_life) {
        for (const Interval& interval : intervals) floor = std::max(floor, std::abs(interval.value) / 5);
        if (traits(measure).times > 0) floor = std::max(floor, traits(measure).floor);
    }
    double worst = 0;
    for (const Interval& interval : intervals) {
        const double error = interval.error();
        if (error > 0)
            worst = std::max(worst, error < infinity ? error / std::max(std::abs(interval.value), floor) : infinity);
    }
    return worst;
}

struct Outcome {
    std::vector<Interval> intervals;
    double relative_error = 0;  ///< left at 0 if the runs were given
};

/// Adds rounds of runs until the error is within `rtol` or the `budget` is spent; or makes one round of given runs.
Outcome carry_out(Subject& subject, const Plan& plan, Seed seed, Runner& runner, std::optional<std::uint64_t> runs,
                  double rtol, double budget) {
    const ExperimentPointer experiment = make_experiment(subject, plan);
    const double cost =
        plan.approach == Approach::plain ? subject.histories->event_cost() : branching_cost(*subject.plant());
    const double start_up = subject.plant() != nullptr ? 2 * subject.plant()->active + 4 : 4;
    Tally total{0, 0, std::vector<double>(experiment->size())};
    std::uint64_t more = runs.value_or(lane_count);
    for (std::uint64_t round = 0;; ++round) {
        if (!runs) runner.expect(more);
        runner.run(plan, *experiment, split(more, experiment->size(), seed[round]), total);
        Outcome outcome{held_to_range(experiment->conclude(total), plan.query.measure)};
        if (runs) return outcome;
        outcome.relative_error = worst_relative_error(outcome.intervals, plan.query.measure);
        if (outcome.relative_error <= rtol && total.runs >= least_runs) return outcome;
        // The error falls as the root of the runs. Aim 5% past the tolerance, and add at least a tenth.
        const double needed = std::max(1.05 * std::pow(outcome.relative_error / rtol, 2), 1.1) * total.runs;
        const double affordable = budget / (cost * total.events + start_up * total.runs) * total.runs;
        if (affordable < 1.1 * total.runs) return outcome;
        more = static_cast<std::uint64_t>(std::min({std::max(needed, least_runs), affordable, 32 * total.runs}) -
                                          total.runs) +
               1;
    }
}

void append(const std::vector<Interval>& intervals, const Ticks& ticks, Measure measure, Estimates& result) {
    for (const Interval& found : intervals) {
        const Interval interval = ticks.result(found, measure);
        result.value.push_back(interval.value);
        result.error.push_back(interval.error());
        result.low.push_back(interval.low);
        result.high.push_back(interval.high);
    }
}

}  // namespace

Estimates simulate(const Mechanics& mechanics, const Query& query, const MonteCarlo& settings, double rtol,
                   const Workers* workers) {
    check_count("runs", settings.runs.value_or(1), 1, max_runs);
    check_count("threads", settings.threads.value_or(1), 1, 1024);
    const Ticks ticks(as_simulated(mechanics, query));
    Subject subject(ticks.mechanics(), query.until);
    Estimates result;
    result.method = "monte_carlo";
    result.columns = traits(query.measure).per_state() ? subject.states.down.size() : 1;
    const bool by_state = result.columns > 1 || query.measure == Measure::reward;
    check_count("the number of values to simulate", query.rows() * (by_state ? subject.states.down.size() : 1), 1,
                max_results);
    if (const auto answer = degenerate_answer(subject.mechanics, subject.states, query)) {
        append(*answer, ticks, query.measure, result);
        return result;
    }
    const double most_runs = std::max(static_cast<double>(settings.runs.value_or(0)), event_budget);
    refuse_unseen_tails(subject.mechanics, subject.states, query.measure, most_runs);

    const Seed seed(settings.seed);
    const std::vector<Plan> plans = make_plans(subject, ticks.of(query), seed[0]);
    Runner runner(settings, workers);
    runner.expect(settings.runs.value_or(0) * plans.size());
    const double budget = event_budget / static_cast<double>(plans.size());
    double worst = 0;
    std::string cause = doubt(subject.mechanics, subject.states, query);
    for (std::size_t k = 0; k < plans.size(); ++k) {
        const Outcome outcome = carry_out(subject, plans[k], seed[1 + k], runner, settings.runs, rtol, budget);
        append(outcome.intervals, ticks, query.measure, result);
        worst = std::max(worst, outcome.relative_error);
        if (cause.empty() && plans[k].approach != Approach::plain) {
            cause = branching_doubt(*subject.plant(), worst_relative_error(outcome.intervals, query.measure));
        }
    }
    if (!cause.empty()) {
        result.warning = doubtful_interval + cause + ". Use more runs, or a solver if one applies.";
    } else if (worst > rtol) {
        result.warning = "monte_carlo reached a relative error of " + text(worst, 2) + ", not rtol=" + text(rtol) +
                         ": it spent its budget of " + text(event_budget, 1) +
                         " events. The reported error still holds; pass a larger rtol, or MonteCarlo(runs=...) to "
                         "choose the effort.";
    }
    return result;
}

std::vector<double> sample_lifetimes(const Mechanics& mechanics, Until until, std::size_t runs, std::uint64_t seed) {
    check_count("runs", runs, 0, max_lifetimes);
    std::vector<double> lifetimes(runs, infinity);
    const Ticks ticks(mechanics);
    if (never_fails(ticks.mechanics())) return lifetimes;
    const auto histories = histories_of(ticks.mechanics(), until);
    const std::vector<Batch> batches = split(runs, 1, Seed(seed)[0]);
    std::vector<std::size_t> starts{0};
    for (const Batch& batch : batches) starts.push_back(starts.back() + batch.runs);
    parallel_for(batches.size(), default_threads(), [&](std::size_t index) {
        // Short lives end first, so each is put in at a random place, or the start of the sample would favour them.
        Variates uniform{Sampler(), Seed(seed)[1][index]};
        double* part = lifetimes.data() + starts[index];
        std::size_t size = 0;
        histories->lifetimes(batches[index], infinity, [&](std::span<const double> found) {
            for (const double lifetime : found) {
                const std::size_t place =
                    std::min(static_cast<std::size_t>(uniform.next() * static_cast<double>(size + 1)), size);
                part[size++] = part[place];
                part[place] = ticks.time(lifetime);
            }
        });
    });
    return lifetimes;
}

Tally run_batch(const Mechanics& mechanics, const Plan& plan, const Batch& batch) {
    const Ticks ticks(as_simulated(mechanics, plan.query));
    Subject subject(ticks.mechanics(), plan.query.until);
    return make_experiment(subject, plan)->tally(batch);
}

}  // namespace standfast::detail
