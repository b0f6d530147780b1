#include "simulation/estimators/states.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/traits.hpp"
#include "simulation/estimators/clock_survey.hpp"
#include "simulation/ticks.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"
#include "system/plant_rules.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

/// The mean of a time that is picked in proportion to its length.
double length_biased_mean(const Law& law) {
    const double variance = law->var();
    return std::isinf(variance) ? infinity : law->mean() > 0 ? law->mean() + variance / law->mean() : 0;
}

void fill_states(const Plant& plant, States& states) {
    for (int failed = 0; failed <= plant.units; ++failed) {
        states.down.push_back(failed >= fatal_failures(plant) ? 1 : 0);
    }
    if (!plant.repair) return;
    states.cycle = mean_running_time(plant) + (*plant.repair)->mean();
    states.sojourn = length_biased_mean(*plant.repair);
    states.is_restored = std::isfinite(states.cycle);
}

/// It has only a lifetime.
void fill_states(const Pool& /*pool*/, States& /*states*/) {}

void fill_states(const Priority& system, States& states) {
    states.down = {0, 0, 0, 1, 1, 0};
    const auto mean_repair = [](const Downton& law) { return 1 / (law.beta() * (1 - law.r())); };
    const auto failure_rate = [](const Downton& law) { return law.alpha() * (1 - law.r()); };
    const double switch_repair = system.switch_success < 1 ? 1 / system.switch_repair_rate : 0;
    // An exponential time that is picked in proportion to its length has twice its usual mean.
    states.sojourn = 2 * std::max({mean_repair(system.degradation), mean_repair(system.failure),
                                   mean_repair(system.standby), switch_repair});
    states.cycle =
        1 / failure_rate(system.degradation) + 1 / (failure_rate(system.failure) + 1 / mean_repair(system.degradation));
    states.is_restored = true;
}

/// An outage may last as long as any delay that can end one, or that does not simply run from the start as a life does.
void fill_states(const Net& net, States& states) {
    states.down = {0, 1};
    const ClockSurvey survey(PreparedProcess(process_of(net), tie_tolerance(net)));
    states.cycle = survey.clock_time;
    std::vector<bool> prolongs(net.delays.size());
    for (std::size_t kind = 0; kind < prolongs.size(); ++kind) prolongs[kind] = !survey.kinds[kind].runs_at_start;
    const Markings& markings = markings_of(net);
    const ModeGraph* graph = markings.graph.get();
    for (std::size_t mode = graph != nullptr ? graph->up_modes : 0; graph != nullptr && mode < graph->size(); ++mode) {
        for (const ClockMove& move : graph->modes[mode].moves) {
            if (move.target < graph->up_modes) prolongs[move.expired] = true;
        }
    }
    states.keeps_start = markings.closed_classes.size() > 1;
    states.is_restored = std::ranges::count(markings.is_recurrent, false) == 0 && !states.keeps_start;
    if (!states.is_restored || std::ranges::count(prolongs, true) == 0) return;
    states.sojourn = 0;
    for (std::size_t kind = 0; kind < prolongs.size(); ++kind) {
        const ClockSurvey::Kind& seen = survey.kinds[kind];
        if (prolongs[kind] || has_atoms(net.delays[kind]))
            states.sojourn = std::max(
                states.sojourn, std::min(length_biased_mean(net.delays[kind]) / seen.speed, 2 * seen.until_dropped));
    }
}

/// A run is a cycle of the block that fails or is maintained most often.
void fill_states(const Diagram& diagram, States& states) {
    states.down = {0, 1};
    states.sojourn = 0;
    states.keeps_start = has_uncertain_block(diagram);
    states.is_restored = true;
    double cycle = infinity;
    for (const Component* component : Kinds(diagram).components) {
        if (!is_repaired(*component)) {
            if (fixed_chance_of(*component) != nullptr && !is_uncertain(*component)) continue;
            states.sojourn = infinity;
            states.is_restored = false;
            continue;
        }
        const States own(*system_of(*component));
        const double interval = tests_of(*component) != nullptr ? tests_of(*component)->interval : 0;
        cycle = std::min(cycle, own.cycle + interval);
        states.sojourn = std::max(states.sojourn, own.sojourn + interval);
        states.keeps_start = states.keeps_start || own.keeps_start;
        states.is_restored = states.is_restored && own.is_restored && !is_aged(*component);
        if (const PlannedWork* work = planned_work_of(*component)) {
            cycle = std::min(cycle, period_of(*work));
            if (work->duration) states.sojourn = std::max(states.sojourn, length_biased_mean(*work->duration));
        }
    }
    double wait = 0;
    for (const SpareParts& stock : diagram.stocks) wait = std::max(wait, length_biased_mean(stock.lead_time));
    states.sojourn += wait;
    states.cycle = cycle < infinity ? cycle : 1;
}

}  // namespace

double mean_running_time(const Plant& plant) { return 1 / (1 / plant.life->mean() + plant.common_cause_rate); }

States::States(const Mechanics& mechanics) : has_net(detail::has_net(mechanics)) {
    std::visit([this](const auto& system) { fill_states(system, *this); }, mechanics);
}

bool States::is_event(Event event, int from, int to) const {
    const bool failure = is_down(to) && !is_down(from);
    switch (event) {
        case Event::all_up:
            return to == 0;
        case Event::one_down:
            return to == 1;
        case Event::common_cause_failure:
            return failure && from == 0;
        case Event::sequential_failure:
            return failure && from != 0;
        default:
            return failure;
    }
}

}  // namespace standfast::detail
