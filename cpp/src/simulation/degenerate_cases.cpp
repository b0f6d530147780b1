#include "simulation/degenerate_cases.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "distributions/traits.hpp"
#include "simulation/estimators/experiment.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "support/enum_set.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

/// The lives that the system's lifetime may have to wait for. Shocks cut every life short.
std::vector<Law> unbounded_lives(const Mechanics& mechanics) {
    using Laws = std::vector<Law>;
    const auto of_pool = [](const Pool& pool) {
        const std::span<const Law> lives = independent_lives(pool);
        return Laws(lives.begin(), lives.end());
    };
    const auto of_diagram = [](const Diagram& diagram) {
        Laws all;
        for (const Component* component : Kinds(diagram).components) {
            const std::optional<Mechanics> system = system_of(*component);
            if (system) std::ranges::copy(unbounded_lives(*system), std::back_inserter(all));
        }
        return all;
    };
    return by_kind(
        mechanics, [](const Plant& plant) { return plant.common_cause_rate == 0 ? Laws{plant.life} : Laws(); }, of_pool,
        [](const Priority&) { return Laws(); }, of_diagram, [](const Net& net) { return net.delays; });
}

/// A variance beyond the range of doubles reads as infinite, though its root may be finite. For a lognormal law the
/// root of the second moment is mean² / median.
bool variance_overflows(const Law& law) {
    const double mean = law->mean();
    return std::isfinite(mean) && std::isinf(law->var()) && mean / law->ppf(0.5) * mean > 1e150;
}

bool any_infinite(const Mechanics& mechanics, double (Distribution::*moment)() const) {
    return std::ranges::any_of(unbounded_lives(mechanics),
                               [=](const Law& law) { return std::isinf(((*law).*moment)()); });
}

bool is_mean(Measure measure) { return measure == mttf || measure == total_idle_time || measure == total_repairs; }

bool plant_never_fails(const Plant& plant) {
    // Every field is named, so that a new one stops the build until all that this file takes as certain is checked.
    [[maybe_unused]] const auto& [units, required, active, crews, life, repair, standby_life, switch_success, common_cause_rate, initially_failed] = plant;
    if (plant.common_cause_rate > 0) return false;
    if (std::isinf(plant.life->ppf(0.5))) return true;
    if (!plant.repair || plant.units == plant.required) return false;
    const int spares = plant.units - plant.required;
    const bool sure_start = plant.switch_success == 1 || plant.units == plant.active;
    const double longest_repair = (*plant.repair)->isf(0);
    if (longest_repair == 0) return sure_start || plant.active > plant.required;
    // Each slot loses at most one unit in a shortest life, in which the crews mend them all.
    const int rounds = (plant.active + plant.crews - 1) / plant.crews;
    return sure_start && !plant.standby_life && spares >= plant.active &&
           rounds * longest_repair <= plant.life->ppf(0) * (1 + same_instant);
}

/// Whether the system stays up for ever, with any uncertain blocks all down or all up.
bool stays_up(const Mechanics& mechanics, bool uncertain_down) {
    return by_kind(
        mechanics, [](const Plant& plant) { return plant_never_fails(plant); }, [](const Pool&) { return false; },
        [](const Priority&) { return false; },
        [=](const Diagram& diagram) { return !is_down_at_last(diagram, uncertain_down); },
        [=](const Net& net) { return uncertain_down ? net_never_fails(net) : net_may_last(net); });
}

