#include "system/logic_modules.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace standfast::detail {

Nodes least_modules(const Logic& logic) {
    return least_modules(logic, 0,
                         [&](std::size_t node) { return node < logic.blocks() ? Nodes() : logic.gate(node).inputs; });
}

// A node is the top of a module if a depth-first search meets all that is under it only while it is within it.
Nodes least_modules(const Logic& logic, std::size_t resources, const std::function<Nodes(std::size_t)>& children_of) {
    struct Visits {
        std::size_t first = 0;
        std::size_t left = 0;  ///< the end of the first
        std::size_t last = 0;
    };
    std::vector<Visits> visits(logic.nodes() + resources);
    std::size_t step = 0;
    const auto visit = [&](const auto& self, std::size_t node) -> void {
        if (visits[node].first == 0) {
            visits[node].first = ++step;
            for (const std::size_t child : children_of(node)) self(self, child);
            visits[node].left = ++step;
        }
        visits[node].last = ++step;
    };
    visit(visit, logic.top());
    std::vector<bool> is_top(logic.nodes(), true);
    for (std::size_t node = 0; node < logic.nodes(); ++node) {
        const Visits own = visits[node];
        for (const std::size_t child : children_of(node)) {
            if (visits[child].first < own.first || visits[child].last > own.left) is_top[node] = false;
            visits[node].first = std::min(visits[node].first, visits[child].first);
            visits[node].last = std::max(visits[node].last, visits[child].last);
        }
    }
    Nodes least(logic.nodes(), logic.top());
    for (std::size_t node = logic.nodes(); node-- > 0;) {
        if (is_top[node]) least[node] = node;
        if (node < logic.blocks() || visits[node].left == 0) continue;
        for (const std::size_t input : logic.gate(node).inputs) least[input] = least[node];
    }
    return least;
}

LocalLogic::LocalLogic(const Logic& whole, std::size_t own_top, const std::function<bool(std::size_t)>& is_variable)
    : top(own_top) {
    Nodes own_gates;
    for (std::set<std::size_t, std::greater<>> open{top}; !open.empty();) {
        const std::size_t node = open.extract(open.begin()).value();
        const bool goes_on = node == top || !is_variable(node);
        (goes_on ? own_gates : variables).push_back(node);
        if (goes_on) open.insert(whole.gate(node).inputs.begin(), whole.gate(node).inputs.end());
    }
    std::ranges::reverse(variables);
    std::map<std::size_t, std::size_t> numbers;
    for (const std::size_t node : variables) numbers.emplace(node, numbers.size());
    std::vector<Gate> gates;
    for (auto node = own_gates.rbegin(); node != own_gates.rend(); ++node) {
        for (std::size_t& input : gates.emplace_back(whole.gate(*node)).inputs) input = numbers.at(input);
        numbers.emplace(*node, numbers.size());
    }
    logic = std::make_shared<const Logic>(variables.size(), std::move(gates));
}

bool LocalLogic::is_vote() const {
    const Gate& gate = logic->gates().back();
    return logic->gates().size() == 1 && !gate.is_network() && gate.inputs.size() == variables.size();
}

}  // namespace standfast::detail
