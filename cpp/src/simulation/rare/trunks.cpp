#include "simulation/rare/trunks.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/times.hpp"
#include "simulation/rare/rare_experiments.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

// The system's failure rate is taken as constant only if its mean lifetime is at least `least_warm_ups` warm-ups. The
// MTTF estimate also accounts for early failures, and so needs fewer. Both are empirical.
constexpr double least_warm_ups = 30;
constexpr double least_warm_ups_for_mean = 3;

// Tilted repairs reach at least to tail probabilities of e^-depth: 3e-4 for a bounded distribution, else 2e-16.
constexpr double bounded_tilt_depth = 8;
constexpr double least_tilt_depth = 36;
constexpr double deepest_tilt = 690;        // 1e-300
constexpr double negligible_decade = 1e-3;  // of the failures that the most dangerous decade of repairs causes
// Of the horizon: the shortest step by which a trunk closes in on a time, so that its clock always advances.
constexpr double least_step = 1e-12;
// In wider cells the weights differ too much for the heavy branches to be seen, and plain simulation takes over.
constexpr int most_octaves_per_cell = 2;
// Let x be the length of the repairs that cause most failures, and S their survival function. If log10(S(x / 2) / S(x))
// exceeds this, Russian roulette (see branching.hpp) would keep only the shortest repairs of the cell [x / 2, x]. The
// cells then have equal widths in place of doubling ones.
constexpr int most_decades_per_cell = 3;
constexpr double pilot_share = 0.15;  // of the budget, at most
constexpr double most_budgets = 2;    // the most that one steady-state batch of trunks may cost, in budgets
// Trees are thinned until the pilot and the budget cover this many trunks, but not to less work than the trunks' own.
constexpr double pilot_trunks = 4;
constexpr double fewest_trunks = 64;
constexpr double least_tree_steps = 1;
constexpr double usual_share = 0.5;  // the least fraction of time spent in the modes of level 0

/// Adds up the failures between the times of a grid too, if there is one.
struct PilotScores : TotalScores {
    explicit PilotScores(const std::optional<Grid>& times) : grid(times), by_row(times ? times->size() + 1 : 1) {}

    void failure(double time, double weight) override {
        TotalScores::failure(time, weight);
        by_row[grid ? grid->before(time) : 0] += weight;
    }

    /// The number of leading grid times by which less than 1/16 of the failures' weight has occurred.
    [[nodiscard]] std::ptrdiff_t faint_rows() const {
        std::size_t row = 0;
        for (double sum = by_row[0]; sum < failures / 16 && row + 2 < by_row.size();) sum += by_row[++row];
        return static_cast<std::ptrdiff_t>(row);
    }

    const std::optional<Grid>& grid;
    std::vector<double> by_row;
};

}  // namespace

Trunks::Trunks(const Subject& subject, const Query& query, Approach approach)
    : subject_(subject),
      setup_(*subject.rare),
      states_(subject.states),
      measure_(query.measure),
      until_failure_(is_until_failure(query)),
      clocks_(static_cast<double>(subject.process.first_clocks)) {
    if (measure_ == downtime_exceedance) {
        std::vector<double> limits(query.rows());
        for (std::size_t row = 0; row < limits.size(); ++row) limits[row] = limit_to_pass(query, row);
        grid_.emplace(distinct_times(std::move(limits)));
        counted_from_ = query.t[0];
        horizon_ = query.t[0] + query.lag[0];
    } else if (approach == Approach::rare_transient) {
        grid_.emplace(query.t);
        // An outage that is cut off at the horizon must still cover the last time.
        horizon_ = grid_->last() * (1 + least_step);
    } else {
        warm_up_ = rare_warm_up(subject);
    }
    std::vector<std::size_t> repairs;
    std::optional<std::size_t> frailest;
    for (std::size_t kind = 0; kind < setup_.kinds.size(); ++kind) {
        const FailurePaths::Kind& use = setup_.paths.kinds[kind];
        const ClockKind& own = setup_.listed.kinds[kind];
        if (own.dates || (use.runs_at_start && !exponential_rate(*own.law))) has_no_memory_ = false;
        if (own.dates) repair_scale_ = std::min(repair_scale_, use.typical);
        if (use.is_failure) {
            const bool is_life =
                use.leads_to_failure && own.role != ClockRole::shock && own.role != ClockRole::standby_life;
            if (is_life && (!frailest || use.shortest_time() < setup_.paths.kinds[*frailest].shortest_time()))
                frailest = kind;
        } else if (own.law && (*own.law)->sf(0) > 0) {
            repairs.push_back(kind);
            repair_scale_ = std::min(repair_scale_, std::min((*own.law)->mean(), (*own.law)->isf(0.01)) / use.fastest);
        }
    }
    repair_scale_ = std::min(std::max(repair_scale_, 1e-300), horizon_);
    if (repair_scale_ == infinity) repair_scale_ = states_.cycle;
    tilt_depth_ = bounded_tilt_depth;
    for (const std::size_t repair : repairs) {
        if (frailest) reach_long_repairs(repair, *frailest);
    }
    // Cells of equal widths suit only a single repair distribution.
    if (repairs.size() > 1) cell_width_ = 0;
    reach_long_outages(repairs);
}

