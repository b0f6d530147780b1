// Units that start together fail together more often, or less, than in the long run, until their cycles have drifted
// apart. These are the times in which that effect falls by a factor e. They are 0 for units that stay in step for ever,
// since their long run is then in step too.
#pragma once

#include "standfast/distributions/law.hpp"

namespace standfast::detail {

double dephasing_time(const Law& life, const Law& repair);

/// For a unit whose failures are found by tests, which round each cycle up to whole intervals.
double dephasing_time(const Law& life, const Law& repair, double test_interval);

}  // namespace standfast::detail
