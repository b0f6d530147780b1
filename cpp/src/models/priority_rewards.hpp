// The measures of PriorityStandby that are reward rates per state, as Query::rewards.
#pragma once

#include <vector>

#include "standfast/models/priority_standby.hpp"

namespace standfast::detail {

std::vector<double> mode_rewards(PriorityStandby::Mode mode);
std::vector<double> job_rewards(PriorityStandby::Job job);
std::vector<double> profit_rewards(const PriorityStandby::Revenue& revenue, const PriorityStandby::Cost& cost);

}  // namespace standfast::detail
