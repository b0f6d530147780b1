// Solves a listed process as a chain with a few signed phases for each distribution. fit_weighting.hpp weights each
// fit, and reduced_orders.hpp finds the orders and the error. It fails when the chain has too many states, and
// converges slowly for lifetime densities with jumps or narrow peaks.
#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/attempts.hpp"
#include "numerics/times.hpp"
#include "solvers/phases/chain_solvers.hpp"
#include "solvers/phases/deviation_levels.hpp"
#include "solvers/phases/earliest_times.hpp"
#include "solvers/phases/fit_weighting.hpp"
#include "solvers/phases/oscillations.hpp"
#include "solvers/phases/reduced_orders.hpp"
#include "solvers/plant_measures.hpp"

namespace standfast::detail {
namespace {

/// The work of one question, as far as its budget goes: usually, and for a tolerance that it would bring within reach.
constexpr double usual_work = 1.5e9;
constexpr double most_work = 1e10;
/// The share of a budget that it takes. The rest is for the simulation of the rows that it leaves open.
constexpr double solver_share = 0.75;
/// Enough for a small chain, when the budget has been spent.
constexpr double least_work = 2e7;
/// A looser tolerance than this is better left to simulation than chased.
constexpr double beyond_simulation = 2e-3;

bool is_whole_and_constant(const ListedProcess& process) { return process.graph->is_whole() && !process.has_dates(); }

/// Whether the full chain, in which every clock has phases, fits into this much work at its lowest orders.
bool has_full_chain(const ListedProcess& process, Measure measure, double work) {
    std::vector<bool> ageing;
    ageing.reserve(process.kinds.size());
    for (const ClockKind& kind : process.kinds) ageing.push_back(!exponential_rate(*kind.law));
    return is_whole_and_constant(process) && is_affordable(*process.graph, ageing, measure, work);
}

/// Adds a relative error to a row. A `share` of 1 or more makes the error infinite.
void add_share_of_value(Solution& solution, std::size_t row, double share) {
    solution.error[row] += share < 1 ? share * std::max(std::abs(solution.value[row]), solution.floor[row]) : infinity;
}

bool is_monotone(Measure measure) { return measure == Measure::reliability || measure == Measure::unreliability; }

/// Each value of a monotone probability lies between that at the `start` and any later one. If the probability has
/// hardly changed, the midpoint of this bracket replaces a value whose own error is larger.
void bound_by_neighbours(Solution& solution, double start) {
    double distance = traits(Measure::reliability).floor;
    bool is_bounded = false;
    for (std::size_t row = solution.size(); row-- > 0;) {
        if (is_bounded && solution.error[row] > distance / 2) {
            solution.value[row] = start + (start == 0 ? distance : -distance) / 2;
            solution.error[row] = distance / 2 + epsilon * start;
        }
        const double own = std::abs(solution.value[row] - start) + solution.error[row];
        is_bounded = is_bounded || own < distance;
        distance = std::min(distance, own);
    }
}

/// Sets the likeliest state of each row to 1 minus the others, where their errors add up to less than its own.
void complete_to_one(Solution& solution, std::size_t columns) {
    for (std::size_t first = 0; first < solution.size(); first += columns) {
        const auto row = std::span(solution.value).subspan(first, columns);
        const std::size_t likeliest = first + static_cast<std::size_t>(std::ranges::max_element(row) - row.begin());
        Approximate rest{1, epsilon * static_cast<double>(columns)};
        for (std::size_t i = first; i < first + columns; ++i) {
            if (i != likeliest) rest = {rest.value - solution.value[i], rest.error + solution.error[i]};
        }
        if (!(rest.error < solution.error[likeliest])) continue;
        solution.value[likeliest] = rest.value;
        solution.error[likeliest] = rest.error;
    }
}

class ReducedPhasesSolver : public Solver {
  public:
    explicit ReducedPhasesSolver(ListedProcess process)
        : process_(std::move(process)), paths_(process_), oscillations_(process_, paths_) {}

