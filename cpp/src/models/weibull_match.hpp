// The three Weibull approximations of a lifetime in Remark 1 of Papageorgiou and Kokolakis (2007), whom
// cold_standby_pool.hpp cites in full.
#pragma once

#include "standfast/models/cold_standby_pool.hpp"

namespace standfast::detail {

/// Adds a sentence to `warning` for each measure of the lifetime that it rests on and that is not solved in full.
Weibull matched_weibull(const Model& model, WeibullMatch match, std::string& warning);

}  // namespace standfast::detail
