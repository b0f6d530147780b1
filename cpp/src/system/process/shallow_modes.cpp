#include "system/process/shallow_modes.hpp"

#include <algorithm>
#include <cmath>

#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// By one pass through the up modes, in the order of their failed units.
double share_undone(const ModeGraph& graph, const std::vector<double>& rates) {
    const auto rate = [&](const RunningClocks& clocks) {
        return static_cast<double>(clocks.count) * clocks.speed * rates[clocks.kind];
    };
    std::vector<double> visits(graph.size() + 1);
    for (const ClockMove& start : graph.starts) visits[start.target] += start.chance;
    double undone = 0;
    double failures = 0;
    for (std::size_t mode = 0; mode < graph.up_modes; ++mode) {
        const ListedMode& from = graph.modes[mode];
        double total = 0;
        for (const RunningClocks& clocks : from.clocks) total += rate(clocks);
        for (const ClockMove& move : from.moves) {
            if (total == 0) break;
            const double flow = visits[mode] * move.chance * rate(clocks_of_kind(from.clocks, move.expired)) / total;
            (move.is_undone ? undone : move.target >= graph.up_modes ? failures : visits[move.target]) += flow;
        }
    }
    return undone > 0 ? undone / failures : 0;
}

}  // namespace

ShallowModes::ShallowModes(const Mechanics& system, const Query& query)
    : at_random_(process_of(system, query, Ties::excluded, Queueing::at_random)),
      in_order_(process_of(system, query, Ties::excluded)),
      until_failure_(is_until_failure(query)) {
    const auto first = std::ranges::upper_bound(query.t, 0.0);
    for (const ClockKind& kind : kinds()) {
        const double rate = typical_rates_.emplace_back(1 / typical_time(kind));
        const bool is_early = is_failure(kind.role) && first != query.t.end() && *first * rate < 1;
        first_rates_.push_back(is_early ? (*kind.law)->cdf(*first) / *first : rate);
        // A shock goes to any depth at once.
        if (kind.role == ClockRole::shock) first_depth_ = std::numeric_limits<int>::max();
    }
}

ShallowModes::Level ShallowModes::list(int depth, double allowed, double& spent) const {
    ModeLister lister(at_random_, until_failure_, allowed, no_kind, depth);
    Level level{depth, lister.list()};
    spent += lister.work();
    if (!level.at_random) return level;
    level.undone_share =
        std::max(share_undone(*level.at_random, typical_rates_), share_undone(*level.at_random, first_rates_));
    level.is_whole = level.at_random->is_whole();
    level.has_waiting = std::ranges::any_of(level.at_random->modes, [this](const ListedMode& mode) {
        std::size_t repairs = 0;
        for (const RunningClocks& clocks : mode.clocks)
            repairs += kinds()[clocks.kind].role == ClockRole::repair ? clocks.count : 0;
        return std::cmp_greater(mode.failed, repairs);
    });
    level.has_queue = lister.has_drawn_from_queue();
    return level;
}

ShallowModes::Level ShallowModes::first_level(double allowed, double& spent) const {
    const double end = spent + allowed;
    Level first = list(first_depth_, allowed, spent);
    while (first.at_random && !first.is_whole && !(first.undone_share <= 1))
        first = list(first.depth + 1 + first.depth / 8, end - spent, spent);
    if (first.at_random && !first.is_whole && next_depth(first) > first.depth + 1)
        first = list(next_depth(first) - 1, end - spent, spent);
    constexpr int most_added_depth = 4;
    constexpr std::size_t few_modes = 100;
    Level deeper = first;
    while (deeper.at_random && !deeper.is_whole && !deeper.has_waiting && deeper.at_random->size() < few_modes &&
           deeper.depth < first.depth + most_added_depth)
        deeper = list(deeper.depth + 1, end - spent, spent);
    return deeper.has_waiting ? deeper : first;
}

/// Where the modes grow only in proportion to the depth, a level adds enough of them for about two digits.
int ShallowModes::next_depth(const Level& last) const {
    constexpr double gain = 0.01;
    const ModeGraph& graph = *last.at_random;
    if (std::cmp_greater(graph.size(), last.depth + 1)) return last.depth + 1;
    const ListedMode& deepest = graph.modes.back();
    double failures = 0;
    double repairs = 0;
    for (const auto [kind, count, speed] : deepest.clocks)
        (is_failure(kinds()[kind].role) ? failures : repairs) +=
            static_cast<double>(count) * speed * typical_rates_[kind];
    const double steps = failures < repairs ? std::log(gain) / std::log(failures / repairs) : infinity;
    return last.depth + static_cast<int>(std::clamp(std::ceil(steps), 1.0, std::max(4.0, 1.0 * last.depth)));
}

std::shared_ptr<const ModeGraph> ShallowModes::graph(std::size_t level, Queueing queueing, double allowed,
                                                     double& spent) {
    const double end = spent + allowed;
    if (level == levels_.size()) {
        Level next = level == 0 ? first_level(allowed, spent) : list(next_depth(levels_.back()), allowed, spent);
        if (!next.at_random) return nullptr;
        levels_.push_back(std::move(next));
    }
    Level& own = levels_[level];
    if (queueing == Queueing::at_random || !own.has_queue) return own.at_random;
    if (!own.in_order) {
        ModeLister lister(in_order_, until_failure_, end - spent, no_kind, own.depth);
        own.in_order = lister.list();
        spent += lister.work();
    }
    return own.in_order;
}

}  // namespace standfast::detail
