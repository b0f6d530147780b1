#include "system/diagram.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/times.hpp"
#include "renewal/lattice.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "system/net.hpp"
#include "system/output/flows.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

/// A limit on the cost: each proof test takes about a hundred evaluations of every block's curve.
constexpr double most_tests_in_period = 20'000;

std::vector<double> test_intervals(const Diagram& diagram) {
    std::vector<double> intervals;
    for (const Diagram::Block& block : diagram.blocks) {
        if (const Dates* tests = tests_of(*block.component)) intervals.push_back(tests->interval);
        if (const Dates* dates = planned_dates_of(*block.component)) intervals.push_back(dates->interval);
    }
    return distinct_times(std::move(intervals));
}

/// Whether the system is down with the blocks that have a life all down or all up, and likewise the uncertain ones. A
/// net is uncertain at the start if it may start down, and in the end if it may last.
bool is_down_with(const Diagram& diagram, bool living_down, bool uncertain_down) {
    LogicState state(*diagram.logic);
    for (std::size_t block = 0; block < diagram.blocks.size(); ++block) {
        const Component& component = *diagram.blocks[block].component;
        bool down = living_down;
        if (const FixedChance* fixed = fixed_chance_of(component))
            down = uncertain_down ? fixed->failure > 0 : fixed->failure == 1;
        if (const Net* net = net_in(component)) {
            down = !living_down     ? uncertain_down && !net_starts_up(*net)
                   : uncertain_down ? !net_never_fails(*net)
                                    : !net_may_last(*net);
        }
        state.set(block, down);
    }
    return state.is_down();
}

}  // namespace

Diagram diagram_of(Component component) {
    return {{{"", std::make_shared<const Component>(std::move(component))}},
            {},
            std::make_shared<const Logic>(1, std::vector<Gate>{{{0}, 1}})};
}

std::optional<Mechanics> system_of(const Component& component) {
    using Found = std::optional<Mechanics>;
    return by_kind(
        component,
        [](const SingleUnit& unit) {
            // Every field is named, as solvers see only this plant. The others have a Feature, or matter to a cost or
            // within a standby alone.
            const auto& [life, repair, tests, age, planned, start_success, dormancy, repair_cost, spares, crew] = unit;
            return Found(Plant{.units = 1, .active = 1, .life = life, .repair = repair});
        },
        [](const FixedChance&) { return Found(); }, [](const Plant& plant) { return Found(plant); },
        [](const Pool& pool) { return Found(pool); }, [](const Priority& system) { return Found(system); },
        [](const Net& net) { return Found(net); });
}

std::optional<Plant> plant_in(const Component& component) {
    const std::optional<Mechanics> system = system_of(component);
    const Plant* plant = system ? plant_of(*system) : nullptr;
    return plant != nullptr ? std::optional(*plant) : std::nullopt;
}

bool is_repaired(const Component& component) {
    return by_kind(
        component, [](const SingleUnit& unit) { return unit.repair.has_value(); },
        [](const FixedChance&) { return false; }, [](const Plant& plant) { return plant.repair.has_value(); },
        [](const Pool&) { return false; }, [](const Priority&) { return true; }, [](const Net&) { return true; });
}

const Dates* tests_of(const Component& component) {
    using Found = const Dates*;
    return by_kind(
        component, [](const SingleUnit& unit) { return unit.tests ? &*unit.tests : nullptr; },
        [](const FixedChance&) { return Found(); }, [](const Plant&) { return Found(); },
        [](const Pool&) { return Found(); }, [](const Priority&) { return Found(); },
        [](const Net&) { return Found(); });
}

// No other kind can be a fixed chance, so this alone needs no handler for each.
const FixedChance* fixed_chance_of(const Component& component) { return std::get_if<FixedChance>(&component); }

const SingleUnit* unit_in(const Component& component) { return std::get_if<SingleUnit>(&component); }

const Net* net_in(const Component& component) { return std::get_if<Net>(&component); }

bool is_uncertain(const Component& component) {
    const FixedChance* fixed = fixed_chance_of(component);
    return fixed != nullptr && fixed->failure > 0 && fixed->failure < 1;
}

bool has_uncertain_block(const Diagram& diagram) {
    return std::ranges::any_of(diagram.blocks,
                               [](const Diagram::Block& block) { return is_uncertain(*block.component); });
}

