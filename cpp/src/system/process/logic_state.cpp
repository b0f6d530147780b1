#include "system/process/logic_state.hpp"

#include <algorithm>

namespace standfast::detail {

LogicState::LogicState(const Logic& logic) : logic_(&logic), nodes_(logic.nodes()) {
    for (std::size_t node = logic.blocks(); node < logic.nodes(); ++node) {
        const Gate& gate = logic.gate(node);
        Node& own = nodes_[node];
        own.count = static_cast<std::int32_t>(gate.is_network() ? on_path_.size() : gate.inputs.size() - gate.needed);
        if (!gate.is_network()) continue;
        own.rule = Rule::search;
        on_path_.resize(on_path_.size() + gate.inputs.size());
        if (gate.inputs.size() > most_tabled_inputs) {
            find_path(node);
            continue;
        }
        // The last set has none down, which leaves the inputs as they were.
        for (std::size_t failed = std::size_t{1} << gate.inputs.size(); failed-- > 0;) {
            for (std::size_t k = 0; k < gate.inputs.size(); ++k) nodes_[gate.inputs[k]].down = (failed >> k & 1) != 0;
            if (!find_path(node)) own.table |= std::uint64_t{1} << failed;
        }
        on_path_.resize(on_path_.size() - gate.inputs.size());
        own = {.rule = Rule::table, .table = own.table};
    }
    searched_ = 0;
    for (std::size_t node = 0; node < logic.nodes(); ++node) {
        nodes_[node].has_one_use = logic.uses_[node].size() == 1;
        if (nodes_[node].has_one_use) nodes_[node].only_use = logic.uses_[node][0];
    }
}

[[gnu::noinline]] void LogicState::pass_to_all_uses(std::size_t node, bool down) {
    for (const Logic::Use use : logic_->uses_[node]) {
        if (is_down_after(use, down) != nodes_[use.node].down) set(use.node, down);
    }
}

[[gnu::noinline]] bool LogicState::find_path(std::size_t node) {
    const Gate& network = logic_->gate(node);
    const std::size_t end = network.inputs.size();  // the entrance as a source, and the exit as a target
    const std::size_t unseen = end + 1;
    came_from_.assign(end, unseen);
    reached_.assign(1, end);
    for (std::size_t k = 0; k < reached_.size(); ++k) {
        searched_ += network.arrows[reached_[k]].size();
        for (const std::size_t next : network.arrows[reached_[k]]) {
            if (next == end) {
                std::uint8_t* marks = &on_path_[static_cast<std::size_t>(nodes_[node].count)];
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

}  // namespace standfast::detail
