// Whether a net has markings that its histories reach too seldom to be seen, and then do not leave: a rare dead end, or
// a second regime. Its long run would belong to those, and no pilot of ordinary histories could tell.
//
// A detour takes a history that has warmed up, and for some steps hastens a clock picked at random, so that rare
// firings come as often as common ones. Each step is one that the net could take. The history then goes on as usual,
// and each place must come back to a number of tokens that it had before the detour.
#pragma once

#include "simulation/subject.hpp"

namespace standfast::detail {

/// For each net in the subject, which is charged for it. Throws std::invalid_argument if a place does not come back.
void check_detours(Subject& subject, double warm_up, Seed seed);

}  // namespace standfast::detail
