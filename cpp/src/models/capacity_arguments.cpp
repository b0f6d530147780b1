#include "models/capacity_arguments.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "support/checks.hpp"
#include "system/output/flows.hpp"

namespace standfast::detail {
namespace {

bool adds_flows(const Gate& gate) { return gate.is_network() || gate.passing != Passing::least; }

bool is_limited(const Composition& given, std::size_t node) {
    const Logic& logic = *given.logic;
    return (node < logic.blocks() ? given.capacities[node] : logic.gate(node).capacity) < infinity;
}

/// Its own name, or else that of its first part.
std::string name_near(const Composition& given, std::size_t node) {
    for (; node >= given.names.size(); node = given.logic->gate(node).inputs[0]) {
        const auto named = std::ranges::find(given.structures, node, &Composition::Named::node);
        if (named != given.structures.end()) return quoted_name(named->name);
    }
    return quoted_name(given.names[node]);
}

}  // namespace

void check_sums(const Composition& given) {
    const Logic& logic = *given.logic;
    std::vector<std::optional<std::size_t>> limited_within(logic.nodes());
    for (std::size_t node = 0; node < logic.nodes(); ++node) {
        std::optional<std::size_t>& limited = limited_within[node];
        if (is_limited(given, node)) limited = node;
        for (const std::size_t input : node < logic.blocks() ? Nodes() : logic.gate(node).inputs)
            limited = limited ? limited : limited_within[input];
        if (!limited || logic.uses(node) < 2) continue;
        std::vector<bool> holds_it(logic.nodes());
        holds_it[node] = true;
        for (std::size_t above = std::max(node + 1, logic.blocks()); above < logic.nodes(); ++above) {
            const Gate& gate = logic.gate(above);
            const auto ways = std::ranges::count_if(gate.inputs, [&](std::size_t input) { return holds_it[input]; });
            holds_it[above] = ways > 0;
            if (ways < 2 || !adds_flows(gate)) continue;
            throw std::invalid_argument("the capacity of " + name_near(given, *limited) +
                                        " would be counted twice, as it is in several parts whose flows add up; put it "
                                        "in Series with all of them, or make them one Network");
        }
    }
}

std::vector<std::string> capacity_warnings(const Composition& given) {
    const Logic& logic = *given.logic;
    Nodes limited;
    for (std::size_t node = 0; node < logic.nodes(); ++node) {
        if (is_limited(given, node)) limited.push_back(node);
    }
    if (limited.empty()) return {};
    std::vector<std::string> warnings;
    const auto inner = std::ranges::find_if(given.blocks, [](const auto& block) { return has_capacities(*block); });
    if (inner != given.blocks.end()) {
        warnings.push_back("the capacities within the block " +
                           name_near(given, static_cast<std::size_t>(inner - given.blocks.begin())) +
                           " do not count in the outer diagram, where a block passes all or nothing; make it a named "
                           "structure of the outer one");
    }
    const Flows flows(given.whole);
    const auto is_unlimited = [&](std::size_t node) { return flows.full(given.nodes[node]) == infinity; };
    for (std::size_t node = logic.blocks(); node < logic.nodes(); ++node) {
        const Gate& gate = logic.gate(node);
        const auto bounded = std::ranges::find_if_not(gate.inputs, is_unlimited);
        const auto unbounded = std::ranges::find_if(gate.inputs, is_unlimited);
        if (!adds_flows(gate) || bounded == gate.inputs.end() || unbounded == gate.inputs.end()) continue;
        if (gate.is_network()) {
            std::vector<double> full;
            full.reserve(gate.inputs.size());
            for (const std::size_t input : gate.inputs) full.push_back(flows.full(given.nodes[input]));
            if (FlowNetwork(gate).maximum(full, infinity) < infinity) continue;
        }
        warnings.push_back(name_near(given, *unbounded) + " has no capacity, and so passes any amount beside " +
                           name_near(given, *bounded) + ", which has one; list it in capacities too");
        break;
    }
    return warnings;
}

}  // namespace standfast::detail
