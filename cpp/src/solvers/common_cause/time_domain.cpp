#include "solvers/common_cause/time_domain.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "numerics/integral/kernel_algebra.hpp"
#include "numerics/integral/overlap.hpp"
#include "numerics/integral/volterra.hpp"
#include "numerics/times.hpp"
#include "renewal/oscillation.hpp"
#include "support/double_double.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// The point masses of u: the start at time 0, and the ends of fatal repairs of fixed lengths that follow it without a
/// break.
struct FixedStarts {
    FixedStarts(const CommonCause& system, const TimeDomainGoal& goal) : reached(goal.times.back()) {
        constexpr std::size_t most = 4000;
        if (!goal.from_one_down) return;
        const std::vector<PointMass> none;
        const std::vector<PointMass>& lengths = goal.through_outages ? system.fatal_ends().atoms : none;
        share = lengths.empty() ? 0 : 1e-2 * goal.rtol;
        for (const PointMass length : lengths) negligible += share * length.mass;
        // Sums are kept in extended precision, so that equal ones stay equal over many repairs.
        std::map<DoubleDouble, double> pending{{0, 1}};
        for (double waiting = 0; !pending.empty(); pending.erase(pending.begin())) {
            poll_interrupt();
            const auto [time, mass] = *pending.begin();
            // Negligible masses are carried over to the next point, so that their sum is not lost.
            waiting += mass;
            if (waiting <= negligible) continue;
            if (atoms.size() == most || pending.size() > 100 * most) {
                reached = time.value() * (1 - 4 * time_resolution);
                return;
            }
            atoms.push_back({time.value(), std::exchange(waiting, 0)});
            for (const PointMass length : lengths) {
                const DoubleDouble end = time + length.at;
                if (end.value() > reached) break;
                const auto near = pending.lower_bound(end.value() * (1 - time_resolution / 8));
                const bool same = near != pending.end() && near != pending.begin() &&
                                  near->first.value() <= end.value() * (1 + time_resolution / 8);
                (same ? near->second : pending[end]) += atoms.back().mass * length.mass;
            }
        }
    }

    std::vector<PointMass> atoms;
    double reached;
    double share = 0;       ///< of the mass of the first ends, under which an atom is moved to the next one
    double negligible = 0;  ///< that mass itself
};

Kernel constant(double value, double end) { return {Piecewise({0, end}, std::vector{value})}; }

/// The equations of time_domain.hpp. The unknowns are P0 and the density of u / b, which are both about 1.
Volterra equations(const CommonCause& system, const TimeDomainGoal& goal, const Kernel& fixed_starts, double end) {
    constexpr std::size_t idle = 0;
    constexpr std::size_t starts = 1;
    const double unit = system.idle_rate > 0 ? system.idle_rate : 1;
    const double shocks = system.shock_rate;
    std::vector<Kernel> away{system.lasting()};  // the chance that a start has not led back to state 0 or to the next
    if (!goal.through_outages) away.push_back({cumulative(system.fatal_ends(), 2 * end)});

    Volterra problem{.forcing = {},
                     .delays = system.repair->breakpoints(),
                     .cycle = typical_duration(system.repair),
                     .outputs = 2,
                     .everywhere = true,
                     .negligible = 2e-15,  // P0 is what the table of Ḡ leaves of 1
                     .floor = 1e-4};
    problem.budget = goal.budget;
    for (const PointMass start : fixed_starts.atoms) problem.kinks.push_back(start.at);
    for (const Kernel& kernel : away) problem.terms.push_back({idle, starts, scaled(kernel, -unit)});
    problem.terms.push_back({starts, idle, {{}, {{0, system.single_rate / unit}}}});
    if (goal.through_outages) problem.terms.push_back({starts, starts, system.fatal_ends()});
    if (shocks > 0 && goal.through_outages) {
        problem.terms.push_back({idle, idle, scaled(system.lasting(), -shocks)});
        problem.terms.push_back({starts, idle, scaled(system.ends(), shocks / unit)});
    } else if (shocks > 0) {
        problem.terms.push_back({idle, idle, constant(-shocks, 2 * end)});
    }
    problem.forcing.push_back(batch_of([&fixed_starts, away = std::move(away)](double t) {
        double rest = 1;
        for (const Kernel& kernel : away) rest -= convolve(kernel, fixed_starts, t);
        return rest;
    }));
    problem.forcing.push_back(batch_of([&, unit](double t) {
        return goal.through_outages ? convolve(system.fatal_ends(), fixed_starts, t) / unit : 0;
    }));
    return problem;
}