    /// Times that are far apart need different fits, so they are solved in separate windows that share the budget.
    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const Budget& budget = query.budget();
        const double start = budget.spent;
        const double available =
            std::max((query.part_simulator != nullptr ? solver_share : 1) * budget.left(), least_work);
        const WorkLimits whole{cheap_work - start, std::min(usual_work, available),
                               std::min(rtol < beyond_simulation ? most_work : usual_work, available)};
        if (traits(query.measure).times != 1) return solve_rows(query, rtol, whole);
        const std::size_t columns = columns_in(query);
        const double closest = std::min(rtol, default_solver_rtol);
        Solution solution = early(query).rows(closest);
        const auto windows = windows_of(query, rtol, solution.size() / columns);
        solution.append(Solution::unreached(query.rows() * columns - solution.size()));
        for (std::size_t left = windows.size(); const auto& [first, end] : windows) {
            Query part = query;
            part.t.assign(query.t.begin() + static_cast<std::ptrdiff_t>(first),
                          query.t.begin() + static_cast<std::ptrdiff_t>(end));
            const double fraction = 2 / static_cast<double>(left + 1);  // the later windows have the most times
            const auto share = [&](double limit) {
                return fraction * std::max(limit - (budget.spent - start), limit / 4);
            };
            // The later windows may have cost so much that the bound now suffices.
            Solution found = early(part).rows(budget.relaxed(closest));
            if (found.size() < part.rows() * columns)
                found = solve_rows(
                    part, rtol,
                    {(cheap_work - budget.spent) / static_cast<double>(left), share(whole.usual), share(whole.most)});
            for (std::size_t i = 0; i < found.size(); ++i) solution.take(first * columns + i, found, i);
            if (found.worst_relative_error() > rtol && !found.limit.empty()) solution.limit = found.limit;
            --left;
        }
        early(query).keep_within_bounds(solution);
        if (is_monotone(query.measure)) bound_by_neighbours(solution, traits(query.measure).at_zero.value());
        if (query.measure == Measure::state_probabilities) complete_to_one(solution, columns);
        solution.shortfall = Status::out_of_budget;
        return solution;
    }

  private:
    [[nodiscard]] EarliestTimes early(const Query& query) const { return {process_, paths_, query}; }
    [[nodiscard]] std::size_t columns_in(const Query& query) const {
        return traits(query.measure).per_state() ? process_.graph->size() : 1;
    }
    [[nodiscard]] bool takes_deviations(const Query& query) const {
        return deviation_limits(process_, paths_, query).empty();
    }

    /// Whether the full chain is cheap with about the numbers of phases that give eight digits.
    [[nodiscard]] bool has_small_chain(const Query& query, double rtol) const {
        constexpr std::size_t phases_of_life = 14;
        constexpr std::size_t phases_of_repair = 8;
        constexpr double tiny_sweep = 1e4;
        const bool needs_all_digits = query.budget().relaxed(rtol, infinity) <= default_solver_rtol;
        const double small_sweep = traits(query.measure).times > 0 ? 1e5 : needs_all_digits ? 5e7 : 2e6;
        std::vector<std::size_t> orders;
        orders.reserve(process_.kinds.size());
        for (std::size_t kind = 0; kind < process_.kinds.size(); ++kind)
            orders.push_back(exponential_rate(process_.law(kind)) ? 1
                             : paths_.kinds[kind].is_failure      ? phases_of_life
                                                                  : phases_of_repair);
        const double cost = sweep_cost(*process_.graph, orders);
        return is_whole_and_constant(process_) && cost < small_sweep && (cost < tiny_sweep || !oscillates_long(query));
    }

    /// The full chain reaches more digits where it is small. Deviations are quicker for a curve among kinks, and once
    /// a call has no more time for those digits.
    [[nodiscard]] bool starts_with_full_chain(const Query& query, double rtol) const {
        if (!takes_deviations(query)) return true;
        if (!query.t.empty() && (query.budget().relaxed(rtol) > rtol || query.t.back() < end_of_kinks())) return false;
        return has_small_chain(query, rtol);
    }

