#include "system/output/output_law.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/parallel.hpp"
#include "system/diagram.hpp"
#include "system/output/network_law.hpp"

namespace standfast::detail {
namespace {

constexpr double work_per_row = 3;
constexpr double work_per_table = 60;
/// Limits the recursion: each node that is conditioned on takes a few stack frames.
constexpr std::size_t most_conditions_at_once = 400;
/// Two tables are combined exactly if the product of their sizes is at most this times the most levels.
constexpr std::size_t pairs_per_level = 512;
constexpr double most_listing_work = 3e8;

constexpr CapacityRow certain(double flow) { return {flow, 1, 1}; }

}  // namespace

CapacityTable OutputTable::joined() const {
    CapacityTable all = down;
    add_table(all, up);
    return all;
}

std::vector<Output> outputs_of(const Diagram::Block& block) {
    const FixedChance* fixed = fixed_chance_of(*block.component);
    std::vector<Output> outputs;
    if (fixed == nullptr || fixed->failure > 0) outputs.push_back({false, 0});
    if (fixed != nullptr && fixed->failure == 1) return outputs;
    const Plant* plant = block.is_per_unit ? std::get_if<Plant>(block.component.get()) : nullptr;
    for (int failed = plant != nullptr ? plant->units - plant->required : 0; failed >= 0; --failed) {
        const Output output{true, flow_of(block, failed)};
        if (outputs.empty() || is_below(outputs.back(), output)) outputs.push_back(output);
    }
    return outputs;
}

class OutputLaw::Evaluation {
  public:
    Evaluation(const OutputLaw& law, std::span<const OutputTable> sources, TableResolution& resolution)
        : law_(law), sources_(sources), resolution_(resolution), known_(law.nodes_.size()) {}

    /// The `weight` bounds the chance of the outputs that are fixed.
    OutputTable of(std::size_t node, double weight) {
        if (known_[node]) return *known_[node];
        const Node& own = law_.nodes_[node];
        if (own.source) return sources_[*own.source];
        if (!own.is_module || depth_ == 0) return given_conditions(node, own.conditions, weight);
        return *(known_[node] = given_conditions(node, own.conditions, 1));
    }

  private:
    void charge(double work) {
        poll_interrupt();
        resolution_.work += work;
        if (resolution_.work > resolution_.most_work) throw NoOutputLaw();
    }

    void limit_size(CapacityTable& table, std::size_t most) {
        if (table.size() <= most) return;
        if (law_.lists_outputs_) throw NoOutputLaw();
        charge(2 * work_per_row * static_cast<double>(table.size()));
        merge_levels(table, most, resolution_.merging);
        resolution_.has_merged = true;
    }

    /// Adds the distribution of the sum or the least of the two.
    void add_both(CapacityTable& total, const CapacityTable& one, const CapacityTable& other, Operation operation,
                  double enough) {
        if (one.size() < other.size()) return add_both(total, other, one, operation, enough);
        if (one.size() * other.size() > pairs_per_level * resolution_.most_levels) {
            CapacityTable fewer = other;
            limit_size(fewer, pairs_per_level * resolution_.most_levels / one.size());
            return add_both(total, one, fewer, operation, enough);
        }
        if (total.empty()) total.reserve(2 * one.size());
        for (const CapacityRow& row : other) {
            charge(work_per_table + work_per_row * static_cast<double>(total.size() + one.size()));
            add_combined(total, one, row, operation, enough);
            if (total.size() > 2 * resolution_.most_levels) limit_size(total, resolution_.most_levels);
        }
    }

    OutputTable given_conditions(std::size_t node, std::span<const std::size_t> open, double weight) {
        if (open.empty()) return of_gate(node, weight);
        if (++depth_ > most_conditions_at_once) throw NoOutputLaw();
        const std::size_t shared = open[0];
        const OutputTable cases = of(shared, weight);
        std::optional<OutputTable> before = std::move(known_[shared]);
        OutputTable total;
        for (const bool is_up : {true, false}) {
            for (const CapacityRow& row : cases.of(is_up)) {
                if (weight * row.most < resolution_.least_chance) {
                    resolution_.left_out += weight * row.most;
                    continue;
                }
                known_[shared].emplace().of(is_up) = {certain(row.flow)};
                const OutputTable found = given_conditions(node, open.subspan(1), weight * row.most);
                for (const bool side : {false, true})
                    add_both(total.of(side), found.of(side), {{0, row.chance, row.most}}, Operation::sum, infinity);
            }
        }
        known_[shared] = std::move(before);
        --depth_;
        return total;
    }

    OutputTable of_gate(std::size_t node, double weight) {
        const Gate& gate = law_.logic_->gate(node);
        const Node& own = law_.nodes_[node];
        const double enough = std::min(own.enough, gate.capacity);
        std::vector<OutputTable> inputs;
        inputs.reserve(gate.inputs.size());
        for (const std::size_t input : gate.inputs) inputs.push_back(of(input, weight));
        charge(work_per_table * static_cast<double>(inputs.size()));
        if (gate.is_network()) return of_network(node, inputs, enough, weight);
        // What the next two cases say holds only for the list of outputs.
        if (gate.is_buffer()) add_table(inputs[0].up, {certain(law_.flows_.full(gate.inputs[0]))});
        OutputTable found = gate.is_standby() ? of_standby(gate, inputs) : of_vote(node, inputs, enough);
        if (gate.stops_while_down()) found.down = with_flow(found.down, 0);
        if (gate.passing == Passing::all_while_up) found.up = with_flow(found.up, enough);
        return found;
    }

