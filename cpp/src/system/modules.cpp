#include "system/modules.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "distributions/traits.hpp"
#include "system/decision_diagram.hpp"
#include "system/diagram.hpp"
#include "system/output/output_law.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

bool is_certain(const Component& component) {
    return fixed_chance_of(component) != nullptr && !is_uncertain(component);
}

bool is_down_for_good(const Component& component) {
    return is_certain(component) && fixed_chance_of(component)->failure == 1;
}

/// The blocks whose failure alone fails the system. Until it has failed they are up, and need no crew.
std::vector<bool> single_points(const Diagram& diagram) {
    const DecisionDiagram& decisions = *diagram.logic->decisions();
    std::vector<Probabilities> start;
    start.reserve(diagram.blocks.size());
    for (const Diagram::Block& block : diagram.blocks) {
        start.push_back(is_down_for_good(*block.component) ? Probabilities{1, 0} : Probabilities{0, 1});
    }
    std::vector<double> down;
    std::vector<bool> single(start.size(), decisions.chance(start, true, down) == 1);
    for (NodeIndex index = decisions.root(); index > down_node;) {
        const DecisionNode& node = decisions.nodes()[index];
        const std::size_t block = decisions.block_of(node);
        if (down[node.if_down] == 1) single[block] = true;
        index = start[block].down == 1 ? node.if_down : node.if_up;
    }
    return single;
}

/// The nodes that the system is a series of.
Nodes series_factors(const Logic& logic) {
    Nodes factors;
    std::vector<bool> met(logic.nodes());
    met.back() = true;
    for (std::size_t node = logic.nodes(); node-- > 0;) {
        if (!met[node]) continue;
        if (node < logic.blocks() || !logic.gate(node).is_series()) {
            factors.push_back(node);
            continue;
        }
        for (const std::size_t input : logic.gate(node).inputs) met[input] = true;
    }
    return factors;
}

/// Disjoint sets, each known by one of its members.
class Partition {
  public:
    explicit Partition(std::size_t size) : leaders_(size) { std::iota(leaders_.begin(), leaders_.end(), 0); }

    std::size_t leader(std::size_t member) {
        while (leaders_[member] != member) member = leaders_[member] = leaders_[leaders_[member]];
        return member;
    }
    void join(std::size_t first, std::size_t second) { leaders_[leader(first)] = leader(second); }

  private:
    Nodes leaders_;
};

/// The nodes under some factors of a diagram.
struct Cluster {
    Nodes factors;
    Nodes nodes;             ///< ascending, without the settled blocks
    bool dependent = false;  ///< whether its blocks must be solved together
};

/// Groups the factors of a diagram that share a gate, a block, a crew or a stock.
class Clusters {
  public:
    /// Blocks that never change are left out of the clusters, unless it `keeps_constants`.
    Clusters(const Diagram& diagram, bool until_failure, bool keeps_constants = false)
        : diagram_(diagram),
          logic_(*diagram.logic),
          settled_(until_failure ? single_points(diagram) : std::vector<bool>(logic_.blocks())),
          members_(diagram.crews.size() + diagram.stocks.size()) {
        settle_blocks(keeps_constants);
        const Nodes factors = series_factors(logic_);
        std::vector<bool> used(logic_.nodes());
        for (const std::size_t factor : factors) used[factor] = !is_settled(factor);
        Partition partition(logic_.nodes());
        for (std::size_t node = logic_.nodes(); node-- > logic_.blocks();) {
            for (const std::size_t input : used[node] ? logic_.gate(node).inputs : Nodes()) {
                if (is_settled(input)) continue;
                used[input] = true;
                partition.join(input, node);
            }
        }
        for (std::size_t block = 0; block < logic_.blocks(); ++block) {
            for (const std::size_t resource : resources_of(block)) partition.join(block, members_[resource][0]);
        }
        for (std::size_t node = 0; node < logic_.nodes(); ++node) {
            if (!used[node]) continue;
            Cluster& cluster = all[partition.leader(node)];
            cluster.nodes.push_back(node);
            cluster.dependent |= couples(node) || (until_failure && may_come_back(node));
        }
        for (const std::size_t factor : factors) {
            if (used[factor]) all[partition.leader(factor)].factors.push_back(factor);
        }
    }