/// A limit on the downtime, or a buffer, may be passed only if repairs last far into their tails, or have only just
/// begun. Those tails are then drawn, and the branches that would last long enough get cells of their own.
void Trunks::reach_long_outages(std::span<const std::size_t> repairs) {
    constexpr double brief = 0.125;    // of the repairs' scale: most outages last longer than that
    constexpr double least_reach = 4;  // of the cells, in what is needed
    Branching::LongOutage outage{measure_ == downtime_exceedance ? grid_->last() : 0, 0};
    for (std::size_t kind = 0; kind < setup_.kinds.size(); ++kind) {
        const ClockKind& own = subject_.process.kinds[kind];
        if (own.role == ClockRole::buffer && (*own.law)->mean() > outage.needed) outage = {(*own.law)->mean(), 0, kind};
    }
    if (outage.needed < brief * repair_scale_) return;
    for (const std::size_t repair : repairs) {
        const double tail = setup_.listed.law(repair)->sf(outage.needed * setup_.paths.kinds[repair].slowest);
        if (tail > 0) tilt_depth_ = std::max(tilt_depth_, std::min(bounded_tilt_depth - std::log(tail), deepest_tilt));
    }
    outage.log_ratio = std::log(std::max(longest_repair_ / outage.needed, least_reach)) / (Windows::octaves / 2.0);
    long_outage_ = outage;
}

/// Finds the longest repairs that matter, so that they are drawn and have cells of their own. Each decade of the tail
/// is weighed, roughly, by the chance of enough failures during such a repair, and by its length if that counts.
void Trunks::reach_long_repairs(std::size_t repair, std::size_t life) {
    const FailurePaths& paths = setup_.paths;
    const Law& law = setup_.listed.law(repair);
    if (law->isf(0) < infinity) return;
    const double failures = std::ceil((paths.failures - 1.0) / std::max(paths.repairs_on_path, 1));
    // Spares that start new fail one after another, and the repair must outlast all those lives.
    const double in_turn = std::max(std::ceil(failures / paths.running), 1.0);
    const double median_life = paths.kinds[life].shortest_time();
    const auto length_at = [&](int decade) {
        return std::min(law->isf(std::pow(10.0, -decade)) / paths.kinds[repair].slowest, horizon_);
    };
    double largest = -infinity;  // the weights are logarithms
    int worst = 0;
    int last = 0;
    for (int decade = 1; decade <= 300 && (decade <= std::max(last + 2, 16) || last == 0); ++decade) {
        const double length = length_at(decade);
        const double aged = paths.running > 1 ? std::min(length / median_life, 1.0) : 0;
        const double fresh = setup_.listed.law(life)->cdf(paths.kinds[life].fastest * length / in_turn);
        const double by_aged = in_turn > 1 ? std::min<double>(paths.running - 1, failures) : failures;
        const double weight = (by_aged > 0 ? by_aged * std::log(std::max(aged, fresh)) : 0) +
                              (failures > by_aged ? (failures - by_aged) * std::log(fresh) : 0) +
                              (counts_time() ? std::log(length) : 0) - decade * std::numbers::ln10;
        if (weight > largest) worst = decade;
        largest = std::max(largest, weight);
        if (weight > largest + std::log(negligible_decade)) last = decade;
    }
    const double longest = last > 0 ? std::max(repair_scale_, length_at(last)) : repair_scale_;
    longest_repair_ = std::max(longest_repair_, longest);
    tilt_depth_ = std::max({tilt_depth_, last * std::numbers::ln10, least_tilt_depth});
    octaves_per_cell_ =
        std::max(octaves_per_cell_, 1 + std::ilogb(std::min(longest / repair_scale_, 1e300)) / Windows::octaves);
    if (worst > most_decades_per_cell && length_at(worst) < 2 * length_at(worst - most_decades_per_cell))
        cell_width_ = longest / Windows::octaves;
}

