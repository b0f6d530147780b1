#include "solvers/phases/long_run_classes.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/attempts.hpp"
#include "numerics/clocks/mode_classes.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/plant_measures.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

/// It starts in its first mode. Clocks that rest throughout are left out, as their ages would never be forgotten.
ModeGraph class_graph(const ModeGraph& whole, const std::vector<std::size_t>& members) {
    const auto number_of = [&](std::size_t mode) {
        return static_cast<std::size_t>(std::ranges::lower_bound(members, mode) - members.begin());
    };
    std::vector<bool> runs(whole.kinds);
    for (const std::size_t mode : members) {
        for (const ClockMove& move : whole.modes[mode].moves) runs[move.expired] = true;
    }
    const auto rests = [&](const RunningClocks& clocks) { return !runs[clocks.kind]; };
    ModeGraph graph{whole.kinds, {}, number_of(whole.up_modes), {{0}}};
    for (const std::size_t mode : members) {
        ListedMode& own = graph.modes.emplace_back(whole.modes[mode]);
        std::erase_if(own.clocks, rests);
        for (ClockMove& move : own.moves) {
            move.target = number_of(move.target);
            std::erase_if(move.kept, rests);
        }
    }
    return graph;
}

/// The process with one mode in place of each group of classes, from which it starts again after an exponential time.
/// The shares of those modes in the long run are in proportion to the chances of ending in the groups.
ListedProcess restarting(const ListedProcess& process, const std::vector<std::size_t>& group_of, std::size_t groups) {
    const ModeGraph& whole = *process.graph;
    const auto transient = static_cast<std::size_t>(std::ranges::count(group_of, no_kind));
    ModeGraph graph{whole.kinds + 1, {}, transient, whole.starts};
    std::vector<std::size_t> numbers;
    for (std::size_t mode = 0; mode < whole.size(); ++mode) {
        numbers.push_back(group_of[mode] == no_kind ? graph.size() : transient + group_of[mode]);
        if (group_of[mode] == no_kind) graph.modes.push_back(whole.modes[mode]);
    }
    ListedMode waiting{{{whole.kinds, 1}}, whole.starts};
    for (ClockMove& start : waiting.moves) start.expired = whole.kinds;
    graph.modes.insert(graph.modes.end(), groups, waiting);
    for (ClockMove& start : graph.starts) start.target = numbers[start.target];
    for (ListedMode& mode : graph.modes) {
        for (ClockMove& move : mode.moves) {
            move.target = numbers[move.target];
            if (move.target >= transient) move.kept.clear();
        }
    }
    double wait = process.kinds.empty() ? 1 : 0;
    for (const ClockKind& kind : process.kinds) wait = std::max(wait, typical_duration(*kind.law));
    ListedProcess made{process.kinds, std::make_shared<const ModeGraph>(std::move(graph))};
    made.kinds.push_back({ClockRole::repair, exponential_life(1 / wait)});
    return made;
}

}  // namespace

std::optional<double> constant_measure(const ModeGraph& graph, const Query& query) {
    const Measure measure = query.measure;
    if (is_until_failure(query)) return {};
    if (measure == reward || measure == steady_reward) {
        const auto [least, most] = std::ranges::minmax(query.rewards);
        return least == most ? std::optional(least) : std::nullopt;
    }
    if (is_event_count(measure)) {
        const auto earns = [](const ListedMode& mode) {
            return std::ranges::any_of(mode.moves, [](const ClockMove& move) { return move.earned > 0; });
        };
        return std::ranges::any_of(graph.modes, earns) ? std::nullopt : std::optional(0.0);
    }
    if (graph.up_modes > 0 && graph.up_modes < graph.size()) return {};
    if (measure == expected_failures || measure == failure_frequency) return 0;
    const bool asks_down =
        measure == unavailability || measure == mean_unavailability || measure == steady_unavailability;
    return asks_down == (graph.up_modes == 0) ? 1 : 0;
}

Solution long_run_over_classes(const ListedProcess& process, ChainSolver make, const Query& query, double rtol) {
    const auto classes = closed_classes(*process.graph);
    std::map<std::pair<double, double>, std::size_t> groups;  // of the classes that have the same value and error
    std::vector<std::size_t> group_of(process.graph->size(), no_kind);
    Solution total;
    for (const std::vector<std::size_t>& members : classes) {
        const auto graph = std::make_shared<const ModeGraph>(class_graph(*process.graph, members));
        Query own = query;
        if (!own.rewards.empty()) own.rewards = selected(query.rewards, members);
        const std::optional<double> constant = constant_measure(*graph, own);
        const BudgetShare share(query.budget(), classes.size() > 1 ? 0.5 : 1);
        total = constant ? Solution::scalar(*constant, 0) : make({process.kinds, graph})->solve(own, rtol / 2);
        if (total.error[0] == infinity) return total;
        const std::size_t group = groups.try_emplace({total.value[0], total.error[0]}, groups.size()).first->second;
        for (const std::size_t mode : members) group_of[mode] = group;
    }
    if (groups.size() == 1) return total;

    const ListedProcess again = restarting(process, group_of, groups.size());
    const Solution shares = make(again)->solve(query.about(steady_state_probabilities), rtol / 4);
    Approximate all;
    Approximate weighted;
    for (const auto& [of_class, group] : groups) {
        const auto [value, error] = of_class;
        const std::size_t mode = again.graph->up_modes + group;
        if (shares.error[mode] == infinity) return Solution::unreached(1, 0, shares.limit);
        all = {all.value + shares.value[mode], all.error + shares.error[mode]};
        weighted.value += shares.value[mode] * value;
        weighted.error += shares.error[mode] * (value + error) + std::abs(shares.value[mode]) * error;
    }
    const double value = weighted.value / all.value;
    total = Solution::scalar(
        value, all.error < all.value / 2 ? (weighted.error + value * all.error) / (all.value - all.error) : infinity);
    total.limit = shares.limit;
    total.shortfall = shares.shortfall;
    return total;
}

}  // namespace standfast::detail
