#include "system/features.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "distributions/traits.hpp"
#include "support/by_kind.hpp"
#include "system/diagram.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

/// Up to this number of phases, the Markov chain of ParallelWithStandby's repair phases is quicker than its other
/// solvers.
constexpr std::size_t few_repair_phases = 12;

struct Wording {
    Feature feature;
    std::string_view if_present;  ///< for a solver that does not allow it
    std::string_view if_absent = "it needs another kind of system";
    Features implied = {};  ///< further features that go without saying once this one is refused
};

constexpr auto wordings = std::to_array<Wording>({
    {Feature::different_lives, "it needs identical units", "it needs a pool of different lives"},
    {Feature::joint_lives, "it needs independent lives", "it needs a joint distribution of two lives"},
    {Feature::priority_unit, "it allows no priority unit", "it needs a priority unit"},
    {Feature::diagram, "it allows no block diagram", "it needs a block diagram"},
    {Feature::net, "it allows no Petri net", "it needs a Petri net"},
    {Feature::spares, "it needs all units active", "it needs a spare"},
    {Feature::active_redundancy, "it needs as many units required as active", "it needs fewer required than active"},
    {Feature::several_required, "it needs one unit required"},
    {Feature::imperfect_switch, "it needs a switch that never sticks"},
    {Feature::common_cause, "it allows no common cause"},
    {Feature::failed_start, "it needs all units new at the start"},
    {Feature::proof_tests, "it allows no proof tests"},
    {Feature::fixed_chance, "it allows no FixedProbability", "it needs a FixedProbability"},
    {Feature::planned_work, "it allows no preventive maintenance"},
    {Feature::present_age, "it needs all units new at the start"},
    {Feature::standby_parts, "it allows no Standby"},
    {Feature::buffer, "it allows no Buffer"},
    {Feature::stock, "it allows no Stock"},
    {Feature::least_output, "it needs a system that is up or down by its structure alone"},
    {.feature = Feature::ageing_life, .if_present = "it needs exponential lives", .implied = any_life},
    {.feature = Feature::non_phase_life, .if_present = "it needs a phase-type life", .implied = any_life},
    {Feature::kinked_life, "it needs a smooth life distribution"},
    {.feature = Feature::life_atoms, .if_present = "it needs a continuous life distribution", .implied = any_life},
    {Feature::discrete_life, "it needs a life distribution with a density",
     "it needs Deterministic or Empirical lives"},
    {.feature = Feature::warm_standby, .if_present = "it needs cold spares", .implied = any_standby},
    {.feature = Feature::ageing_standby,
     .if_present = "it needs an exponential standby_life, or none",
     .implied = any_standby},
    {Feature::non_phase_standby, "it needs a phase-type standby_life"},
    {Feature::repair, "it needs a plant without repair", "it needs a repair distribution", any_repair | any_crews},
    {Feature::shared_crews, "it needs a crew for each unit"},
    {Feature::several_crews, "it needs one crew"},
    {.feature = Feature::non_phase_repair, .if_present = "it needs a phase-type repair", .implied = any_repair},
    {Feature::many_phase_repair, "it needs a repair distribution of few phases"},
    {Feature::kinked_repair, "it needs a smooth repair distribution"},
});
static_assert(std::ranges::is_sorted(wordings, {}, &Wording::feature) &&
                  wordings.size() == static_cast<std::size_t>(Feature::count),
              "each Feature needs its wording, in order");

/// The number of phases, or 0 unless the distribution is phase-type.
std::size_t markov_phases(const Law& law) {
    const std::optional<Phases> phases = law->phases();
    return phases && !phases->signed_weights ? phases->initial.size() : 0;
}

Features life_features(const Law& life) {
    Features found;
    if (exponential_rate(life)) return found;
    found.add(Feature::ageing_life);
    found.add(Feature::non_phase_life, markov_phases(life) == 0);
    found.add(Feature::kinked_life, !life->breakpoints().empty());
    found.add(Feature::life_atoms, !life->atoms().empty());
    found.add(Feature::discrete_life, is_discrete(life));
    return found;
}

