#include "simulation/rare/trunks.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

// A steady rate of failures stands for a lifetime that is at least so many warm-ups long. Its mean also takes the early
// failures into account, and so needs fewer. Both are empirical.
constexpr double least_warm_ups = 30;
constexpr double least_warm_ups_for_mean = 3;

// Tilted repairs reach at least to tail probabilities of e^-depth: 3e-4 for a bounded law, else 2e-16.
constexpr double bounded_tilt_depth = 8;
constexpr double least_tilt_depth = 36;
constexpr double negligible_decade = 1e-3;  // of the failures that the most dangerous decade of repairs causes
// Of the horizon: the shortest step by which a trunk closes in on a time, so that its clock always advances.
constexpr double least_step = 1e-12;
// In wider cells the weights differ too much for the heavy branches to be seen, and plain simulation takes over.
constexpr int most_octaves_per_cell = 2;
// If an octave of the most dangerous repairs spans more decades of their chance, the roulette would keep only its
// shortest. The cells are then of equal widths.
constexpr int most_decades_per_cell = 3;
constexpr double pilot_share = 0.15;  // of the budget, at most
constexpr double most_budgets = 2;    // that the fewest trunks of a long run may cost
// Trees are thinned until the pilot and the budget cover so many trunks, but not to less work than the trunks' own.
constexpr double pilot_trunks = 4;
constexpr double fewest_trunks = 64;
constexpr double least_tree_steps = 1;

/// Adds up the failures between the times of a grid too, if there is one.
struct PilotScores : TotalScores {
    explicit PilotScores(const std::optional<Grid>& times) : grid(times), by_row(times ? times->size() + 1 : 1) {}

    void failure(double time, double weight) override {
        TotalScores::failure(time, weight);
        by_row[grid ? grid->before(time) : 0] += weight;
    }

    /// The number of first times by which less than a sixteenth of the failures have come.
    [[nodiscard]] std::ptrdiff_t faint_rows() const {
        std::size_t row = 0;
        for (double sum = by_row[0]; sum < failures / 16 && row + 2 < by_row.size();) sum += by_row[++row];
        return static_cast<std::ptrdiff_t>(row);
    }

    const std::optional<Grid>& grid;
    std::vector<double> by_row;
};

}  // namespace

Trunks::Trunks(Subject& subject, const Query& query, Approach approach)
    : plant_(*subject.plant()),
      states_(subject.states),
      measure_(query.measure),
      until_failure_(traits(measure_).horizon == Horizon::lifetime),
      initial_(until_failure_ || approach == Approach::rare_transient ? plant_.initially_failed : 0) {
    if (!subject.rare_laws) subject.rare_laws = std::make_shared<const RareLaws>(plant_);
    laws_ = subject.rare_laws.get();
    if (approach == Approach::rare_transient) {
        grid_.emplace(query.t);
        // An outage that is cut off at the horizon must still cover the last time.
        horizon_ = grid_->last() * (1 + least_step);
    }
    const double repair = plant_.repair ? std::min((*plant_.repair)->mean(), (*plant_.repair)->isf(0.01)) : infinity;
    repair_scale_ = std::min(std::max(repair, 1e-300), horizon_);
    if (plant_.repair) reach_long_repairs();
}

