#include "solvers/general_parallel/solvers.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/plant_measures.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

using enum Measure;

Declaration pair_declaration(std::string_view name, SharedSolver (*make)(const Mechanics&)) {
    const auto limits = [](const Mechanics& system, const Query& query) -> Reasons {
        const auto& plant = std::get<Plant>(system);
        if (!is_long_run(query) || std::isfinite(std::min(plant.life->mean(), plant.repair.value()->mean()))) return {};
        return {"the long run needs a finite mean life or a finite mean repair time"};
    };
    return {.name = name,
            .scope = "two units in parallel, one crew",
            .measures = plant_measures | Measures{idle_probability, expected_idle_time, expected_repairs,
                                                  total_idle_time, total_repairs},
            .needs = {Feature::repair},
            .allows = any_life_with_density | any_repair | Features{Feature::active_redundancy, Feature::shared_crews},
            .layout = {.units = 2, .active = 2},
            .limits = limits,
            .make = make};
}

std::optional<Solution> degenerate_pair(const Plant& plant, const Query& query) {
    const bool never_fails = (*plant.repair)->sf(0) == 0 && plant.life->atoms().empty();
    const bool endless = never_fails || std::isinf(plant.life->mean());
    if (traits(query.measure).times > 0) return std::nullopt;
    if (traits(query.measure).horizon == Horizon::lifetime) {
        const bool infinite = endless || (query.measure == lifetime_std && std::isinf(plant.life->var()));
        return infinite ? std::optional(Solution::scalar(infinity, 0)) : std::nullopt;
    }
    if (!endless && !std::isinf((*plant.repair)->mean())) return std::nullopt;
    const auto values =
        values_from_shares(plant.required, query, endless ? std::vector{1.0, 0.0, 0.0} : std::vector{0.0, 0.0, 1.0}, 0);
    Solution solution(values.size());
    solution.value = values;
    return solution;
}

}  // namespace standfast::detail