std::optional<double> infinite_lifetime(const Mechanics& mechanics, const Query& query) {
    if (!is_mean(query.measure) && query.measure != lifetime_std && query.measure != reliable_life) return {};
    const Plant* plant = plant_of(mechanics);
    if (never_fails(mechanics))
        return query.measure == total_repairs && plant != nullptr && std::isinf(plant->life->ppf(0.5)) ? 0 : infinity;
    if (query.measure == reliable_life || query.measure == total_repairs) return {};
    if (stays_up(mechanics, false)) return infinity;
    if (!any_infinite(mechanics, query.measure == lifetime_std ? &Distribution::var : &Distribution::mean)) return {};
    if (query.measure == lifetime_std && std::ranges::any_of(unbounded_lives(mechanics), variance_overflows)) {
        throw std::invalid_argument(
            "lifetime_std cannot be simulated: the life law is so wide that its variance overflows");
    }
    // A system that is up while any unit runs lasts at least as long as that unit.
    const bool outlasts_a_unit = by_kind(
        mechanics, [](const Plant& system) { return system.required == 1; }, [](const Pool&) { return true; },
        [](const Priority&) { return false; }, [](const Diagram&) { return false; }, [](const Net&) { return false; });
    if (query.measure != total_idle_time && outlasts_a_unit) return infinity;
    throw std::invalid_argument("simulation cannot tell whether " + std::string(traits(query.measure).name) +
                                " is finite, since " + (has_net(mechanics) ? "a delay" : "the life law") + " has an infinite " +
                                (query.measure == lifetime_std ? "variance" : "mean") +
                                "; ask for the reliability or the reliable_life");
}

/// The state that takes all of the long run, if there is one.
std::optional<int> absorbing_state(const Plant& plant) {
    const bool endless_life = plant.common_cause_rate == 0 && std::isinf(plant.life->mean());
    if (!plant.repair && !(endless_life && std::isinf(plant.life->ppf(0.5)))) return plant.units;
    const bool endless_repair = plant.repair && std::isinf((*plant.repair)->mean());
    if (!endless_life) return endless_repair ? std::optional(plant.units) : std::nullopt;
    if (!endless_repair && !(plant.standby_life && plant.units > plant.active)) return 0;
    throw std::invalid_argument("the long run cannot be simulated: the life law has an infinite mean, and " +
                                std::string(endless_repair ? "so has the repair law" : "there are warm standbys"));
}

std::vector<Interval> stuck_in(int state, const States& states, const Query& query) {
    std::vector<Interval> result(query.measure == steady_state_probabilities ? states.down.size() : query.rows(),
                                 exactly(0));
    const auto index = static_cast<std::size_t>(state);
    if (query.measure == steady_state_probabilities) result[index] = exactly(1);
    if (query.measure == steady_availability) result[0] = exactly(1 - states.down[index]);
    if (query.measure == steady_unavailability) result[0] = exactly(states.down[index]);
    if (query.measure == steady_reward) result[0] = exactly(query.rewards[index]);
    return result;
}

/// Whether no failure can have come by this time. A plant needs a running unit to fail; and if its spares are cold and
/// sure, it needs some slot to wear out so many units in turn.
bool is_safe_until(const Mechanics& mechanics, double time) {
    const auto outlasts = [](const Law& life, double age) { return age <= life->ppf(0) && life->cdf(age) == 0; };
    const auto of_plant = [&](const Plant& plant) {
        const int failures = fatal_failures(plant) - plant.initially_failed;
        const bool in_turn = !plant.standby_life && plant.switch_success == 1;
        const int lives = in_turn ? (failures + plant.active - 1) / plant.active : 1;
        return failures > 0 && plant.common_cause_rate == 0 && outlasts(plant.life, time / lives);
    };
    const auto of_pool = [&](const Pool& pool) {
        return std::ranges::any_of(independent_lives(pool), [&](const Law& life) { return outlasts(life, time); });
    };
    const auto of_diagram = [&](const Diagram& diagram) {
        LogicState worst(*diagram.logic);
        for (std::size_t block = 0; block < diagram.blocks.size(); ++block) {
            const Component& component = *diagram.blocks[block].component;
            const std::optional<Mechanics> system = system_of(component);
            worst.set(block, system ? !is_safe_until(*system, time) : fixed_chance_of(component)->failure > 0);
        }
        return !worst.is_down();
    };
    const auto of_net = [&](const Net& net) { return time < first_expiry(net) && net_starts_up(net); };
    return never_fails(mechanics) ||
           by_kind(mechanics, of_plant, of_pool, [](const Priority&) { return false; }, of_diagram, of_net);
}

