#include "models/structures.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

#include "models/analysis.hpp"
#include "models/capacity_arguments.hpp"
#include "models/upkeep_arguments.hpp"
#include "models/upkeep_warnings.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/output/flows.hpp"
#include "system/upkeep.hpp"

namespace standfast {
namespace detail {
namespace {

const std::string entrance_name = "in";
const std::string exit_name = "out";

void check_depth(std::size_t depth) {
    if (depth <= Structure::max_depth) return;
    throw std::invalid_argument("structures may be nested at most " + std::to_string(Structure::max_depth) +
                                " deep; list the parts of one Series or Parallel side by side");
}

StructureNode gate_over(std::vector<Structure> parts, Gate gate) {
    StructureNode node{"", std::move(parts), std::move(gate)};
    node.size = 0;
    for (const Structure& part : node.parts) {
        node.depth = std::max(node.depth, StructureNode::of(part).depth + 1);
        node.size += StructureNode::of(part).size;
    }
    check_depth(node.depth);
    between("the number of parts in a structure", static_cast<long long>(node.size), 1, Structure::max_parts);
    return node;
}

StructureNode vote_of(long long needed, const std::vector<Structure>& parts, Passing passing) {
    StructureNode node =
        gate_over(parts, {.inputs = {}, .needed = static_cast<std::size_t>(needed), .passing = passing});
    if (needed < 1 || needed > std::ssize(parts)) {
        reject("k", "from 1 to the number of parts (" + std::to_string(parts.size()) + ")",
               static_cast<double>(needed));
    }
    return node;
}

StructureNode standby_of(long long needed, const std::vector<Structure>& parts, bool revert) {
    StructureNode node = vote_of(needed, parts, Passing::sum);
    node.gate.switching = revert ? Switching::reverting : Switching::standby;
    return node;
}

StructureNode network_of(const std::vector<std::pair<std::string, std::string>>& arrows) {
    between("the number of arrows", std::ssize(arrows), 1, Structure::max_parts);
    std::vector<Structure> parts;
    std::map<std::string, std::size_t> index_of;
    for (const auto& [from, to] : arrows) {
        const std::string arrow = "the arrow from " + quoted_name(from) + " to " + quoted_name(to);
        if (from == exit_name || to == entrance_name)
            throw std::invalid_argument(arrow + " points backwards: paths lead from 'in' to 'out'");
        if (from == entrance_name && to == exit_name)
            throw std::invalid_argument(arrow + " passes no block, so the network could never fail");
        for (const std::string& name : {from, to}) {
            if (name != entrance_name && name != exit_name && index_of.emplace(name, parts.size()).second)
                parts.emplace_back(name);
        }
    }
    index_of[entrance_name] = index_of[exit_name] = parts.size();
    Gate network{std::vector<std::size_t>(parts.size()), 0, std::vector<std::vector<std::size_t>>(parts.size() + 1)};
    for (const auto& [from, to] : arrows) network.arrows[index_of[from]].push_back(index_of[to]);
    const std::vector<std::size_t> reached = by_distance(network);
    if (std::ranges::find(reached, parts.size()) == reached.end()) {
        throw std::invalid_argument("the network has no path from 'in' to 'out': " +
                                    (reached.empty() ? "no arrow starts at 'in'"
                                                     : "its arrows lead no further than " +
                                                           quoted_name(StructureNode::of(parts[reached.back()]).name)));
    }
    return gate_over(std::move(parts), std::move(network));
}

class NameResolver {
  public:
    explicit NameResolver(const BlockDiagram::Parameters& parameters) {
        for (const auto& [name, meaning] : parameters.blocks) {
            if (name.empty()) throw std::invalid_argument("the name of a block must not be empty");
            if (!names_.emplace(name, define(name, meaning)).second)
                throw std::invalid_argument("the name " + quoted_name(name) + " is defined twice");
        }
        for (const auto& [name, capacity] : parameters.capacities) set_capacity(name, capacity);
        gates_.push_back({{node_of(parameters.structure, 0)}, 1});
        for (const auto& [name, meaning] : parameters.blocks) {
            const Name& entry = names_.at(name);
            if (!entry.used)
                throw std::invalid_argument("the block " + quoted_name(name) + " is not used by the structure");
            if (entry.structure != nullptr) given_.structures.push_back({name, entry.node.value()});
            if (entry.structure == nullptr) given_.capacities.push_back(entry.capacity.value_or(infinity));
        }
        if (gates_.size() > 1) gates_.pop_back();  // it was needed only over a lone block
        gates_.back().demand = positive("demand", parameters.demand);
        given_.logic = std::make_shared<const Logic>(given_.names.size(), std::move(gates_));
    }

