#include "simulation/rare/branching.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace standfast::detail {
namespace {

constexpr int octave_of_scale = 3;  // shorter times than an eighth of the scale share the first cell
constexpr double most_copies = 32;
/// Of the kinds that could fail, or the outcomes of a decision, a branch follows about this many.
constexpr std::size_t most_followed = 4;

}  // namespace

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

Branching::Branching(const Subject& subject, const Levels& levels, Settings settings, Windows& windows,
                     const Batch& batch)
    : settings_(settings),
      levels_(levels),
      has_drawn_clocks_(!std::ranges::all_of(subject.rare->kinds, &RareSetup::Kind::is_forced)),
      forcing_(subject.process, *subject.rare, settings.tilt_depth, batch.seed),
      windows_(windows),
      counter_(batch, subject.rare->cost) {}

int Branching::cell_by_length(const Path& path, const LongOutage& outage) {
    constexpr double half = Windows::octaves / 2.0;
    constexpr double rounding = 1e-9;
    const auto timer = std::ranges::find(path.drawn, outage.buffer, &Path::Clock::kind);
    const double so_far = timer != path.drawn.end() ? outage.needed - timer->time : path.downtime;
    const double share = (so_far + Forcing::next_drawn(path)) / outage.needed + rounding;
    return static_cast<int>(share < 1 ? half * share : half + std::min(std::log(share) / outage.log_ratio, half - 1));
}

int Branching::octave(const Path& path) const {
    if (has_drawn_clocks_ && path.drawn.empty() && settings_.horizon == infinity) return octave_of_scale;
    if (settings_.long_outage) return cell_by_length(path, *settings_.long_outage);
    // The first of several repairs ends this many times sooner.
    const double repair = Forcing::next_drawn(path) * static_cast<double>(std::max<std::size_t>(path.drawn.size(), 1));
    const double left = std::min(repair, settings_.horizon - path.now);
    if (settings_.cell_width > 0)
        return static_cast<int>(std::clamp(left / settings_.cell_width, 0.0, Windows::octaves - 1.0));
    const int octaves = std::ilogb(std::clamp(left / settings_.repair_scale, 0.125, 1e300));
    const int cells =
        settings_.octaves_per_cell == 1 ? octaves : octaves / settings_.octaves_per_cell;  // division is slow
    return std::min(cells + octave_of_scale, Windows::octaves - 1);
}

std::size_t Branching::cell(const Path& path) const {
    const auto fresh = settings_.counts_fresh ? std::ranges::count_if(path.ageing, &Path::Clock::is_fresh) : 0;
    const auto within = std::min<std::ptrdiff_t>(fresh, Windows::most_fresh) * Windows::octaves + octave(path);
    const double used = std::min(path.downtime / settings_.downtime_limit, 1.0);
    const int stage = path.downtime > 0 ? 1 + static_cast<int>(used * (settings_.stages() - 2)) : 0;
    return static_cast<std::size_t>((stage * (levels_.highest() + 1) + path.level) * Windows::cells_per_level + within);
}

void Branching::settle_trunk(Path& trunk) {
    while (!trunk.mode->chances.empty()) forcing_.decide(trunk, pick(trunk.mode->chances, uniform()), false);
    trunk.level = levels_.of(*trunk.mode, key_);
}

void Branching::start(Path& trunk, Scores* scores) {
    going_ = counter_.add(1);
    trunk.counted_from = settings_.counted_from;
    forcing_.start(trunk, false);
    if (scores != nullptr && (!trunk.mode->chances.empty() || levels_.of(*trunk.mode, key_) > 0)) {
        scores_ = scores;
        splitting_ = 1;
        child_ = trunk;
        // A process that starts down has failed by any time, but that is no failure to count.
        settle_branch(child_, !settings_.until_failure);
        grow_branches();
    }
    settle_trunk(trunk);
}

void Branching::step(Path& trunk, double until, Scores* scores, double splitting) {
    going_ = counter_.add(1);
    const double limit = until - trunk.now;
    const Outlook outlook = forcing_.look_ahead(trunk, limit);
    const bool fails = uniform() < outlook.chance;
    if (fails) forcing_.draw_failure(outlook, false, trunk_failure_);
    if (scores != nullptr) {
        windows_.count_trunk_step();
        scores_ = scores;
        splitting_ = splitting;
        if (trunk.level == 0) {
            branch_on_failure(trunk, outlook, splitting_);
            if (!levels_.counts_failures() && outlook.span < limit && outlook.survival > 0) {
                child_ = trunk;
                child_.weight = splitting_ * outlook.survival;
                forcing_.pass(child_, outlook.span, true);
                settle_branch(child_, false);
            }
            grow_branches();
        }
    }
    if (fails) {
        forcing_.fail(trunk, trunk_failure_.delay, trunk_failure_.kinds[pick(trunk_failure_.shares, uniform())], false);
    } else {
        forcing_.pass(trunk, outlook.span, false, outlook.span < limit);
        if (outlook.span == limit) trunk.now = until;
    }
    settle_trunk(trunk);
}

