// The measures of CommonCauseParallel that concern two times or two events, by convolution in time.
#pragma once

#include "solvers/common_cause/equations.hpp"

namespace standfast::detail {

/// For interval_reliability, joint_availability, and the product densities and covariances, transient and steady.
Solution convolved_pairs(const CommonCauseEquations& equations, const Query& query, double rtol);

}  // namespace standfast::detail
