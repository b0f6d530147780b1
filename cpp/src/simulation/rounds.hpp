// How many runs a plan gets: round after round, until its rows meet the tolerance or the budget is spent.
#pragma once

#include <cstdint>
#include <vector>

#include "simulation/runner.hpp"

namespace standfast::detail {

/// A plan, and the runs that have been made of it.
struct Runs {
    Plan plan;
    Tally tally = {};
    std::uint64_t rounds = 0;  ///< each has had a seed of its own
    double cost = 0;           ///< in events of a small plant
    bool fell_short = false;   ///< whether a row was left outside the tolerance
};

struct Tolerance {
    double rtol;
    double leniency;  ///< the most by which `rtol` is multiplied for the small probabilities of a curve
};

/// Makes one round with the given number of runs, and returns the confidence intervals.
std::vector<Interval> make_runs(Subject& subject, Runs& runs, Runner& runner, Seed seed, std::uint64_t count);

/// Adds runs until the error is within the tolerance, or all of them together have cost the `budget`. The plan of a
/// curve is left with the times that were the last to need runs.
std::vector<Interval> run_until(Subject& subject, Runs& runs, Runner& runner, Seed seed, Tolerance tolerance,
                                double budget);

/// The relative error of each interval, as the stopping rule compares it with the tolerance.
std::vector<double> relative_errors(const std::vector<Interval>& intervals, Measure measure, double leniency = 1);

}  // namespace standfast::detail