    Composition composition() && { return std::move(given_); }

  private:
    struct Name {
        const Structure* structure = nullptr;  ///< none for a block
        std::optional<std::size_t> node = {};  ///< of the logic; a structure gets one on its first use
        bool used = false;
        std::optional<double> capacity = {};
    };

    void set_capacity(const std::string& name, double capacity) {
        const auto found = names_.find(name);
        if (found == names_.end())
            throw std::invalid_argument("the name " + quoted_name(name) + " in 'capacities' is not among the blocks");
        if (found->second.capacity)
            throw std::invalid_argument("the capacity of " + quoted_name(name) + " is given twice");
        found->second.capacity = non_negative("the capacity of " + quoted_name(name), capacity);
    }

    Name define(const std::string& name, const std::variant<Model, Structure>& meaning) {
        const auto add_block = [&](const Model& model) {
            given_.names.push_back(name);
            given_.blocks.push_back(Analysis::of(model).as_block());
            return Name{.node = given_.names.size() - 1};
        };
        return by_kind(meaning, add_block, [](const Structure& structure) { return Name{&structure}; });
    }

    std::size_t node_of(const Structure& structure, std::size_t depth) {
        const StructureNode& own = StructureNode::of(structure);
        if (own.parts.empty()) return node_named(own.name, depth);
        if (const auto known = made_.find(&own); known != made_.end()) return known->second;
        const std::size_t node = add_gate(own, depth, infinity);
        return made_[&own] = node;
    }

    std::size_t add_gate(const StructureNode& own, std::size_t depth, double capacity) {
        check_depth(depth + 1);
        Gate gate = own.parts.empty() ? Gate{{}, 1} : own.gate;
        gate.inputs.clear();
        gate.capacity = capacity;
        if (own.parts.empty()) gate.inputs.push_back(node_named(own.name, depth + 1));
        for (const Structure& part : own.parts) gate.inputs.push_back(node_of(part, depth + 1));
        gates_.push_back(std::move(gate));
        return given_.names.size() + gates_.size() - 1;
    }

    std::size_t node_named(const std::string& name, std::size_t depth) {
        const auto found = names_.find(name);
        if (found == names_.end()) {
            throw std::invalid_argument("the name " + quoted_name(name) +
                                        (within_.empty() ? "" : " in " + quoted_name(within_.back())) +
                                        " is not among the blocks");
        }
        Name& entry = found->second;
        if (std::exchange(entry.used, true) && !entry.node) {
            std::string circle;
            for (auto step = std::ranges::find(within_, name); step != within_.end(); ++step)
                circle += quoted_name(*step) + " -> ";
            throw std::invalid_argument("the definition of " + quoted_name(name) + " is circular: " + circle +
                                        quoted_name(name));
        }
        if (!entry.node) {
            within_.push_back(name);
            check_depth(within_.size());
            // A capacity goes with the name, so the gate is not that of any equal structure.
            entry.node = entry.capacity ? add_gate(StructureNode::of(*entry.structure), depth, *entry.capacity)
                                        : node_of(*entry.structure, depth);
            within_.pop_back();
        }
        return *entry.node;
    }

