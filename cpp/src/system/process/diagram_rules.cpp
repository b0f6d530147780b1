#include "system/process/diagram_rules.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "distributions/traits.hpp"
#include "standfast/distributions/families.hpp"
#include "support/by_kind.hpp"
#include "system/diagram.hpp"
#include "system/process/diagram_mode.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

bool may_fail_on_the_dot(const ClockKind& kind) {
    return (is_failure(kind.role) || kind.role == ClockRole::transition) && kind.law && has_atoms(*kind.law);
}

class RuleWriter {
  public:
    using Index = DiagramRules::Index;
    using Event = DiagramRules::Event;
    static constexpr Index absent = DiagramRules::absent;

    RuleWriter(ClockProcess& process, DiagramRules& rules, Ties ties)
        : process_(process), rules_(rules), ties_(ties), is_tested_(has_tests(rules.diagram)) {}

    /// Returns the modes of the groups.
    std::vector<AnyMode> write() && {
        // Every field is named, here and below, so that a new one stops the build until the rules handle it.
        const auto& [blocks, crews, logic, stocks, least_output] = rules_.diagram;
        rules_.blocks.resize(blocks.size());
        spell_out_logic(*logic);
        for (Index block = 0; block < blocks.size(); ++block) add_block(block, blocks[block]);
        for (const auto& [held, lead_time] : stocks) {
            rules_.deliveries.push_back(add_kind({ClockRole::delivery, lead_time},
                                                 static_cast<Index>(rules_.deliveries.size()), Event::delivery));
        }
        for (Index buffer = 0; buffer < rules_.buffers.size(); ++buffer) {
            rules_.buffers[buffer].clock =
                add_kind({ClockRole::buffer, Deterministic({.value = holds_[buffer]})}, buffer, Event::end_of_buffer);
        }
        // Only once an instant is over is it known whether an outage has ended. The kinds are the same with or without
        // ties, as the rare-event method lists the modes of the one and plays the other.
        const bool is_planned = has_planned_work(rules_.diagram);
        if (is_planned ||
            (logic->gates().back().joins_outages && std::ranges::any_of(process_.kinds, may_fail_on_the_dot))) {
            const Index last =
                add_kind({ClockRole::start_of_work, Deterministic({.value = 0})}, 0, Event::start_of_work);
            if (is_planned || ties_ == Ties::possible) rules_.start_of_work = last;
        }
        rules_.has_upkeep = rules_.start_of_work != absent || !rules_.standbys.empty() || !rules_.buffers.empty();
        if (rules_.reward != DiagramRules::Reward::none || (rules_.follows_known && has_capacities(rules_.diagram)))
            rules_.flows.emplace(rules_.diagram);
        constexpr std::size_t most_bits = 16;
        const std::size_t bits = blocks.size() + rules_.parts.size() + rules_.buffers.size();
        if (rules_.reward != DiagramRules::Reward::none && bits <= most_bits &&
            std::ranges::none_of(blocks, &Diagram::Block::is_per_unit))
            rules_.known_flows.assign(std::size_t{1} << bits, -1);
        rules_.follows_known = rules_.follows_known || !rules_.standbys.empty();
        return std::move(groups_);
    }

  private:
    Index add_kind(ClockKind kind, Index owner, Event event) {
        kind.block = block_;
        kind.is_late = is_tested_ && kind.role >= ClockRole::test;
        rules_.owners.push_back({owner, event});
        return static_cast<Index>(process_.add(std::move(kind)));
    }

    Index add_gate(Gate gate) {
        gates_.push_back(std::move(gate));
        return static_cast<Index>(rules_.blocks.size() + gates_.size() - 1);
    }

    void spell_out_logic(const Logic& given) {
        std::vector<Index>& nodes = rules_.nodes;
        nodes.resize(given.blocks());
        std::iota(nodes.begin(), nodes.end(), 0);
        rules_.memories.assign(given.nodes(), absent);
        for (Gate gate : given.gates()) {
            for (std::size_t& input : gate.inputs) input = nodes[input];
            if (gate.is_standby()) rules_.memories[nodes.size()] = add_standby(gate);
            if (gate.is_buffer()) rules_.memories[nodes.size()] = add_buffer(gate);
            nodes.push_back(add_gate({gate.inputs, gate.needed, gate.arrows}));
        }
        rules_.logic = rules_.standbys.empty() && rules_.buffers.empty()
                           ? rules_.diagram.logic
                           : std::make_shared<const Logic>(given.blocks(), std::move(gates_));
        assign_parts(given, rules_.memories);
    }