    /// Through outages: the smaller modules that hold all that couples the blocks of a cluster, if there are such.
    [[nodiscard]] std::vector<Cluster> modules_within(const Cluster& cluster) {
        if (least_modules_.empty()) find_least_modules();
        std::set<std::size_t, std::greater<>> tops;
        for (const std::size_t node : cluster.nodes) {
            if (!couples(node)) continue;
            if (!std::ranges::binary_search(cluster.nodes, least_modules_[node])) return {};
            tops.insert(least_modules_[node]);
        }
        const std::vector<Cluster> found = outermost(std::move(tops));
        return found[0].nodes.size() < cluster.nodes.size() ? found : std::vector<Cluster>();
    }

    /// See `coupled_modules`.
    [[nodiscard]] std::vector<Cluster> all_modules(bool with_groups) {
        find_least_modules();
        std::set<std::size_t, std::greater<>> tops;
        for (std::size_t node = 0; node < logic_.nodes(); ++node) {
            if (couples(node)) tops.insert(least_modules_[node]);
            if (node >= logic_.blocks()) continue;
            const Diagram::Block& block = diagram_.blocks[node];
            if (defers_work(*block.component)) tops.insert(least_modules_[block.own_top.value_or(logic_.top())]);
            if (with_groups && outputs_of(block).size() > 2) tops.insert(node);
        }
        return outermost(std::move(tops));
    }

    /// Its first two blocks stand for the settled ones: up for good, and down for good.
    [[nodiscard]] Diagram diagram_of(const Cluster& cluster) const {
        Diagram part{{as_constant({}, false), as_constant({}, true)}, {}, {}};
        const auto renumbered = [&](Nodes nodes) {
            for (std::size_t& node : nodes) {
                const auto index = std::ranges::lower_bound(cluster.nodes, node) - cluster.nodes.begin();
                node = !is_settled(node) ? Module::constants + static_cast<std::size_t>(index)
                       : is_down_for_good(*diagram_.blocks[node].component) ? 1
                                                                            : 0;
            }
            return nodes;
        };
        std::map<std::size_t, std::size_t> teams;
        std::map<std::size_t, std::size_t> stocks;
        const auto number_among = [](auto& numbers, std::size_t old, const auto& all_old, auto& taken) {
            const auto [entry, is_new] = numbers.emplace(old, taken.size());
            if (is_new) taken.push_back(all_old[old]);
            return entry->second;
        };
        std::vector<Gate> gates;
        for (const std::size_t node : cluster.nodes) {
            if (node >= logic_.blocks()) {
                gates.push_back(logic_.gate(node));
                gates.back().inputs = renumbered(gates.back().inputs);
                continue;
            }
            const Diagram::Block& block = diagram_.blocks[node];
            Diagram::Block& own = part.blocks.emplace_back(block);
            own.team = own.stock = own.own_top = std::nullopt;
            if (const std::size_t top = block.own_top.value_or(logic_.top());
                defers_work(*block.component) && std::ranges::binary_search(cluster.nodes, top))
                own.own_top = renumbered({top})[0];
            if (may_wait(node)) own.team = number_among(teams, *block.team, diagram_.crews, part.crews);
            if (block.stock) own.stock = number_among(stocks, *block.stock, diagram_.stocks, part.stocks);
        }
        gates.push_back({renumbered(cluster.factors), cluster.factors.size()});
        gates.back().demand = logic_.gates().back().demand;
        part.logic = std::make_shared<const Logic>(part.blocks.size(), std::move(gates));
        return part;
    }

    std::map<std::size_t, Cluster> all;

  private:
    [[nodiscard]] std::vector<Cluster> outermost(std::set<std::size_t, std::greater<>> tops) const {
        std::vector<Cluster> found;
        while (!tops.empty()) {
            Cluster& module = found.emplace_back(Cluster{{*tops.begin()}, logic_.under(*tops.begin()), true});
            std::erase_if(module.nodes, [this](std::size_t node) { return is_settled(node); });
            for (const std::size_t node : module.nodes) tops.erase(node);
        }
        return found;
    }

