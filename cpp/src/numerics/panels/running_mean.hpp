// The means over (0, t] of a function that is cheapest at many points at once, and whose values come with error
// estimates.
//
// Panels have a node at each end, so no step can hide in one. A pulse that is narrower than the gaps between the nodes
// can: the edges must show where there are any.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "numerics/panels/lobatto.hpp"
#include "numerics/panels/piecewise.hpp"
#include "numerics/panels/refine.hpp"
#include "numerics/solution.hpp"
#include "support/budget.hpp"

namespace standfast::detail {

inline constexpr std::size_t most_running_panels = 200'000;

/// The values and errors at the `lobatto_nodes` of each of some ascending panels. At the ends they are the limits from
/// within.
using PanelValues = std::function<Solution(std::span<const Subinterval>)>;

struct RunningMean {
    Solution means;
    std::vector<Subinterval> panels;
};

/// For each of the positive, ascending `times`. The `edges` may be in any order, and reach further. The `budget`
/// may relax the tolerance from one round of refinement to the next.
RunningMean running_mean(const PanelValues& function, std::vector<double> edges, std::span<const double> times,
                         double rtol, double floor, Budget* budget = nullptr);

struct CurveTable {
    Piecewise value;
    Piecewise error;  ///< on the same panels
    std::string limit = {};
};

/// The function itself on the panels of its running mean, and so good for integrals up to each of the times. It is
/// empty if a value is not known.
CurveTable table_for_means(const PanelValues& function, std::vector<double> edges, std::span<const double> times,
                           double rtol, double floor, Budget* budget);

}  // namespace standfast::detail
