#include "system/logic.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "system/decision_diagram.hpp"

namespace standfast::detail {

Logic::Logic(std::size_t blocks, std::vector<Gate> gates) : blocks_(blocks), gates_(std::move(gates)), uses_(nodes()) {
    for (std::size_t node = blocks_; node < nodes(); ++node) {
        std::uint32_t position = 0;
        for (const std::size_t input : gate(node).inputs) {
            uses_[input].push_back({static_cast<std::uint32_t>(node), position++});
        }
    }
}

std::vector<std::size_t> Logic::under(std::size_t node) const {
    std::set found{node};
    // A gate comes after its inputs, so each is met on the way down.
    for (auto next = found.rbegin(); next != found.rend() && *next >= blocks_; ++next)
        found.insert(gate(*next).inputs.begin(), gate(*next).inputs.end());
    return {found.begin(), found.end()};
}

std::vector<bool> Logic::within(bool (Gate::*is_kind)() const) const {
    std::vector<bool> found(nodes());
    for (std::size_t node = nodes(); node-- > blocks_;) {
        if (!found[node] && !(gate(node).*is_kind)()) continue;
        for (const std::size_t input : gate(node).inputs) found[input] = true;
    }
    return found;
}

const DecisionDiagram* Logic::decisions() const {
    const DecisionDiagram& found = decisions_.get([this] { return DecisionDiagram(*this); });
    return found.nodes().empty() ? nullptr : &found;
}

std::vector<std::size_t> by_distance(const Gate& network) {
    const std::size_t exit = network.inputs.size();
    std::vector<std::size_t> order;
    std::vector<bool> seen(exit + 1);
    const auto visit = [&](std::size_t source) {
        for (const std::size_t next : network.arrows[source]) {
            if (!seen[next]) order.push_back(next);
            seen[next] = true;
        }
    };
    visit(exit);
    for (std::size_t k = 0; k < order.size(); ++k) {
        if (order[k] != exit) visit(order[k]);
    }
    return order;
}

}  // namespace standfast::detail