    Index add_standby(Gate& gate) {
        const auto standby = static_cast<Index>(rules_.standbys.size());
        const auto first = static_cast<Index>(rules_.parts.size());
        for (std::size_t& input : gate.inputs) {
            const Index switch_node = add_gate({});
            rules_.parts.push_back({standby, static_cast<Index>(input), switch_node});
            input = add_gate({{input, switch_node}, 2});
        }
        rules_.standbys.push_back(
            {gate.needed, gate.switching == Switching::reverting, first, static_cast<Index>(rules_.parts.size())});
        return standby;
    }

    Index add_buffer(Gate& gate) {
        const Index charge_node = add_gate({});
        rules_.buffers.push_back({static_cast<Index>(gate.inputs[0]), charge_node, absent, gate.joins_outages});
        gate.inputs.push_back(charge_node);
        holds_.push_back(gate.holds);
        return static_cast<Index>(holds_.size() - 1);
    }

    /// Each node within a part is used nowhere else, so all the gates above it agree.
    void assign_parts(const Logic& given, const std::vector<Index>& indices) {
        std::vector<Index> parts(given.nodes(), absent);
        for (std::size_t node = given.nodes(); node-- > given.blocks();) {
            const Gate& gate = given.gate(node);
            const Index within = parts[node];
            for (Index k = 0; k < gate.inputs.size(); ++k)
                parts[gate.inputs[k]] = gate.is_standby() ? rules_.standbys[indices[node]].first_part + k : within;
            if (gate.is_buffer()) rules_.buffers[indices[node]].within = within;
            if (!gate.is_standby()) continue;
            DiagramRules::Standby& standby = rules_.standbys[indices[node]];
            standby.within = within;
            standby.outermost =
                within == absent ? indices[node] : rules_.standbys[rules_.parts[within].standby].outermost;
            if (within != absent) rules_.parts[within].inner.insert(rules_.parts[within].inner.begin(), indices[node]);
        }
        for (Index block = 0; block < given.blocks(); ++block) {
            rules_.blocks[block].part = parts[block];
            if (parts[block] != absent && unit_in(*rules_.diagram.blocks[block].component) != nullptr)
                rules_.parts[parts[block]].units.push_back(block);
        }
    }

    /// A unit that is a whole part of the only standby above it, and is not sent back to wait, stops only as it fails
    /// or is renewed.
    [[nodiscard]] Rest rest_of(const DiagramRules::Block& own) const {
        if (own.part == absent) return Rest::never;
        const DiagramRules::Part& part = rules_.parts[own.part];
        const DiagramRules::Standby& standby = rules_.standbys[part.standby];
        const bool is_first = own.part < standby.first_part + standby.needed;
        const bool runs_on =
            part.node < rules_.blocks.size() && standby.within == absent && (!standby.reverts || is_first);
        return runs_on && own.dormancy == 0 ? Rest::as_new : Rest::at_any_age;
    }

    void add_unit(Index block, const SingleUnit& unit) {
        const auto& [life, repair, tests, age, planned, start_success, dormancy, repair_cost, spares, crew] = unit;
        DiagramRules::Block& own = rules_.blocks[block];
        own.is_aged = age > 0;
        own.is_plain = !own.is_aged && !planned && own.part == absent;
        own.failure = 1 - start_success;
        own.dormancy = dormancy;
        own.repair_cost = repair_cost;
        const std::string& name = rules_.diagram.blocks[block].name;
        own.life =
            add_kind({.role = ClockRole::life, .law = life, .name = name, .rest = rest_of(own)}, block, Event::failure);
        if (own.is_aged) {
            const Law& left = first_lives_.try_emplace(&unit, first_life(unit)).first->second;
            own.first_life = add_kind({.role = ClockRole::life, .law = left, .runs_once = own.part == absent}, block,
                                      Event::failure);
        }
        if (repair) own.repair = add_kind({ClockRole::repair, repair}, block, Event::end_of_work);
        if (tests) own.test = add_kind({.role = ClockRole::test, .dates = tests}, block, Event::test);
        if (!planned) return;
        const auto& [at_age, dates, duration, defer, cost] = *planned;
        const auto add_limit = [&](double time) {
            return add_kind({ClockRole::planned_work, Deterministic({.value = time})}, block, Event::due);
        };
        if (at_age) own.age_limit = add_limit(*at_age);
        if (at_age && own.is_aged && first_due(unit) > 0) own.first_age_limit = add_limit(first_due(unit));
        if (dates) own.date = add_kind({.role = ClockRole::planned_work, .dates = dates}, block, Event::due);
        if (duration) own.work = add_kind({ClockRole::repair, duration}, block, Event::end_of_work);
        own.planned_cost = cost;
        own.is_due_at_start = first_due(unit) == 0;
    }

