// A group that is a block of a diagram, advanced one event at a time beside the other blocks. The vector engines cannot
// serve there, as they run whole histories.
#pragma once

#include <functional>
#include <memory>

#include "simulation/random/variates.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

class GroupWalk {
  public:
    struct Status {
        bool down;
        double next_time;          ///< of its next event
        bool ends_repair = false;  ///< whether that event is the end of a repair
        int failed = 0;            ///< of a plant's units
    };

    virtual ~GroupWalk() = default;
    /// Begins a new history at time 0.
    virtual Status start() = 0;
    virtual Status step() = 0;
};

/// Makes a walk with random streams of its own. It holds what its walks share, and must outlive them.
using GroupWalks = std::function<std::unique_ptr<GroupWalk>(Seed)>;

GroupWalks plant_walks(const Plant& plant);
GroupWalks pool_walks(const Pool& pool);
GroupWalks priority_walks(const Priority& system);

}  // namespace standfast::detail
