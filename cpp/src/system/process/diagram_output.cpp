// The output flow of a diagram in its present mode.
#include <algorithm>
#include <atomic>

#include "system/process/diagram_mode.hpp"

namespace standfast::detail {

double DiagramMode::flow(std::size_t top, Clocks& clocks) const {
    constexpr double work_per_step = 8;
    const Logic& given = *rules_->diagram.logic;
    const Flows& flows = *rules_->flows;
    thread_local std::vector<double> passed;
    thread_local std::vector<double> inputs;
    passed.resize(given.nodes());
    for (std::size_t block = 0; block < given.blocks(); ++block) {
        const Index group = rules_->blocks[block].group;
        passed[block] = logic_.is_down(block) ? 0
                        : group == absent     ? flows.full(block)
                                              : flow_of(rules_->diagram.blocks[block], groups_[group]->failed);
    }
    for (std::size_t node = given.blocks(); node <= top; ++node) {
        const Gate& gate = given.gate(node);
        const Index memory = rules_->memories[node];
        inputs.resize(gate.inputs.size());
        for (std::size_t k = 0; k < inputs.size(); ++k) {
            const bool is_stopped =
                gate.is_standby() && duties_[rules_->standbys[memory].first_part + k] < Duty::called;
            inputs[k] = is_stopped ? 0 : passed[gate.inputs[k]];
        }
        const bool is_down = logic_.is_down(rules_->nodes[node]);
        if (gate.is_buffer() && !is_down && logic_.is_down(rules_->buffers[memory].part_node))
            inputs[0] = flows.full(gate.inputs[0]);
        passed[node] = flows.of_gate(node, inputs, is_down);
    }
    clocks.extra_work += static_cast<std::size_t>(flows.work() / work_per_step);
    return passed[top];
}

double DiagramMode::system_flow(Clocks& clocks) const {
    const std::size_t top = rules_->diagram.logic->top();
    if (rules_->known_flows.empty()) return flow(top, clocks);
    std::size_t bits = 0;
    for (std::size_t block = 0; block < units_.size(); ++block) bits = 2 * bits + (logic_.is_down(block) ? 1 : 0);
    for (const Duty duty : duties_) bits = 2 * bits + (duty >= Duty::called ? 1 : 0);
    for (const DiagramRules::Buffer& buffer : rules_->buffers)
        bits = 2 * bits + (logic_.is_down(buffer.charge_node) ? 1 : 0);
    ++clocks.extra_work;
    const std::atomic_ref known(rules_->known_flows[bits]);
    if (const double found = known.load(std::memory_order_relaxed); found >= 0) return found;
    NoClocks uncounted;  // or the work would depend on which thread came first
    const double found = flow(top, uncounted);
    known.store(found, std::memory_order_relaxed);
    return found;
}

[[gnu::noinline]] void DiagramMode::show_output(Clocks& clocks) {
    if (!chances.empty()) return;
    const Diagram& diagram = rules_->diagram;
    const double now = system_flow(clocks);
    const double lost = lost_share(now, diagram.logic->gates().back().demand);
    reward = rules_->reward == DiagramRules::Reward::flow         ? now
             : rules_->reward == DiagramRules::Reward::share_lost ? lost
                                                                  : 1 - lost;
    if (diagram.least_output) down = is_below({!logic_.is_down(), now}, *diagram.least_output);
}

}  // namespace standfast::detail
