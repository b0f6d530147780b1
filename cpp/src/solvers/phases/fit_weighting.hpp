// Weights the fit of each distribution towards the frequencies and moments to which the requested measure is sensitive.
// These are heuristics: they decide how few phases are enough, whereas the error estimate comes chiefly from comparing
// orders.
#pragma once

#include <vector>

#include "distributions/reduced_law.hpp"
#include "system/process/failure_paths.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// After this multiple of a repair time's last breakpoint, its kinks no longer show in the curves.
inline constexpr double kinks_outlasted = 10;

/// The positive times that a question is about; both are infinite if it has none.
struct TimeSpan {
    double first = infinity;
    double last = infinity;
};
TimeSpan span_of(const Query& query);

/// One for each kind of clock. At the first time, back-to-back repairs cause oscillations up to `crew_frequency`.
std::vector<ReducedLaw> reduced_laws(const ListedProcess& process, const FailurePaths& paths, const Query& query,
                                     double crew_frequency);

}  // namespace standfast::detail