/// With signed kernels the marcher's errors are only estimates, and those of the two unknowns could cancel in a
/// measure. So each unknown is given the sum of both.
Piecewise joint_errors(const Marched& found, double least) {
    constexpr double estimate_margin = 2;  // empirical, over that sum
    Piecewise errors;
    for (std::size_t panel = 0; panel < found.errors[0].panels(); ++panel) {
        const double sum = found.errors[0].coefficients(panel)[0] + found.errors[1].coefficients(panel)[0];
        errors.append(found.errors[0].edges()[panel + 1], std::array{estimate_margin * sum + least});
    }
    return errors;
}

}  // namespace

std::vector<double> marching_times(const CommonCause& system, std::vector<double> times) {
    const double nearly_zero = 1e-40 * typical_duration(system.repair);
    for (double& time : times) time = std::max(time, nearly_zero);
    times = distinct_times(std::move(times));
    times.push_back(times.back() * (1 + 1e-6));  // so that a jump at the last time is passed
    return times;
}

Marched march_evenly(const Volterra& problem, std::span<const double> times, double tolerance) {
    // This undoes the division by which `march` finds a panel's tolerance from that of the result.
    Marched found = march(problem, times, 16 * tolerance * (1 + times.back() / problem.cycle));
    found.values.resize(problem.forcing.size());
    return found;
}

double ends_after(const Law& repair, std::span<const PointMass> starts, double rate, double t) {
    const std::vector<double> breakpoints = repair->breakpoints();
    double sum = 0;
    for (const PointMass start : starts) {
        double age = t - start.at;
        const auto near = std::ranges::lower_bound(breakpoints, age - time_resolution * t);
        if (near != breakpoints.end() && *near <= age + time_resolution * t) age = *near;
        if (age >= 0 && repair->sf(age) > 0) sum += start.mass * std::exp(-rate * age) * repair->pdf(age);
    }
    return sum;
}

Sources Sources::integrated(double end) const {
    return {{cumulative(starts, end)}, {cumulative(entries, end)}, {cumulative(idle, end)}};
}

double Sources::state(const CommonCause& system, int failed, double t) const {
    if (failed == 0) return idle.density(t * (1 + time_resolution / 2));
    if (failed == 1) return convolve(system.lasting_up(), starts, t);
    const double by_shock = system.shock_rate > 0 ? system.shock_rate * convolve(system.lasting(), idle, t) : 0;
    return by_shock + convolve(system.lasting_down(), starts, t);
}

double Sources::rate(const CommonCause& system, Event event, double t) const {
    if (event == Event::one_down) return entries.density(t * (1 + time_resolution / 2));
    if (event == Event::all_up) {
        const double pulses =
            system.ends().density.panels() > 0 ? ends_after(system.repair, starts.atoms, system.lone_rate, t) : 0;
        return pulses + Overlap(system.safe_ends())(starts.density, t);
    }
    return (event == Event::sequential_failure ? 0 : system.shock_rate * state(system, 0, t)) +
           (event == Event::common_cause_failure ? 0 : system.lone_rate * state(system, 1, t));
}

TimeDomainSolution solve_in_time(const CommonCause& system, const TimeDomainGoal& goal) {
    const FixedStarts fixed(system, goal);
    const Kernel fixed_starts{{}, fixed.atoms};
    std::vector<double> times = goal.times;
    std::erase_if(times, [&](double time) { return time >= fixed.reached; });
    times.push_back(fixed.reached);
    const Marched found = march_evenly(equations(system, goal, fixed_starts, fixed.reached), times, goal.rtol);

    TimeDomainSolution solved;
    solved.limit =
        fixed.reached < goal.times.back() ? "the curves have too many jumps to follow" : found.solution.limit;
    if (found.values[0].panels() == 0) return solved;
    solved.reached = found.values[0].edges().back();
    const Kernel density = scaled({found.values[1]}, system.idle_rate);
    solved.values = {{density.density, fixed.atoms}, {density.density, fixed.atoms}, {found.values[0]}};
    if (goal.from_one_down) solved.values.entries.atoms.erase(solved.values.entries.atoms.begin());

    const Kernel errors{joint_errors(found, fixed.negligible)};
    const Kernel rate_errors = scaled(errors, system.idle_rate);
    solved.errors = {rate_errors, rate_errors, errors};
    solved.accuracy = solved.relative_shift = fixed.share;
    const double early = std::min(times.front(), typical_duration(system.repair));
    for (std::size_t panel = 0; panel < errors.density.panels(); ++panel) {
        const double share = std::min(1.0, errors.density.edges()[panel + 1] / early);
        solved.accuracy = std::max(solved.accuracy, share * errors.density.coefficients(panel)[0]);
    }
    return solved;
}

}  // namespace standfast::detail
