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

}  // namespace standfast::detail
