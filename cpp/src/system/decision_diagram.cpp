#include "system/decision_diagram.hpp"

#include <algorithm>
#include <functional>
#include <tuple>
#include <utility>

#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

using Positions = std::vector<std::size_t>;

/// Orders the inputs of a network so that each comes after all that lead to it, as far as loops allow, and a branch is
/// finished before the next begins. Few inputs then have arrows that are still open at any point, and the width of the
/// diagram is at most 2 to that power.
Positions along_branches(const Gate& network) {
    const std::size_t exit = network.inputs.size();
    Positions unmet(exit + 1);
    for (const Positions& targets : network.arrows) {
        for (const std::size_t target : targets) ++unmet[target];
    }
    Positions order;
    std::vector<bool> placed(exit + 1);
    placed[exit] = true;
    for (const std::size_t nearest : by_distance(network)) {
        for (Positions ready{nearest}; !ready.empty();) {
            const std::size_t position = ready.back();
            ready.pop_back();
            if (placed[position]) continue;
            placed[position] = true;
            order.push_back(position);
            for (const std::size_t next : network.arrows[position]) {
                if (--unmet[next] == 0) ready.push_back(next);
            }
        }
    }
    return order;
}

/// The size of a diagram depends on the order of its blocks, and no rule suits every logic, so there are two. Both keep
/// a gate's blocks together; the `other_order` takes a vote's inputs backwards, and a network's by their distance.
class Builder {
  public:
    Builder(const Logic& logic, bool other_order, std::size_t most_nodes)
        : logic_(logic), other_order_(other_order), store_(most_nodes), made_(logic.nodes(), up_node) {}

    /// The order of the blocks, and the nodes that the system leads to.
    std::pair<Positions, std::vector<DecisionNode>> build() && {
        const NodeIndex root = function_of(logic_.top());
        const std::vector<DecisionNode>& all = store_.nodes();
        std::vector<NodeIndex> renumbered(root + 1);
        renumbered[root] = 1;
        for (NodeIndex index = root; index > down_node; --index) {
            if (renumbered[index] != 0) renumbered[all[index].if_up] = renumbered[all[index].if_down] = 1;
        }
        renumbered[up_node] = up_node;
        renumbered[down_node] = down_node;
        std::vector<DecisionNode> kept(all.begin(), all.begin() + 2);
        for (NodeIndex index = 2; index <= root; ++index) {
            if (renumbered[index] == 0) continue;
            renumbered[index] = static_cast<NodeIndex>(kept.size());
            kept.push_back({all[index].level, renumbered[all[index].if_up], renumbered[all[index].if_down]});
        }
        return {std::move(order_), std::move(kept)};
    }

  private:
    /// No gate is up or down for good, so `up_node` marks one that is yet to be made.
    NodeIndex function_of(std::size_t node) {
        if (made_[node] != up_node) return made_[node];
        if (node < logic_.blocks()) {
            order_.push_back(node);
            return made_[node] = store_.node({static_cast<std::uint32_t>(order_.size() - 1), up_node, down_node});
        }
        const Gate& gate = logic_.gate(node);
        return made_[node] = gate.is_network() ? of_network(gate) : of_vote(gate);
    }

    /// Inputs are joined from the last level up, so that each step adds nodes only at the top.
    NodeIndex of_vote(const Gate& gate) {
        const std::size_t count = gate.inputs.size();
        std::vector<NodeIndex> inputs(count);
        for (std::size_t k = 0; k < count; ++k) inputs[k] = function_of(gate.inputs[other_order_ ? count - 1 - k : k]);
        std::ranges::stable_sort(inputs, std::greater(), [&](NodeIndex index) { return store_.nodes()[index].level; });
        const std::size_t fatal = count - gate.needed + 1;
        std::vector<NodeIndex> at_least(fatal + 1, up_node);  // entry k: k or more of the inputs taken are down
        at_least[0] = down_node;
        for (std::size_t taken = 1; taken <= count; ++taken) {
            const std::size_t fewest = fatal - std::min(fatal - 1, count - taken);
            for (std::size_t down = std::min(fatal, taken); down >= fewest; --down) {
                at_least[down] = store_.choose(inputs[taken - 1], at_least[down - 1], at_least[down]);
            }
        }
        return at_least[fatal];
    }

