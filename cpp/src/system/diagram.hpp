// What solvers and the simulator both ask about a block diagram.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "system/mechanics.hpp"
#include "system/process/logic_state.hpp"

namespace standfast::detail {

/// A diagram of one block without a name.
Diagram diagram_of(Component component);

/// The component as a system of its own. A unit is then new, and has no proof tests and no preventive maintenance. A
/// FixedChance has no such system.
std::optional<Mechanics> system_of(const Component& component);
/// The same if that is a plant.
std::optional<Plant> plant_in(const Component& component);
const SingleUnit* unit_in(const Component& component);
const Net* net_in(const Component& component);
/// Whether it may come back after a failure.
bool is_repaired(const Component& component);
const Dates* tests_of(const Component& component);
const FixedChance* fixed_chance_of(const Component& component);
/// Whether it is a fixed chance of neither 0 nor 1.
bool is_uncertain(const Component& component);
bool has_uncertain_block(const Diagram& diagram);

/// The different components, in order of first use, and the index among them of each block's.
struct Kinds {
    explicit Kinds(const Diagram& diagram);

    std::vector<const Component*> components;
    std::vector<std::size_t> of_block;
};

/// Whether it is a net, or has one among its blocks.
bool has_net(const Mechanics& system);

/// Whether the system is sure to be up at time 0.
bool starts_up(const Mechanics& system);

/// Whether the blocks that are sure to be failed from the start keep it down, and the same once its buffers have ended.
bool is_always_down(const Diagram& diagram);
bool is_down_after_buffers(const Diagram& diagram);

/// Whether it is down once every block that has a life is, with its uncertain blocks all down or all up. If it is not,
/// it may last for ever.
bool is_down_at_last(const Diagram& diagram, bool uncertain_down);

bool has_tests(const Diagram& diagram);

/// Whether any unit may have to wait for a crew.
bool shares_crews(const Diagram& diagram);

/// The block as one that is down for good, or else up, and so needs no crew and no parts.
Diagram::Block as_constant(const Diagram::Block& block, bool is_down);

/// What is never repaired has failed for good, and present ages are forgotten.
Diagram in_the_long_run(Diagram diagram);

/// The common period of all proof tests and dates of preventive maintenance: 0 if there are none, and nullopt if one
/// period would contain too many of them.
std::optional<double> common_period(const Diagram& diagram);
/// The clause of a message which says that there is no common period, and what to ask instead.
std::string no_common_period(const Diagram& diagram);

}  // namespace standfast::detail
