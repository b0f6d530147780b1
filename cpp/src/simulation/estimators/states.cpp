#include "simulation/estimators/states.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/traits.hpp"
#include "simulation/estimators/dephasing.hpp"
#include "simulation/estimators/tails.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

constexpr double relaxations = 10;           // a start that fades exponentially is left with e^-10 of its effect
constexpr double most_warm_up_cycles = 3e4;  // a limit on the cost
/// For fixed times, which never forget their start but fall into a cycle.
constexpr double periodic_warm_up_cycles = 1e3;
constexpr double negligible_share = 3e-4;  // of all time: under a third of the default tolerance
/// A random walk with steps of variance v loses its first harmonic of period p at the rate 2π² v / p² per step. This
/// is 2π², rounded.
constexpr double walk_fading = 20;
/// A bound on the relaxation time of the number of failed units, in its times to drift or diffuse across. Empirical.
constexpr double crossings = 3;

/// One unit's own oscillation fades half as fast as that of two in step.
constexpr double dephasings = 2 * relaxations;
/// Each pair of units whose outages must overlap adds to the bias, by up to twice the share of their start that is
/// left. This allows for five such units, which make ten pairs.
constexpr double overlapping_pairs = 20;

double square(double x) { return x * x; }

/// The time after which stretches of this law hardly matter: those that are longer fill a negligible share of all time,
/// both before they reach that age and after.
double tail_time(const Law& law) {
    const double mean = law->mean();
    const double negligible = negligible_share * mean;
    for (int octave = 10; octave < 60; ++octave) {
        const double mass = std::ldexp(1.0, -octave);
        const double time = law->isf(mass);
        if (mass * time <= negligible && FirstFailure{law}.excess(time) <= negligible) {
            return std::max(time, relaxations * mean);
        }
    }
    return infinity;
}

/// The number of failed units drifts, or at worst diffuses, across its range.
double queue_time(const Plant& plant, double life, double repair) {
    if (repair == 0) return 0;
    const double in = plant.active / life;
    const double out = std::min(plant.crews, plant.units) / repair;
    // Crews that keep up seldom let it far past the level of a failure.
    constexpr int short_queue = 50;
    const int range = in < out ? std::min(plant.units, std::max(fatal_failures(plant), short_queue)) : plant.units;
    return crossings *
           std::min(square(plant.units) / (in + out), (range + relaxations) * (in + out) / square(in - out));
}

/// Crews that always find work keep their lags behind one another. Those change only by the scatter of the repairs, and
/// by a wait for the next failure, which needs all the units that could queue to have lasted since their repairs.
double crews_in_step(const Plant& plant, double life, double repair) {
    const double in = plant.active / life;
    if (plant.crews == 1 || plant.crews >= plant.units || in * repair <= plant.crews) return 0;
    double waits = 1;
    for (int unit = 1; unit <= plant.units - plant.crews && waits > 0; ++unit) {
        const double age = unit * repair / plant.crews;
        waits *= plant.life->sf(age) * std::exp(-plant.common_cause_rate * age);
    }
    const double variance = (*plant.repair)->var() + waits * 2 / square(in);
    // Fixed lives and repairs never forget their start, and get the warm-up of a periodic plant.
    if (variance == 0 && plant.life->var() == 0) return 0;
    return relaxations * repair * square(repair) / (walk_fading * variance);
}

void fill_states(const Plant& plant, States& states) {
    for (int failed = 0; failed <= plant.units; ++failed) {
        states.down.push_back(failed >= fatal_failures(plant) ? 1 : 0);
    }
    if (!plant.repair) return;
    const double life = mean_running_time(plant);
    const double repair = (*plant.repair)->mean();
    const double repair_variance = (*plant.repair)->var();
    states.cycle = life + repair;
    if (std::isfinite(repair_variance)) states.sojourn = repair > 0 ? repair + repair_variance / repair : 0;
    if (!std::isfinite(states.cycle)) return;

    const double spares_last = relaxations * life * plant.units / plant.active;
    double memory =
        std::max({tail_time(*plant.repair), queue_time(plant, life, repair), crews_in_step(plant, life, repair)});
    if (plant.standby_life && !exponential_rate(*plant.standby_life)) {
        memory = std::max(memory, spares_last);
    }
    bool periodic = false;
    if (!exponential_rate(plant.life)) {
        const double drift = dephasing_time(plant.life, *plant.repair);
        const double ageing = std::max({tail_time(plant.life), relaxations * states.cycle, dephasings * drift});
        const double shocked = relaxations / plant.common_cause_rate;  // by when a shock has renewed all units
        memory = std::max(memory, std::min(ageing, shocked));
        periodic = plant.life->var() + repair_variance == 0;
        if (shocked > most_warm_up_cycles * states.cycle) states.dephasing = drift;
        if (plant.active > 1) states.in_step = states.dephasing;
    }
    states.warm_up = std::min(memory, (periodic ? periodic_warm_up_cycles : most_warm_up_cycles) * states.cycle);
    states.warm_up_cut_short = states.warm_up < memory && !periodic;
    // A repair that outlasts all the spares is no more dangerous for being longer still.
    states.rare_warm_up = std::max(states.warm_up, std::min((*plant.repair)->isf(1e-20), spares_last));
}

