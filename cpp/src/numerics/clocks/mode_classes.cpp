// The classes are strongly connected components, found by two searches: Sharir (1981), "A strong-connectivity algorithm
// and its applications in data flow analysis".
#include "numerics/clocks/mode_classes.hpp"

#include <algorithm>
#include <utility>

namespace standfast::detail {
namespace {

/// Of each mode, and last of the outside.
std::vector<std::vector<std::size_t>> predecessors(const ModeGraph& graph) {
    std::vector<std::vector<std::size_t>> sources(graph.size() + 1);
    for (std::size_t mode = 0; mode < graph.size(); ++mode) {
        for (const ClockMove& move : graph.modes[mode].moves) sources[move.target].push_back(mode);
    }
    return sources;
}

/// The modes in the order in which a depth-first search leaves them.
std::vector<std::size_t> finishing_order(const ModeGraph& graph) {
    std::vector<std::size_t> order;
    std::vector<bool> seen(graph.size() + 1);
    seen.back() = true;
    std::vector<std::pair<std::size_t, std::size_t>> path;  // each mode with its next move
    for (std::size_t root = 0; root < graph.size(); ++root) {
        if (!seen[root]) path.emplace_back(root, 0);
        while (!path.empty()) {
            auto& [mode, next] = path.back();
            seen[mode] = true;
            if (next == graph.modes[mode].moves.size()) {
                order.push_back(mode);
                path.pop_back();
            } else if (const std::size_t target = graph.modes[mode].moves[next++].target; !seen[target]) {
                path.emplace_back(target, 0);
            }
        }
    }
    return order;
}

}  // namespace

std::vector<std::size_t> moves_to_failure(const ModeGraph& graph) {
    const auto sources = predecessors(graph);
    std::vector<std::size_t> distances(graph.size() + 1, unreachable);
    std::vector<std::size_t> reached;
    for (std::size_t mode = graph.up_modes; mode <= graph.size(); ++mode) distances[reached.emplace_back(mode)] = 0;
    for (std::size_t k = 0; k < reached.size(); ++k) {
        for (const std::size_t source : sources[reached[k]]) {
            if (distances[source] != unreachable) continue;
            distances[source] = distances[reached[k]] + 1;
            reached.push_back(source);
        }
    }
    return distances;
}

std::vector<std::vector<std::size_t>> closed_classes(const ModeGraph& graph) {
    const auto sources = predecessors(graph);
    const std::vector<std::size_t> order = finishing_order(graph);
    std::vector<std::size_t> roots(graph.size() + 1, unreachable);  // of each mode's component
    std::vector<std::vector<std::size_t>> classes;
    for (auto root = order.rbegin(); root != order.rend(); ++root) {
        if (roots[*root] != unreachable) continue;
        std::vector<std::size_t> members{roots[*root] = *root};
        for (std::size_t k = 0; k < members.size(); ++k) {
            for (const std::size_t source : sources[members[k]]) {
                if (roots[source] == unreachable) roots[members.emplace_back(source)] = *root;
            }
        }
        const auto stays = [&](std::size_t mode) {
            return std::ranges::all_of(graph.modes[mode].moves,
                                       [&](const ClockMove& move) { return roots[move.target] == *root; });
        };
        if (!std::ranges::all_of(members, stays)) continue;
        std::ranges::sort(members);
        classes.push_back(std::move(members));
    }
    return classes;
}

}  // namespace standfast::detail