    static CapacityTable with_flow(CapacityTable table, double flow) {
        for (CapacityRow& row : table) row.flow = flow;
        return sorted_table(std::move(table));
    }

    /// It keeps a table for each number of inputs that are up, or else down, until that number settles the vote.
    OutputTable of_vote(std::size_t node, std::span<const OutputTable> inputs, double enough) {
        const Gate& gate = law_.logic_->gate(node);
        const Operation operation = gate.passing == Passing::least ? Operation::least : Operation::sum;
        const std::size_t fatal = inputs.size() - gate.needed + 1;
        const bool counts_up = gate.needed < fatal;
        const std::size_t settled = counts_up ? gate.needed : fatal;
        std::vector<double> still_to_come(inputs.size() + 1);
        for (std::size_t k = inputs.size(); k-- > 0;)
            still_to_come[k] = still_to_come[k + 1] + law_.nodes_[gate.inputs[k]].greatest;
        std::vector<CapacityTable> tables{{certain(operation == Operation::sum ? 0 : infinity)}};
        for (std::size_t k = 0; k < inputs.size(); ++k) {
            std::vector<CapacityTable> next(std::min(tables.size(), settled) + 1);
            for (std::size_t count = 0; count < tables.size(); ++count) {
                for (const bool is_up : {true, false}) {
                    add_both(next[std::min(count + (is_up == counts_up ? 1 : 0), settled)], tables[count],
                             inputs[k].of(is_up), operation, enough);
                }
            }
            const double linear = std::min(law_.nodes_[node].linear_below, enough) - still_to_come[k + 1];
            for (CapacityTable& table : tables = std::move(next)) {
                if (operation == Operation::sum && linear > 0) merge_below(table, linear);
                limit_size(table, resolution_.most_levels);
            }
        }
        OutputTable found;
        for (std::size_t count = 0; count < tables.size(); ++count)
            add_both(found.of((count == settled) == counts_up), tables[count], {certain(0)}, Operation::sum, enough);
        return found;
    }

    /// Any parts may run, as long as no more than the needed are up. One that runs may have a hidden failure.
    OutputTable of_standby(const Gate& gate, std::span<const OutputTable> inputs) {
        std::vector<CapacityTable> tables(gate.needed + 1);
        tables[0] = {certain(0)};
        for (const OutputTable& part : inputs) {
            const std::vector<CapacityTable> before = tables;
            for (std::size_t running = 0; running <= gate.needed; ++running) {
                add_both(tables[running], before[running], part.down, Operation::sum, infinity);
                if (running > 0) add_both(tables[running], before[running - 1], part.up, Operation::sum, infinity);
            }
        }
        std::vector<CapacityRow> down;
        for (std::size_t running = 0; running < gate.needed; ++running) {
            for (const CapacityRow& row : tables[running])
                down.push_back(certain(row.flow < infinity ? std::min(row.flow, gate.capacity) : 0));
        }
        OutputTable found{sorted_table(std::move(down)), {}};
        add_both(found.up, tables.back(), {certain(0)}, Operation::sum, gate.capacity);
        return found;
    }

    /// It is up just if it passes anything, provided that the same holds of its inputs.
    OutputTable of_network(std::size_t node, std::span<const OutputTable> inputs, double enough, double weight) {
        const auto is_plain = [](const OutputTable& table) {
            return (table.down.empty() || table.down.back().flow == 0) && (table.up.empty() || table.up[0].flow > 0);
        };
        const bool flow_tells = enough > 0 && std::ranges::all_of(inputs, is_plain);
        if (!flow_tells && law_.nodes_[node].is_counted && !law_.lists_outputs_) throw NoOutputLaw();
        std::vector<CapacityTable> tables;
        tables.reserve(inputs.size());
        for (const OutputTable& input : inputs) tables.push_back(input.joined());
        const NetworkLaw law = network_law(law_.flows_.network(node), tables, enough, resolution_.least_chance / weight,
                                           [this](double work) { charge(work); });
        resolution_.left_out += weight * law.left_out;
        OutputTable found;
        for (const CapacityRow& row : law.table) found.of(row.flow > 0).push_back(row);
        limit_size(found.up, resolution_.most_levels);
        return flow_tells || !law_.lists_outputs_ ? found : OutputTable{law.table, law.table};
    }

