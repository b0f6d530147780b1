// The reliability of ParallelWithStandby as a sum of exponentials.
#pragma once

#include "standfast/models/parallel_with_standby.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// Throws std::invalid_argument unless the repair distribution has a rational transform.
SurvivalTerms survival_terms_of(const Plant& plant);

}  // namespace standfast::detail
