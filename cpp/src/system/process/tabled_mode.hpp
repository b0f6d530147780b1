// An accelerator for a small process without ties: its listed moves stand in for its rules, so an event is a look-up.
#pragma once

#include "system/process/mode_lister.hpp"

namespace standfast::detail {

/// The same process as the `graph` lists it, through outages; or `process` itself if that table would be too large for
/// the cache. What a move earns is then its mean.
ClockProcess tabled(ClockProcess process, const ModeGraph& graph);

}  // namespace standfast::detail