/// Whether the units that start within a tree change its danger. Among many running units they do not, unless new ones
/// are so frail that they fail about as often as all the rest.
bool Trunks::fresh_units_matter() const {
    constexpr double slight = 0.25;  // of the system's rate of failures
    const double fresh = std::min(setup_.paths.failures, Windows::most_fresh);
    const double usual = repair_scale_ / states_.cycle;
    double frailty = usual;
    for (std::size_t kind = 0; kind < setup_.kinds.size(); ++kind) {
        if (setup_.kinds[kind].ageing) frailty = std::max(frailty, setup_.listed.law(kind)->cdf(repair_scale_));
    }
    return !states_.is_restored || !(fresh * frailty < slight * setup_.paths.running * usual);
}

Branching::Settings Trunks::settings() const {
    return {until_failure_,       horizon_,
            repair_scale_,        tilt_depth_,
            octaves_per_cell_,    cell_width_,
            fresh_units_matter(), long_outage_,
            counted_from_,        measure_ == downtime_exceedance ? grid_->last() : infinity};
}

Branching Trunks::branching(const Levels& levels, Windows& windows, const Batch& batch) const {
    return {subject_, levels, settings(), windows, batch};
}

double Trunks::run_trunk(Branching& paths, Path& trunk, Scores& scores) const {
    paths.start(trunk, &scores);
    while (paths.alive(trunk) && trunk.now < horizon_) {
        if (until_failure_ || !grid_ || measure_ == downtime_exceedance) {
            paths.step(trunk, horizon_, &scores);
            continue;
        }
        // Only an outage that starts shortly before a time can cover it. So each step of the trunk covers at most half
        // the distance to that time, and splitting increases as 1 / distance.
        const double closest = std::max(repair_scale_, least_step * horizon_);
        const double distance = std::max((*grid_)[grid_->before(trunk.now)] - trunk.now, closest);
        if (distance == infinity) break;
        const double until = std::min(trunk.now + std::max(distance / 2, closest), horizon_);
        paths.step(trunk, until, &scores, horizon_ / distance);
    }
    paths.counter().run_ended(0);
    return trunk.now;
}

std::optional<Levels> Trunks::usual_levels(Seed seed, double steps) const {
    Windows unused(0);
    const Levels by_count(setup_, horizon_, {}, 0);
    Branching paths = branching(by_count, unused, {seed, 0});
    std::map<int, double> with_failed;
    std::map<std::size_t, double> in_mode;
    double down_time = 0;
    double all_time = 0;
    ModeIndex::Key key;
    Path trunk;
    paths.start(trunk, nullptr);
    const int first_failed = trunk.mode->failed;
    for (int step = 0; step < steps; ++step) {
        const Mode& mode = *trunk.mode;
        const std::size_t number =
            setup_.index && !mode.down ? setup_.index->find(mode, key).value_or(no_kind) : no_kind;
        double& time = mode.down ? down_time : with_failed[mode.failed];
        const double before = trunk.now;
        if (paths.alive(trunk)) paths.step(trunk, horizon_, nullptr);
        if (trunk.now == infinity) return {};
        time += trunk.now - before;
        all_time += trunk.now - before;
        if (number != no_kind) in_mode[number] += trunk.now - before;
        if (!paths.alive(trunk) || trunk.now >= horizon_) paths.start(trunk, nullptr);
    }
    const auto longer = [](const auto& one, const auto& other) { return one.second < other.second; };
    const auto commonest = std::ranges::max_element(with_failed, longer);
    if (commonest == with_failed.end() || down_time > commonest->second) return {};

    std::vector<std::pair<std::size_t, double>> times(in_mode.begin(), in_mode.end());
    std::ranges::stable_sort(times, longer);
    std::vector<std::size_t> usual;
    double covered = 0;
    for (; !times.empty() && covered < usual_share * all_time; times.pop_back()) {
        usual.push_back(times.back().first);
        covered += times.back().second;
    }
    if (covered >= usual_share * all_time) return Levels(setup_, horizon_, std::move(usual), 0);
    if (states_.has_net) return {};
    // An outage that covers a given time starts from the usual level, even if the plant itself starts above it.
    return Levels(setup_, horizon_, {}, std::max(commonest->first, until_failure_ ? first_failed : 0));
}

