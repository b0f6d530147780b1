// How far two approximations of a curve are apart.
//
// The error of a rational fit oscillates in sign over time, and so does the difference of two fits, which near its
// zeros would show nothing of the error. So the difference at a time is taken as its envelope over a preceding
// interval, for which the curve is also solved at extra times. These and the requested ones are the watched times.
// Where that interval reaches back to before any unit can fail, the error itself is seen, and counts as such a
// difference.
#pragma once

#include <cstddef>
#include <vector>

#include "numerics/solution.hpp"
#include "system/query.hpp"

namespace standfast::detail {

class WatchedTimes {
  public:
    /// The answer to the question has this many `entries`. Only a curve of one time gets further times.
    WatchedTimes(const Query& asked, std::size_t entries, double quiet_until);

    /// The question with the further times.
    [[nodiscard]] const Query& query() const { return query_; }

    // These take answers to that question, and have the entries that were asked for.
    [[nodiscard]] Solution asked(const Solution& all) const;
    [[nodiscard]] std::vector<double> changes(const Solution& earlier, const Solution& later) const;

  private:
    Query asked_;
    Query query_;
    std::size_t columns_;
    double quiet_until_;
    std::vector<std::size_t> asked_rows_;
    std::vector<std::size_t> grid_rows_;  ///< over which the envelopes are taken
};

}  // namespace standfast::detail