Description description_of(const Plant& plant) {
    const auto& [units, required, active, crews, life, repair, standby_life, switch_success, common_cause_rate,
                 initially_failed] = plant;
    Features found = life_features(life);
    found.add(Feature::spares, active < units);
    found.add(Feature::active_redundancy, required < active);
    found.add(Feature::several_required, required > 1);
    found.add(Feature::imperfect_switch, switch_success < 1);
    found.add(Feature::common_cause, common_cause_rate > 0);
    found.add(Feature::failed_start, initially_failed > 0);
    if (standby_life) {
        found.add(Feature::warm_standby);
        found.add(Feature::ageing_standby, !exponential_rate(*standby_life));
        found.add(Feature::non_phase_standby, markov_phases(*standby_life) == 0);
    }
    if (repair) {
        const std::size_t phases = markov_phases(*repair);
        found.add(Feature::repair);
        found.add(Feature::shared_crews, crews < units);
        found.add(Feature::several_crews, crews > 1);
        found.add(Feature::non_phase_repair, phases == 0);
        found.add(Feature::many_phase_repair, phases > few_repair_phases);
        found.add(Feature::kinked_repair, !(*repair)->breakpoints().empty());
    }
    return {found, {units, active, crews}};
}

Description description_of(const Pool& pool) {
    const auto& [any_lives, slots] = pool;
    const std::span<const Law> lives = independent_lives(pool);
    const int units = lives.empty() ? 2 : static_cast<int>(lives.size());
    Features found{lives.empty() ? Feature::joint_lives : Feature::different_lives};
    found.add(Feature::spares, slots < units);
    found.add(Feature::active_redundancy, slots > 1);
    bool all_discrete = !lives.empty();
    for (const Law& life : lives) {
        const Features own = life_features(life);
        all_discrete = all_discrete && own.has(Feature::discrete_life);
        found = found | own;
    }
    return {all_discrete ? found : found - Features{Feature::discrete_life}, {units, std::min(slots, units), 0}};
}

Description description_of(const Priority& system) {
    [[maybe_unused]] const auto& [degradation, failure, standby, switch_success, switch_repair_rate, realized] = system;
    return {{Feature::priority_unit}, {2, 1, 1}};
}

/// The features of its blocks are for the solvers that are asked about those.
Description description_of(const Diagram& diagram) {
    [[maybe_unused]] const auto& [blocks, crews, logic, stocks, least_output] = diagram;
    Features found{Feature::diagram};
    found.add(Feature::standby_parts, has_standby(diagram));
    found.add(Feature::buffer, has_buffer(diagram));
    found.add(Feature::least_output, least_output.has_value());
    for (const auto& [name, component, team, stock, own_top, capacity, is_per_unit] : blocks) {
        found.add(Feature::planned_work, planned_work_of(*component) != nullptr);
        found.add(Feature::present_age, is_aged(*component));
        found.add(Feature::stock, stock.has_value());
        found.add(Feature::proof_tests, tests_of(*component) != nullptr);
        found.add(Feature::fixed_chance, is_uncertain(*component));
        found.add(Feature::shared_crews, team.has_value());
    }
    return {found, {}};
}

/// Its solvers look at the distributions themselves, as only the markings tell what each stands for.
Description description_of(const Net& net) {
    [[maybe_unused]] const auto& [structure, delays] = net;
    return {{Feature::net}, {}};
}

/// In two cases the long run has a product form, and depends on one distribution only through its mean (Kelly 1979,
/// "Reversibility and Stochastic Networks", 3.3 and 4.2). Units must fail one at a time. Where both cases hold but for
/// the distributions, the units are independent, and have a closed form.
std::optional<Plant> with_mean_alone(Plant plant) {
    const auto [units, required, active, crews, life, repair, standby_life, switch_success, common_cause_rate,
                initially_failed] = plant;
    if (!repair || common_cause_rate > 0 || (active == units) == (crews >= units)) return {};
    const Law& insensitive = active == units ? life : *repair;
    const bool others_are_exponential = active == units ? exponential_rate(*repair).has_value()
                                                        : exponential_rate(life) && switch_success == 1 &&
                                                              (!standby_life || exponential_rate(*standby_life));
    if (!others_are_exponential || exponential_rate(insensitive) || !std::isnormal(1 / insensitive->mean())) return {};
    (active == units ? plant.life : *plant.repair) = exponential_life(1 / insensitive->mean());
    return plant;
}

