// Callers give times in any order, with repeats; methods want them ascending and distinct.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace standfast::detail {

inline std::vector<double> distinct_times(std::vector<double> times) {
    if (!std::ranges::is_sorted(times)) std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
}

/// Turns `rows`, one for each of the `distinct` times, into one for each time `asked`.
inline void scatter_rows(std::vector<double>& rows, std::span<const double> distinct, std::span<const double> asked) {
    if (std::ranges::equal(distinct, asked)) return;
    const auto columns = static_cast<std::ptrdiff_t>(rows.size() / distinct.size());
    std::vector<double> scattered;
    scattered.reserve(asked.size() * static_cast<std::size_t>(columns));
    for (const double time : asked) {
        const auto row = rows.begin() + (std::ranges::lower_bound(distinct, time) - distinct.begin()) * columns;
        scattered.insert(scattered.end(), row, row + columns);
    }
    rows = std::move(scattered);
}

/// The index of the first of the `ascending` values that is not below `value`.
inline std::size_t index_of(std::span<const double> ascending, double value) {
    return static_cast<std::size_t>(std::ranges::lower_bound(ascending, value) - ascending.begin());
}

}  // namespace standfast::detail
