#include "system/cut_sets.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "support/checks.hpp"

namespace standfast::detail {

MinimalCutSets::MinimalCutSets(const DecisionDiagram& decisions, std::span<const double> chances)
    : decisions_(decisions) {
    constexpr double least_chance = 1e-300;  // so that of two impossible sets the smaller comes first
    for (const double chance : chances) logarithms_.push_back(std::log(std::max(chance, least_chance)));
    // A node's minimal sets are those of `if_up`, and its block with each set of `if_down` that is not among them.
    NodeStore store(DecisionDiagram::max_nodes);
    std::vector<NodeIndex> sets{up_node, down_node};
    try {
        for (const auto& [level, if_up, if_down] : std::span(decisions.nodes()).subspan(2)) {
            sets.push_back(store.family({level, sets[if_up], store.without(sets[if_down], sets[if_up])}));
        }
    } catch (const TooManyNodes&) {
        throw std::invalid_argument("the cut sets cannot be listed: " + DecisionDiagram::too_large());
    }
    families_ = store.nodes();
    best_ = {-infinity, 0};
    for (const DecisionNode& node : std::span(families_).subspan(2)) {
        best_.push_back(std::max(best_[node.if_up], logarithms_[decisions.block_of(node)] + best_[node.if_down]));
    }
    put_aside(sets.back(), {});
}

void MinimalCutSets::put_aside(NodeIndex node, std::vector<std::size_t> blocks) {
    if (node == up_node) return;
    double best = best_[node];
    for (const std::size_t block : blocks) best += logarithms_[block];
    open_.push({best, node, std::move(blocks)});
}

std::vector<std::size_t> MinimalCutSets::next() {
    if (open_.empty()) return {};
    std::vector<std::size_t> blocks = open_.top().blocks;
    NodeIndex index = open_.top().node;
    open_.pop();
    while (index != down_node) {
        const DecisionNode& node = families_[index];
        std::vector<std::size_t> with_own = blocks;
        with_own.push_back(decisions_.block_of(node));
        const bool takes_own = logarithms_[with_own.back()] + best_[node.if_down] >= best_[node.if_up];
        if (takes_own) std::swap(blocks, with_own);
        put_aside(takes_own ? node.if_up : node.if_down, std::move(with_own));
        index = takes_own ? node.if_down : node.if_up;
    }
    std::ranges::sort(blocks);
    return blocks;
}

}  // namespace standfast::detail
