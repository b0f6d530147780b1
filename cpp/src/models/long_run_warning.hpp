// A long-run frequency of failures leaves out those that are never repaired, and so errs on the unsafe side.
#pragma once

#include <string>

#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// Empty unless the measure is such a frequency or a long-run cost, and the system may end down for good.
std::string long_run_warning(const Mechanics& system, Measure measure);

}  // namespace standfast::detail