    /// An input is cut off from the exit if it is down, or all that it leads to are cut off. Loops need several passes.
    NodeIndex of_network(const Gate& network) {
        const std::size_t exit = network.inputs.size();
        Positions order = other_order_ ? by_distance(network) : along_branches(network);
        std::erase(order, exit);
        for (const std::size_t position : order) function_of(network.inputs[position]);
        std::vector<NodeIndex> cut_off(exit + 1, down_node);
        cut_off[exit] = up_node;
        const auto all_cut_off = [&](std::size_t source) {
            std::vector<NodeIndex> next;
            for (const std::size_t target : network.arrows[source]) next.push_back(cut_off[target]);
            std::ranges::sort(next, std::greater(), [&](NodeIndex index) { return store_.nodes()[index].level; });
            NodeIndex all = down_node;
            for (const NodeIndex one : next) all = store_.choose(one, all, up_node);
            return all;
        };
        for (bool changed = true; std::exchange(changed, false);) {
            poll_interrupt();
            for (auto position = order.rbegin(); position != order.rend(); ++position) {
                const NodeIndex now =
                    store_.choose(made_[network.inputs[*position]], down_node, all_cut_off(*position));
                changed = std::exchange(cut_off[*position], now) != now || changed;
            }
        }
        return all_cut_off(exit);
    }

    const Logic& logic_;
    bool other_order_;
    NodeStore store_;
    Positions order_;
    std::vector<NodeIndex> made_;
};

}  // namespace

std::string DecisionDiagram::too_large() {
    return "its structure needs more than " + std::to_string(max_nodes) + " decision nodes";
}

DecisionDiagram::DecisionDiagram(const Logic& logic) {
    constexpr std::size_t few = max_nodes / 10;
    for (const auto& [other_order, most] : {std::pair(false, few), std::pair(true, few), std::pair(false, max_nodes)}) {
        try {
            std::tie(order_, nodes_) = Builder(logic, other_order, most).build();
            return;
        } catch (const TooManyNodes&) {
            continue;
        }
    }
}

void DecisionDiagram::fill_chances(const std::vector<DecisionNode>& nodes, std::span<const Probabilities> blocks,
                                   bool down, std::vector<double>& chances) const {
    chances.resize(nodes.size());
    chances[up_node] = down ? 0 : 1;
    chances[down_node] = down ? 1 : 0;
    for (std::size_t index = 2; index < nodes.size(); ++index) {
        const Probabilities probabilities = blocks[block_of(nodes[index])];
        chances[index] =
            probabilities.up * chances[nodes[index].if_up] + probabilities.down * chances[nodes[index].if_down];
    }
}

double DecisionDiagram::chance(std::span<const Probabilities> blocks, bool down, std::vector<double>& chances) const {
    fill_chances(nodes_, blocks, down, chances);
    return chances.back();
}

DecisionDiagram::Critical DecisionDiagram::find_critical() const {
    constexpr std::size_t most_growth = 50;
    NodeStore store(std::min(max_nodes, most_growth * nodes_.size()));
    std::vector<NodeIndex> events(nodes_.size());
    try {
        for (std::size_t index = 2; index < nodes_.size(); ++index) store.node(nodes_[index]);
        for (std::size_t index = 2; index < nodes_.size(); ++index) {
            events[index] = store.choose(nodes_[index].if_up, up_node, nodes_[index].if_down);
        }
    } catch (const TooManyNodes&) {
        return {nodes_, {}};
    }
    return {store.nodes(), std::move(events)};
}

double DecisionDiagram::critical_chances(std::span<const Probabilities> blocks, std::span<double> critical,
                                         std::vector<double>& chances) const {
    const auto& [all, events] = critical_.get([this] { return find_critical(); });
    fill_chances(all, blocks, true, chances);
    chances.resize(all.size() + nodes_.size(), 0);
    const std::span<double> reach = std::span(chances).subspan(all.size());  // the chance of coming to each node
    reach.back() = 1;
    std::ranges::fill(critical, 0);
    for (std::size_t index = root(); index > down_node; --index) {
        const DecisionNode& node = nodes_[index];
        const double matters = events.empty() ? chances[node.if_down] - chances[node.if_up] : chances[events[index]];
        critical[block_of(node)] += reach[index] * std::max(matters, 0.0);
        reach[node.if_up] += reach[index] * blocks[block_of(node)].up;
        reach[node.if_down] += reach[index] * blocks[block_of(node)].down;
    }
    return events.empty() ? 4 * epsilon * static_cast<double>(order_.size()) * chances[root()] : 0;
}

}  // namespace standfast::detail
