// A long-run frequency of failures leaves out those that are never repaired, and so errs on the unsafe side.
#pragma once

#include <string>

#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// Empty unless the measure is a long-run frequency or cost rate, and the system may end up permanently down.
std::string long_run_warning(const Mechanics& system, Measure measure);

}  // namespace standfast::detail