void fill_states(const Priority& system, States& states) {
    states.down = {0, 0, 0, 1, 1, 0};
    const auto mean_repair = [](const Downton& law) { return 1 / (law.beta() * (1 - law.r())); };
    const auto failure_rate = [](const Downton& law) { return law.alpha() * (1 - law.r()); };
    const double switch_repair = system.switch_success < 1 ? 1 / system.switch_repair_rate : 0;
    // The standby's failures interrupt the priority unit's repair, and so stretch it.
    const double stretch = 1 + failure_rate(system.standby) * mean_repair(system.standby);
    const double recovery = mean_repair(system.degradation) + switch_repair + mean_repair(system.standby) +
                            mean_repair(system.failure) * stretch;
    // An exponential time that is picked in proportion to its length has twice its usual mean.
    states.sojourn = 2 * std::max({mean_repair(system.degradation), mean_repair(system.failure),
                                   mean_repair(system.standby), switch_repair});
    states.cycle =
        1 / failure_rate(system.degradation) + 1 / (failure_rate(system.failure) + 1 / mean_repair(system.degradation));
    states.warm_up = std::min(relaxations * recovery, most_warm_up_cycles * states.cycle);
    states.warm_up_cut_short = states.warm_up < relaxations * recovery;
}

/// The units of a team queue as those of one plant with their mean rates would.
double team_queue_time(const Diagram& diagram, std::size_t team) {
    std::optional<Plant> all;
    int units = 0;
    double rate = 0;
    double load = 0;
    for (const Diagram::Block& block : diagram.blocks) {
        if (block.team != team) continue;
        all = plant_in(*block.component);
        ++units;
        rate += 1 / all->life->mean();
        load += (*all->repair)->mean() / all->life->mean();
    }
    if (!(load > 0 && load < infinity)) return 0;
    all->units = all->active = units;
    all->crews = diagram.crews[team];
    return queue_time(*all, units / rate, load / rate);
}

/// A run is a cycle of the block that fails most often, and the start is forgotten when every block has forgotten it.
void fill_states(const Diagram& diagram, States& states) {
    states.down = {0, 1};
    states.sojourn = 0;
    states.keeps_start = has_uncertain_block(diagram);
    double cycle = infinity;
    double memory = 0;
    const Kinds kinds(diagram);
    std::vector<double> drifts;
    for (const Component* component : kinds.components) {
        drifts.push_back(0);
        if (!is_repaired(*component)) {
            const FixedChance* fixed = fixed_chance_of(*component);
            if (fixed == nullptr || is_uncertain(*component)) states.sojourn = infinity;
            continue;
        }
        const States own(*system_of(*component));
        const ProofTests tests = tests_of(*component) != nullptr ? *tests_of(*component) : ProofTests{0, 0};
        const std::optional<Plant> unit = tests.interval > 0 ? plant_in(*component) : std::nullopt;
        drifts.back() = unit ? dephasing_time(unit->life, *unit->repair, tests.interval) : own.dephasing;
        states.in_step = std::max(states.in_step, own.in_step);
        cycle = std::min(cycle, own.cycle + tests.interval);
        memory = std::max(
            memory, std::max(own.warm_up, dephasings * drifts.back()) + tests.first + relaxations * tests.interval);
        states.sojourn = std::max(states.sojourn, own.sojourn + tests.interval);
        states.warm_up_cut_short = states.warm_up_cut_short || own.warm_up_cut_short;
    }
    // It takes two blocks to be in step.
    for (const std::size_t kind : kinds.of_block) {
        states.in_step = std::max(states.in_step, std::min(states.dephasing, drifts[kind]));
        states.dephasing = std::max(states.dephasing, drifts[kind]);
    }
    for (std::size_t team = 0; team < diagram.crews.size(); ++team)
        memory = std::max(memory, team_queue_time(diagram, team));
    states.cycle = cycle < infinity ? cycle : 1;
    states.warm_up = std::min(memory, most_warm_up_cycles * states.cycle);
    states.warm_up_cut_short = states.warm_up_cut_short || states.warm_up < memory;
    // A stretch then starts at any phase of the tests alike.
    const double period = common_period(diagram).value_or(0);
    if (period > 0) states.warm_up = std::ceil(states.warm_up / period) * period;
}

}  // namespace

double mean_running_time(const Plant& plant) { return 1 / (1 / plant.life->mean() + plant.common_cause_rate); }

States::States(const Mechanics& mechanics) {
    by_kind(
        mechanics, [this](const Plant& plant) { fill_states(plant, *this); },
        [](const Pool&) {},  // it has only a lifetime
        [this](const Priority& system) { fill_states(system, *this); },
        [this](const Diagram& diagram) { fill_states(diagram, *this); });
}

double States::left_in_step() const { return in_step > 0 ? overlapping_pairs * std::exp(-warm_up / in_step) : 0; }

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