    /// Inverting the full chain's transform costs the square of the radians for which a curve oscillates, or more.
    [[nodiscard]] bool oscillates_long(const Query& query) const {
        constexpr double most_radians = 60;
        for (double time = query.t.empty() ? 0 : query.t.back(); time > 0 && time >= query.t.front(); time /= 2) {
            if (oscillations_.of_lives(time) * time > most_radians) return true;
        }
        return false;
    }

    /// The time after which the kinks of the repair times no longer show in the curves. With test dates they recur
    /// after each date, so it is 0.
    [[nodiscard]] double end_of_kinks() const {
        double end = 0;
        for (std::size_t kind = 0; kind < paths_.kinds.size() && !process_.has_dates(); ++kind) {
            const std::vector<double> kinks = process_.law(kind)->breakpoints();
            if (!paths_.kinds[kind].is_failure && !kinks.empty())
                end = std::max(end, kinks_outlasted * kinks.back() / paths_.kinds[kind].slowest);
        }
        return end;
    }

    /// The windows of rows that are solved together, from the row `first` on, the latest first. With deviations, an
    /// early time is harder only for a spare.
    [[nodiscard]] std::vector<std::pair<std::size_t, std::size_t>> windows_of(const Query& query, double rtol,
                                                                              std::size_t first) const {
        constexpr double young = 1e-4;  // the chance of a life so short that its fit needs care of its own
        const bool is_full = starts_with_full_chain(query, rtol);
        const std::span<const double> times = query.t;
        double early = end_of_kinks();
        for (std::size_t kind = 0; kind < paths_.kinds.size(); ++kind) {
            if (!paths_.kinds[kind].is_failure || (!is_full && paths_.spares.empty())) continue;
            const double end = process_.law(kind)->ppf(young) / paths_.kinds[kind].slowest;
            if (end > query.reference_row.time) early = std::max(early, end);
        }
        const std::size_t smooth = std::max(first, index_of(times, early));
        std::vector<std::pair<std::size_t, std::size_t>> windows;
        const auto add = [&](std::size_t from, std::size_t to, double ratio) {
            for_windows(times.subspan(from, to - from), ratio,
                        [&](std::size_t begin, std::size_t end) { windows.emplace_back(from + begin, from + end); });
        };
        add(smooth, times.size(), is_full ? widest_window : widest_window * widest_window);
        add(first, smooth, is_full && !takes_deviations(query) ? kinks_outlasted : widest_window);
        return windows;
    }

    /// Solves by the full chain or by deviations. The other method then gets the rows that miss the tolerance, unless
    /// deviations have spent most of the work on them.
    [[nodiscard]] Solution solve_rows(const Query& query, double rtol, WorkLimits limits) const {
        const bool is_full = starts_with_full_chain(query, rtol);
        const auto by = [&](bool full, const Query& part, WorkLimits own) {
            Solution found = full ? by_full_chain(part, rtol, own) : by_deviations(part, rtol, own);
            found.shortfall = Status::out_of_budget;
            return found;
        };
        const bool has_other =
            is_full ? takes_deviations(query) : has_full_chain(process_, query.measure, limits.usual / 2);
        if (!has_other) return by(is_full, query, limits);
        const Budget& budget = query.budget();
        const double start = budget.spent;
        const bool is_small = is_full || has_small_chain(query, rtol);
        const double first_share = is_small ? 0.5 : 1;
        Solution solution = by(is_full, query, {limits.cheap, first_share * limits.usual, first_share * limits.most});
        std::vector<std::size_t> open;
        for (std::size_t row = 0; row < solution.size(); ++row) {
            if (solution.relative_error(row) > budget.relaxed(rtol, infinity)) open.push_back(row);
        }
        const double spent = budget.spent - start;
        if (open.empty() || spent >= (is_full ? limits.usual : is_small ? limits.most : limits.usual / 2))
            return solution;
        Query rest = query;
        if (!query.t.empty()) rest.t = selected(query.t, open);
        const Solution other =
            by(!is_full, rest,
               {limits.cheap - spent, std::max(limits.usual - spent, is_small ? limits.usual / 2 : 0),
                limits.most - spent});
        for (std::size_t k = 0; k < open.size(); ++k) solution.keep_better(open[k], other, k);
        return solution;
    }

