// What follows from a system's rules and the supports and moments of its distributions alone: that it never fails, has
// an infinite moment, or ends in one state. Solvers and the simulator both take these answers from here. Each test is
// sufficient, not necessary.
#pragma once

#include <optional>

#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// Whether the system is sure to stay up for ever.
bool never_fails(const Mechanics& mechanics);

/// Whether no failure can have come by this time.
bool is_safe_until(const Mechanics& mechanics, double time);

/// Whether it may end down for good after it has been up: for lack of repairs, or through repairs of infinite mean.
bool may_end_down(const Mechanics& system);

/// Whether the measure is the mean of a total until the first failure.
bool is_lifetime_mean(Measure measure);

/// Whether the system's lifetime may have to include a unit's life whose moment, of the order that the measure needs,
/// is infinite. Throws if that is a variance which is finite but overflows.
bool waits_for_infinite_moment(const Mechanics& mechanics, Measure measure);

/// The same for a variance that is infinite or overflows.
bool waits_for_infinite_variance(const Mechanics& mechanics);

/// The value of a moment or quantile of the lifetime, if the system may last for ever or outlasts a life with an
/// infinite moment.
std::optional<double> infinite_lifetime(const Mechanics& mechanics, const Query& query);

/// Whether failed units stay failed in the long run.
bool stays_failed(const Plant& plant);

/// Whether running units keep running in the long run.
bool has_endless_lives(const Plant& plant);

/// The number of failed units that has long-run probability 1, if there is one.
std::optional<int> long_run_state(const Plant& plant);

}  // namespace standfast::detail
