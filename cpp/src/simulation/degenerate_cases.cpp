#include "simulation/degenerate_cases.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "simulation/estimators/experiment.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "support/enum_set.hpp"
#include "system/degenerate.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

/// Throws if the moment may be infinite. No sample would show that.
void check_moment(const Mechanics& mechanics, const Query& query) {
    if (query.measure == total_repairs || !waits_for_infinite_moment(mechanics, query.measure)) return;
    throw std::invalid_argument("simulation cannot tell whether " + std::string(traits(query.measure).name) +
                                " is finite, since " + (has_net(mechanics) ? "a delay" : "the life distribution") +
                                " has an infinite " + (query.measure == lifetime_std ? "variance" : "mean") +
                                "; ask for the reliability or the reliable_life");
}

/// The state that takes all of the long run, if there is one. Throws if an infinite mean leaves that open.
std::optional<int> checked_final_state(const Plant& plant) {
    const std::optional<int> state = long_run_state(plant);
    if (state || !has_endless_lives(plant)) return state;
    throw std::invalid_argument(
        "the long run cannot be simulated: the life distribution has an infinite mean, and " +
        std::string(stays_failed(plant) ? "so has the repair distribution" : "there are warm standbys"));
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

/// The diagram with a constant in place of each block that ends up in one state.
Diagram long_run_form(const Diagram& given, const Query& query) {
    const std::string refusal = query.name() + " cannot be given: ";
    if (!common_period(given)) throw std::invalid_argument(refusal + no_common_period(given));
    Diagram diagram = in_the_long_run(given);
    const std::vector<bool> in_standby = diagram.logic->within(&Gate::is_standby);
    for (std::size_t index = 0; index < diagram.blocks.size(); ++index) {
        Diagram::Block& block = diagram.blocks[index];
        const std::optional<Plant> plant = plant_in(*block.component);
        const bool is_planned = planned_work_of(*block.component) != nullptr;
        if (!plant || (is_planned && !stays_failed(*plant))) continue;
        const std::optional<int> state = checked_final_state(*plant);
        if (!state) continue;
        if (is_planned || in_standby[index]) {
            throw std::invalid_argument(refusal + "the life or repair of " + quoted_name(block.name) +
                                        " has an infinite mean, and it has planned work or is in a Standby");
        }
        if (block.team && *state > 0)
            throw std::invalid_argument(refusal + "a repair with an infinite mean holds up a shared crew");
        block = as_constant(block, *state > 0);
    }
    return diagram;
}

std::vector<Interval> known_long_run(const Mechanics& mechanics, const States& states, const Query& query) {
    using Rows = std::vector<Interval>;
    const auto of_plant = [&](const Plant& plant) {
        if (const auto state = checked_final_state(plant)) return stuck_in(*state, states, query);
        return is_about_outages(query.measure) && never_fails(plant) ? stuck_in(0, states, query) : Rows();
    };
    // Runs that see no failure would only bound the frequency, where it is known to be 0.
    const auto of_diagram = [&](const Diagram& diagram) {
        if (query.measure != failure_frequency && query.measure != outage_frequency) return Rows();
        const auto changes = [](const Diagram::Block& block) { return is_repaired(*block.component); };
        return is_down_after_buffers(diagram) || std::ranges::none_of(diagram.blocks, changes) ? Rows{exactly(0)}
                                                                                               : Rows();
    };
    const auto of_net = [&](const Net& net) {
        const std::optional<bool> down = is_about_outages(query.measure) ? net_ends_down(net) : std::nullopt;
        return down ? stuck_in(*down ? 1 : 0, states, query) : Rows();
    };
    return by_kind(
        mechanics, of_plant, [](const Pool&) { return Rows(); }, [](const Priority&) { return Rows(); }, of_diagram,
        of_net);
}

}  // namespace

Mechanics as_simulated(const Mechanics& mechanics, const Query& query) {
    if (traits(query.measure).horizon != Horizon::steady) return mechanics;
    return by_kind(
        mechanics, [&](const Plant&) { return mechanics; }, [&](const Pool&) { return mechanics; },
        [&](const Priority&) { return mechanics; },
        [&](const Diagram& diagram) { return Mechanics(long_run_form(diagram, query)); },
        [&](const Net&) { return mechanics; });
}

std::vector<Interval> known_rows(const Mechanics& mechanics, const States& states, const Query& query) {
    if (const auto value = infinite_lifetime(mechanics, query)) return std::vector(query.rows(), exactly(*value));
    check_moment(mechanics, query);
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
        return "the system reaches its steady state so slowly that the warm-up had to be cut short";
    }
    if (is_lifetime_mean(query.measure) && waits_for_infinite_variance(subject.mechanics))
        return subject.states.has_net ? "a delay has an infinite variance"
                                      : "a life distribution has an infinite variance";
    return "";
}

}  // namespace standfast::detail
