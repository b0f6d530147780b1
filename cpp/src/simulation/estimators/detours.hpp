// Searches a Petri net for markings that are reached too rarely to be simulated but are then not left, such as a
// deadlock or a second regime. They would determine the steady state, and an ordinary pilot run would miss them.
//
// A detour takes a history that has warmed up, and for some steps makes a randomly picked clock expire early, so that
// rare firings come as often as common ones. Each step is one that the net could take. The history then goes on as
// usual, and each place must come back to a number of tokens that it had before, and each common transition must fire
// again.
#pragma once

#include "simulation/subject.hpp"

namespace standfast::detail {

/// Checks each net in the subject, and charges the work to the subject's budget. Returns the longest time for which a
/// place stayed at one unusual number of tokens. Throws std::invalid_argument if that passes `most_stay`, or a history
/// does not come back.
double check_detours(Subject& subject, double warm_up, double most_stay, Seed seed);

}  // namespace standfast::detail
