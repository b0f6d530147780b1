// Questions that simulation cannot settle, because no finite sample shows an infinite mean, an endless life or a
// probability of 0.
#pragma once

#include <string>
#include <vector>

#include "simulation/estimators/intervals.hpp"
#include "simulation/subject.hpp"
#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// The system that has the same answer, and reaches it within a warm-up. Throws if it has no long run to be asked
/// about.
Mechanics as_simulated(const Mechanics& mechanics, const Query& query);

/// The first rows of the answer, as far as they follow from the system alone. Throws if it may be infinite and that
/// cannot be told.
std::vector<Interval> known_rows(const Mechanics& mechanics, const States& states, const Query& query);

/// Why the interval of this measure may be too narrow, or nothing.
std::string doubt(const Subject& subject, const Query& query);

}  // namespace standfast::detail
