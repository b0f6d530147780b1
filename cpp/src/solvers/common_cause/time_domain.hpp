// The time-domain solution of CommonCauseParallel, as piecewise polynomials with an edge at every kink that matters.
//
// Let u be the rate at which repairs start in state 1, with the start at time 0 if there is one, and P0 the probability
// of state 0. With * for convolution,
//
//     u  = 2λ P0 + u * (1 - exp(-ax)) dG + λ12 P0 * dG
//     P0 = 1 - u * Ḡ - λ12 P0 * Ḡ.
//
// The second is the conservation of probability, so errors do not add up from cycle to cycle. Up to the first system
// failure, the convolutions with dG are absent and a repair that has seen a failure counts as never ending.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "numerics/integral/kernel.hpp"
#include "numerics/integral/volterra.hpp"
#include "solvers/common_cause/system.hpp"

namespace standfast::detail {

/// Every measure of one time is linear in u and P0, so the same formulas give its value, its integral from 0 or a bound
/// on its error, according to whether the three members hold values, integrals or error bounds.
struct Sources {
    Kernel starts;   ///< u
    Kernel entries;  ///< u without the start at time 0: the E1 events
    Kernel idle;     ///< P0

    [[nodiscard]] Sources integrated(double end) const;

    [[nodiscard]] double state(const CommonCause& system, int failed, double t) const;
    /// The rate of an event, excluding any point masses.
    [[nodiscard]] double rate(const CommonCause& system, Event event, double t) const;
};

struct TimeDomainSolution {
    Sources values;
    Sources errors;
    double reached = 0;
    double accuracy = 0;        ///< the worst error of u / b and P0 at the times that matter
    double relative_shift = 0;  ///< the fraction of u's point masses that was merged into later ones
    std::string limit;
};

struct TimeDomainGoal {
    bool from_one_down;
    bool through_outages;
    std::vector<double> times;  ///< ascending and positive
    double rtol;
    Budget* budget = nullptr;
};

TimeDomainSolution solve_in_time(const CommonCause& system, const TimeDomainGoal& goal);

/// Solves the Volterra equations panel by panel, with the same `tolerance` on every panel, as suits equations whose
/// errors do not add up from cycle to cycle. The result has no panels if not even the first step succeeded.
Marched march_evenly(const Volterra& problem, std::span<const double> times, double tolerance);

/// The sum over the `starts` of exp(-rate x) g(x) at the age x that each has at time t. It reads the distribution
/// itself, since a table does not hold the values at the very start of a density, or at a pole.
double ends_after(const Law& repair, std::span<const PointMass> starts, double rate, double t);

/// The ascending, positive times up to which to solve so that the solution can be evaluated at `times`, which may
/// include 0 and be in any order.
std::vector<double> marching_times(const CommonCause& system, std::vector<double> times);

}  // namespace standfast::detail
