#include "solvers/diagram/output_parts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "solvers/diagram/averages.hpp"
#include "system/diagram.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

/// The most output levels of one module. Each is solved as a separate system.
constexpr std::size_t most_module_outputs = 2000;

/// The module, counted as down while its output is below `least`. For identical units in parallel this only changes the
/// k of a k-out-of-n structure.
Diagram down_while_below(Diagram module, const Output& least) {
    const std::span<Diagram::Block> blocks = std::span(module.blocks).subspan(Module::constants);
    const auto units_for = [&](double each) { return std::ceil(least.flow / each * (1 - same_flow)); };
    std::vector<Gate> gates = module.logic->gates();
    if (gates.size() == 1 && blocks[0].is_per_unit) {
        Plant group = std::get<Plant>(*blocks[0].component);
        group.required = static_cast<int>(units_for(blocks[0].capacity));
        blocks[0].component = std::make_shared<const Component>(std::move(group));
        return module;
    }
    const auto is_like_first = [&](const Diagram::Block& block) {
        return !block.is_per_unit && block.capacity == blocks[0].capacity;
    };
    if (gates.size() == 2 && gates[0].passing != Passing::least && !gates[0].is_network() && !gates[0].has_memory() &&
        std::ranges::all_of(blocks, is_like_first)) {
        gates[0].needed = static_cast<std::size_t>(units_for(blocks[0].capacity));
        module.logic = std::make_shared<const Logic>(module.blocks.size(), std::move(gates));
    } else {
        module.least_output = least;
    }
    return module;
}

/// Outputs of at least `enough` are equivalent, so only the least is kept, for the up and the down states separately.
void drop_surplus(std::vector<Output>& outputs, double enough) {
    const auto is_no_better = [=](const Output& one, const Output& next) {
        return one.is_up == next.is_up && one.flow >= enough * (1 - same_flow);
    };
    outputs.erase(std::unique(outputs.begin(), outputs.end(), is_no_better), outputs.end());
}

}  // namespace

std::optional<OutputParts> OutputParts::of(const Diagram& diagram, double demand) {
    const std::vector<Module> modules = coupled_modules(diagram, true);
    std::vector<bool> alone(diagram.blocks.size(), true);
    std::vector<OutputSource> sources;
    for (const Module& module : modules) {
        std::optional<std::vector<Output>> outputs = OutputLaw::possible_outputs(module.diagram, most_module_outputs);
        if (!outputs) return {};
        sources.push_back({module.top(), *std::move(outputs)});
        for (const std::size_t node : module.nodes) {
            if (node < alone.size()) alone[node] = false;
        }
    }
    for (std::size_t block = 0; block < alone.size(); ++block) {
        if (alone[block]) sources.push_back({block, outputs_of(diagram.blocks[block])});
    }
    OutputLaw law(diagram, sources, demand);
    std::vector<Diagram> systems;
    std::vector<std::vector<std::size_t>> steps(sources.size());
    for (std::size_t index = 0; index < modules.size(); ++index) {
        std::vector<Output>& outputs = sources[index].outputs;
        drop_surplus(outputs, law.enough(sources[index].node));
        std::size_t twin = 0;
        while (twin < index && (sources[twin].outputs.size() != outputs.size() ||
                                law.enough(sources[twin].node) != law.enough(sources[index].node) ||
                                !are_alike(modules[twin].diagram, modules[index].diagram)))
            ++twin;
        if (twin < index) steps[index] = steps[twin];
        for (std::size_t k = steps[index].size() + 1; k < outputs.size(); ++k) {
            steps[index].push_back(systems.size());
            const Diagram& module = modules[index].diagram;
            systems.push_back(outputs[k].is_up && !outputs[k - 1].is_up ? module
                                                                        : down_while_below(module, outputs[k]));
        }
    }
    DiagramParts parts(diagram, Modules(diagram, std::move(alone), std::move(systems)));
    for (std::size_t index = modules.size(); index < sources.size(); ++index) {
        if (sources[index].outputs.size() > 1) steps[index] = {parts.of_block[sources[index].node].value()};
    }
    return OutputParts{std::move(parts), std::move(sources), std::move(steps), std::move(law)};
}

Reasons output_obstacles(const Diagram& diagram, bool long_run) {
    if (diagram.logic->decisions() == nullptr) return {DecisionDiagram::too_large()};
    for (const Module& module : coupled_modules(diagram, false)) {
        if (has_planned_work(module.diagram)) return {coupled_planned_work};
        if (long_run && has_tests(module.diagram)) return {coupled_tests};
    }
    for (const Component* component : Kinds(diagram).components) {
        const SingleUnit* unit = unit_in(*component);
        const Measure measure = long_run ? Measure::steady_unavailability : Measure::unavailability;
        if (Reasons reasons = unit != nullptr ? replacement_obstacles(*unit, measure, false) : Reasons();
            !reasons.empty())
            return reasons;
    }
    return long_run ? long_run_obstacles(diagram, Measure::steady_unavailability) : Reasons();
}

}  // namespace standfast::detail