    void add_block(Index block, const Diagram::Block& given) {
        const auto& [name, component, team, stock, own_top, capacity, is_per_unit] = given;
        DiagramRules::Block& own = rules_.blocks[block];
        if (team) own.team = static_cast<Index>(*team);
        if (stock) own.stock = static_cast<Index>(*stock);
        if (defers_work(*component)) {
            own.own_top = static_cast<Index>(own_top.value_or(rules_.diagram.logic->top()));
            rules_.follows_known = true;
        }
        const auto add_group = [&](AnyMode mode) {
            own.group = static_cast<Index>(groups_.size());
            groups_.push_back(std::move(mode));
            for (std::size_t kind = rules_.owners.size(); kind < process_.kinds.size(); ++kind) {
                process_.kinds[kind].block = block;
                rules_.owners.push_back({block, Event::of_group});
            }
        };
        by_kind(
            *component, [&](const SingleUnit& unit) { add_unit(block, unit); },
            [&](const FixedChance& fixed) { own.failure = fixed.failure; },
            [&](const Plant& plant) { add_group(add_plant(process_, plant)); },
            [&](const Pool& pool) { add_group(add_pool(process_, pool)); },
            [&](const Priority& system) { add_group(add_priority(process_, system, Until::first_outage)); },
            [&](const Net& net) { add_group(add_net(process_, net, {}, ties_)); });
        ++block_;
    }

    ClockProcess& process_;
    DiagramRules& rules_;
    Ties ties_;
    bool is_tested_;
    std::size_t block_ = 0;  ///< to which new kinds belong; one past the last for those of no block
    std::vector<Gate> gates_;
    std::vector<double> holds_;
    std::vector<AnyMode> groups_;
    std::map<const SingleUnit*, Law> first_lives_;  ///< so that equal blocks share a sampler and a fit
};

/// For each event; measured on 4 to 40 blocks. A standby looks through all its parts.
double cost_of_rules(const DiagramRules& rules) {
    if (!rules.has_upkeep) return 4;
    double most_parts = 0;
    for (const DiagramRules::Standby& standby : rules.standbys)
        most_parts = std::max<double>(most_parts, standby.end_part - standby.first_part);
    return 14 + most_parts + static_cast<double>(rules.blocks.size()) / 3;
}

DiagramRules::Shown shown_for(const Diagram& diagram, const Query& query) {
    using enum DiagramRules::Shown;
    if (!has_planned_stops(diagram)) return downtime;
    if (query.measure == Measure::outage_frequency) return outages;
    return counts_failures(query.measure) ? failures : downtime;
}

DiagramRules::Reward reward_for(const Diagram& diagram, const Query& query) {
    using enum DiagramRules::Reward;
    if (query.term == capacity_term || diagram.least_output) return flow;
    return query.term == share_term ? share_met : query.term == loss_term ? share_lost : none;
}

}  // namespace

AnyMode add_diagram(ClockProcess& process, const Diagram& diagram, const Query& query, Ties ties, Queueing queueing) {
    DiagramRules rules{diagram, queueing, shown_for(diagram, query), reward_for(diagram, query)};
    process.largest_step = rules.reward != DiagramRules::Reward::none ? 1 : largest_cost(diagram);
    std::vector<AnyMode> groups = RuleWriter(process, rules, ties).write();
    process.event_cost =
        std::max(process.event_cost, cost_of_rules(rules)) + std::log2(static_cast<double>(diagram.blocks.size())) / 2;
    process.mode_size += (rules.follows_known ? 4 : 2) * rules.logic->nodes();
    // A value at an instant comes before its late events, whatever they bring.
    process.joins_outages = query.measure != Measure::availability && query.measure != Measure::unavailability;
    process.may_last = process.may_last || !is_down_at_last(diagram, false);
    return AnyMode(std::make_unique<DiagramMode>(process.keep(std::move(rules)), std::move(groups)));
}

}  // namespace standfast::detail
