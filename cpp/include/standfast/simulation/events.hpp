// Names of the things that happen to a system.
#pragma once

#include <cstdint>

namespace standfast {

/// The events that CommonCauseParallel counts: Pijnenburg's E0, E1, E2, α and β.
enum class Event : std::uint8_t { all_up, one_down, system_failure, common_cause_failure, sequential_failure };

/// What ends the life of a PriorityStandby: both units failed (S4), or any outage, a stuck switch included (S3 or S4).
enum class Until : std::uint8_t { both_failed, first_outage };

}  // namespace standfast
