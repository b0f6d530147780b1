// What a system has beyond the plainest one: units with one exponential life that all run, start new and are never
// repaired. A solver names the features that it allows, and is refused for a system with any other.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/enum_set.hpp"
#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

enum class Feature : std::uint8_t {
    // The kind of system. One with none of these is a Plant.
    different_lives,
    joint_lives,
    priority_unit,
    diagram,
    net,
    // Its structure.
    spares,             ///< some units wait
    active_redundancy,  ///< more units run than are required
    several_required,
    imperfect_switch,
    common_cause,
    failed_start,
    proof_tests,
    fixed_chance,  ///< a block that may or may not be failed from the start
    planned_work,
    present_age,
    standby_parts,  ///< a Standby in a diagram
    buffer,
    stock,
    least_output,  ///< a diagram that is down whenever it passes too little
    // Its lives. In a pool, `discrete_life` means all of them and the others any.
    ageing_life,  ///< not exponential
    non_phase_life,
    kinked_life,  ///< with breakpoints
    life_atoms,
    discrete_life,
    // Its standbys.
    warm_standby,
    ageing_standby,
    non_phase_standby,
    // Its repairs.
    repair,
    shared_crews,  ///< a failed unit may have to wait
    several_crews,
    non_phase_repair,
    many_phase_repair,  ///< phase-type, with enough phases to make a Markov chain slower than a mesh
    kinked_repair,
    count,  ///< not a feature
};
using Features = EnumSet<Feature>;

// A feature that is added above belongs to none of these until someone has checked the solvers that use them.
inline constexpr Features any_life{Feature::ageing_life, Feature::non_phase_life, Feature::kinked_life,
                                   Feature::life_atoms, Feature::discrete_life};
inline constexpr Features any_life_with_density = any_life - Features{Feature::life_atoms, Feature::discrete_life};
inline constexpr Features any_standby{Feature::warm_standby, Feature::ageing_standby, Feature::non_phase_standby};
inline constexpr Features any_repair{Feature::repair, Feature::non_phase_repair, Feature::many_phase_repair,
                                     Feature::kinked_repair};
inline constexpr Features any_crews{Feature::shared_crews, Feature::several_crews};
/// The maintenance features of a diagram that cannot make two clocks expire at the same instant.
inline constexpr Features any_upkeep_but_planned{Feature::present_age, Feature::standby_parts, Feature::buffer,
                                                 Feature::stock};
inline constexpr Features any_k_out_of_n{Feature::spares, Feature::active_redundancy, Feature::several_required};

/// The counts that a solver of one published system may insist on. In a requirement, 0 stands for any number.
struct Layout {
    int units = 0;
    int active = 0;
    int crews = 0;
};

struct Description {
    Features features;
    Layout layout;
};

/// It takes every field of the mechanics apart, so a new field or kind does not compile until it has a feature.
Description describe(const Mechanics& system);

/// Clauses such as "it needs exponential lives".
using Reasons = std::vector<std::string>;

/// Why the system is not one that has all it `needs`, nothing beyond what is also `allowed`, and this layout.
Reasons mismatches(const Description& system, Features needs, Features allowed, Layout layout);
/// Whether there is no such reason; far quicker than listing them.
bool matches(const Description& system, Features needs, Features allowed, Layout layout);

/// Systems that behave as this one does, in the forms that solvers know. They need only have the same
/// measures of that horizon, such as the time to the first system failure.
std::vector<Mechanics> equivalent_forms(const Mechanics& system, Horizon horizon);
/// Whether those for the long run may differ from those for a curve through outages.
bool is_simpler_in_long_run(const Mechanics& system);

/// The columns of the state probabilities, and the one that has all the mass at time 0.
std::size_t state_count(const Mechanics& system);
std::size_t initial_state(const Mechanics& system);

}  // namespace standfast::detail