std::optional<Plan> Trunks::tune(Plan plan, Seed seed, double budget, double& spent) const {
    if (octaves_per_cell_ > most_octaves_per_cell) return {};
    const double cost = setup_.cost;
    // The shortest trunks of a long run last two and a half warm-ups.
    const double run_steps = has_no_memory_ && !grid_ ? 2 : steps_in(grid_ ? horizon_ : 2.5 * warm_up_);
    if (!grid_ && trunks_per_batch * run_steps * cost > most_budgets * budget) return {};
    // What the trees may take for each step of a trunk, if the given events are to cover the given trunks.
    const auto tree_steps = [&](double events, double trunks) {
        return std::max(events / (trunks * std::max(run_steps, 1.0) * cost) - 1, least_tree_steps);
    };
    const double survey = std::min(500 + 20 * (clocks_ + setup_.paths.failures), pilot_share * budget / cost);
    const std::optional<Levels> levels = usual_levels(seed[0], survey);
    spent += survey * cost;
    if (!levels || (!grid_ && until_failure_ && !levels->always_returns())) return {};
    // The pilot gets 10,000 steps or more for each level that it must climb.
    const double events =
        std::min(1e4 * (2 + levels->climb()) * (levels->climb() > 3 ? 3 : 1) * cost, pilot_share * budget);
    Windows windows((levels->highest() + 1) * settings().stages(), tree_steps(events, grid_ ? pilot_trunks : 1));
    Branching paths = branching(*levels, windows, {seed[1], 0, events});
    PilotScores totals(grid_);
    double runs = 0;
    double time = 0;
    for (Path trunk; paths.counter().total() * cost < events; ++runs) time += run_trunk(paths, trunk, totals);
    spent += paths.counter().total() * cost;
    // The pilot may have seen too little to learn from.
    if (totals.failures == 0 || windows.trunk_steps() < 100 || (grid_ && runs < 2)) return {};
    const bool needs_steady_rate = !grid_ && until_failure_ && !(measure_ == mttf && regenerates(*levels));
    if (needs_steady_rate &&
        time / totals.failures < (measure_ == mttf ? least_warm_ups_for_mean : least_warm_ups) * warm_up_)
        return {};
    // Long trunks get thinner trees, which would otherwise take nearly all of the time.
    const double steps_per_run = grid_ ? windows.trunk_steps() / runs : regenerates(*levels) ? 2 : 2 * clocks_;
    levels->append_to(plan.tuning);
    plan.tuning.push_back(std::max(totals.failures / windows.trunk_steps() * steps_per_run, 1e-300));
    // A branch with downtime runs to the horizon, so such trees get only this many steps for each run.
    constexpr double most_steps_with_downtime = 1000;
    double most_steps = tree_steps(budget, fewest_trunks);
    if (measure_ == downtime_exceedance)
        most_steps = std::min(most_steps, std::max(most_steps_with_downtime / steps_per_run, least_tree_steps));
    std::ranges::copy(windows.targets(std::clamp(0.5 / steps_per_run, 0.03, 0.5), most_steps),
                      std::back_inserter(plan.tuning));
    if (measure_ != downtime_exceedance)
        plan.query.t.erase(plan.query.t.begin(), plan.query.t.begin() + totals.faint_rows());
    return plan;
}

RareExperiment::RareExperiment(const Subject& subject, const Plan& plan)
    : Trunks(subject, plan.query, plan.approach),
      plan_(plan),
      tuning_(plan.tuning),
      levels_(Levels::read(setup_, horizon_, tuning_)),
      unit_(tuning_[0]) {}

double RareExperiment::run(const Batch& batch, std::vector<double>& sums) const {
    Windows windows(tuning_.subspan(1));
    Branching paths = branching(levels_, windows, batch);
    run(paths, batch.runs, sums);
    return paths.counter().total();
}

Interval RareExperiment::as_asked(const Interval& found) const {
    const bool near_one = measure_ == reliability || measure_ == availability || measure_ == steady_availability;
    return near_one ? complement(found) : found;
}

}  // namespace standfast::detail