std::vector<Mechanics> forms_of(Plant plant, Horizon horizon) {
    if (const std::optional<Plant> simpler = horizon == Horizon::steady ? with_mean_alone(plant) : std::nullopt)
        return {plant, *simpler};
    if (horizon != Horizon::lifetime) return {plant};
    // While the plant is up, at most units - required are failed, so any further crews work only during an outage.
    plant.crews = std::clamp(plant.units - plant.required, 1, plant.crews);
    // If every running unit is required and none can be replaced, the plant is a series system.
    const bool irreplaceable = plant.active == plant.units ? plant.repair.has_value() : plant.switch_success == 0;
    if (plant.required < plant.active || !irreplaceable) return {plant};
    return {plant, Plant{.units = plant.active,
                         .required = plant.active,
                         .active = plant.active,
                         .life = plant.life,
                         .common_cause_rate = plant.common_cause_rate}};
}

/// A pool of identical units is a plant.
std::vector<Mechanics> forms_of(const Pool& pool, Horizon horizon) {
    const std::span<const Law> lives = independent_lives(pool);
    const auto differs = [&](const Law& life) { return &*life != &*lives.front(); };
    if (lives.empty() || std::ranges::any_of(lives, differs)) return {pool};
    const int units = static_cast<int>(lives.size());
    return forms_of(Plant{.units = units, .active = std::min(pool.active, units), .life = lives.front()}, horizon);
}

std::vector<Mechanics> forms_of(const Priority& system, Horizon /*horizon*/) { return {system}; }

std::vector<Mechanics> forms_of(const Net& net, Horizon /*horizon*/) { return {net}; }

std::vector<Mechanics> forms_of(const Diagram& diagram, Horizon horizon) {
    return {horizon == Horizon::steady ? in_the_long_run(diagram) : diagram};
}

/// The number of states, and the one at time 0.
std::pair<int, int> states_of(const Mechanics& system) {
    return by_kind(
        system, [](const Plant& plant) { return std::pair(plant.units + 1, plant.initially_failed); },
        [](const Pool&) { return std::pair(1, 0); }, [](const Priority&) { return std::pair(6, 0); },
        [](const Diagram&) { return std::pair(2, 0); }, [](const Net&) { return std::pair(2, 0); });
}

bool agrees(int count, int wanted) { return wanted == 0 || count == wanted; }

}  // namespace

Description describe(const Mechanics& system) {
    return std::visit([](const auto& kind) { return description_of(kind); }, system);
}

bool matches(const Description& system, Features needs, Features allowed, Layout layout) {
    return (needs - system.features).empty() && (system.features - needs - allowed).empty() &&
           agrees(system.layout.units, layout.units) && agrees(system.layout.active, layout.active) &&
           agrees(system.layout.crews, layout.crews);
}

Reasons mismatches(const Description& system, Features needs, Features allowed, Layout layout) {
    Reasons reasons;
    const auto insist = [&](int count, int wanted, const std::string& noun) {
        if (!agrees(count, wanted))
            reasons.push_back("it needs " + std::to_string(wanted) + noun + (wanted > 1 ? "s" : ""));
    };
    insist(system.layout.units, layout.units, " unit");
    insist(system.layout.active, layout.active, " active unit");
    insist(system.layout.crews, layout.crews, " crew");
    Features unwanted = system.features - needs - allowed;
    for (const Wording& wording : wordings) {
        if ((needs - system.features).has(wording.feature)) reasons.emplace_back(wording.if_absent);
        if (!unwanted.has(wording.feature)) continue;
        reasons.emplace_back(wording.if_present);
        unwanted = unwanted - wording.implied;
    }
    return reasons;
}

std::vector<Mechanics> equivalent_forms(const Mechanics& system, Horizon horizon) {
    return std::visit([=](const auto& kind) { return forms_of(kind, horizon); }, system);
}

bool is_simpler_in_long_run(const Mechanics& system) {
    return by_kind(
        system, [](const Plant& plant) { return with_mean_alone(plant).has_value(); },
        [](const Pool&) { return false; }, [](const Priority&) { return false; }, [](const Diagram&) { return true; },
        [](const Net&) { return false; });
}

std::size_t state_count(const Mechanics& system) { return static_cast<std::size_t>(states_of(system).first); }

std::size_t initial_state(const Mechanics& system) { return static_cast<std::size_t>(states_of(system).second); }

}  // namespace standfast::detail
