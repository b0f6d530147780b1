#include "simulation/ticks.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "distributions/traits.hpp"
#include "renewal/lattice.hpp"
#include "simulation/engines/walk.hpp"
#include "simulation/random/rescaled.hpp"
#include "standfast/distributions/families.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/logic.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

/// The shortest tick, as a share of the longest atom. A clock is exact below 2^53 ticks, or nine million such atoms.
constexpr double finest_tick = 1e-9;

/// Adding a whole number to a clock rounds it only when its exponent grows. Those roundings form a geometric series, so
/// two clocks with a common origin stay within 2 epsilon of each other; this is twice that.
constexpr double offset_rounding = 4 * epsilon;

bool is_whole(double x) { return x == std::round(x); }

void add_atom_times(const std::optional<Law>& law, std::vector<double>& times) {
    if (!law) return;
    for (const Atom& atom : (*law)->atoms()) times.push_back(atom.time);
}

/// The atoms whose sums can meet each other, or a time that is asked about.
std::vector<double> atom_times(const Plant& plant) {
    // Every field is named: a new distribution or time that is left out here would be rounded to the ticks of the
    // others.
    const auto& [units, required, active, crews, life, repair, standby_life, switch_success, common_cause_rate,
                 initially_failed] = plant;
    std::vector<double> times;
    add_atom_times(life, times);
    add_atom_times(standby_life, times);
    // Otherwise every repair starts at an instant of its own, and ties only with other repairs.
    if (!times.empty() || initially_failed > 0) add_atom_times(repair, times);
    return times;
}

/// Each distribution of a pool once, by its address. Joint distributions have no atoms, and are left out.
std::map<const Distribution*, Law> distinct_lives(const Pool& pool) {
    std::map<const Distribution*, Law> distinct;
    for (const Law& law : independent_lives(pool)) distinct.emplace(&*law, law);
    return distinct;
}

std::vector<double> atom_times(const Pool& pool) {
    std::vector<double> times;
    for (const auto& [address, law] : distinct_lives(pool)) add_atom_times(law, times);
    std::ranges::sort(times);  // so that nothing depends on the addresses
    return times;
}

std::vector<double> atom_times(const Priority& /*system*/) { return {}; }

std::vector<double> atom_times(const Net& net) {
    std::vector<double> times;
    for (const Law& delay : net.delays) add_atom_times(delay, times);
    return times;
}

/// Once any life has atoms, they can meet those of every other block, and its tests. So can preventive maintenance and
/// buffers.
std::vector<double> atom_times(const Diagram& diagram) {
    std::vector<double> times;
    std::vector<double> others;
    const auto add = [&](const std::vector<double>& own) { times.insert(times.end(), own.begin(), own.end()); };
    const auto add_plant = [&](const Plant& plant) {
        add(atom_times(plant));
        add_atom_times(plant.repair, others);
    };
    const auto add_unit = [&](const SingleUnit& unit) {
        const auto& [life, repair, tests, age, planned, start_success, dormancy, repair_cost, spares, crew] = unit;
        add_atom_times(life, times);
        add_atom_times(repair, others);
        if (tests) others.insert(others.end(), {tests->interval, tests->first});
        if (age > 0 && (has_atoms(life) || (planned && planned->at_age))) times.push_back(age);
        if (!planned) return;
        add({period_of(*planned), planned->dates ? planned->dates->first : 0});
        add_atom_times(planned->duration, times);
    };
    for (const Component* component : Kinds(diagram).components) {
        by_kind(
            *component, add_unit, [](const FixedChance&) {}, add_plant,
            [&](const Pool& pool) { add(atom_times(pool)); }, [](const Priority&) {},
            [&](const Net& net) { add(atom_times(net)); });
    }
    for (const Gate& gate : diagram.logic->gates()) {
        if (gate.is_buffer()) times.push_back(gate.holds);
    }
    for (const SpareParts& stock : diagram.stocks) add_atom_times(stock.lead_time, others);
    if (!times.empty()) add(others);
    return times;
}

Law in_ticks(const Law& law, double factor) {
    if (const auto* empirical = dynamic_cast<const Empirical*>(&*law)) {
        if (factor == 1) return law;
        std::vector<double> samples = empirical->samples();
        for (double& sample : samples) sample = std::round(sample * factor);
        if (samples.size() == 1) return Deterministic({.value = samples[0]});
        return Empirical({.samples = std::move(samples)});
    }
    if (factor == 1 && law->atoms().empty()) return law;
    if (const auto rate = exponential_rate(law)) return exponential_life(*rate / factor);
    return Rescaled(law, factor);
}

Plant in_ticks(Plant plant, double factor) {
    // Every field is named, so that a new one cannot stay in the old unit unseen.
    auto& [units, required, active, crews, life, repair, standby_life, switch_success, common_cause_rate,
           initially_failed] = plant;
    life = in_ticks(life, factor);
    if (repair) repair = in_ticks(*repair, factor);
    if (standby_life) standby_life = in_ticks(*standby_life, factor);
    common_cause_rate /= factor;
    return plant;
}

Downton in_ticks(const Downton& law, double factor) {
    return Downton({law.alpha() / factor, law.beta() / factor, law.r()});
}

Pool in_ticks(Pool pool, double factor) {
    [[maybe_unused]] const auto& [lives, active] = pool;
    auto scaled = distinct_lives(pool);
    for (auto& [address, law] : scaled) law = in_ticks(law, factor);
    const auto replace = [&](std::vector<Law> laws) {
        for (Law& law : laws) law = scaled.at(&*law);
        pool.lives = std::move(laws);
    };
    by_kind(
        pool.lives, replace, [&](const Downton& law) { pool.lives = in_ticks(law, factor); },
        [&](const MarshallOlkin& law) {
            pool.lives = MarshallOlkin({law.rate1() / factor, law.rate2() / factor, law.common_rate() / factor});
        });
    return pool;
}