Kinds::Kinds(const Diagram& diagram) {
    std::map<const Component*, std::size_t> indices;
    for (const Diagram::Block& block : diagram.blocks) {
        const auto [entry, is_new] = indices.emplace(block.component.get(), components.size());
        if (is_new) components.push_back(entry->first);
        of_block.push_back(entry->second);
    }
}

bool has_net(const Mechanics& system) {
    const Diagram* diagram = std::get_if<Diagram>(&system);
    const auto is_net = [](const Diagram::Block& block) { return net_in(*block.component) != nullptr; };
    return diagram != nullptr ? std::ranges::any_of(diagram->blocks, is_net) : std::holds_alternative<Net>(system);
}

bool starts_up(const Mechanics& system) {
    return by_kind(
        system, [](const Plant&) { return true; }, [](const Pool&) { return true; },
        [](const Priority&) { return true; },
        [](const Diagram& diagram) {
            return !diagram.least_output && !is_down_with(diagram, false, true) && !may_stop_by(diagram, 0);
        },
        [](const Net& net) { return net_starts_up(net); });
}

bool is_down_after_buffers(const Diagram& diagram) { return is_down_with(diagram, false, false); }

bool is_always_down(const Diagram& diagram) {
    if (!is_down_after_buffers(diagram)) return false;
    if (!has_buffer(diagram)) return true;
    return is_down_after_buffers({diagram.blocks, {}, with_endless_buffers(*diagram.logic)});
}

bool is_down_at_last(const Diagram& diagram, bool uncertain_down) {
    return is_down_with(diagram, true, uncertain_down);
}

bool has_tests(const Diagram& diagram) {
    return std::ranges::any_of(diagram.blocks,
                               [](const Diagram::Block& block) { return tests_of(*block.component) != nullptr; });
}

bool shares_crews(const Diagram& diagram) {
    return std::ranges::any_of(diagram.blocks, [](const Diagram::Block& block) { return block.team.has_value(); });
}

Diagram::Block as_constant(const Diagram::Block& block, bool is_down) {
    static const auto sound = std::make_shared<const Component>(FixedChance{0});
    static const auto failed = std::make_shared<const Component>(FixedChance{1});
    return {.name = block.name, .component = is_down ? failed : sound, .capacity = flow_of(block)};
}

Diagram in_the_long_run(Diagram diagram) {
    std::map<const Component*, std::shared_ptr<const Component>> as_new;
    for (Diagram::Block& block : diagram.blocks) {
        if (!is_repaired(*block.component) && fixed_chance_of(*block.component) == nullptr)
            block = as_constant(block, true);
        if (!is_aged(*block.component)) continue;
        SingleUnit unit = *unit_in(*block.component);
        // With fixed times, the ages may set how units stay in step.
        if (has_atoms(unit.life) || (unit.planned && unit.planned->at_age)) continue;
        unit.age = 0;
        block.component =
            as_new.emplace(block.component.get(), std::make_shared<const Component>(std::move(unit))).first->second;
    }
    return diagram;
}

std::optional<double> common_period(const Diagram& diagram) {
    const std::vector<double> intervals = test_intervals(diagram);
    if (intervals.empty()) return 0;
    const std::optional<double> unit = common_unit(intervals, intervals.back() * 1e-9);
    if (!unit) return {};
    long long units = 1;
    for (const double interval : intervals) {
        units = std::lcm(units, std::llround(interval / *unit));
        if (static_cast<double>(units) * *unit > most_tests_in_period * intervals.front() || units > 1'000'000'000)
            return {};
    }
    // Taken from an interval, the period is as exact as that is.
    return std::round(static_cast<double>(units) * *unit / intervals.back()) * intervals.back();
}

std::string no_common_period(const Diagram& diagram) {
    constexpr std::size_t most_listed = 6;
    const std::vector<double> intervals = test_intervals(diagram);
    std::string listed;
    for (std::size_t k = 0; k < std::min(intervals.size(), most_listed); ++k) {
        listed += (k > 0 ? ", " : "") + text(intervals[k]);
    }
    const bool is_planned = std::ranges::any_of(
        diagram.blocks, [](const Diagram::Block& block) { return planned_dates_of(*block.component) != nullptr; });
    return (is_planned ? "the intervals of its tests and planned work (" : "its test intervals (") + listed +
           (intervals.size() > most_listed ? ", ..." : "") + ") have no common period within " +
           text(most_tests_in_period) + (is_planned ? " dates" : " tests") +
           ", so there is no long run to average over; ask for mean_unavailability(t) over the plant's life, or "
           "round the intervals to multiples of one time";
}

}  // namespace standfast::detail
