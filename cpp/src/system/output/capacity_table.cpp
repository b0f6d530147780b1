#include "system/output/capacity_table.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "support/checks.hpp"
#include "system/output/maximum_flow.hpp"

namespace standfast::detail {
namespace {

/// Its flow is no less than that of the last row.
inline void append_row(CapacityTable& table, const CapacityRow& row) {
    if (table.empty() || row.flow > table.back().flow * (1 + same_flow)) return table.push_back(row);
    table.back().chance += row.chance;
    table.back().most += row.most;
}

void add_share(CapacityRow& total, const CapacityRow& row, double share) {
    total.chance += share * row.chance;
    total.most += share * row.most;
}

}  // namespace

void add_combined(CapacityTable& total, const CapacityTable& table, const CapacityRow& other, Operation operation,
                  double enough) {
    const double shift = operation == Operation::sum ? other.flow : 0;
    const double limit = operation == Operation::sum ? enough : std::min(enough, other.flow);
    if (table.empty()) return;
    // The old rows move to the end, and both lists are merged from the front, which never catches up with them.
    const std::size_t old_size = total.size();
    total.resize(old_size + table.size());
    const auto end = total.end();
    auto old = std::copy_backward(total.begin(), total.begin() + static_cast<std::ptrdiff_t>(old_size), end);
    auto next = total.begin();
    CapacityRow open{std::min(table[0].flow + shift, limit), 0, 0};
    if (old != end) open.flow = std::min(open.flow, old->flow);
    const auto take = [&](const CapacityRow row) {
        if (row.flow > open.flow * (1 + same_flow)) {
            *next++ = std::exchange(open, row);
        } else {
            add_share(open, row, 1);
        }
    };
    for (const CapacityRow& row : table) {
        const double flow = std::min(row.flow + shift, limit);
        for (; old != end && old->flow <= flow; ++old) take(*old);
        take({flow, row.chance * other.chance, row.most * other.most});
    }
    for (; old != end; ++old) take(*old);
    *next++ = open;
    total.erase(next, end);
}

void add_table(CapacityTable& total, const CapacityTable& table) {
    add_combined(total, table, {0, 1, 1}, Operation::sum, infinity);
}

CapacityTable sorted_table(std::vector<CapacityRow> rows) {
    std::ranges::stable_sort(rows, {}, &CapacityRow::flow);
    CapacityTable table;
    for (const CapacityRow& row : rows) append_row(table, row);
    return table;
}

void merge_below(CapacityTable& table, double flow) {
    const auto end = std::ranges::upper_bound(table, flow * (1 + same_flow), {}, &CapacityRow::flow);
    if (end - table.begin() <= 2) return;
    CapacityRow nothing{0, 0, 0};
    CapacityRow all{(end - 1)->flow, 0, 0};
    for (const CapacityRow& row : std::span(table.begin(), end)) {
        add_share(nothing, row, (all.flow - row.flow) / all.flow);
        add_share(all, row, row.flow / all.flow);
    }
    *(end - 2) = nothing;
    *(end - 1) = all;
    table.erase(table.begin(), end - 2);
}

// The grid is anchored at the greatest level, and its step is a power of two. Adding a unit that is up, as most are,
// then moves the whole grid, and nothing has to be rounded again. The lowest level, often far from the next, is left
// alone.
void merge_levels(CapacityTable& table, std::size_t most_rows, Merging merging) {
    if (table.size() <= most_rows) return;
    const std::span<const CapacityRow> rows(table.begin() + 1, table.end() - (table.back().flow == infinity ? 1 : 0));
    const double top = rows.back().flow;
    const double bottom = rows.front().flow;
    const double step = std::exp2(std::ceil(std::log2((top - bottom) / static_cast<double>(most_rows - 4))));
    CapacityTable grid(static_cast<std::size_t>((top - bottom) / step) + 2, {0, 0, 0});
    const auto level = [&](std::ptrdiff_t index) { return std::max(top - step * static_cast<double>(index), bottom); };
    const double per_step = 1 / step;
    const auto last_whole = static_cast<std::ptrdiff_t>(grid.size()) - 3;
    for (const CapacityRow& row : rows) {
        const double position = (top - row.flow) * per_step;
        const auto index = static_cast<std::ptrdiff_t>(merging == Merging::into_means ? position + 0.5 : position);
        CapacityRow* const at = grid.data() + index;
        const double offset = level(index) - row.flow;
        if (merging == Merging::into_means) {
            add_share(*at, row, 1);
            at->flow += row.chance * offset;
        } else if (offset <= same_flow * top) {
            add_share(*at, row, 1);
        } else {
            const double share = std::min(offset * (index <= last_whole ? per_step : 1 / (level(index) - bottom)), 1.0);
            add_share(at[0], row, 1 - share);
            add_share(at[1], row, share);
        }
    }
    const CapacityRow last = table.back();
    table.resize(1);
    for (auto index = std::ssize(grid); index-- > 0;) {
        const auto [offsets, chance, most] = grid[static_cast<std::size_t>(index)];
        if (most > 0) append_row(table, {level(index) - (offsets != 0 ? offsets / chance : 0), chance, most});
    }
    if (last.flow == infinity) table.push_back(last);
}

}  // namespace standfast::detail
