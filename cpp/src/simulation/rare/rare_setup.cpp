#include "simulation/rare/rare_setup.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <queue>
#include <tuple>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/clocks/mode_classes.hpp"
#include "renewal/oscillation.hpp"
#include "simulation/engines/walk.hpp"

namespace standfast::detail {
namespace {

/// Relative tolerance of tabulated cumulative hazards. Their differences and slopes are then good to about 1e-6, far
/// below any simulation's error.
constexpr double table_rtol = 1e-9;

constexpr double most_survey_work = 6e7;
constexpr double most_path_work = 2e8;
/// A net has no count of failed units to serve as the level of an unlisted mode. So no unlisted mode may be more
/// probable than this fraction of the most probable path to failure.
constexpr double negligible_modes = 1e-3;
constexpr std::size_t most_listed_levels = 48;
constexpr int unlisted_levels = 12;

template <class Entry>
using Cheapest = std::priority_queue<Entry, std::vector<Entry>, std::greater<>>;

/// Minus the logarithm of the chance of each of a mode's moves, if all clocks were exponential.
std::vector<double> move_costs(const ListedMode& mode, const std::function<double(std::size_t)>& typical) {
    const auto rate = [&](const RunningClocks& clocks) {
        return static_cast<double>(clocks.count) * clocks.speed / typical(clocks.kind);
    };
    double total = 0;
    for (const RunningClocks& clocks : mode.clocks) total += rate(clocks);
    std::vector<double> costs;
    costs.reserve(mode.moves.size());
    for (const ClockMove& move : mode.moves) {
        const double share = rate(clocks_of_kind(mode.clocks, move.expired)) / total;
        costs.push_back(-std::log(move.chance) - (share > 0 ? std::log(std::min(share, 1.0)) : std::log(1e-300)));
    }
    return costs;
}

struct LikeliestModes {
    double failure_cost = infinity;
    double unlisted_cost = infinity;  ///< of the likeliest mode whose moves are not known
};

LikeliestModes expand_likeliest(ModeLister& lister, const ClockProcess& process) {
    std::vector<double> typical;
    typical.reserve(process.kinds.size());
    for (const ClockKind& kind : process.kinds) typical.push_back(typical_time(kind));
    LikeliestModes found;
    Cheapest<std::pair<double, std::size_t>> queue;
    const auto reach = [&](const ClockMove& move, double cost) {
        if (move.target != ModeLister::failure) return queue.emplace(cost, move.target);
        found.failure_cost = std::min(found.failure_cost, cost);
    };
    for (const ClockMove& start : lister.starts()) reach(start, -std::log(start.chance));
    std::vector<bool> is_expanded;
    while (!queue.empty()) {
        const auto [cost, mode] = queue.top();
        queue.pop();
        is_expanded.resize(lister.modes().size());
        if (is_expanded[mode]) continue;
        is_expanded[mode] = true;
        lister.expand(mode);
        if (lister.is_exhausted()) return {found.failure_cost, cost};
        const std::vector<double> costs =
            move_costs(lister.modes()[mode], [&](std::size_t kind) { return typical[kind]; });
        for (std::size_t k = 0; k < costs.size(); ++k) reach(lister.modes()[mode].moves[k], cost + costs[k]);
    }
    return found;
}

/// One life after another ends, until the system is down. Returns whether it got there.
bool expand_one_path(ModeLister& lister, const ClockProcess& process) {
    if (lister.is_exhausted()) return false;
    for (std::size_t mode = lister.starts()[0].target; mode != ModeLister::failure;) {
        lister.expand(mode);
        const std::vector<ClockMove>& moves = lister.modes()[mode].moves;
        const auto next = std::ranges::find_if(
            moves, [&](const ClockMove& move) { return process.kinds[move.expired].role == ClockRole::life; });
        if (lister.is_exhausted() || next == moves.end()) return false;
        mode = next->target;
    }
    return true;
}

/// A clock whose distribution has point masses cannot be forced. Where a tree starts it, each branch draws it anew; but
/// one that runs from the start is drawn by the trunk alone, which may never meet the draws that matter.
bool can_force_failures(const RareSetup& setup) {
    for (std::size_t kind = 0; kind < setup.kinds.size(); ++kind) {
        const FailurePaths::Kind& use = setup.paths.kinds[kind];
        const ClockKind& own = setup.listed.kinds[kind];
        const bool is_fixed_timer = own.role == ClockRole::transition && (*own.law)->var() == 0;
        if (use.leads_to_failure && use.runs_at_start && !setup.kinds[kind].is_forced && !is_fixed_timer) return false;
    }
    return true;
}

}  // namespace

Ageing::Ageing(const Law& law)
    : law_(law),
      cumulative_hazards_([this](double age) { return exact_cumulative_hazard(age); },
                          std::clamp(law->isf(1e-20), 1e-300, 1e300), 40, table_rtol),
      table_(law, 24) {}

double Ageing::cumulative_hazard(double age) const {
    const double found = cumulative_hazards_.value(age);
    return found >= 0 ? found : exact_cumulative_hazard(age);
}

double Ageing::exact_cumulative_hazard(double age) const {
    if (age == 0 || age == infinity) return age;
    const double survival = law_->sf(age);
    return survival < 0.99 ? -std::log(survival) : -std::log1p(-law_->cdf(age));
}

double Ageing::cumulative_hazard_ahead(double age, double accrued, double span) const {
    // Below this share of the age, a difference of cumulative hazards has lost half its digits, and the midpoint rule
    // none.
    constexpr double brief = 1e-8;
    if (span < brief * age) return hazard(age + span / 2) * span;
    return std::max(cumulative_hazard(age + span) - accrued, 0.0);
}

double Ageing::age_at(double cumulative_hazard) const {
    return cumulative_hazard < 0.7 ? table_.ppf(-std::expm1(-cumulative_hazard))
                                   : table_.isf(std::exp(-cumulative_hazard));
}

double Ageing::hazard(double age) const {
    if (const double slope = cumulative_hazards_.slope(age); slope > 0) return slope;
    const double value = law_->hazard(age);
    return value < 1e290 ? value : 1e290;  // it is infinite or undefined at the end of a bounded life
}

/// Measured on plants of 2 to 60 units, and on diagrams and nets of 3 to 40.
double branching_cost(const ClockProcess& process) {
    double ageing = 0;
    for (const RunningClocks& clocks : first_clocks(process)) {
        const std::optional<Law>& law = process.kinds[clocks.kind].law;
        if (law && !exponential_rate(*law)) ageing += static_cast<double>(clocks.count);
    }
    return 32 + (ageing > 0 ? 40 : 0) + 8 * ageing + static_cast<double>(process.mode_size);
}

bool has_hazards(const ClockProcess& process) {
    const auto has_none = [](const ClockKind& kind) { return is_failure(kind.role) && has_atoms(*kind.law); };
    return process.is_declared() && std::ranges::none_of(process.kinds, has_none);
}

std::shared_ptr<const RareSetup> RareSetup::of(const Subject& subject) {
    if (!has_hazards(subject.process)) return nullptr;
    const ClockProcess process = process_of(subject.mechanics, {}, Ties::excluded);
    const auto made = [&](ModeLister& lister, bool has_index) {
        ListedProcess some{process.kinds, std::make_shared<const ModeGraph>(lister.found())};
        auto setup = std::make_shared<const RareSetup>(
            process, std::move(some), has_index ? std::optional(std::move(lister).index()) : std::nullopt);
        return !setup->paths.path.empty() && can_force_failures(*setup) ? setup : nullptr;
    };
    if (plant_of(subject.mechanics) == nullptr) {
        ModeLister lister(process, true, most_survey_work);
        if (lister.is_exhausted()) return nullptr;
        const auto [failure_cost, unlisted_cost] = expand_likeliest(lister, process);
        if (subject.states.has_net && unlisted_cost < failure_cost - std::log(negligible_modes)) return nullptr;
        if (failure_cost < infinity) return made(lister, true);
        if (subject.states.has_net) return nullptr;
    }
    ModeLister lister(process, true, most_path_work);
    return expand_one_path(lister, process) ? made(lister, false) : nullptr;
}

RareSetup::RareSetup(const ClockProcess& process, ListedProcess some_modes, std::optional<ModeIndex> numbers)
    : listed(std::move(some_modes)),
      paths(listed),
      index(std::move(numbers)),
      ranks(tie_ranks(process)),
      cost(branching_cost(process)) {
    std::map<std::pair<const Distribution*, bool>, Kind> of_law;
    for (std::size_t kind = 0; kind < process.kinds.size(); ++kind) {
        Kind& own = kinds.emplace_back();
        if (!process.kinds[kind].law) continue;
        const Law& law = listed.law(kind);
        const bool is_forced = paths.kinds[kind].is_failure;
        if (const auto known = of_law.find({&*law, is_forced}); known != of_law.end()) {
            own = known->second;
        } else if (!is_forced) {
            own.quantiles = std::make_shared<const QuantileTable>(law, law->isf(0) < infinity ? 12 : 40);
            // A failure needs every repair under way to last, but their likelihood ratios multiply.
            if (law->var() > 0) own.tilted_share = 0.5 / std::max(1, paths.repairs_on_path);
            if (has_atoms(law)) tie_slack = std::max(tie_slack, same_instant * law->atoms().back().time);
        } else if (const std::optional<double> rate = exponential_rate(law)) {
            own = {.is_forced = true, .rate = *rate};
        } else {
            own = {.is_forced = true, .ageing = std::make_shared<const Ageing>(law)};
        }
        of_law.emplace(std::pair(&*law, is_forced), own);
        if (own.is_forced && !own.ageing) with_rates.push_back(kind);
    }
}

Levels::Levels(const RareSetup& setup, double horizon, std::vector<std::size_t> usual_modes, int usual_failed)
    : setup_(&setup), usual_modes_(std::move(usual_modes)), usual_failed_(usual_failed) {
    const int fatal = setup.listed.graph->modes[setup.paths.path.back()].failed + 1;
    climb_ = std::max(fatal - usual_failed, 1);
    if (!counts_failures()) rank_modes(horizon);
    highest_ = setup.index ? listed_levels_ + unlisted_levels + 1 : climb_;
}

/// Modes share a level if their likeliest paths to failure, without a return to the usual modes, take as many moves
/// and are about as likely. Before its typical life, an ageing unit may fail far more seldom than that life suggests.
void Levels::rank_modes(double horizon) {
    std::vector<double> typical;
    typical.reserve(setup_->kinds.size());
    for (std::size_t kind = 0; kind < setup_->kinds.size(); ++kind) {
        const FailurePaths::Kind& use = setup_->paths.kinds[kind];
        const double age = horizon * use.fastest;
        const bool is_young = setup_->kinds[kind].ageing && age > 0 && age < use.typical;
        typical.push_back(is_young ? age / setup_->listed.law(kind)->cdf(age) : use.typical);
    }
    const ModeGraph& graph = *setup_->listed.graph;
    struct Source {
        std::size_t mode;
        double cost;
    };
    std::vector<std::vector<Source>> sources(graph.size() + 1);
    bool is_complete = true;
    for (std::size_t mode = 0; mode < graph.size(); ++mode) {
        const ListedMode& own = graph.modes[mode];
        const std::vector<double> costs = move_costs(own, [&](std::size_t kind) { return typical[kind]; });
        for (std::size_t k = 0; k < costs.size(); ++k) sources[own.moves[k].target].push_back({mode, costs[k]});
        is_complete = is_complete && (!own.moves.empty() || own.clocks.empty());
    }
    // If all is listed, a mode that can fail only by way of the usual ones is as safe as they are.
    of_mode_.assign(graph.size(), is_complete ? 0 : -1);
    std::vector<bool> is_done(graph.size() + 1);
    for (const std::size_t mode : usual_modes_) {
        is_done[mode] = true;
        of_mode_[mode] = 0;
    }
    std::vector<std::size_t> returning = usual_modes_;
    std::vector<bool> returns = is_done;
    for (std::size_t mode = 0; mode < graph.size() && !is_complete; ++mode) {
        if (graph.modes[mode].moves.empty() && !returns[mode]) returns[returning.emplace_back(mode)] = true;
    }
    for (std::size_t k = 0; k < returning.size(); ++k) {
        for (const Source& source : sources[returning[k]]) {
            if (!returns[source.mode]) returns[returning.emplace_back(source.mode)] = true;
        }
    }
    always_returns_ = returning.size() == graph.size();

    using Path = std::tuple<double, int, std::size_t>;  // its cost, its moves, and the mode that it starts from
    std::vector<Path> paths;
    Cheapest<Path> queue;
    for (queue.emplace(0, 0, graph.size()); !queue.empty();) {
        const auto [cost, moves, mode] = queue.top();
        queue.pop();
        if (is_done[mode]) continue;
        is_done[mode] = true;
        if (mode < graph.size()) paths.emplace_back(cost, moves, mode);
        for (const Source& source : sources[mode]) queue.emplace(cost + source.cost, moves + 1, source.mode);
    }
    for (double width = 1;; width *= 1.5) {
        const auto class_of = [width](const Path& path) {
            const auto [cost, moves, mode] = path;
            return std::pair(-std::floor(cost / (2 * width)), -std::floor(moves / std::max(1.0, width / 8)));
        };
        std::map<std::pair<double, double>, int> classes;
        for (const Path& path : paths) classes.emplace(class_of(path), 0);
        if (classes.size() > most_listed_levels) continue;
        for (auto& [of_class, level] : classes) level = ++listed_levels_;
        for (const Path& path : paths) of_mode_[std::get<2>(path)] = classes[class_of(path)];
        break;
    }
    climb_ = std::max(setup_->paths.failures, listed_levels_ / 2 + 1);
}

int Levels::of(const Mode& mode, ModeIndex::Key& key) const {
    if (mode.down) return highest_;
    if (counts_failures()) return std::clamp(mode.failed - usual_failed_, 0, std::max(highest_ - 1, 1));
    const std::optional<std::size_t> number = setup_->index->find(mode, key);
    if (number && of_mode_[*number] >= 0) return of_mode_[*number];
    return listed_levels_ + std::clamp(mode.failed, 1, unlisted_levels);
}

bool Levels::is_start_alone() const {
    const ModeGraph& graph = *setup_->listed.graph;
    if (graph.starts.size() > 1) return false;
    const std::size_t start = graph.starts[0].target;
    // With no unit failed, a standby may still run other parts than at the start.
    const auto never_rests = [](const ClockKind& kind) { return kind.rest == Rest::never; };
    if (counts_failures())
        return usual_failed_ == 0 && graph.modes[start].failed == 0 &&
               std::ranges::all_of(setup_->listed.kinds, never_rests);
    return of_mode_[start] == 0 && std::ranges::count(of_mode_, 0) == 1;
}

void Levels::append_to(std::vector<double>& numbers) const {
    numbers.insert(numbers.end(), {static_cast<double>(usual_failed_), static_cast<double>(usual_modes_.size())});
    numbers.insert(numbers.end(), usual_modes_.begin(), usual_modes_.end());
}

Levels Levels::read(const RareSetup& setup, double horizon, std::span<const double>& numbers) {
    const auto usual_failed = static_cast<int>(numbers[0]);
    const std::span<const double> modes = numbers.subspan(2, static_cast<std::size_t>(numbers[1]));
    numbers = numbers.subspan(2 + modes.size());
    return {setup, horizon, {modes.begin(), modes.end()}, usual_failed};
}

}  // namespace standfast::detail