    [[nodiscard]] Solution by_deviations(const Query& query, double rtol, WorkLimits limits) const {
        if (!query.t.empty() && query.t[0] == 0) return Solution::unreached(query.rows());
        Solution solution =
            solve_by_deviations(process_, paths_, query, oscillations_.of_crews(span_of(query).first), rtol, limits);
        for (std::size_t row = 0; row < query.t.size(); ++row) {
            const double left = oscillations_.left_by_crews(query.t[row], !is_of_an_instant(query.measure));
            add_share_of_value(solution, row, left);
            if (left > rtol) solution.limit = "a crew that is always busy keeps the curve oscillating";
        }
        return solution;
    }

    [[nodiscard]] Solution by_full_chain(const Query& query, double rtol, WorkLimits limits) const {
        const auto frequency = [this](double time) { return oscillations_.of_curves(time); };
        double longest = 0;
        for (const FailurePaths::Kind& kind : paths_.kinds) longest = std::max(longest, kind.longest_time());
        const std::size_t columns = columns_in(query);
        auto [solution, phases] =
            solve_by_rising_orders({*process_.graph, query, longest, frequency, early(query).quiet_until()},
                                   reduced_laws(process_, paths_, query, oscillations_.of_crews(span_of(query).first)),
                                   query.rows() * columns, rtol, limits);
        double missed = 0;
        for (std::size_t i = 0; i < solution.size(); ++i) {
            const double time = traits(query.measure).times == 0 ? 0 : query.t[i / columns];
            if (i % columns == 0) missed = oscillations_.missed_by(phases, time);
            if (time > 0) solution.error[i] += early(query).rounding(time, solution.value[i]);
            add_share_of_value(solution, i, missed);
            if (missed > rtol)
                solution.limit = "the life distribution has peaks that are too narrow for a phase-type approximation";
        }
        return solution;
    }

    ListedProcess process_;
    FailurePaths paths_;
    Oscillations oscillations_;
};

/// A mean needs the moments of the clocks that nothing cuts short.
Reasons moment_limits(const ListedProcess& process, const Query& query) {
    for (std::size_t kind = 0; kind < process.kinds.size(); ++kind) {
        const Law& law = process.law(kind);
        const ClockRole role = process.kinds[kind].role;
        if (role == ClockRole::repair && is_until_failure(query)) continue;
        if (std::isfinite(query.measure == Measure::lifetime_std ? law->var() : law->mean())) continue;
        if (FailurePaths(process).kinds[kind].cut_off < infinity) continue;
        if (role == ClockRole::transition)
            return {"it needs finite moments of the delay of " + quoted_name(process.kinds[kind].name)};
        return {role == ClockRole::repair ? "it needs a finite mean repair time"
                                          : "it needs a life with finite moments"};
    }
    return {};
}

}  // namespace

Reasons reduced_limits(const ListedProcess& process, const Query& query) {
    if (process.kinds.empty()) return {"it needs a life, a repair or a delay"};
    if (traits(query.measure).times == 0) {
        if (Reasons reasons = moment_limits(process, query); !reasons.empty()) return reasons;
    }
    if (has_full_chain(process, query.measure, usual_work)) return {};
    return deviation_limits(process, FailurePaths(process), query);
}

SharedSolver reduced_solver(ListedProcess process) {
    return std::make_shared<const ReducedPhasesSolver>(std::move(process));
}

}  // namespace standfast::detail