    /// A block under a standby or a buffer is never settled, nor is one whose preventive maintenance takes a shared
    /// crew.
    void settle_blocks(bool keeps_constants) {
        const std::vector<bool> is_remembered = logic_.within(&Gate::has_memory);
        for (std::size_t block = 0; block < logic_.blocks(); ++block) {
            const Diagram::Block& own = diagram_.blocks[block];
            const bool is_tied = is_remembered[block] || defers_work(*own.component) ||
                                 (own.team && is_stopped_for_work(*own.component));
            settled_[block] = (settled_[block] || is_certain(*own.component)) && !is_tied && !keeps_constants;
            if (own.team && !settled_[block]) members_[*own.team].push_back(block);
            if (own.stock && !settled_[block]) members_[diagram_.crews.size() + *own.stock].push_back(block);
        }
    }

    [[nodiscard]] bool is_settled(std::size_t node) const { return node < logic_.blocks() && settled_[node]; }

    [[nodiscard]] bool may_wait(std::size_t block) const {
        const std::optional<std::size_t> team = diagram_.blocks[block].team;
        return team && !settled_[block] && std::ssize(members_[*team]) > diagram_.crews[*team];
    }

    /// The team and the stock that a block may have to wait for, as indices of `members_`.
    [[nodiscard]] Nodes resources_of(std::size_t block) const {
        const Diagram::Block& own = diagram_.blocks[block];
        Nodes found;
        if (may_wait(block)) found.push_back(*own.team);
        if (own.stock && !settled_[block]) found.push_back(diagram_.crews.size() + *own.stock);
        return found;
    }

    [[nodiscard]] bool couples(std::size_t node) const {
        if (node >= logic_.blocks()) return logic_.gate(node).has_memory();
        return !resources_of(node).empty() || defers_work(*diagram_.blocks[node].component);
    }

    [[nodiscard]] bool may_come_back(std::size_t node) const {
        if (node >= logic_.blocks()) return false;
        return is_repaired(*diagram_.blocks[node].component) || is_stopped_for_work(*diagram_.blocks[node].component);
    }

    /// What a node leads down to, where the resources come after the nodes of the logic.
    [[nodiscard]] Nodes children_of(std::size_t node) const {
        if (node >= logic_.nodes()) return {};
        Nodes found = node < logic_.blocks() ? resources_of(node) : logic_.gate(node).inputs;
        if (node >= logic_.blocks()) std::erase_if(found, [this](std::size_t input) { return is_settled(input); });
        for (std::size_t& child : found) child += node < logic_.blocks() ? logic_.nodes() : 0;
        return found;
    }

    void find_least_modules() {
        least_modules_ = least_modules(logic_, members_.size(), [this](std::size_t node) { return children_of(node); });
    }

    const Diagram& diagram_;
    const Logic& logic_;
    std::vector<bool> settled_;   ///< blocks whose state is known for as long as it matters
    std::vector<Nodes> members_;  ///< of each team and then of each stock, without the settled blocks
    Nodes least_modules_;         ///< the top of the least one that holds each node
};

/// Adds it unless one like it is there.
std::size_t index_among(std::vector<Diagram>& systems, Diagram module) {
    const auto known = std::ranges::find_if(systems, [&](const Diagram& other) { return are_alike(module, other); });
    if (known != systems.end()) return static_cast<std::size_t>(known - systems.begin());
    systems.push_back(std::move(module));
    return systems.size() - 1;
}

}  // namespace

bool are_alike(const Diagram& first, const Diagram& second) {
    const auto same_block = [](const Diagram::Block& one, const Diagram::Block& other) {
        return one.component == other.component && one.team == other.team && one.stock == other.stock &&
               one.capacity == other.capacity && one.is_per_unit == other.is_per_unit;
    };
    const auto same_stock = [](const SpareParts& one, const SpareParts& other) {
        return one.held == other.held && &*one.lead_time == &*other.lead_time;
    };
    return std::ranges::equal(first.blocks, second.blocks, same_block) && first.crews == second.crews &&
           std::ranges::equal(first.stocks, second.stocks, same_stock) && first.logic->gates() == second.logic->gates();
}

std::size_t Module::inner(std::size_t node) const {
    return constants + static_cast<std::size_t>(std::ranges::lower_bound(nodes, node) - nodes.begin());
}

