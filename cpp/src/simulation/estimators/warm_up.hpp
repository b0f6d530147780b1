// Measures the warm-up: the time after which a process no longer depends on its initial state.
//
// Pilot histories are watched from T to 2T and from 2T to 4T. Others start with their clocks scattered, so that units
// which start together and stay in step show as a difference. T is doubled until all three agree, in the times between
// events and in the modes, and closely enough to tell; the warm-up is then 4T, or longer if they have differed. The
// estimator checks once more, on the measure itself (total_experiments.cpp).
//
// A pilot cannot see what is rare, so the warm-up is also long enough for the tails of the distributions.
#pragma once

#include "simulation/subject.hpp"

namespace standfast::detail {

/// The lower bound on the warm-up that follows from the distributions alone.
double least_warm_up(const Subject& subject);

/// Charges the pilot to the subject's budget. Throws std::invalid_argument if there is no steady state, or if it
/// depends on the initial state.
WarmUp measure_warm_up(Subject& subject, Seed seed);

}  // namespace standfast::detail
