#include "system/node_store.hpp"

#include <algorithm>

#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t work_per_node = 8;

std::size_t hash_of(std::uint64_t first, std::uint64_t second, std::uint64_t third) {
    constexpr std::uint64_t odd = 0x9E3779B97F4A7C15;
    return (((first * odd + second) * odd + third) * odd) >> 32;
}

}  // namespace

NodeStore::NodeStore(std::size_t most_nodes)
    : most_nodes_(most_nodes),
      nodes_{{UINT32_MAX, up_node, up_node}, {UINT32_MAX, down_node, down_node}},
      slots_(64),
      results_(slots_.size() / 2) {}

std::size_t NodeStore::slot_of(const DecisionNode& wanted) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = hash_of(wanted.level, wanted.if_up, wanted.if_down) & mask;
    while (slots_[slot] != 0 && nodes_[slots_[slot]] != wanted) slot = (slot + 1) & mask;
    return slot;
}

NodeIndex NodeStore::node(DecisionNode wanted) {
    const std::size_t slot = slot_of(wanted);
    if (slots_[slot] != 0) return slots_[slot];
    if (nodes_.size() >= most_nodes_) throw TooManyNodes();
    const auto added = slots_[slot] = static_cast<NodeIndex>(nodes_.size());
    nodes_.push_back(wanted);
    if (2 * nodes_.size() > slots_.size()) {
        slots_.assign(2 * slots_.size(), 0);
        results_.assign(slots_.size() / 2, {});
        for (NodeIndex index = 2; index <= added; ++index) slots_[slot_of(nodes_[index])] = index;
    }
    return added;
}

template <class Compute>
NodeIndex NodeStore::remembered(Operands operands, const Compute& compute) {
    const std::size_t hash = hash_of(operands[0], operands[1], operands[2]);
    if (const Result& known = results_[hash & (results_.size() - 1)]; known.operands == operands) return known.node;
    if (++work_ % 65536 == 0) poll_interrupt();
    if (work_ > work_per_node * most_nodes_) throw TooManyNodes();
    const NodeIndex found = compute();
    results_[hash & (results_.size() - 1)] = {operands, found};
    return found;
}

NodeIndex NodeStore::choose(NodeIndex condition, NodeIndex if_down, NodeIndex if_up) {
    if (condition <= down_node) return condition == down_node ? if_down : if_up;
    if (if_down == condition) if_down = down_node;
    if (if_up == condition) if_up = up_node;
    if (if_down == if_up) return if_up;
    if (if_down == down_node && if_up == up_node) return condition;
    return remembered({condition, if_down, if_up}, [&] {
        const std::uint32_t level = std::min({nodes_[condition].level, nodes_[if_down].level, nodes_[if_up].level});
        const auto given = [&](NodeIndex DecisionNode::* branch) {
            const auto rest = [&](NodeIndex index) {
                return nodes_[index].level == level ? nodes_[index].*branch : index;
            };
            return choose(rest(condition), rest(if_down), rest(if_up));
        };
        const DecisionNode made{level, given(&DecisionNode::if_up), given(&DecisionNode::if_down)};
        return made.if_up == made.if_down ? made.if_up : node(made);
    });
}

NodeIndex NodeStore::without(NodeIndex sets, NodeIndex others) {
    if (sets == up_node || sets == others) return up_node;
    if (others == up_node) return sets;
    return remembered({sets, others, 0}, [&] {
        const DecisionNode own = nodes_[sets];
        const DecisionNode other = nodes_[others];
        if (own.level > other.level) return without(sets, other.if_up);
        if (own.level < other.level) return family({own.level, without(own.if_up, others), own.if_down});
        return family({own.level, without(own.if_up, other.if_up), without(own.if_down, other.if_down)});
    });
}

}  // namespace standfast::detail
