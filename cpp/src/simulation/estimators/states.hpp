// What the estimators know of a system's states and time scales.
#pragma once

#include <cstdint>
#include <vector>

#include "standfast/simulation/events.hpp"
#include "support/checks.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// The mean time until a running unit fails, as if its life were exponential where shocks compete with it.
double mean_running_time(const Plant& plant);

struct States {
    explicit States(const Mechanics& mechanics);

    [[nodiscard]] bool is_down(int state) const { return down[static_cast<std::size_t>(state)] != 0; }
    /// Whether this change of state is such an event.
    [[nodiscard]] bool is_event(Event event, int from, int to) const;
    /// Whether it counts among the repairs of a lifetime: a failure that the system survives.
    [[nodiscard]] bool starts_repair(int from, int to) const { return to > from && !is_down(to); }

    std::vector<double> down;  ///< 1 or 0 for each state
    /// How long a rarely seen state may last: the length-biased mean repair time, E[R²] / E[R]. It sets the
    /// error of an answer that saw no outage.
    double sojourn = infinity;
    /// A unit's mean time from one failure to the next, or the mean time for which a net's clock lasts. The long run is
    /// simulated in runs of this length.
    double cycle = 0;
    bool keeps_start = false;  ///< whether early random outcomes affect a history for ever
    bool is_restored = false;  ///< whether no change is permanent
    bool has_net = false;
};

}  // namespace standfast::detail