    std::map<std::string, Name> names_;
    std::map<const StructureNode*, std::size_t> made_;
    std::vector<std::string> within_;  ///< the names that are being resolved, the outermost first
    std::vector<Gate> gates_;
    Composition given_;
};

void append_gates(const Logic& logic, std::vector<std::size_t>& nodes, std::size_t blocks, std::vector<Gate>& gates) {
    for (Gate gate : logic.gates()) {
        for (std::size_t& input : gate.inputs) input = nodes[input];
        nodes.push_back(blocks + gates.size());
        gates.push_back(std::move(gate));
    }
}

void check_depths(const std::vector<Gate>& gates, std::size_t blocks) {
    std::vector<std::size_t> depths(blocks);
    for (const Gate& gate : gates) {
        std::size_t deepest = 0;
        for (const std::size_t input : gate.inputs) deepest = std::max(deepest, depths[input]);
        check_depth(depths.emplace_back(deepest + 1));
    }
}

/// An inner diagram passes all or nothing. Its own capacities are kept only for its deferred work to go by.
bool keeps_capacities(const Diagram& inner) {
    const auto defers = [](const Diagram::Block& block) { return defers_work(*block.component); };
    return std::ranges::any_of(inner.blocks, defers) && has_capacities(inner);
}

/// Fills in the whole, and its nodes.
void spell_out(Composition& given, const BlockDiagram::Parameters& parameters) {
    std::size_t count = 0;
    std::size_t inner_gates = 0;
    for (const auto& block : given.blocks) {
        count += block->blocks.size();
        inner_gates += block->logic->gates().size();
    }
    between("the number of blocks", static_cast<long long>(count), 1, BlockDiagram::max_blocks);
    between("the number of structures", static_cast<long long>(inner_gates), 1, Structure::max_parts);
    Diagram& whole = given.whole;
    std::vector<Gate> gates;
    Nodes& nodes = given.nodes;
    std::vector<std::size_t> own_units;
    for (const auto& inner : given.blocks) {
        const std::string& name = given.names[nodes.size()];
        const auto& [blocks, teams, logic, stocks, least_output] = *inner;
        const double capacity = given.capacities[nodes.size()];
        const bool keeps_own = keeps_capacities(*inner);
        const std::size_t first_block = whole.blocks.size();
        std::vector<std::size_t> own_nodes;
        if (is_one_unit(*inner)) own_units.push_back(first_block);
        for (Diagram::Block block : blocks) {
            if (!keeps_own) block.capacity = block.name.empty() ? capacity : infinity;
            block.name = block.name.empty() ? name : name + "." + block.name;
            if (block.team) *block.team += whole.crews.size();
            if (block.stock) *block.stock += whole.stocks.size();
            own_nodes.push_back(whole.blocks.size());
            whole.blocks.push_back(std::move(block));
        }
        whole.crews.insert(whole.crews.end(), teams.begin(), teams.end());
        whole.stocks.insert(whole.stocks.end(), stocks.begin(), stocks.end());
        if (!blocks[0].name.empty()) {
            append_gates(*logic, own_nodes, count, gates);
            for (Gate& gate : std::span(gates).last(keeps_own ? 0 : logic->gates().size())) gate.capacity = infinity;
            for (Diagram::Block& block : std::span(whole.blocks).subspan(first_block))
                block.own_top = own_nodes[block.own_top.value_or(logic->top())];
            if (keeps_own) {
                gates.push_back({.inputs = {own_nodes.back()}, .needed = 1, .passing = Passing::all_while_up});
                own_nodes.push_back(count + gates.size() - 1);
            }
            gates.back().capacity = capacity;
        }
        nodes.push_back(own_nodes.back());
    }
    // Only a Unit that is named in this diagram shares its crews and stocks. Any other kind of block brings its own.
    share_crews(parameters, own_units, whole);
    share_stocks(parameters, own_units, whole);
    const bool is_flat = gates.empty();
    append_gates(*given.logic, nodes, count, gates);
    check_depths(gates, count);
    whole.logic = is_flat ? given.logic : std::make_shared<const Logic>(count, gates);
}

}  // namespace

Composition composition_of(const BlockDiagram::Parameters& parameters) {
    Composition given = NameResolver(parameters).composition();
    check_standbys(given);
    check_sums(given);
    spell_out(given, parameters);
    return given;
}

std::vector<std::string> warnings_about(const Composition& given) {
    std::vector<std::string> warnings = planning_warnings(given.whole);
    std::ranges::move(capacity_warnings(given), std::back_inserter(warnings));
    return warnings;
}

}  // namespace detail

Structure::Structure(std::string name) : Structure(detail::StructureNode{std::move(name)}) {}

Structure::Structure(detail::StructureNode node)
    : node_(std::make_shared<const detail::StructureNode>(std::move(node))) {}

KOutOfN::KOutOfN(int k, const std::vector<Structure>& parts)
    : Structure(detail::vote_of(k, parts, detail::Passing::sum_while_up)) {}

Series::Series(const std::vector<Structure>& parts)
    : Structure(detail::vote_of(std::ssize(parts), parts, detail::Passing::least)) {}

Parallel::Parallel(const std::vector<Structure>& parts) : Structure(detail::vote_of(1, parts, detail::Passing::sum)) {}

Standby::Standby(int k, const std::vector<Structure>& parts, bool revert)
    : Structure(detail::standby_of(k, parts, revert)) {}

Buffer::Buffer(const Structure& part, double holds)
    : Structure(detail::gate_over({part}, {.inputs = {}, .needed = 1, .holds = detail::non_negative("holds", holds)})) {
}

Network::Network(const std::vector<std::pair<std::string, std::string>>& arrows)
    : Structure(detail::network_of(arrows)) {}

}  // namespace standfast
