#include "system/cut_sets.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// A node's minimal sets are those of `if_up`, and its block with each set of `if_down` that is not among them.
NodeIndex minimal_sets(const DecisionDiagram& decisions, NodeStore& store) {
    std::vector<NodeIndex> sets{up_node, down_node};
    for (const auto& [level, if_up, if_down] : std::span(decisions.nodes()).subspan(2))
        sets.push_back(store.family({level, sets[if_up], store.without(sets[if_down], sets[if_up])}));
    return sets[decisions.root()];
}

}  // namespace

std::vector<bool> reached_from(const std::vector<DecisionNode>& nodes, NodeIndex root) {
    std::vector<bool> is_reached(std::max<std::size_t>(root + 1, 2));
    is_reached[root] = true;
    for (NodeIndex index = root; index > down_node; --index) {
        if (is_reached[index]) is_reached[nodes[index].if_up] = is_reached[nodes[index].if_down] = true;
    }
    return is_reached;
}

std::optional<CutSetUnions> CutSetUnions::of(const Logic& logic) {
    constexpr std::size_t most_nodes = DecisionDiagram::max_nodes / 4;
    const DecisionDiagram* decisions = logic.decisions();
    if (decisions == nullptr) return {};
    NodeStore families(most_nodes);
    NodeStore events(most_nodes);
    try {
        const NodeIndex all = minimal_sets(*decisions, families);
        const std::vector<bool> is_reached = reached_from(families.nodes(), all);
        std::vector<NodeIndex> reached;
        for (NodeIndex index = 2; index <= all; ++index) {
            if (is_reached[index]) reached.push_back(index);
        }
        // The event that some set of a node is down, from the same for the sets of its two branches.
        const auto joined = [&](const DecisionNode& node, const std::vector<NodeIndex>& known) {
            const NodeIndex if_up = known[node.if_up];
            const NodeIndex if_down = events.choose(if_up, down_node, known[node.if_down]);
            return if_up == if_down ? if_up : events.node({node.level, if_up, if_down});
        };
        std::vector<NodeIndex> any(is_reached.size(), down_node);
        any[up_node] = up_node;
        for (const NodeIndex index : reached) any[index] = joined(families.nodes()[index], any);
        CutSetUnions unions;
        std::vector<NodeIndex> with_block(is_reached.size(), up_node);
        for (std::size_t block = 0; block < logic.blocks(); ++block) {
            poll_interrupt();
            for (const NodeIndex index : reached) {
                const DecisionNode& node = families.nodes()[index];
                with_block[index] = decisions->block_of(node) == block ? any[node.if_down] : joined(node, with_block);
            }
            unions.roots.push_back(with_block[all]);
        }
        unions.nodes = events.nodes();
        return unions;
    } catch (const TooManyNodes&) {
        return {};
    }
}

MinimalCutSets::MinimalCutSets(const DecisionDiagram& decisions, std::span<const double> chances)
    : decisions_(decisions) {
    constexpr double least_chance = 1e-300;  // so that of two impossible sets the smaller comes first
    for (const double chance : chances) logarithms_.push_back(std::log(std::max(chance, least_chance)));
    NodeStore store(DecisionDiagram::max_nodes);
    NodeIndex all = up_node;
    try {
        all = minimal_sets(decisions, store);
    } catch (const TooManyNodes&) {
        throw std::invalid_argument("the cut sets cannot be listed: " + DecisionDiagram::too_large());
    }
    families_ = store.nodes();
    best_ = {-infinity, 0};
    for (const DecisionNode& node : std::span(families_).subspan(2)) {
        best_.push_back(std::max(best_[node.if_up], logarithms_[decisions.block_of(node)] + best_[node.if_down]));
    }
    put_aside(all, {});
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
