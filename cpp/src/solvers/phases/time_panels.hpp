// The panels of time on which a chain with deviations is solved. Those of level 0 resolve the rate of system failures
// to a few digits. Each further level halves them all, and reaches closer to time 0.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "renewal/density_table.hpp"
#include "solvers/phases/fit_weighting.hpp"

namespace standfast::detail {

struct ReferenceClock {
    Law law;
    double speed;
    const RenewalDensityTable* density;
};

/// The proof tests of a process.
struct Calendar {
    struct Entry {
        std::size_t kind;
        Dates dates;
    };
    std::vector<Entry> entries = {};
    double period = 0;  ///< of them all; 0 if there is none
    double repair = 0;  ///< the typical time of the shortest repair that one starts

    /// The time since the last test date up to `time`, or infinity if there is none.
    [[nodiscard]] double time_since_date(double time) const;
    /// The kinds of clock of the tests that fall at this time, up to rounding.
    [[nodiscard]] std::vector<std::size_t> kinds_at(double time) const;
    /// The stretches that start at a date, last as long as the `reach`, and hold another date or one of the times.
    /// There an answer depends on the shape of the repairs that the date starts, since they all start at one instant.
    [[nodiscard]] std::vector<TimeSpan> stretches_within(double reach, std::span<const double> times) const;
};

/// The edges of one level, from 0 on and without end.
struct PanelEdges {
    std::vector<double> first;
    /// The later ones grow by a ratio, or if there is a period, repeat this many of the last.
    double ratio = 1;
    double period = 0;
    std::size_t in_period = 0;

    [[nodiscard]] double operator[](std::size_t index) const;
};

/// Where the panels must follow the steps of fixed repairs, and their like, ever better as the phases do.
///
/// A panel with a step in it ends with an error, as a polynomial does, which only the panels after it damp. On the same
/// panels, ever more phases would settle on a wrong value.
struct SharpRepairs {
    std::vector<TimeSpan> stretches = {};  ///< in which the answer feels the step itself
    double longest = 0;
};

class TimePanels {
  public:
    /// System failure takes `failures` expiries of these clocks. If `relative`, its rate needs relative accuracy even
    /// while it is small.
    TimePanels(std::vector<ReferenceClock> clocks, const Calendar& calendar, TimeSpan span, int failures,
               bool relative);

    /// Whether the dates are few enough. If not, there are no edges.
    [[nodiscard]] bool is_laid() const { return !coarsest_.empty(); }
    /// The `first` reach the last time of the span; or if that is infinite, until the clocks have forgotten their
    /// start. Each level of the phases halves those in the sharp stretches, and cuts those soon after the start or a
    /// date into one more part.
    [[nodiscard]] PanelEdges edges(std::size_t level, const SharpRepairs& sharp, std::size_t level_of_phases) const;

  private:
    [[nodiscard]] double first_edge(std::size_t level) const;
    [[nodiscard]] bool is_resolved(double left, double right) const;

    std::vector<ReferenceClock> clocks_;
    Calendar calendar_;
    double first_;
    int failures_;
    double least_rate_;  ///< of system failures that is resolved, as a share of its usual size
    double period_ = 0;
    std::vector<double> coarsest_;
};

}  // namespace standfast::detail
