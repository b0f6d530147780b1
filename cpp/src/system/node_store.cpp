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

template <class Known, class Divide, class Join>
NodeIndex NodeStore::apply(Operands operands, const Known& known, const Divide& divide, const Join& join) {
    const auto result_of = [this](const Operands& of) -> Result& {
        return results_[hash_of(of[0], of[1], of[2]) & (results_.size() - 1)];
    };
    stack_.clear();
    for (;;) {
        std::optional<NodeIndex> found = known(operands);
        if (!found && result_of(operands).operands == operands) found = result_of(operands).node;
        if (!found) {
            if (++work_ % 65536 == 0) poll_interrupt();
            if (work_ > work_per_node * most_nodes_) throw TooManyNodes();
            stack_.push_back({operands, divide(operands)});
            operands = stack_.back().split.if_up;
            continue;
        }
        for (; !stack_.empty() && stack_.back().if_up; stack_.pop_back()) {
            const Frame& done = stack_.back();
            found = join(DecisionNode{done.split.level, done.if_up.value_or(0), *found});
            result_of(done.operands) = {done.operands, *found};
        }
        if (stack_.empty()) return *found;
        stack_.back().if_up = found;
        operands = stack_.back().split.if_down;
    }
}

NodeIndex NodeStore::choose(NodeIndex condition, NodeIndex if_down, NodeIndex if_up) {
    const auto known = [](Operands& operands) -> std::optional<NodeIndex> {
        auto& [test, down, up] = operands;
        if (test <= down_node) return test == down_node ? down : up;
        if (down == test) down = down_node;
        if (up == test) up = up_node;
        if (down == up) return up;
        if (down == down_node && up == up_node) return test;
        return {};
    };
    const auto divide = [this](const Operands& operands) {
        Split split{UINT32_MAX, operands, operands};
        for (const NodeIndex index : operands) split.level = std::min(split.level, nodes_[index].level);
        for (std::size_t k = 0; k < operands.size(); ++k) {
            const DecisionNode& operand = nodes_[operands[k]];
            if (operand.level != split.level) continue;
            split.if_up[k] = operand.if_up;
            split.if_down[k] = operand.if_down;
        }
        return split;
    };
    const auto join = [this](DecisionNode made) { return made.if_up == made.if_down ? made.if_up : node(made); };
    return apply({condition, if_down, if_up}, known, divide, join);
}

NodeIndex NodeStore::without(NodeIndex sets, NodeIndex others) {
    const auto known = [](const Operands& operands) -> std::optional<NodeIndex> {
        const auto [own, other, unused] = operands;
        if (own == up_node || own == other) return up_node;
        if (other == up_node) return own;
        return {};
    };
    const auto divide = [this](const Operands& operands) {
        const DecisionNode& own = nodes_[operands[0]];
        const DecisionNode& other = nodes_[operands[1]];
        if (own.level > other.level) return Split{other.level, {operands[0], other.if_up, 0}, {up_node, up_node, 0}};
        if (own.level < other.level) return Split{own.level, {own.if_up, operands[1], 0}, {own.if_down, up_node, 0}};
        return Split{own.level, {own.if_up, other.if_up, 0}, {own.if_down, other.if_down, 0}};
    };
    return apply({sets, others, 0}, known, divide, [this](DecisionNode made) { return family(made); });
}

}  // namespace standfast::detail
