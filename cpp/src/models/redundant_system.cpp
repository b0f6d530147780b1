#include "standfast/models/redundant_system.hpp"

#include <algorithm>

#include "distributions/traits.hpp"
#include "models/analysis.hpp"
#include "models/explanation.hpp"
#include "solvers/plant_measures.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"

namespace standfast {
namespace detail {
namespace {

void check_at_most(const std::string& name, int value, const std::string& bound_name, int bound) {
    if (value >= 1 && value <= bound) return;
    reject(name, "from 1 to " + bound_name + " (" + std::to_string(bound) + ")", value);
}

/// Settings that can have no effect are dropped, so that solvers recognise their own systems.
Plant checked(const RedundantSystem::Parameters& given) {
    between("units", given.units, 1, RedundantSystem::max_units);
    const int active = given.active.value_or(given.units);
    check_at_most("active", active, "units", given.units);
    check_at_most("required", given.required, given.active ? "active" : "units", active);
    if (given.crews < (given.repair ? 1 : 0)) {
        reject("crews", given.repair ? "at least 1 when a repair distribution is given" : "at least 0", given.crews);
    }
    Plant plant{.units = given.units,
                .required = given.required,
                .active = active,
                .life = life_law("life", given.life),
                .switch_success = probability("switch_success", given.switch_success),
                .common_cause_rate = non_negative("common_cause_rate", given.common_cause_rate)};
    if (given.repair) {
        plant.repair = duration_law("repair", *given.repair);
        plant.crews = std::min(given.crews, given.units);
    }
    if (given.standby_life) plant.standby_life = life_law("standby_life", *given.standby_life);
    if (active == given.units) {
        plant.standby_life.reset();
        plant.switch_success = 1;
    }
    return plant;
}

std::shared_ptr<const Analysis> group_analysis(const Plant& plant) {
    Diagram block = diagram_of(plant);
    block.blocks[0].is_per_unit = true;
    return std::make_shared<const Analysis>(plant, std::move(block));
}

}  // namespace

std::vector<double> busy_crew_shares(const RedundantSystem& system) {
    const auto& plant = mechanics_of<Plant>(system);
    std::vector<double> shares(static_cast<std::size_t>(plant.units) + 1);
    for (int failed = 1; plant.repair && failed <= plant.units; ++failed) {
        shares[static_cast<std::size_t>(failed)] = std::min(failed, plant.crews) / static_cast<double>(system.crews_);
    }
    return shares;
}

}  // namespace detail

using detail::ask;
using detail::Measure;

RedundantSystem::RedundantSystem(const Parameters& parameters)
    : RepairableModel(detail::group_analysis(detail::checked(parameters))), crews_(parameters.crews) {}

Estimates RedundantSystem::state_probabilities(const Times& t, const Options& options) const {
    return ask(*this, {Measure::state_probabilities, t}, options);
}

Estimates RedundantSystem::steady_state_probabilities(const Options& options) const {
    return ask(*this, {Measure::steady_state_probabilities}, options);
}

Estimates RedundantSystem::interval_reliability(const Times& t, const Times& duration, const Options& options) const {
    return ask(*this, {Measure::interval_reliability, t, duration}, options);
}

Estimate RedundantSystem::crew_utilisation(const Options& options) const {
    return ask(*this, {.measure = Measure::steady_reward, .rewards = detail::busy_crew_shares(*this)}, options)[0];
}

std::string RedundantSystem::explain() const {
    std::vector<detail::NamedQuery> questions = detail::questions_about(detail::plant_measures);
    for (auto& [name, query] : questions) {
        if (query.measure != Measure::steady_reward) continue;
        name = "crew_utilisation";
        query.rewards = detail::busy_crew_shares(*this);
    }
    return explanation(detail::Analysis::of(*this).solvers(), questions);
}

}  // namespace standfast
