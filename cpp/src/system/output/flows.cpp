#include "system/output/flows.hpp"

#include <algorithm>
#include <numeric>

#include "system/plant_rules.hpp"

namespace standfast::detail {

bool has_capacities(const Diagram& diagram) {
    const auto is_limited = [](const auto& node) { return node.capacity < infinity; };
    return std::ranges::any_of(diagram.blocks, is_limited) || std::ranges::any_of(diagram.logic->gates(), is_limited);
}

double flow_of(const Diagram::Block& block, int failed) {
    const Plant* plant = block.is_per_unit ? std::get_if<Plant>(block.component.get()) : nullptr;
    return plant != nullptr ? block.capacity * static_cast<double>(Roles(*plant, failed).running) : block.capacity;
}

Rounded::Rounded(double flow, std::span<const double> levels) {
    const auto above = std::ranges::upper_bound(levels, flow * (1 + same_flow));
    lower = static_cast<std::size_t>(std::max<std::ptrdiff_t>(above - levels.begin(), 1)) - 1;
    if (above != levels.end() && flow > levels[lower] * (1 + same_flow))
        upper_share = (flow - levels[lower]) / (*above - levels[lower]);
}

Flows::Flows(const Diagram& diagram) : logic_(diagram.logic) {
    for (const Diagram::Block& block : diagram.blocks) full_.push_back(flow_of(block));
    for (std::size_t node = logic_->blocks(); node < logic_->nodes(); ++node) {
        const Gate& gate = logic_->gate(node);
        work_ += 10 + 3 * static_cast<double>(gate.inputs.size());
        if (gate.is_network()) work_ += networks_.emplace(node, gate).first->second.work();
    }
    full_ = of_nodes(LogicState(*logic_));
}

std::vector<double> Flows::of_nodes(const LogicState& state) const {
    std::vector<double> flows;
    flows.reserve(logic_->nodes());
    for (std::size_t block = 0; block < logic_->blocks(); ++block)
        flows.push_back(state.is_down(block) ? 0 : full_[block]);
    std::vector<double> inputs;
    for (const Gate& gate : logic_->gates()) {
        inputs.clear();
        for (const std::size_t input : gate.inputs) {
            if (gate.is_standby() && (state.is_down(input) || inputs.size() == gate.needed)) continue;
            inputs.push_back(gate.is_buffer() && state.is_down(input) ? full_[input] : flows[input]);
        }
        flows.push_back(of_gate(flows.size(), inputs, state.is_down(flows.size())));
    }
    return flows;
}

double Flows::of_gate(std::size_t node, std::span<const double> inputs, bool is_down) const {
    const Gate& gate = logic_->gate(node);
    if (is_down && gate.stops_while_down()) return 0;
    if (gate.passing == Passing::all_while_up) return gate.capacity;
    const double flow = gate.is_network()                ? network(node).maximum(inputs, gate.capacity)
                        : gate.passing == Passing::least ? std::ranges::min(inputs)
                                                         : std::accumulate(inputs.begin(), inputs.end(), 0.0);
    return is_down && flow == infinity ? 0 : std::min(flow, gate.capacity);
}

}  // namespace standfast::detail
