#include "simulation/rare/branching.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

constexpr int octave_of_scale = 3;  // shorter times than an eighth of the scale share the first cell
constexpr double most_copies = 32;
constexpr auto causes = std::to_array({Cause::running, Cause::standby, Cause::shock});

}  // namespace

double branching_cost(const Plant& plant) {
    const bool ageing_standbys = plant.standby_life && !exponential_rate(*plant.standby_life);
    const int ageing =
        (exponential_rate(plant.life) ? 0 : plant.active) + (ageing_standbys ? plant.units - plant.active : 0);
    return 40 + (ageing > 0 ? 40 : 0) + 8 * ageing + (plant.switch_success < 1 ? plant.units - plant.active : 0);
}

std::vector<double> Windows::targets(double visits, double most_steps) const {
    // A cell that the pilot missed is at least as rare as the rarest that it reached at or below that level.
    std::vector<double> result = values_;
    double rarest = trunk_steps_;
    for (auto level = result.begin(); level != result.end(); level += cells_per_level) {
        const std::span row(level, cells_per_level);
        for (const double flow : row) rarest = flow > 0 ? std::min(rarest, flow) : rarest;
        for (double& flow : row) flow = (flow > 0 ? flow : rarest) / (trunk_steps_ * visits_within(visits, most_steps));
    }
    return result;
}

Branching::Branching(const Plant& plant, const RareLaws& laws, Settings settings, Windows& windows, const Batch& batch)
    : settings_(settings),
      fatal_(fatal_failures(plant)),
      repaired_(plant.repair.has_value()),
      forcing_(plant, laws, settings.tilt_depth, batch.seed),
      windows_(windows),
      counter_(batch, branching_cost(plant)) {}

int Branching::octave(const PlantState& state) const {
    if (repaired_ && state.repairs.empty()) return octave_of_scale;
    // The first of several repairs ends so many times sooner.
    const double repair = repaired_ ? state.repairs.back() * static_cast<double>(state.repairs.size()) : infinity;
    const double left = std::min(repair, settings_.horizon - state.now);
    if (settings_.cell_width > 0)
        return static_cast<int>(std::clamp(left / settings_.cell_width, 0.0, Windows::octaves - 1.0));
    const int octaves = std::ilogb(std::clamp(left / settings_.repair_scale, 0.125, 1e300));
    const int cells =
        settings_.octaves_per_cell == 1 ? octaves : octaves / settings_.octaves_per_cell;  // division is slow
    return std::min(cells + octave_of_scale, Windows::octaves - 1);
}

/// The cell of a branch that is like `state`, but has so many units failed.
std::size_t Branching::cell(const PlantState& state, int failed) const {
    const auto is_fresh = [&](double age) { return age < state.since; };
    const auto fresh = settings_.counts_fresh ? std::ranges::count_if(state.ages[0], is_fresh) : 0;
    const auto within = std::min<std::ptrdiff_t>(fresh, Windows::most_fresh) * Windows::octaves + octave(state);
    return static_cast<std::size_t>(std::min(failed, fatal_) * Windows::cells_per_level + within);
}

void Branching::step(PlantState& trunk, double until, Scores* scores, double emphasis) {
    going_ = counter_.add(1);
    const double limit = until - trunk.now;
    const Outlook outlook = forcing_.look_ahead(trunk, limit);
    const bool fails = uniform() < outlook.chance;
    const Failure failure = fails ? forcing_.draw_failure(outlook, false) : Failure{};
    if (scores != nullptr) {
        windows_.count_trunk_step();
        scores_ = scores;
        emphasis_ = emphasis;
        trunk.since = 0;
        if (trunk.failed <= settings_.base) {
            branch_on_failure(trunk, outlook, emphasis_);
            grow_branches();
        }
    }
    if (fails) {
        const Cause cause = causes[pick(failure.share, uniform())];
        const auto stuck = static_cast<int>(pick(forcing_.stuck_switches(trunk.failed, cause), uniform()));
        forcing_.fail(trunk, failure.delay, cause, stuck, false);
    } else {
        forcing_.pass(trunk, outlook.span, false);
        if (outlook.span == limit) trunk.now = until;
    }
}

