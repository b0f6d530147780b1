#include "solvers/phases/watched_times.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/times.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// The envelope at t is taken over the last few times before it of the grid 2^(k / steps_per_octave). They reach back
/// by about a quarter of t, in which the error of a fit of five phases or more comes near to its amplitude.
constexpr double steps_per_octave = 8;
constexpr std::size_t steps_in_envelope = 4;

}  // namespace

WatchedTimes::WatchedTimes(const Query& asked, std::size_t entries, double quiet_until)
    : asked_(asked),
      query_(asked),
      columns_(entries / asked.rows()),
      quiet_until_(quiet_until),
      asked_rows_(asked.rows()) {
    std::iota(asked_rows_.begin(), asked_rows_.end(), 0);
    if (traits(asked.measure).times != 1) return;
    std::vector<double> grid;
    double done = -infinity;
    for (const double time : asked.t) {
        const double last = std::floor(steps_per_octave * std::log2(time));
        for (double step = std::max(done + 1, last + 1 - steps_in_envelope); step <= last; ++step)
            grid.push_back(std::min(std::exp2(step / steps_per_octave), time));
        done = last;
    }
    // The error is greatest at `quiet_until`, the earliest time at which a clock can expire, so the last grid point
    // before it is moved there.
    const auto after = std::ranges::upper_bound(grid, quiet_until);
    if (after != grid.begin() && quiet_until < after[-1] * std::exp2(1 / steps_per_octave) &&
        quiet_until < asked.t.back())
        after[-1] = quiet_until;
    query_.t.insert(query_.t.end(), grid.begin(), grid.end());
    query_.t = distinct_times(std::move(query_.t));
    for (std::size_t& row : asked_rows_) row = index_of(query_.t, asked.t[row]);
    for (const double time : grid) grid_rows_.push_back(index_of(query_.t, time));
}

Solution WatchedTimes::asked(const Solution& all) const {
    Solution some(asked_rows_.size() * columns_);
    for (std::size_t i = 0; i < some.size(); ++i)
        some.take(i, all, asked_rows_[i / columns_] * columns_ + i % columns_);
    asked_.raise_floors(some.floor);
    return some;
}

std::vector<double> WatchedTimes::changes(const Solution& earlier, const Solution& later) const {
    const auto size = [&](std::size_t index) { return std::max(std::abs(later.value[index]), later.floor[index]); };
    const auto change = [&](std::size_t index) { return std::abs(later.value[index] - earlier.value[index]); };
    std::vector<double> found(asked_rows_.size() * columns_);
    for (std::size_t i = 0; i < found.size(); ++i) {
        const std::size_t row = asked_rows_[i / columns_];
        const std::size_t own = row * columns_ + i % columns_;
        found[i] = change(own);
        const auto end = static_cast<std::size_t>(std::ranges::upper_bound(grid_rows_, row) - grid_rows_.begin());
        for (std::size_t k = end - std::min(end, steps_in_envelope); k < end; ++k) {
            const std::size_t other = grid_rows_[k] * columns_ + i % columns_;
            // What the errors of the two solves could explain says nothing of the fits. A falling curve's error falls
            // with it.
            double seen = change(other) - earlier.error[other] - later.error[other];
            if (query_.t[grid_rows_[k]] <= quiet_until_)
                seen = std::abs(later.value[other] - traits(query_.measure).at_zero.value_or(0)) - later.error[other];
            if (seen > 0)
                found[i] = std::max(found[i], size(other) > size(own) ? seen * size(own) / size(other) : seen);
        }
    }
    return found;
}

}  // namespace standfast::detail
