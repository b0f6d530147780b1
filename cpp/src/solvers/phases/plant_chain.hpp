// The chains of a plant. Its mode, here called a level, is the number of failed units.
#pragma once

#include <cstddef>
#include <optional>

#include "numerics/clocks/exact_chain.hpp"
#include "solvers/solver.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// The plants that start new, and in which the order of clocks that expire together never matters.
inline constexpr Features clocked_features = any_k_out_of_n | any_life_with_density | any_standby | any_repair |
                                             any_crews | Features{Feature::imperfect_switch, Feature::common_cause};

/// The number of levels, counted from 0 failed units, at which the plant is up.
inline std::size_t up_levels(const Plant& plant) { return static_cast<std::size_t>(plant.units - plant.required) + 1; }

/// The levels that a measure depends on: a lifetime ends on leaving those that are up.
inline std::size_t levels_for(const Plant& plant, Measure measure) {
    return traits(measure).horizon == Horizon::lifetime ? up_levels(plant) : static_cast<std::size_t>(plant.units) + 1;
}

/// The Markov chain of a plant whose distributions are all phase-type, over all its levels or those that are up.
std::optional<ExactChain> plant_chain(const Plant& plant, std::size_t levels);

/// Why reduced phases cannot take the distributions of this plant, alone or as a block.
Reasons plant_law_limits(const Plant& plant);

}  // namespace standfast::detail
