// One history with named units, to draw.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "system/mechanics.hpp"

namespace standfast::detail {

/// A failed unit is `waiting` for a crew, or for good if there is no repair. A block of a diagram is so only for a
/// crew; it is `down` if it has no repair, or is a group.
enum class Activity : std::uint8_t {
    running,
    standby,
    waiting,
    in_repair,
    undetected,
    awaiting_part,
    planned_work,
    down
};

struct Timeline {
    struct Span {
        int unit;
        Activity activity;
        double start;
        double end;
    };
    std::vector<Span> spans;  ///< those of each unit fill [0, horizon], in order
    std::vector<std::pair<double, double>> outages;
};

/// The priority system's units are the priority unit and the standby, and those of a diagram are its blocks. Those
/// of a net are its timed transitions, which run, rest (`waiting`) or have no clock (`standby`). Throws beyond 100,000
/// changes.
Timeline timeline(const Mechanics& mechanics, double horizon, std::uint64_t seed);

}  // namespace standfast::detail
