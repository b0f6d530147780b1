// Whether a net has markings that its histories reach too seldom to be seen, and then do not leave: a rare dead end, or
// a second regime. Its long run would belong to those, and no pilot of ordinary histories could tell.
//
// A detour takes a history that has warmed up, and for some steps hastens a clock picked at random, so that rare
// firings come as often as common ones. Each step is one that the net could take. The history then goes on as usual,
// and each place must come back to a number of tokens that it had before, and each common transition must fire again.
#pragma once

#include "simulation/subject.hpp"

namespace standfast::detail {

/// For each net in the subject, which is charged for it. Returns the longest time for which a place stayed at one
/// unusual number of tokens. Throws std::invalid_argument if that passes `most_stay`, or a history does not come back.
double check_detours(Subject& subject, double warm_up, double most_stay, Seed seed);

}  // namespace standfast::detail