Priority in_ticks(Priority system, double factor) {
    auto& [degradation, failure, standby, switch_success, switch_repair_rate, realized] = system;
    for (Downton* law : {&degradation, &failure, &standby}) *law = in_ticks(*law, factor);
    switch_repair_rate /= factor;
    return system;
}

Net in_ticks(Net net, double factor) {
    auto& [structure, delays] = net;
    for (Law& delay : delays) delay = in_ticks(delay, factor);
    return net;
}

Dates in_ticks(Dates dates, double factor) {
    return {std::round(dates.interval * factor), std::round(dates.first * factor)};
}

Component in_ticks(const Component& component, double factor) {
    const auto of_unit = [=](SingleUnit unit) -> Component {
        auto& [life, repair, tests, age, planned, start_success, dormancy, repair_cost, spares, crew] = unit;
        life = in_ticks(life, factor);
        if (repair) repair = in_ticks(*repair, factor);
        if (tests) tests = in_ticks(*tests, factor);
        age = snapped(age * factor);
        if (!planned) return unit;
        auto& [at_age, dates, duration, defer, cost] = *planned;
        if (at_age) at_age = std::round(*at_age * factor);
        if (dates) dates = in_ticks(*dates, factor);
        if (duration) duration = in_ticks(*duration, factor);
        return unit;
    };
    return by_kind(
        component, of_unit, [](const FixedChance& fixed) -> Component { return fixed; },
        [=](const Plant& plant) -> Component { return in_ticks(plant, factor); },
        [=](const Pool& pool) -> Component { return in_ticks(pool, factor); },
        [=](const Priority& system) -> Component { return in_ticks(system, factor); },
        [=](const Net& net) -> Component { return in_ticks(net, factor); });
}

Diagram in_ticks(Diagram diagram, double factor) {
    auto& [blocks, crews, logic, stocks, least_output] = diagram;
    for (auto& [held, lead_time] : stocks) lead_time = in_ticks(lead_time, factor);
    if (has_buffer(diagram)) {
        std::vector<Gate> gates = logic->gates();
        for (Gate& gate : gates) gate.holds = std::round(gate.holds * factor);
        logic = std::make_shared<const Logic>(blocks.size(), std::move(gates));
    }
    const Kinds kinds(diagram);
    std::vector<std::shared_ptr<const Component>> scaled;
    scaled.reserve(kinds.components.size());
    for (const Component* component : kinds.components)
        scaled.push_back(std::make_shared<const Component>(in_ticks(*component, factor)));
    for (std::size_t block = 0; block < diagram.blocks.size(); ++block)
        diagram.blocks[block].component = scaled[kinds.of_block[block]];
    return diagram;
}

bool has_speeds(const Mechanics& system) {
    const Diagram* diagram = std::get_if<Diagram>(&system);
    return has_net(system) || (diagram != nullptr && has_standby(*diagram));
}

}  // namespace

Ticks::Ticks(const Mechanics& mechanics) : mechanics_(mechanics), has_speeds_(has_speeds(mechanics)) {
    const auto count_in_ticks = [this](const auto& system) {
        const std::vector<double> times = atom_times(system);
        has_atoms_ = !times.empty();
        if (!has_atoms_) return;
        const std::optional<double> tick =
            std::ranges::all_of(times, is_whole) ? 1 : common_unit(times, finest_tick * std::ranges::max(times));
        on_lattice_ = tick.has_value();
        if (!tick) return;
        const std::optional<double> unit = common_unit(std::vector{*tick, 1.0}, std::min(*tick, 1.0) * 1e-5);
        numerator_ = unit ? std::round(*tick / *unit) : *tick;
        denominator_ = unit ? std::round(1 / *unit) : 1;
        mechanics_ = in_ticks(system, denominator_ / numerator_);
    };
    std::visit(count_in_ticks, mechanics);
}

double Ticks::of(double time) const {
    if (!has_atoms_) return time;
    const double ticks = on_lattice_ ? snapped(time * (denominator_ / numerator_)) : time;
    return std::min(on_lattice_ && !has_speeds_ ? ticks : ticks * (1 + same_instant),
                    std::numeric_limits<double>::max());
}

Query Ticks::of(Query query) const {
    if (!has_atoms_ || query.measure == Measure::reliable_life) return query;
    for (std::size_t row = 0; row < query.lag.size(); ++row) {
        query.lag[row] = of(query.t[row] + query.lag[row]) - of(query.t[row]);
    }
    for (double& limit : query.limits) limit = of(limit);
    // Costs and failures up to a time hold those of that instant, even if they follow a test.
    const Diagram* diagram = std::get_if<Diagram>(&mechanics_);
    const bool counts =
        diagram != nullptr && has_tests(*diagram) && (query.term == cost_term || counts_failures(query.measure));
    for (double& time : query.t) time = counts ? just_after(just_after(of(time))) : of(time);
    return query;
}

Interval Ticks::result(const Interval& found, Measure measure) const {
    const int power = traits(measure).dimension;
    const auto back = [&](double x) { return power == 1 ? time(x) : x * std::pow(time(1), power); };
    return {back(found.value), back(found.low), back(found.high)};
}

double tie_tolerance(const Mechanics& system) {
    const std::vector<double> times = std::visit([](const auto& kind) { return atom_times(kind); }, system);
    if (!times.empty() && has_speeds(system)) return same_instant;
    if (times.size() < 2) return 0;
    return std::ranges::all_of(times, is_whole) ? offset_rounding : same_instant;
}

}  // namespace standfast::detail
