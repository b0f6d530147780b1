#include "models/upkeep_warnings.hpp"

#include <algorithm>
#include <tuple>

#include "renewal/oscillation.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/output/flows.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

using Blocks = std::vector<std::size_t>;

std::string names_of(const Diagram& diagram, const Blocks& blocks) {
    constexpr std::size_t most_named = 4;
    std::string names;
    for (std::size_t k = 0; k < std::min(blocks.size(), most_named); ++k) {
        const std::string& name = diagram.blocks[blocks[k]].name;
        names += (k == 0                   ? ""
                  : k + 1 == blocks.size() ? " and "
                                           : ", ") +
                 (name.empty() ? "the unit" : quoted_name(name));
    }
    return blocks.size() > most_named ? names + " and " + std::to_string(blocks.size() - most_named) + " more" : names;
}

/// Whether the node is up, and would go down with this block.
bool is_needed_by(LogicState& state, std::size_t block, std::size_t node) {
    if (state.is_down(node)) return false;
    state.set(block, true);
    const bool is_needed = state.is_down(node);
    state.set(block, false);
    return is_needed;
}

std::string never_spared(const Diagram& diagram) {
    const std::shared_ptr<const Logic> bridged = with_endless_buffers(*diagram.logic);
    LogicState state(*bridged);
    const std::optional<Flows> flows = has_capacities(diagram) ? std::optional(Flows(diagram)) : std::nullopt;
    const auto lowers_output = [&](std::size_t block, std::size_t top) {
        state.set(block, true);
        const double left = flows->of_nodes(state)[top];
        state.set(block, false);
        return lost_share(left, std::min(flows->full(top), diagram.logic->gate(top).demand)) > 0;
    };
    Blocks needed;
    bool is_for_output = false;
    for (std::size_t block = 0; block < diagram.blocks.size(); ++block) {
        const Diagram::Block& own = diagram.blocks[block];
        if (!defers_work(*own.component)) continue;
        const std::size_t top = own.own_top.value_or(bridged->top());
        const bool is_needed = is_needed_by(state, block, top);
        if (!is_needed && !(flows && lowers_output(block, top))) continue;
        needed.push_back(block);
        is_for_output = is_for_output || !is_needed;
    }
    if (needed.empty()) return "";
    return "the planned work of " + names_of(diagram, needed) + " is deferred until nothing needs the unit, but " +
           (is_for_output
                ? "the others cannot make up for its output, so the work can start only while other blocks are down"
                : "it has no backup, so the work can start only during an outage");
}

/// Steps through the first maintenance stops, each for its median duration, as if nothing failed. A unit that waits
/// does not age.
std::string stopped_together(const Diagram& diagram) {
    constexpr double most_dates = 200;  // of each unit
    const double period = common_period(diagram).value_or(infinity);
    const std::vector<bool> in_standby = diagram.logic->within(&Gate::is_standby);
    LogicState state(*diagram.logic);
    std::vector<std::tuple<double, bool, std::size_t>> changes;  // the ends come first at an instant
    double latest_first = 0;
    Blocks stopping;
    for (std::size_t block = 0; block < diagram.blocks.size(); ++block) {
        const Component& component = *diagram.blocks[block].component;
        if (!is_stopped_for_work(component) || defers_work(component) ||
            is_needed_by(state, block, diagram.logic->top()) ||
            (in_standby[block] && planned_dates_of(component) == nullptr))
            continue;
        stopping.push_back(block);
        latest_first = std::max(latest_first, first_due(*unit_in(component)));
    }
    for (const std::size_t block : stopping) {
        const SingleUnit& unit = *unit_in(*diagram.blocks[block].component);
        const double duration = std::min(typical_duration(*unit.planned->duration), period_of(*unit.planned) / 2);
        for (double date = 0; date < (unit.planned->dates ? most_dates : 1); ++date) {
            const double time = first_due(unit) + date * period_of(*unit.planned);
            if (time > latest_first + period) break;
            changes.insert(changes.end(), {{time, true, block}, {time + duration, false, block}});
        }
    }
    std::ranges::sort(changes);
    std::vector<int> free_crews = diagram.crews;
    Blocks stopped;
    for (const auto& [time, starts, block] : changes) {
        const std::optional<std::size_t> team = diagram.blocks[block].team;
        if (starts ? team && free_crews[*team] == 0 : !state.is_down(block)) continue;
        if (team) free_crews[*team] += starts ? -1 : 1;
        state.set(block, starts);
        starts ? stopped.push_back(block) : void(std::erase(stopped, block));
        if (!state.is_down()) continue;
        std::erase_if(stopped, [&](std::size_t other) {
            state.set(other, false);
            if (state.is_down()) return true;
            state.set(other, true);
            return false;
        });
        return "the planned stops of " + names_of(diagram, stopped) + " fall together at time " + text(time, 6) +
               ", though they back each other up; stagger them by first or age, or set defer";
    }
    return "";
}

}  // namespace

std::vector<std::string> planning_warnings(const Diagram& diagram) {
    if (!has_planned_stops(diagram)) return {};
    std::vector<std::string> warnings{never_spared(diagram), stopped_together(diagram)};
    std::erase(warnings, "");
    return warnings;
}

}  // namespace standfast::detail