std::vector<Module> coupled_modules(const Diagram& diagram, bool with_groups) {
    Clusters clusters(diagram, false, true);
    std::vector<Module> modules;
    for (const Cluster& cluster : clusters.all_modules(with_groups))
        modules.push_back({cluster.nodes, clusters.diagram_of(cluster)});
    return modules;
}

Module module_at(const Diagram& diagram, std::size_t top) {
    const Cluster cluster{{top}, diagram.logic->under(top)};
    return {cluster.nodes, Clusters(diagram, false, true).diagram_of(cluster)};
}

Modules::Modules(const Diagram& diagram, std::vector<bool> blocks_alone, std::vector<Diagram> other_systems)
    : alone(std::move(blocks_alone)), logic(diagram.logic), systems(std::move(other_systems)) {}

Modules::Modules(const Diagram& diagram, bool until_failure)
    : alone(diagram.blocks.size(), true), logic(diagram.logic) {
    if (!until_failure && !is_coupled(diagram)) return;
    is_complete = !is_always_down(diagram);
    if (!is_complete) return;
    Clusters clusters(diagram, until_failure);
    std::vector<Gate> gates;
    const auto take_blocks = [&](const Cluster& cluster) {
        for (const std::size_t node : cluster.nodes) {
            if (node < alone.size()) alone[node] = false;
        }
        return clusters.diagram_of(cluster);
    };
    for (const auto& [leader, cluster] : clusters.all) {
        if (!cluster.dependent) continue;
        const std::vector<Cluster> inner = until_failure ? std::vector<Cluster>() : clusters.modules_within(cluster);
        for (const Cluster& module : inner) {
            nested.push_back({module.nodes[0], index_among(systems, take_blocks(module))});
            if (gates.empty()) gates = logic->gates();
            if (module.nodes.size() > 1) gates[module.factors[0] - alone.size()] = {{module.nodes[0]}, 1};
        }
        if (!inner.empty()) continue;
        Diagram part = take_blocks(cluster);
        if (is_down_at_last(part, true)) {
            in_series.push_back(index_among(systems, std::move(part)));
        } else {
            is_complete = false;
        }
    }
    if (!gates.empty()) logic = std::make_shared<const Logic>(alone.size(), std::move(gates));
    const auto varying = [](const Diagram& one) {
        return std::ranges::count_if(one.blocks,
                                     [](const Diagram::Block& block) { return !is_certain(*block.component); });
    };
    indivisible = in_series.size() == 1 && nested.empty() && varying(systems[0]) == varying(diagram);
}

Mechanics as_one_system(Diagram module) {
    constexpr std::size_t constants = Module::constants;
    const std::span<const Diagram::Block> blocks = std::span(module.blocks).subspan(constants);
    const auto* first = std::get_if<SingleUnit>(blocks[0].component.get());
    // A plant and a diagram take events at one instant in different orders.
    if (module.least_output || first == nullptr || !first->repair || has_atoms(first->life) ||
        (*first->repair)->cdf(0) > 0)
        return module;
    const auto is_alike = [&](const Diagram::Block& block) {
        const auto* unit = std::get_if<SingleUnit>(block.component.get());
        if (unit == nullptr) return false;
        const auto& [life, repair, tests, age, planned, start_success, dormancy, repair_cost, spares, crew] = *unit;
        return &*life == &*first->life && repair && &**repair == &**first->repair && !tests && age == 0 && !planned &&
               !block.stock && block.team == blocks[0].team;
    };
    const std::vector<Gate>& gates = module.logic->gates();
    Nodes all(blocks.size());
    std::iota(all.begin(), all.end(), constants);
    if (!std::ranges::all_of(blocks, is_alike) || gates.size() != 2 || gates[0].is_network() || gates[0].has_memory() ||
        !std::ranges::is_permutation(gates[0].inputs, all) || gates[1].inputs != Nodes{module.blocks.size()})
        return module;
    const auto units = static_cast<int>(blocks.size());
    return Plant{.units = units,
                 .required = static_cast<int>(gates[0].needed),
                 .active = units,
                 .crews = blocks[0].team ? std::min(module.crews[*blocks[0].team], units) : units,
                 .life = first->life,
                 .repair = first->repair};
}

}  // namespace standfast::detail
