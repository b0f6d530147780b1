// What the estimators know of a system's states and time scales.
#pragma once

#include <cstdint>
#include <vector>

#include "standfast/simulation/events.hpp"
#include "support/checks.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// Kumar's S0 to S5.
enum class PriorityState : std::uint8_t { normal, degraded, on_standby, switch_stuck, both_failed, repair_restarted };

/// The mean time until a running unit fails, as if its life were exponential where shocks compete with it.
double mean_running_time(const Plant& plant);

struct States {
    explicit States(const Mechanics& mechanics);

    [[nodiscard]] bool is_down(int state) const { return down[static_cast<std::size_t>(state)] != 0; }
    /// Whether this change of state is such an event.
    [[nodiscard]] bool is_event(Event event, int from, int to) const;
    /// Whether it counts among the repairs of a lifetime: a failure that the system survives.
    [[nodiscard]] bool starts_repair(int from, int to) const { return to > from && !is_down(to); }
    /// A bound on the relative bias of the long run, from units that are still in step after the warm-up.
    [[nodiscard]] double left_in_step() const;

    std::vector<double> down;  ///< 1 or 0 for each state
    /// How long a rarely seen state may last: the mean of a repair picked in proportion to its length. It sets the
    /// error of an answer that saw no outage.
    double sojourn = infinity;
    /// A unit's mean time from one failure to the next. The long run is simulated in runs of this length.
    double cycle = 0;
    /// When the start is forgotten, by a generous rule of thumb for each kind of memory.
    double warm_up = 0;
    /// The same for rare failures, which the longest repairs may cause.
    double rare_warm_up = 0;
    double dephasing = 0;            ///< the longest `dephasing_time` of a unit
    double in_step = 0;              ///< the longest that two units share
    bool warm_up_cut_short = false;  ///< by its cost
    bool keeps_start = false;        ///< whether chance at time 0 tells histories apart for ever
};

}  // namespace standfast::detail
