// A plant as a process of clocks: its lives, its waits in standby and its repairs. The mode, here called a level, is
// the number of failed units, and the inner modes are those in which the plant is up.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "numerics/clocks/exact_chain.hpp"
#include "numerics/clocks/process.hpp"
#include "solvers/solver.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

inline constexpr std::size_t life_clock = 0;
inline constexpr std::size_t standby_clock = 1;
inline constexpr std::size_t repair_clock = 2;
inline constexpr std::size_t plant_clock_kinds = 3;

/// What `plant_process` describes, for laws of any kind and a plant that starts new. A clock cannot tie with another.
inline constexpr Features clocked_features = any_k_out_of_n | any_life_with_density | any_standby | any_repair |
                                             any_crews | Features{Feature::imperfect_switch, Feature::common_cause};

/// The levels from 0 failed units on at which the plant is up.
inline std::size_t up_levels(const Plant& plant) { return static_cast<std::size_t>(plant.units - plant.required) + 1; }

/// The levels that a measure depends on: a lifetime ends on leaving those that are up.
inline std::size_t levels_for(const Plant& plant, Measure measure) {
    return traits(measure).horizon == Horizon::lifetime ? up_levels(plant) : static_cast<std::size_t>(plant.units) + 1;
}

/// The first so many levels. The plant must outlive it.
ClockProcess plant_process(const Plant& plant, std::size_t levels);

/// The law of each kind of clock, where the plant has one.
std::vector<std::optional<Law>> clock_laws(const Plant& plant);

/// The Markov chain of a plant whose laws are all phase-type; see `exact_chain`.
std::optional<ExactChain> plant_chain(const Plant& plant, std::size_t levels);

}  // namespace standfast::detail