void Branching::grow_from_start(const PlantState& trunk, Scores& scores) {
    if (trunk.failed <= settings_.base) return;
    scores_ = &scores;
    emphasis_ = 1;
    child_ = trunk;
    child_.weight = 1;
    keep(child_);
    grow_branches();
}

/// Follows the branches on the stack, and all that grow from them.
void Branching::grow_branches() {
    const int patience = 500 * (fatal_ - settings_.base);
    for (int steps = 1; height_ > 0 && going_; ++steps) {
        going_ = counter_.add(1);
        // Branches multiply in cells that the pilot took for rarer than they are, so a long-lived tree has its targets
        // raised. Roulette and splitting are unbiased for any targets.
        if (steps % patience == 0) thinning_ *= 4;
        std::swap(current_, stack_[--height_]);
        const double limit = settings_.horizon - current_.now;
        const Outlook outlook = forcing_.look_ahead(current_, limit);
        branch_on_failure(current_, outlook, current_.weight);
        current_.weight *= outlook.survival;
        if (is_down(current_.failed) && current_.weight > 0)
            scores_->outage(current_.now, outlook.span, current_.weight / emphasis_);
        if (outlook.span == limit || current_.failed - 1 <= settings_.base) continue;
        forcing_.pass(current_, outlook.span, true);
        keep(current_);
    }
    height_ = 0;
    thinning_ = 1;
}

void Branching::branch_on_failure(const PlantState& parent, const Outlook& outlook, double parent_weight) {
    const Failure failure = forcing_.draw_failure(outlook, outlook.span < infinity);
    const double failure_weight = parent_weight * outlook.chance * failure.likelihood;
    if (is_down(parent.failed)) scores_->outage(parent.now, failure.delay, failure_weight / emphasis_);

    for (const Cause cause : causes) {
        const double cause_weight = failure_weight * failure.share[static_cast<std::size_t>(cause)];
        if (cause_weight == 0) continue;
        const std::vector<double>& chances = forcing_.stuck_switches(parent.failed, cause);
        for (int stuck = 0; stuck < std::ssize(chances); ++stuck) {
            double weight = cause_weight * chances[static_cast<std::size_t>(stuck)];
            const int failed = parent.failed + forcing_.victims(parent.failed, cause) + stuck;
            if (weight == 0 || failed <= settings_.base) continue;
            if (is_down(failed) && !is_down(parent.failed))
                scores_->failure(parent.now + failure.delay, weight / emphasis_);
            if (ends_at(failed)) continue;
            // A first roulette, on a guess of the cell, saves making branches that are sure to be too light.
            if (const double least = thinning_ * windows_.target(cell(parent, failed)) / 8; weight < least) {
                if (uniform() * least >= weight) continue;
                weight = least;
            }
            child_ = parent;
            child_.weight = weight;
            forcing_.fail(child_, failure.delay, cause, stuck, true);
            keep(child_);
        }
    }
}

/// Puts a branch on the stack, as many times as its window says.
void Branching::keep(PlantState& branch) {
    if (branch.weight == 0) return;
    const std::size_t own_cell = cell(branch, branch.failed);
    windows_.record(own_cell, branch.weight);
    const double target = thinning_ * std::max(windows_.target(own_cell), 1e-300);
    double copies = 1;
    if (branch.weight < target / 2) {
        if (uniform() * target >= branch.weight) return;
        branch.weight = target;
    } else if (branch.weight > 2 * target) {
        copies = std::min(std::floor(branch.weight / target), most_copies);
        branch.weight /= copies;
    }
    const std::size_t top = height_ + static_cast<std::size_t>(copies);
    if (stack_.size() < top) stack_.resize(top);
    while (height_ + 1 < top) stack_[height_++] = branch;
    std::swap(stack_[height_++], branch);
}

}  // namespace standfast::detail
