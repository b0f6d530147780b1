// Which blocks of a diagram must be solved together.
//
// At any one time, blocks are independent unless they share a crew, a stock, a standby or a buffer. Up to the first
// system failure they are not enough: two repairable blocks that back each other up fail the system only if their
// outages overlap, which neither's own reliability tells. Either way the system is a series of modules that are
// independent of one another. Through outages, any other structure that shares nothing with the rest can be a module
// too (Dutuit and Rauzy 1996, "A linear-time algorithm to find modules of fault trees").
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "system/mechanics.hpp"

namespace standfast::detail {

struct Modules {
    /// With `until_failure`, for the time to the first system failure. The diagram must have its decisions.
    Modules(const Diagram& diagram, bool until_failure);

    /// The blocks whose own answers are combined by the `logic`. The others count as up there.
    std::vector<bool> alone;
    /// The diagram's own, but that one block of each module that is not in series stands for all of it.
    std::shared_ptr<const Logic> logic;
    /// The different systems that the others form, and the index among them of each module in series. The first two
    /// blocks of each are constants that stand for the blocks outside it.
    std::vector<Diagram> systems;
    std::vector<std::size_t> in_series;
    struct Nested {
        std::size_t block;
        std::size_t system;
    };
    std::vector<Nested> nested;
    /// Whether no module was left out, as it has no bearing on whether the system is down.
    bool is_complete = true;
    /// Whether the diagram is one such system and no more.
    bool indivisible = false;
};

/// One of those `systems`; as a plant if it is a vote of identical units, whose chain is far smaller.
Mechanics as_one_system(Diagram module);

}  // namespace standfast::detail