    const OutputLaw& law_;
    std::span<const OutputTable> sources_;
    TableResolution& resolution_;
    std::vector<std::optional<OutputTable>> known_;  ///< of the nodes that are fixed, and of modules once some are
    std::size_t depth_ = 0;
};

OutputLaw::OutputLaw(const Diagram& diagram, std::span<const OutputSource> sources, double demand)
    : logic_(diagram.logic), flows_(diagram), nodes_(logic_->nodes()) {
    for (std::size_t index = 0; index < sources.size(); ++index) nodes_[sources[index].node].source = index;
    find_conditions();
    find_ranges(sources);
    nodes_.back().enough = demand;
    nodes_.back().linear_below = demand < infinity ? demand : 0;
    for (std::size_t node = nodes_.size(); node-- > 0;) {
        if (is_gate(node)) pass_down_ranges(node);
    }
}

/// A node's dominator is the lowest gate that lies on every way to it from the top.
void OutputLaw::find_conditions() {
    std::vector<std::size_t> dominators(nodes_.size(), logic_->top());
    nodes_.back().uses = 1;
    for (std::size_t node = nodes_.size(); node-- > 0;) {
        if (!is_gate(node)) continue;
        for (const std::size_t input : logic_->gate(node).inputs) {
            std::size_t& common = dominators[input];
            if (nodes_[input].uses++ == 0) common = node;
            for (std::size_t other = node; other != common;) {
                std::size_t& lower = other < common ? other : common;
                lower = dominators[lower];
            }
        }
    }
    std::vector<std::size_t> highest(nodes_.size());  // at which a node under each is fixed
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
        if (nodes_[node].uses > 1) nodes_[dominators[node]].conditions.push_back(node);
        if (!is_gate(node)) continue;
        for (const std::size_t input : logic_->gate(node).inputs)
            highest[node] = std::max({highest[node], highest[input], nodes_[input].uses > 1 ? dominators[input] : 0});
        nodes_[node].is_module = highest[node] <= node;
    }
}

void OutputLaw::find_ranges(std::span<const OutputSource> sources) {
    std::vector<double> inputs;
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
        Node& own = nodes_[node];
        for (const auto& [is_up, flow] : own.source ? sources[*own.source].outputs : std::vector<Output>()) {
            own.greatest = std::max(own.greatest, flow);
            if (flow > 0) own.least_positive = std::min(own.least_positive, flow);
        }
        if (!is_gate(node)) continue;
        const Gate& gate = logic_->gate(node);
        inputs.clear();
        own.least_positive = gate.capacity;
        for (const std::size_t input : gate.inputs) {
            inputs.push_back(std::max(nodes_[input].greatest, gate.is_buffer() ? flows_.full(input) : 0));
            own.least_positive = std::min(own.least_positive, nodes_[input].least_positive);
        }
        own.greatest = flows_.of_gate(node, inputs, false);
    }
}

void OutputLaw::pass_down_ranges(std::size_t node) {
    const Gate& gate = logic_->gate(node);
    const Node& own = nodes_[node];
    const double enough = std::min(own.enough, gate.capacity);
    const double linear = std::min(own.linear_below, enough);
    // Of the inputs before each one, and then of those after it: the most that they add, or the least that they allow.
    const bool is_least = gate.passing == Passing::least;
    std::vector<double> limits(gate.inputs.size(), gate.is_network() ? 0 : linear);
    const auto sweep = [&](bool forward) {
        double others = is_least ? infinity : 0;
        for (std::size_t step = 0; step < limits.size(); ++step) {
            const std::size_t k = forward ? step : limits.size() - 1 - step;
            const Node& input = nodes_[gate.inputs[k]];
            limits[k] = is_least ? std::min(limits[k], others) : std::max(limits[k] - others, 0.0);
            others = is_least ? std::min(others, input.least_positive) : others + input.greatest;
        }
    };
    sweep(true);
    sweep(false);
    for (std::size_t k = 0; k < limits.size(); ++k) {
        Node& input = nodes_[gate.inputs[k]];
        input.enough = std::max(input.enough, gate.has_memory() ? infinity : enough > 0 ? enough : 1);
        input.linear_below = input.uses > 1 ? 0 : limits[k];
        input.is_counted = input.is_counted || own.is_counted || gate.stops_while_down();
    }
}

OutputTable OutputLaw::table(std::span<const OutputTable> of_sources, TableResolution& resolution) const {
    return Evaluation(*this, of_sources, resolution).of(logic_->top(), 1);
}

std::optional<std::vector<Output>> OutputLaw::possible_outputs(const Diagram& diagram, std::size_t most) {
    std::vector<OutputSource> sources;
    std::vector<OutputTable> tables(diagram.blocks.size());
    for (std::size_t block = 0; block < tables.size(); ++block) {
        sources.push_back({block, outputs_of(diagram.blocks[block])});
        for (const auto& [is_up, flow] : sources.back().outputs) tables[block].of(is_up).push_back(certain(flow));
    }
    OutputLaw law(diagram, sources);
    law.lists_outputs_ = true;
    TableResolution resolution{.most_levels = most, .most_work = most_listing_work};
    std::vector<Output> outputs;
    try {
        const OutputTable found = law.table(tables, resolution);
        for (const bool is_up : {false, true}) {
            for (const CapacityRow& row : found.of(is_up)) outputs.push_back({is_up, row.flow});
        }
    } catch (const NoOutputLaw&) {
        return {};
    }
    return outputs.size() <= most ? std::optional(outputs) : std::nullopt;
}

}  // namespace standfast::detail
