#include "system/degenerate.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/table_error.hpp"
#include "distributions/traits.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"
#include "system/plant_rules.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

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

bool plant_never_fails(const Plant& plant) {
    // Every field is named, so that a new one stops the build until all that this file takes as certain is checked.
    [[maybe_unused]] const auto& [units, required, active, crews, life, repair, standby_life, switch_success,
                                  common_cause_rate, initially_failed] = plant;
    if (plant.common_cause_rate > 0) return false;
    if (std::isinf(plant.life->ppf(0.5))) return true;
    if (!plant.repair || plant.units == plant.required) return false;
    const int spares = plant.units - plant.required;
    const bool sure_start = plant.switch_success == 1 || plant.units == plant.active;
    const double longest_repair = (*plant.repair)->isf(0);
    if (longest_repair == 0) return sure_start || plant.active > plant.required;
    // Each running position loses at most one unit within the shortest possible life, and in that time the crews repair
    // them all.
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

/// A system that is up while any unit runs lasts at least as long as that unit.
bool outlasts_each_unit(const Mechanics& mechanics) {
    return by_kind(
        mechanics, [](const Plant& plant) { return plant.required == 1; }, [](const Pool&) { return true; },
        [](const Priority&) { return false; }, [](const Diagram&) { return false; }, [](const Net&) { return false; });
}

}  // namespace

bool never_fails(const Mechanics& mechanics) { return stays_up(mechanics, true); }

// A plant needs a running unit to fail. If its spares are cold and always start, one running position must also wear
// out several units in turn.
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
        if (may_stop_by(diagram, time)) return false;
        const std::vector<bool> in_standby = diagram.logic->within(&Gate::is_standby);
        LogicState worst(*diagram.logic);
        for (std::size_t block = 0; block < diagram.blocks.size(); ++block) {
            const Component& component = *diagram.blocks[block].component;
            const std::optional<Mechanics> system = system_of(component);
            bool may_fail = system ? !is_safe_until(*system, time) : fixed_chance_of(component)->failure > 0;
            if (is_aged(component)) may_fail = may_fail || !outlasts(first_life(*unit_in(component)), time);
            // A standby is no mere vote: a failure may stay hidden, or the next part may not start.
            if (may_fail && in_standby[block]) return false;
            worst.set(block, may_fail);
        }
        return !worst.is_down();
    };
    const auto of_net = [&](const Net& net) { return time < first_expiry(net) && net_starts_up(net); };
    return never_fails(mechanics) ||
           by_kind(mechanics, of_plant, of_pool, [](const Priority&) { return false; }, of_diagram, of_net);
}

bool may_end_down(const Mechanics& system) {
    const auto of_plant = [](const Plant& plant) {
        const bool fails = plant.common_cause_rate > 0 || std::isfinite(plant.life->ppf(0.5));
        return fails && stays_failed(plant);
    };
    const auto of_diagram = [](const Diagram& diagram) {
        LogicState last(*diagram.logic);
        bool any_lost = false;
        for (std::size_t block = 0; block < diagram.blocks.size(); ++block) {
            const Component& component = *diagram.blocks[block].component;
            const std::optional<Mechanics> own = system_of(component);
            const bool lost = own && may_end_down(*own);
            last.set(block, own ? lost : fixed_chance_of(component)->failure > 0);
            any_lost = any_lost || lost;
        }
        return any_lost && last.is_down() && !is_always_down(diagram);
    };
    return by_kind(
        system, of_plant, [](const Pool&) { return true; }, [](const Priority&) { return false; }, of_diagram,
        [](const Net& net) { return net_may_end_down(net); });
}

bool is_lifetime_mean(Measure measure) {
    return measure == Measure::mttf || measure == Measure::total_idle_time || measure == Measure::total_repairs;
}

bool waits_for_infinite_moment(const Mechanics& mechanics, Measure measure) {
    if (!is_lifetime_mean(measure) && measure != Measure::lifetime_std) return false;
    return std::ranges::any_of(unbounded_lives(mechanics), [=](const Law& life) {
        return std::isinf(measure == Measure::lifetime_std ? checked_variance(life) : life->mean());
    });
}

bool waits_for_infinite_variance(const Mechanics& mechanics) {
    return std::ranges::any_of(unbounded_lives(mechanics), [](const Law& life) { return std::isinf(life->var()); });
}

std::optional<double> infinite_lifetime(const Mechanics& mechanics, const Query& query) {
    using enum Measure;
    if (query.measure == reliable_life) return never_fails(mechanics) ? std::optional(infinity) : std::nullopt;
    if (!is_lifetime_mean(query.measure) && query.measure != lifetime_std) return {};
    const Plant* plant = plant_of(mechanics);
    if (query.measure == total_repairs && plant != nullptr && std::isinf(plant->life->ppf(0.5))) return 0;
    if (stays_up(mechanics, false)) return infinity;
    if (outlasts_each_unit(mechanics) && waits_for_infinite_moment(mechanics, query.measure)) return infinity;
    return {};
}

bool stays_failed(const Plant& plant) { return !plant.repair || std::isinf((*plant.repair)->mean()); }

bool has_endless_lives(const Plant& plant) { return plant.common_cause_rate == 0 && std::isinf(plant.life->mean()); }

std::optional<int> long_run_state(const Plant& plant) {
    if (!has_endless_lives(plant)) return stays_failed(plant) ? std::optional(plant.units) : std::nullopt;
    if (!plant.repair && std::isfinite(plant.life->ppf(0.5))) return plant.units;
    const bool endless_repair = plant.repair && stays_failed(plant);
    const bool warm_standbys = plant.standby_life && plant.units > plant.active;
    return endless_repair || warm_standbys ? std::nullopt : std::optional(0);
}

}  // namespace standfast::detail
