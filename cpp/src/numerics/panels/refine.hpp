// Adaptive subdivision of panels. `refine` serves where a panel's error depends only on itself and on those to its
// left. Where all errors come from one global solution and change with each mesh, `split_worst` makes the next mesh.
//
// Both take a function cut(panel). It returns the point at which to split the panel, whose two parts then start as
// copies of it, or else a range of the parts themselves.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <iterator>
#include <span>
#include <type_traits>
#include <vector>

#include "support/parallel.hpp"

namespace standfast::detail {

/// Where a panel lies. Callers derive from it to hold what they find there.
struct Subinterval {
    double left = 0;
    double right = 0;
    int depth = 0;  ///< the number of cuts that made it

    [[nodiscard]] double width() const { return right - left; }
    /// The point whose coordinate on the panel, from -1 to 1, is `node`.
    [[nodiscard]] double at(double node) const { return left + width() * (1 + node) / 2; }
};

template <class Panel = Subinterval>
std::vector<Panel> panels_between(std::span<const double> edges) {
    std::vector<Panel> panels(std::max<std::size_t>(edges.size(), 1) - 1);
    for (std::size_t k = 0; k < panels.size(); ++k) static_cast<Subinterval&>(panels[k]) = {edges[k], edges[k + 1]};
    return panels;
}

template <class Panel>
std::vector<double> edges_of(const std::vector<Panel>& panels) {
    std::vector<double> edges{panels.front().left};
    for (const Panel& panel : panels) edges.push_back(panel.right);
    return edges;
}

/// The middle, on a logarithmic scale if the panel spans more than a factor of `ratio`. One that starts at 0 is cut at
/// a quarter, to grade towards a singularity there.
inline double scaled_middle(const Subinterval& panel, double ratio = 4) {
    if (panel.left == 0) return panel.right / 4;
    const bool wide = panel.left > 0 && panel.right > ratio * panel.left;
    return wide ? std::sqrt(panel.left) * std::sqrt(panel.right) : panel.at(0);
}

/// The share of its width at which to cut a panel of a function that a user wrote. Such a function has its kinks at
/// round numbers, and a kink on an edge would go unnoticed. Any share near a half that is not round would do.
inline constexpr double off_centre = 0.4871;

template <class Panel, class Cut>
void append_parts(const Panel& panel, const Cut& cut, std::vector<Panel>& parts) {
    if constexpr (const auto found = cut(panel); std::is_same_v<decltype(found), const double>) {
        parts.insert(parts.end(), 2, panel);
        Panel& first = parts.end()[-2];
        Panel& second = parts.back();
        first.right = second.left = found;
        first.depth = second.depth = panel.depth + 1;
    } else {
        parts.insert(parts.end(), found.begin(), found.end());
    }
}

/// Cuts the `open` panels until accept(panel, number of all panels) has returned true for each. `accept` must store
/// what it needs of a panel, and enforces any limit on their number by returning true.
///
/// Without `sample`, panels are accepted from left to right. With it they go in rounds: sample(all open panels) comes
/// first, for functions that are cheaper at many points at once, and the parts of a panel are neighbours in that span.
template <class Panel, class Accept, class Cut, class Sample = std::nullptr_t>
void refine(std::vector<Panel> open, const Accept& accept, const Cut& cut, const Sample& sample = nullptr) {
    constexpr bool in_rounds = !std::is_null_pointer_v<Sample>;
    std::ranges::reverse(open);  // the next one is last
    std::vector<Panel> taken;
    std::vector<Panel> parts;
    for (std::size_t count = open.size(); !open.empty();) {
        poll_interrupt();
        const auto number = in_rounds ? std::ssize(open) : 1;
        taken.assign(open.rbegin(), open.rbegin() + number);
        open.erase(open.end() - number, open.end());
        if constexpr (in_rounds) sample(std::span(taken));
        parts.clear();
        for (Panel& panel : taken) {
            if (accept(panel, count)) continue;
            const std::size_t before = parts.size();
            append_parts(panel, cut, parts);
            count += parts.size() - before - 1;
        }
        open.insert(open.end(), parts.rbegin(), parts.rend());
    }
}

/// Cuts the panels whose `errors` are above `threshold`, the worst first, while there are fewer than `most` panels.
/// They stay in ascending order. Returns whether any was cut.
template <class Panel, class Cut>
bool split_worst(std::vector<Panel>& panels, std::span<const double> errors, double threshold, std::size_t most,
                 const Cut& cut) {
    poll_interrupt();
    std::vector<std::size_t> marked;
    for (std::size_t k = 0; k < panels.size(); ++k) {
        if (errors[k] > threshold) marked.push_back(k);
    }
    std::ranges::stable_sort(marked, std::greater(), [&](std::size_t k) { return errors[k]; });
    std::vector<std::vector<Panel>> parts(panels.size());
    std::size_t count = panels.size();
    for (auto k = marked.begin(); k != marked.end() && count < most; ++k) {
        append_parts(panels[*k], cut, parts[*k]);
        count += parts[*k].size() - 1;
    }
    std::vector<Panel> finer;
    for (std::size_t k = 0; k < panels.size(); ++k) {
        if (parts[k].empty()) finer.push_back(std::move(panels[k]));
        std::ranges::move(parts[k], std::back_inserter(finer));
    }
    panels = std::move(finer);
    return count > parts.size();
}

}  // namespace standfast::detail
