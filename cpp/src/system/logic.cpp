#include "system/logic.hpp"

#include <algorithm>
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

const DecisionDiagram* Logic::decisions() const {
    const DecisionDiagram& found = decisions_.get([this] { return DecisionDiagram(*this); });
    return found.nodes().empty() ? nullptr : &found;
}

LogicState::LogicState(const Logic& logic) : logic_(&logic), nodes_(logic.nodes()) {
    for (std::size_t node = logic.blocks(); node < logic.nodes(); ++node) {
        const Gate& gate = logic.gate(node);
        nodes_[node].spare = static_cast<std::int32_t>(gate.inputs.size() - gate.needed);
        if (!gate.is_network()) continue;
        nodes_[node].first_mark = static_cast<std::uint32_t>(on_path_.size());
        on_path_.resize(on_path_.size() + gate.inputs.size());
        find_path(node);
    }
}

bool LogicState::find_path(std::size_t node) {
    const Gate& network = logic_->gate(node);
    const std::size_t end = network.inputs.size();  // the entrance as a source, and the exit as a target
    const std::size_t unseen = end + 1;
    came_from_.assign(end, unseen);
    reached_.assign(1, end);
    for (std::size_t k = 0; k < reached_.size(); ++k) {
        searched_ += network.arrows[reached_[k]].size();
        for (const std::size_t next : network.arrows[reached_[k]]) {
            if (next == end) {
                std::uint8_t* marks = &on_path_[nodes_[node].first_mark];
                std::fill_n(marks, end, 0);
                for (std::size_t position = reached_[k]; position != end; position = came_from_[position])
                    marks[position] = 1;
                return true;
            }
            if (came_from_[next] != unseen || nodes_[network.inputs[next]].down) continue;
            came_from_[next] = reached_[k];
            reached_.push_back(next);
        }
    }
    return false;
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
