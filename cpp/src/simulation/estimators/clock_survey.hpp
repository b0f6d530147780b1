// Statistics of a process's clocks, measured over the first events of one history.
#pragma once

#include <vector>

#include "simulation/engines/walk.hpp"

namespace standfast::detail {

/// The survey uses its own seed, so its result depends only on the process.
struct ClockSurvey {
    explicit ClockSurvey(const PreparedProcess& prepared);

    struct Kind {
        bool runs_at_start = false;
        double speed = 1;  ///< the mean over the time for which its clocks ran or rested
        double until_dropped =
            infinity;  ///< the mean time for which one runs before it is taken away, if that is common
    };
    std::vector<Kind> kinds;
    double clock_time = 1;  ///< the mean time for which a clock lasts
    double event_rate = 0;
};

}  // namespace standfast::detail
