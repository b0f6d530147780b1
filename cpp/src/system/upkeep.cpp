#include "system/upkeep.hpp"

#include <algorithm>
#include <utility>

#include "distributions/residual_life.hpp"
#include "distributions/traits.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"

namespace standfast::detail {
namespace {

template <class Test>
bool any_component(const Diagram& diagram, const Test& test) {
    return std::ranges::any_of(diagram.blocks,
                               [&](const Diagram::Block& block) { return static_cast<bool>(test(*block.component)); });
}

}  // namespace

const PlannedWork* planned_work_of(const Component& component) {
    const SingleUnit* unit = unit_in(component);
    return unit != nullptr && unit->planned ? &*unit->planned : nullptr;
}

const Dates* planned_dates_of(const Component& component) {
    const PlannedWork* work = planned_work_of(component);
    return work != nullptr && work->dates ? &*work->dates : nullptr;
}

bool is_stopped_for_work(const Component& component) {
    const PlannedWork* work = planned_work_of(component);
    return work != nullptr && work->duration;
}

bool defers_work(const Component& component) {
    return is_stopped_for_work(component) && planned_work_of(component)->defer;
}

bool is_aged(const Component& component) { return unit_in(component) != nullptr && unit_in(component)->age > 0; }

Law first_life(const SingleUnit& unit) { return residual_life(unit.life, unit.age); }

double first_due(const SingleUnit& unit) {
    const PlannedWork& work = unit.planned.value();
    return work.dates ? work.dates->first : std::max(work.at_age.value() - unit.age, 0.0);
}

double period_of(const PlannedWork& work) { return work.dates ? work.dates->interval : work.at_age.value(); }

bool has_standby(const Diagram& diagram) { return std::ranges::any_of(diagram.logic->gates(), &Gate::is_standby); }

bool has_buffer(const Diagram& diagram) { return std::ranges::any_of(diagram.logic->gates(), &Gate::is_buffer); }

bool has_planned_work(const Diagram& diagram) { return any_component(diagram, planned_work_of); }

bool has_planned_stops(const Mechanics& system) {
    const Diagram* diagram = std::get_if<Diagram>(&system);
    return diagram != nullptr && any_component(*diagram, is_stopped_for_work);
}

bool may_stop_by(const Diagram& diagram, double time) {
    return any_component(diagram, [time](const Component& component) {
        return is_stopped_for_work(component) && first_due(*unit_in(component)) <= time * (1 + same_instant);
    });
}

bool is_coupled(const Diagram& diagram) {
    const auto has_stock = [](const Diagram::Block& block) { return block.stock.has_value(); };
    return shares_crews(diagram) || std::ranges::any_of(diagram.blocks, has_stock) || has_standby(diagram) ||
           has_buffer(diagram) || any_component(diagram, defers_work);
}

Diagram uncoupled(Diagram diagram) {
    for (Diagram::Block& block : diagram.blocks) {
        block.team = block.stock = block.own_top = std::nullopt;
        if (!defers_work(*block.component)) continue;
        SingleUnit unit = *unit_in(*block.component);
        unit.planned->defer = false;
        block.component = std::make_shared<const Component>(std::move(unit));
    }
    if (!has_standby(diagram) && !has_buffer(diagram)) return diagram;
    std::vector<Gate> gates = diagram.logic->gates();
    for (Gate& gate : gates) {
        gate.switching = Switching::none;
        gate.holds = 0;
    }
    diagram.logic = std::make_shared<const Logic>(diagram.blocks.size(), std::move(gates));
    return diagram;
}

Diagram with_long_outages(Diagram diagram, double longer_than) {
    for (Diagram::Block& block : diagram.blocks) block.own_top = block.own_top.value_or(diagram.logic->top());
    std::vector<Gate> gates = diagram.logic->gates();
    gates.push_back({.inputs = {diagram.logic->top()}, .needed = 1, .holds = longer_than, .joins_outages = true});
    diagram.logic = std::make_shared<const Logic>(diagram.blocks.size(), std::move(gates));
    return diagram;
}

std::shared_ptr<const Logic> with_endless_buffers(const Logic& logic) {
    std::vector<Gate> gates = logic.gates();
    for (Gate& gate : gates) gate.needed = gate.is_buffer() ? 0 : gate.needed;
    return std::make_shared<const Logic>(logic.blocks(), std::move(gates));
}

double largest_cost(const Diagram& diagram) {
    double largest = 0;
    for (const Diagram::Block& block : diagram.blocks) {
        if (const SingleUnit* unit = unit_in(*block.component))
            largest = std::max({largest, unit->repair_cost, unit->planned ? unit->planned->cost : 0});
    }
    return largest;
}

std::string doubt_about_long_run(const Diagram& diagram) {
    const std::vector<bool> in_standby = diagram.logic->within(&Gate::is_standby);
    const bool has_instant_repair = any_component(diagram, [](const Component& component) {
        const SingleUnit* unit = unit_in(component);
        return unit != nullptr && unit->repair && (*unit->repair)->sf(0) == 0;
    });
    for (std::size_t block = 0; block < diagram.blocks.size(); ++block) {
        const SingleUnit* unit = unit_in(*diagram.blocks[block].component);
        if (unit == nullptr || unit->repair) continue;
        const bool may_never_run = in_standby[block] && unit->dormancy == 0 && (has_instant_repair || unit->planned);
        if (!may_never_run && (!unit->planned || unit->life->ppf(0) == 0)) continue;
        const std::string& name = diagram.blocks[block].name;
        return (name.empty() ? "the unit" : "the block " + quoted_name(name)) + " has no repair distribution, but " +
               (may_never_run ? "may never run" : "its planned work may always come in time") +
               ", and so need not have failed in the long run; give it a repair distribution, or ask at or up to a "
               "time";
    }
    return "";
}

}  // namespace standfast::detail
