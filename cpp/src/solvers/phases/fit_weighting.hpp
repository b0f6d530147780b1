// What a question about a process needs of each of its laws. These are rules of thumb: they decide how few phases are
// enough, whereas the error comes chiefly from comparing orders.
#pragma once

#include <vector>

#include "distributions/reduced_law.hpp"
#include "system/process/failure_paths.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// After this many times its last breakpoint, the curves have forgotten the kinks of a repair law.
inline constexpr double kinks_outlasted = 10;

/// The positive times that a question is about; both are infinite if it has none.
struct TimeSpan {
    double first = infinity;
    double last = infinity;
};
TimeSpan span_of(const Query& query);

/// By kind of clock. Repairs that follow one another oscillate up to the
/// `crew_frequency` at the first time.
std::vector<ReducedLaw> reduced_laws(const ListedProcess& process, const FailurePaths& paths, const Query& query,
                                     double crew_frequency);

}  // namespace standfast::detail
