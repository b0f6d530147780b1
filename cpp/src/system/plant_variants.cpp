#include "system/plant_variants.hpp"

#include <algorithm>
#include <utility>

#include "system/cut_sets.hpp"
#include "system/diagram.hpp"
#include "system/logic_modules.hpp"
#include "system/output/flows.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

// The first two blocks of a module.
constexpr std::size_t never_down = 0;
constexpr std::size_t always_down = 1;

/// Further gates over a diagram's own. The last becomes its top.
class AddedGates {
  public:
    explicit AddedGates(Diagram diagram) : diagram_(std::move(diagram)), gates_(diagram_.logic->gates()) {}

    std::size_t add(Gate gate) {
        gate.demand = gates_.back().demand;
        gates_.push_back(std::move(gate));
        return diagram_.blocks.size() + gates_.size() - 1;
    }
    std::size_t all_down(Nodes inputs) { return add({std::move(inputs), 1}); }
    std::size_t either_down(std::size_t one, std::size_t other) { return add({{one, other}, 2}); }

    Diagram diagram() && {
        diagram_.logic = std::make_shared<const Logic>(diagram_.blocks.size(), std::move(gates_));
        return std::move(diagram_);
    }

  private:
    Diagram diagram_;
    std::vector<Gate> gates_;
};

/// A node that is down whenever the rest of a minimal cut set with this variable is. None if that takes too many gates.
std::optional<std::size_t> add_cut_sets(const LocalLogic& local, std::size_t variable, AddedGates& gates) {
    constexpr std::ptrdiff_t most_decisions = 1000;
    const DecisionDiagram* decisions = local.logic->decisions();
    const std::optional<CutSetUnions> unions = CutSetUnions::of(*local.logic);
    if (!unions) return {};
    const NodeIndex root = unions->roots[variable];
    const std::vector<bool> is_needed = reached_from(unions->nodes, root);
    if (std::ranges::count(is_needed, true) > most_decisions) return {};
    Nodes made{never_down, always_down};
    for (NodeIndex index = 2; index <= root; ++index) {
        const DecisionNode& node = unions->nodes[index];
        made.push_back(!is_needed[index] ? never_down
                                         : gates.either_down(gates.all_down({local.variables[decisions->block_of(node)],
                                                                             made[node.if_down]}),
                                                             made[node.if_up]));
    }
    return made[root];
}

}  // namespace

Diagram with_node_fixed(Diagram module, std::size_t node, bool is_down) {
    const std::size_t blocks = module.blocks.size();
    if (node < blocks) {
        module.blocks[node] = as_constant(module.blocks[node], is_down);
        return module;
    }
    std::vector<Gate> gates = module.logic->gates();
    Gate& fixed = gates[node - blocks];
    fixed = {.inputs = {is_down ? always_down : never_down},
             .needed = 1,
             .capacity = Flows(module).full(node),
             .demand = fixed.demand};
    std::vector<bool> is_used(module.logic->nodes());
    for (const std::size_t own : Logic(blocks, gates).under(module.logic->top())) is_used[own] = true;
    for (const std::size_t own : module.logic->under(node)) {
        if (is_used[own]) continue;
        if (own >= blocks) gates[own - blocks] = {{never_down}, 1};
        if (own < blocks) module.blocks[own] = as_constant(module.blocks[own], false);
    }
    module.logic = std::make_shared<const Logic>(blocks, std::move(gates));
    return module;
}

Diagram without_resting_units(Diagram module, bool long_run) {
    const Logic& logic = *module.logic;
    LogicState best(logic);
    LogicState worst(logic);
    for (std::size_t block = 0; block < logic.blocks(); ++block) {
        const FixedChance* fixed = fixed_chance_of(*module.blocks[block].component);
        best.set(block, fixed != nullptr && fixed->failure == 1);
        worst.set(block, fixed == nullptr || fixed->failure > 0);
    }
    const auto leave_out = [&](std::size_t part) {
        for (const std::size_t node : logic.under(part)) {
            const SingleUnit* unit = node < logic.blocks() ? unit_in(*module.blocks[node].component) : nullptr;
            if (unit != nullptr && unit->dormancy == 0 && !(unit->planned && unit->planned->dates))
                module.blocks[node] = as_constant(module.blocks[node], true);
        }
    };
    for (const Gate& gate : logic.gates()) {
        if (!gate.is_standby()) continue;
        const auto is_sound = [&](std::size_t part) { return !worst.is_down(part); };
        const bool take_over = long_run && gate.switching != Switching::reverting &&
                               std::cmp_greater_equal(std::ranges::count_if(gate.inputs, is_sound), gate.needed);
        std::size_t sound_before = 0;
        for (const std::size_t part : gate.inputs) {
            const bool is_lost = best.is_down(part) && (long_run || !has_buffer(module));
            if (is_lost || sound_before >= gate.needed || (take_over && !is_sound(part))) leave_out(part);
            sound_before += is_sound(part) ? 1 : 0;
        }
    }
    return module;
}

// The old top stays in the logic, where it decides nothing, since solvers drop whatever does not lead to the top.
Diagram watching_node(Diagram module, std::size_t node) {
    const std::size_t top = module.logic->top();
    AddedGates gates(std::move(module));
    gates.either_down(node, gates.all_down({top, never_down}));
    return std::move(gates).diagram();
}

// A minimal cut set of the whole takes one from each module on the way up. For a vote it is enough that it is down.
Diagram watching_cut_sets(Diagram module, std::size_t node, bool& is_bound) {
    const std::shared_ptr<const Logic> logic = module.logic;
    const Nodes least = least_modules(*logic);
    Nodes around(logic->nodes());
    for (const std::size_t gate : logic->under(logic->top())) {
        for (const std::size_t input : gate < logic->blocks() ? Nodes() : logic->gate(gate).inputs)
            around[input] = least[gate];
    }
    AddedGates gates(std::move(module));
    Nodes all{node};
    for (; node != logic->top(); node = around[node]) {
        all.push_back(around[node]);
        const LocalLogic local(*logic, around[node], [&](std::size_t one) { return one == node || least[one] == one; });
        if (local.is_vote()) continue;
        const auto variable = std::ranges::find(local.variables, node) - local.variables.begin();
        const std::optional<std::size_t> rest = add_cut_sets(local, static_cast<std::size_t>(variable), gates);
        if (rest) all.push_back(*rest);
        is_bound = is_bound || !rest;
    }
    gates.all_down(std::move(all));
    return std::move(gates).diagram();
}

Diagram watching_losses(Diagram module, std::size_t node) {
    const std::size_t top = module.logic->top();
    AddedGates gates(std::move(module));
    const std::size_t unlimited = gates.add({.inputs = {node}, .needed = 1, .passing = Passing::all_while_up});
    gates.add({.inputs = {top, unlimited}, .needed = 1, .passing = Passing::sum});
    return std::move(gates).diagram();
}

}  // namespace standfast::detail