/// Finds the longest repairs that matter, so that they are drawn and have cells of their own. Each decade of the tail
/// is weighed, roughly, by the chance of enough failures during such a repair, and by its length if that counts.
void Trunks::reach_long_repairs() {
    const Law& repair = *plant_.repair;
    tilt_depth_ = bounded_tilt_depth;
    if (repair->isf(0) < infinity) return;
    const double spares = plant_.units - plant_.required;
    const double failures = std::ceil(spares / plant_.crews);
    // Spares that start new fail one after another, and the repair must outlast all those lives.
    const double in_turn = std::max(std::ceil(failures / plant_.active), 1.0);
    const double median_life = plant_.life->ppf(0.5);
    const auto length_at = [&](int decade) { return std::min(repair->isf(std::pow(10.0, -decade)), horizon_); };
    double largest = -infinity;  // the weights are logarithms
    int worst = 0;
    int last = 0;
    for (int decade = 1; decade <= 300 && (decade <= std::max(last + 2, 16) || last == 0); ++decade) {
        const double length = length_at(decade);
        const double aged = plant_.active > 1 ? std::min(length / median_life, 1.0) : 0;
        const double fresh = plant_.life->cdf(length / in_turn);
        const double by_aged = in_turn > 1 ? std::min<double>(plant_.active - 1, failures) : failures;
        const double weight = (by_aged > 0 ? by_aged * std::log(std::max(aged, fresh)) : 0) +
                              (failures > by_aged ? (failures - by_aged) * std::log(fresh) : 0) +
                              (counts_time() ? std::log(length) : 0) - decade * std::numbers::ln10;
        if (weight > largest) worst = decade;
        largest = std::max(largest, weight);
        if (weight > largest + std::log(negligible_decade)) last = decade;
    }
    const double longest = last > 0 ? std::max(repair_scale_, length_at(last)) : repair_scale_;
    tilt_depth_ = std::max(last * std::numbers::ln10, least_tilt_depth);
    octaves_per_cell_ = 1 + std::ilogb(std::min(longest / repair_scale_, 1e300)) / Windows::octaves;
    if (worst > most_decades_per_cell && length_at(worst) < 2 * length_at(worst - most_decades_per_cell))
        cell_width_ = longest / Windows::octaves;
}

/// Whether the units that start within a tree change its danger. Among many running units they do not, unless new ones
/// are so frail that they fail about as often as all the rest.
bool Trunks::fresh_units_matter() const {
    constexpr double slight = 0.25;  // of the plant's rate of failures
    const double fresh = std::min(fatal_failures(plant_), Windows::most_fresh);
    const double usual = repair_scale_ / states_.cycle;
    return !plant_.repair ||
           !(fresh * std::max(plant_.life->cdf(repair_scale_), usual) < slight * plant_.active * usual);
}

Branching Trunks::branching(int base, Windows& windows, const Batch& batch) const {
    return {plant_,
            *laws_,
            {base, until_failure_, horizon_, repair_scale_, tilt_depth_, octaves_per_cell_, cell_width_,
             fresh_units_matter()},
            windows,
            batch};
}

bool Trunks::regenerates(int base) const { return base == 0 && !laws_->lives[0].ages() && !laws_->lives[1].ages(); }

double Trunks::run_trunk(Branching& paths, Scores& scores) const {
    PlantState trunk = paths.start(initial_);
    paths.grow_from_start(trunk, scores);
    while (paths.alive(trunk) && trunk.now < horizon_) {
        if (until_failure_ || !grid_) {
            paths.step(trunk, horizon_, &scores);
            continue;
        }
        // Only an outage that starts shortly before a time can cover it. So the trunk closes in by halves, and the
        // trees get bushier as it does.
        const double closest = std::max(repair_scale_, least_step * horizon_);
        const double distance = std::max((*grid_)[grid_->before(trunk.now)] - trunk.now, closest);
        if (distance == infinity) break;
        const double until = std::min(trunk.now + std::max(distance / 2, closest), horizon_);
        paths.step(trunk, until, &scores, horizon_ / distance);
    }
    paths.counter().run_ended(0);
    return trunk.now;
}

std::optional<int> Trunks::usual_level(Seed seed, double steps) const {
    Windows unused(0);
    Branching paths = branching(0, unused, {seed, 0});
    std::vector<double> time(states_.down.size());
    PlantState trunk = paths.start(initial_);
    for (int step = 0; step < steps; ++step) {
        const std::pair before(static_cast<std::size_t>(trunk.failed), trunk.now);
        paths.step(trunk, horizon_, nullptr);
        time[before.first] += trunk.now - before.second;
        if (!paths.alive(trunk) || trunk.now >= horizon_) trunk = paths.start(initial_);
    }
    // An outage that covers a given time starts from the usual level, even if the plant itself starts above it.
    const int least = grid_ && !until_failure_ ? 0 : initial_;
    const int level = std::max(static_cast<int>(std::ranges::max_element(time) - time.begin()), least);
    return states_.is_down(level) ? std::nullopt : std::optional(level);
}

