// A listed process as a chain of a few signed phases for each law. emphasis.hpp says what each law must be right about,
// and reduced_orders.hpp finds the orders and the error. It fails by size, and converges slowly for lives with jumps or
// narrow peaks.
#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/attempts.hpp"
#include "numerics/times.hpp"
#include "solvers/phases/chain_solvers.hpp"
#include "solvers/phases/earliest_times.hpp"
#include "solvers/phases/emphasis.hpp"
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
constexpr double beyond_simulation = 1e-4;

class ReducedPhasesSolver : public Solver {
  public:
    explicit ReducedPhasesSolver(ListedProcess process)
        : process_(std::move(process)), paths_(process_), oscillations_(process_, paths_) {}

    /// Times that are far apart need different things of the laws, and share the budget.
    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const Budget& budget = query.budget();
        const double start = budget.spent;
        const double available = std::max(solver_share * budget.left(), least_work);
        const WorkLimits whole{cheap_work - start, std::min(usual_work, available),
                               std::min(rtol < beyond_simulation ? most_work : usual_work, available)};
        if (traits(query.measure).times != 1) return solve_rows(query, rtol, whole);
        const std::size_t columns = columns_in(query);
        const double closest = std::min(rtol, default_solver_rtol);
        Solution solution = early(query).rows(closest);
        const auto windows = windows_of(query, solution.size() / columns);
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
        solution.shortfall = Status::out_of_budget;
        return solution;
    }

  private:
    [[nodiscard]] EarliestTimes early(const Query& query) const { return {process_, paths_, query}; }
    [[nodiscard]] std::size_t columns_in(const Query& query) const {
        return traits(query.measure).per_state() ? process_.graph->size() : 1;
    }

    /// From the row `first` on, the latest first.
    [[nodiscard]] std::vector<std::pair<std::size_t, std::size_t>> windows_of(const Query& query,
                                                                              std::size_t first) const {
        constexpr double young = 1e-4;  // the chance of a life so short that its fit needs care of its own
        const std::span<const double> times = query.t;
        double early = 0;
        for (std::size_t kind = 0; kind < paths_.kinds.size(); ++kind) {
            const Law& law = process_.law(kind);
            const FailurePaths::Kind& use = paths_.kinds[kind];
            if (!use.is_failure) {
                const std::vector<double> kinks = law->breakpoints();
                early = std::max(early, kinks.empty() ? 0 : kinks_outlasted * kinks.back() / use.slowest);
            } else if (const double end = law->ppf(young) / use.slowest; end > query.reference_row.time) {
                early = std::max(early, end);
            }
        }
        const std::size_t smooth = std::max(first, index_of(times, early));
        std::vector<std::pair<std::size_t, std::size_t>> windows;
        const auto add = [&](std::size_t from, std::size_t to, double ratio) {
            for_windows(times.subspan(from, to - from), ratio,
                        [&](std::size_t begin, std::size_t end) { windows.emplace_back(from + begin, from + end); });
        };
        add(smooth, times.size(), widest_window);
        add(first, smooth, kinks_outlasted);
        return windows;
    }

    [[nodiscard]] Solution solve_rows(const Query& query, double rtol, WorkLimits limits) const {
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
            solution.error[i] =
                missed < 1 ? solution.error[i] + missed * std::max(std::abs(solution.value[i]), solution.floor[i])
                           : infinity;
            if (missed > rtol) solution.limit = "the life has peaks that are too narrow for its phases";
        }
        solution.shortfall = Status::out_of_budget;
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
    std::vector<bool> ageing;
    ageing.reserve(process.kinds.size());
    for (const ClockKind& kind : process.kinds) ageing.push_back(!exponential_rate(*kind.law));
    if (is_affordable(*process.graph, ageing, query.measure, usual_work)) return {};
    return {"so many ageing units and repairs would make its chain too large"};
}

SharedSolver reduced_solver(ListedProcess process) {
    return std::make_shared<const ReducedPhasesSolver>(std::move(process));
}

}  // namespace standfast::detail