/// The diagram with a constant in place of each block that ends up in one state.
Diagram long_run_form(const Diagram& given, Measure measure) {
    const std::string refusal = std::string(traits(measure).name) + " cannot be given: ";
    if (!common_period(given)) throw std::invalid_argument(refusal + no_common_period(given));
    Diagram diagram = in_the_long_run(given);
    for (Diagram::Block& block : diagram.blocks) {
        const std::optional<Plant> plant = plant_in(*block.component);
        const std::optional<int> state = plant ? absorbing_state(*plant) : std::nullopt;
        if (!state) continue;
        if (block.team && *state > 0)
            throw std::invalid_argument(refusal + "a repair with an infinite mean holds up a shared crew");
        block = {block.name, std::make_shared<const Component>(FixedChance{*state > 0 ? 1.0 : 0.0})};
    }
    return diagram;
}

std::vector<Interval> known_long_run(const Mechanics& mechanics, const States& states, const Query& query) {
    using Rows = std::vector<Interval>;
    const auto of_plant = [&](const Plant& plant) {
        if (const auto state = absorbing_state(plant)) return stuck_in(*state, states, query);
        return is_about_outages(query.measure) && plant_never_fails(plant) ? stuck_in(0, states, query) : Rows();
    };
    // Runs that see no failure would only bound the frequency, where it is known to be 0.
    const auto of_diagram = [&](const Diagram& diagram) {
        if (query.measure != failure_frequency) return Rows();
        const auto changes = [](const Diagram::Block& block) { return is_repaired(*block.component); };
        return is_always_down(diagram) || std::ranges::none_of(diagram.blocks, changes) ? Rows{exactly(0)} : Rows();
    };
    const auto of_net = [&](const Net& net) {
        const std::optional<bool> down = is_about_outages(query.measure) ? net_ends_down(net) : std::nullopt;
        return down ? stuck_in(*down ? 1 : 0, states, query) : Rows();
    };
    return by_kind(
        mechanics, of_plant, [](const Pool&) { return Rows(); }, [](const Priority&) { return Rows(); }, of_diagram, of_net);
}

}  // namespace

bool never_fails(const Mechanics& mechanics) { return stays_up(mechanics, true); }

Mechanics as_simulated(const Mechanics& mechanics, const Query& query) {
    if (traits(query.measure).horizon != Horizon::steady) return mechanics;
    return by_kind(
        mechanics, [&](const Plant&) { return mechanics; }, [&](const Pool&) { return mechanics; },
        [&](const Priority&) { return mechanics; },
        [&](const Diagram& diagram) { return Mechanics(long_run_form(diagram, query.measure)); },
        [&](const Net&) { return mechanics; });
}

std::vector<Interval> known_rows(const Mechanics& mechanics, const States& states, const Query& query) {
    if (const auto value = infinite_lifetime(mechanics, query)) return std::vector(query.rows(), exactly(*value));
    if (EnumSet<Measure>{reliability, unreliability, availability, unavailability, mean_availability,
                         mean_unavailability, expected_failures}
            .has(query.measure)) {
        const auto end =
            std::ranges::partition_point(query.t, [&](double time) { return is_safe_until(mechanics, time); });
        return std::vector(static_cast<std::size_t>(end - query.t.begin()), exactly(*traits(query.measure).at_zero));
    }
    if (traits(query.measure).horizon != Horizon::steady) return {};
    return known_long_run(mechanics, states, query);
}

std::string doubt(const Subject& subject, const Query& query) {
    if (traits(query.measure).horizon == Horizon::steady && subject.warm_up->cut_short) {
        return "the system forgets its start so slowly that the warm-up had to be cut short";
    }
    if (is_mean(query.measure) && any_infinite(subject.mechanics, &Distribution::var))
        return subject.states.has_net ? "a delay has an infinite variance" : "a life law has an infinite variance";
    return "";
}

}  // namespace standfast::detail