std::optional<Plan> Trunks::tune(Plan plan, Seed seed, double budget, double& spent) const {
    if (octaves_per_cell_ > most_octaves_per_cell) return {};
    const double cost = branching_cost(plant_);
    // The shortest trunks of a long run last two and a half warm-ups.
    const double run_steps = regenerates(0) && !grid_ ? 2 : steps_in(grid_ ? horizon_ : 2.5 * states_.rare_warm_up);
    if (!grid_ && trunks_per_batch * run_steps * cost > most_budgets * budget) return {};
    // What the trees may take for each step of a trunk, if so many events are to cover so many trunks.
    const auto tree_steps = [&](double events, double trunks) {
        return std::max(events / (trunks * std::max(run_steps, 1.0) * cost) - 1, least_tree_steps);
    };
    const double survey = std::min(500 + 20.0 * plant_.units, pilot_share * budget / cost);
    const auto base = usual_level(seed[0], survey);
    spent += survey * cost;
    if (!base) return {};
    const int fatal = fatal_failures(plant_);
    // The pilot gets 10,000 steps or more for each level that it must climb.
    const double events =
        std::min(1e4 * (2 + fatal - *base) * (fatal - *base > 3 ? 3 : 1) * cost, pilot_share * budget);
    Windows windows(fatal + 1, tree_steps(events, grid_ ? pilot_trunks : 1));
    Branching paths = branching(*base, windows, {seed[1], 0, events});
    PilotScores totals(grid_);
    double runs = 0;
    double time = 0;
    for (; paths.counter().total() * cost < events; ++runs) time += run_trunk(paths, totals);
    spent += paths.counter().total() * cost;
    // The pilot may have seen too little to learn from.
    if (totals.failures == 0 || windows.trunk_steps() < 100 || (grid_ && runs < 2)) return {};
    const bool needs_steady_rate = !grid_ && until_failure_ && !(measure_ == mttf && regenerates(*base));
    if (needs_steady_rate &&
        time / totals.failures < (measure_ == mttf ? least_warm_ups_for_mean : least_warm_ups) * states_.rare_warm_up)
        return {};
    // Long trunks get thinner trees, which would otherwise take nearly all of the time.
    const double steps_per_run = grid_ ? windows.trunk_steps() / runs : regenerates(*base) ? 2 : 2 * plant_.active;
    plan.tuning = windows.targets(std::clamp(0.5 / steps_per_run, 0.03, 0.5), tree_steps(budget, fewest_trunks));
    const double unit = std::max(totals.failures / windows.trunk_steps() * steps_per_run, 1e-300);
    plan.tuning.insert(plan.tuning.begin(), {static_cast<double>(*base), unit});
    plan.query.t.erase(plan.query.t.begin(), plan.query.t.begin() + totals.faint_rows());
    return plan;
}

RareExperiment::RareExperiment(Subject& subject, const Plan& plan)
    : Trunks(subject, plan.query, plan.approach),
      plan_(plan),
      base_(static_cast<int>(plan.tuning.at(0))),
      unit_(plan.tuning.at(1)) {}

double RareExperiment::run(const Batch& batch, std::vector<double>& sums) const {
    Windows windows(std::span(plan_.tuning).subspan(2));
    Branching paths = branching(base_, windows, batch);
    run(paths, batch.runs, sums);
    return paths.counter().total();
}

Interval RareExperiment::as_asked(const Interval& found) const {
    const bool near_one = measure_ == reliability || measure_ == availability || measure_ == steady_availability;
    return near_one ? complement(found) : found;
}

}  // namespace standfast::detail
