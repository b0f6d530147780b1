// Running the batches of a simulation elsewhere: what stands behind Python's `MonteCarlo(executor=...)`.
#pragma once

#include <functional>
#include <vector>

#include "simulation/plan.hpp"

namespace standfast::detail {

class Workers {
  public:
    virtual ~Workers() = default;
    /// Has `run_batch` called for each batch, and passes the tallies to `take` in the order of the batches.
    virtual void run(const Plan& plan, const std::vector<Batch>& batches,
                     const std::function<void(const Tally&)>& take) const = 0;
};

Tally run_batch(const Mechanics& mechanics, const Plan& plan, const Batch& batch);

}  // namespace standfast::detail