void Branching::score_outage(const Path& path, double length, double weight) {
    if (path.counted_from == infinity) return scores_->outage(path.now, length, weight / splitting_);
    scores_->outage(path.downtime, path.counted(length), weight / splitting_);
}

/// Follows the branches on the stack, and all that grow from them.
void Branching::grow_branches() {
    const int patience = 500 * levels_.climb();
    for (int steps = 1; height_ > 0 && going_; ++steps) {
        going_ = counter_.add(1);
        // Branches multiply in cells that the pilot took for rarer than they are, so a long-lived tree has its targets
        // raised, ever faster. Roulette and splitting are unbiased for any targets.
        if (steps % patience == 0) thinning_ = std::min(std::ldexp(thinning_, 2 * (steps / patience)), 1e300);
        std::swap(current_, stack_[--height_]);
        const double limit = settings_.horizon - current_.now;
        const Outlook outlook = forcing_.look_ahead(current_, limit);
        branch_on_failure(current_, outlook, current_.weight);
        current_.weight *= outlook.survival;
        const bool down = current_.mode->down;
        if (down && current_.weight > 0) score_outage(current_, outlook.span, current_.weight);
        if (outlook.span == limit || current_.weight == 0) continue;
        forcing_.pass(current_, outlook.span, true);
        settle_branch(current_, down);
    }
    height_ = 0;
    thinning_ = 1;
}

/// Systematic sampling from a mixture of `chances` and the uniform distribution, which has the weight `evenness`.
template <class Follow>
void Branching::for_some(std::span<const double> chances, std::size_t most, double evenness, const Follow& follow) {
    const bool takes_all = chances.size() <= most;
    const double even = evenness / static_cast<double>(chances.size());
    double position = takes_all ? 0 : uniform();
    for (std::size_t k = 0; k < chances.size(); ++k) {
        const double taken =
            takes_all ? 1 : std::min(1.0, static_cast<double>(most) * ((1 - evenness) * chances[k] + even));
        position += taken;
        if (position < 1) continue;
        position -= 1;
        if (chances[k] > 0) follow(k, chances[k] / taken);
    }
}

void Branching::branch_on_failure(const Path& parent, const Outlook& outlook, double parent_weight) {
    forcing_.draw_failure(outlook, outlook.span < infinity, failure_);
    const double weight = parent_weight * outlook.chance * failure_.likelihood;
    if (weight == 0) return;
    const bool down = parent.mode->down;
    if (down) score_outage(parent, failure_.delay, weight);
    for_some(failure_.shares, most_followed, 0.5, [&](std::size_t cause, double share) {
        child_ = parent;
        child_.weight = weight * share;
        forcing_.fail(child_, failure_.delay, failure_.kinds[cause], true);
        settle_branch(child_, down);
    });
}

void Branching::settle_branch(Path& branch, bool was_down, std::size_t depth) {
    if (!branch.mode->chances.empty() && depth < branched_decisions) {
        // A plant's standbys that fail to start are one decision with many outcomes, of which the last matter most.
        constexpr std::size_t most_at_first = 16;
        return for_some(branch.mode->chances, depth == 0 ? most_at_first : most_followed, 0.5,
                        [&](std::size_t outcome, double chance) {
                            Path& next = decided_[depth] = branch;
                            next.weight *= chance;
                            forcing_.decide(next, outcome, true);
                            settle_branch(next, was_down, depth + 1);
                        });
    }
    // Outcomes are picked uniformly with probability 1 / depth, so the likelihood ratio of n picks grows as sqrt(n).
    for (; !branch.mode->chances.empty(); ++depth) {
        const std::vector<double>& chances = branch.mode->chances;
        const double evenness = 1 / static_cast<double>(depth);
        const std::size_t outcome =
            uniform() < evenness ? any_index(chances.size(), uniform()) : pick(chances, uniform());
        branch.weight *=
            chances[outcome] / ((1 - evenness) * chances[outcome] + evenness / static_cast<double>(chances.size()));
        forcing_.decide(branch, outcome, true);
    }
    if (branch.mode->down && !was_down) scores_->failure(branch.now, branch.weight / splitting_);
    if (ends(branch)) return;
    branch.level = levels_.of(*branch.mode, key_);
    if (branch.level > 0 || branch.downtime > 0) keep(branch);
}

/// Applies the weight window (Russian roulette or splitting), and puts the surviving copies on the stack.
void Branching::keep(Path& branch) {
    if (branch.weight == 0) return;
    const std::size_t own_cell = cell(branch);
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
