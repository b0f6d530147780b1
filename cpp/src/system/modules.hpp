// Which blocks of a diagram must be solved together.
//
// At any one time, blocks with crews of their own are independent. Up to the first system failure they are not enough:
// two repairable blocks that back each other up fail the system only if their outages overlap, which neither's own
// reliability tells. Either way the system is a series of modules that are independent of one another.
#pragma once

#include <cstddef>
#include <vector>

#include "system/mechanics.hpp"

namespace standfast::detail {

struct Modules {
    /// With `until_failure`, for the time to the first system failure. The diagram must have its decisions.
    Modules(const Diagram& diagram, bool until_failure);

    /// The blocks whose own answers are combined by the diagram's logic. The others count as up there.
    std::vector<bool> alone;
    /// The different systems that the others form, and the index among them of each module in series. The first two
    /// blocks of each are constants that stand for the blocks outside it.
    std::vector<Diagram> systems;
    std::vector<std::size_t> in_series;
    /// Whether the diagram is one such system and no more.
    bool indivisible = false;
};

/// One of those `systems`; as a plant if it is a vote of identical units, whose chain is far smaller.
Mechanics as_one_system(Diagram module);

}  // namespace standfast::detail
