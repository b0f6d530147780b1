#include "system/modules.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "distributions/traits.hpp"
#include "system/decision_diagram.hpp"
#include "system/diagram.hpp"

namespace standfast::detail {
namespace {

using Nodes = std::vector<std::size_t>;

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

/// Groups the factors of a diagram that share a gate, a block or a crew.
class Clusters {
  public:
    Clusters(const Diagram& diagram, bool until_failure)
        : diagram_(diagram),
          logic_(*diagram.logic),
          settled_(until_failure ? single_points(diagram) : std::vector<bool>(logic_.blocks())),
          members_(diagram.crews.size()) {
        for (std::size_t block = 0; block < logic_.blocks(); ++block) {
            const Diagram::Block& own = diagram.blocks[block];
            if (is_certain(*own.component)) settled_[block] = true;
            if (own.team && !settled_[block]) members_[*own.team].push_back(block);
        }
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
            if (may_wait(block)) partition.join(block, members_[*diagram.blocks[block].team][0]);
        }
        for (std::size_t node = 0; node < logic_.nodes(); ++node) {
            if (!used[node]) continue;
            Cluster& cluster = all[partition.leader(node)];
            cluster.nodes.push_back(node);
            if (node >= logic_.blocks()) continue;
            cluster.dependent |= until_failure ? is_repaired(*diagram.blocks[node].component) : may_wait(node);
        }
        for (const std::size_t factor : factors) {
            if (used[factor]) all[partition.leader(factor)].factors.push_back(factor);
        }
    }

    /// Its first two blocks stand for the settled ones: up for good, and down for good.
    [[nodiscard]] Diagram diagram_of(const Cluster& cluster) const {
        static const auto sound = std::make_shared<const Component>(FixedChance{0});
        static const auto failed = std::make_shared<const Component>(FixedChance{1});
        Diagram part{{{"", sound}, {"", failed}}, diagram_.crews, {}};
        const auto renumbered = [&](Nodes nodes) {
            for (std::size_t& node : nodes) {
                const auto index = std::ranges::lower_bound(cluster.nodes, node) - cluster.nodes.begin();
                node = !is_settled(node)                                    ? 2 + static_cast<std::size_t>(index)
                       : is_down_for_good(*diagram_.blocks[node].component) ? 1
                                                                            : 0;
            }
            return nodes;
        };
        std::vector<Gate> gates;
        for (const std::size_t node : cluster.nodes) {
            if (node < logic_.blocks()) {
                part.blocks.push_back(diagram_.blocks[node]);
                if (!may_wait(node)) part.blocks.back().team.reset();
            } else {
                const Gate& gate = logic_.gate(node);
                gates.push_back({renumbered(gate.inputs), gate.needed, gate.arrows});
            }
        }
        gates.push_back({renumbered(cluster.factors), cluster.factors.size()});
        part.logic = std::make_shared<const Logic>(part.blocks.size(), std::move(gates));
        return part;
    }

    std::map<std::size_t, Cluster> all;

  private:
    [[nodiscard]] bool is_settled(std::size_t node) const { return node < logic_.blocks() && settled_[node]; }

    [[nodiscard]] bool may_wait(std::size_t block) const {
        const std::optional<std::size_t> team = diagram_.blocks[block].team;
        return team && !settled_[block] && std::ssize(members_[*team]) > diagram_.crews[*team];
    }

    const Diagram& diagram_;
    const Logic& logic_;
    std::vector<bool> settled_;   ///< blocks whose state is known for as long as it matters
    std::vector<Nodes> members_;  ///< of each team, without the settled blocks
};

bool are_alike(const Diagram& first, const Diagram& second) {
    const auto same_block = [](const Diagram::Block& one, const Diagram::Block& other) {
        return one.component == other.component && one.team == other.team;
    };
    const auto same_gate = [](const Gate& one, const Gate& other) {
        return one.inputs == other.inputs && one.needed == other.needed && one.arrows == other.arrows;
    };
    return std::ranges::equal(first.blocks, second.blocks, same_block) &&
           std::ranges::equal(first.logic->gates(), second.logic->gates(), same_gate);
}

}  // namespace

Modules::Modules(const Diagram& diagram, bool until_failure) : alone(diagram.blocks.size(), true) {
    if ((!until_failure && !shares_crews(diagram)) || is_always_down(diagram)) return;
    const Clusters clusters(diagram, until_failure);
    std::size_t joined = 0;
    for (const auto& [leader, cluster] : clusters.all) {
        if (!cluster.dependent) continue;
        Diagram part = clusters.diagram_of(cluster);
        for (const std::size_t node : cluster.nodes) {
            if (node < alone.size()) alone[node] = false;
        }
        if (!is_down_at_last(part, true)) continue;
        joined = part.blocks.size() - 2;
        const auto known = std::ranges::find_if(systems, [&](const Diagram& other) { return are_alike(part, other); });
        in_series.push_back(static_cast<std::size_t>(known - systems.begin()));
        if (known == systems.end()) systems.push_back(std::move(part));
    }
    const auto varies = [](const Diagram::Block& block) { return !is_certain(*block.component); };
    indivisible = in_series.size() == 1 && std::cmp_equal(joined, std::ranges::count_if(diagram.blocks, varies));
}

Mechanics as_one_system(Diagram module) {
    constexpr std::size_t constants = 2;
    const std::span<const Diagram::Block> blocks = std::span(module.blocks).subspan(constants);
    const auto* first = std::get_if<SingleUnit>(blocks[0].component.get());
    // A plant and a diagram take events at one instant in different orders.
    if (first == nullptr || !first->repair || has_atoms(first->life) || (*first->repair)->cdf(0) > 0) return module;
    const auto is_alike = [&](const Diagram::Block& block) {
        const auto* unit = std::get_if<SingleUnit>(block.component.get());
        if (unit == nullptr) return false;
        const auto& [life, repair, tests] = *unit;
        return &*life == &*first->life && repair && &**repair == &**first->repair && !tests &&
               block.team == blocks[0].team;
    };
    const std::vector<Gate>& gates = module.logic->gates();
    Nodes all(blocks.size());
    std::iota(all.begin(), all.end(), constants);
    if (!std::ranges::all_of(blocks, is_alike) || gates.size() != 2 || gates[0].is_network() ||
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
