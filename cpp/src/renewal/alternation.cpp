#include "renewal/alternation.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "numerics/times.hpp"
#include "renewal/cycle.hpp"
#include "renewal/lattice.hpp"
#include "renewal/lattice_lives.hpp"
#include "renewal/oscillation.hpp"
#include "renewal/settling.hpp"
#include "support/double_double.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

using Times = std::span<const double>;

/// The life and the repair, and what is wanted of them.
struct Cycle : std::array<Law, 2> {
    Budget* budget = nullptr;
    bool counts_failures = false;  ///< N in place of U
};

/// With no more point masses than this in the repair, marching is tried without the split inversion.
constexpr std::size_t few_atoms = 4;

std::optional<Lattice> lattice_of(const Cycle& cycle, double horizon) {
    return std::ranges::all_of(cycle, is_discrete) ? Lattice::holding(cycle, horizon) : std::nullopt;
}

/// U = F * (1 - G) + (F * G) * U
LatticeValues lattice_downtime(const Cycle& cycle, const Lattice& lattice) {
    const LatticeValues life{lattice.masses(cycle[0]), epsilon};
    const LatticeValues repair{lattice.masses(cycle[1]), epsilon};
    LatticeValues unfinished{std::vector<double>(lattice.size), epsilon};
    DoubleDouble sum = cycle[1]->sf(lattice.step * static_cast<double>(lattice.size - 1) * tie_factor(cycle[1]));
    for (std::size_t k = lattice.size; k-- > 0;) {
        unfinished.values[k] = cycle.counts_failures ? 1 : sum.value();
        sum += repair.values[k];
    }
    return lattice_renewal(lattice_convolution(life, repair), lattice_convolution(life, unfinished));
}

Solution on_lattice(const Cycle& cycle, Times times, double floor) {
    Solution solution = Solution::unreached(times.size(), floor);
    const std::optional<Lattice> lattice = lattice_of(cycle, times.back());
    if (!lattice) return solution;
    const LatticeValues down = lattice_downtime(cycle, *lattice);
    for (std::size_t row = 0; row < times.size(); ++row) {
        solution.value[row] = std::max(0.0, down.values[lattice->index(times[row])]);
        solution.error[row] = down.error_of(solution.value[row]);
    }
    return solution;
}

/// With `later`, only of the outages after the first.
Solution by_inversion(const Cycle& cycle, Times times, double rtol, double floor, bool later = false) {
    const auto combined = [&](const Transforms& life, const Transforms& repair, Complex s) {
        const Complex down = life.laplace * repair.sf_laplace;
        const Complex first = cycle.counts_failures ? life.laplace / s : down;
        return (later ? life.laplace * repair.laplace : 1) * first / (life.sf_laplace + down) / s;
    };
    const auto transform = [&](Complex s) {
        return combined(transforms_of(cycle[0], s), transforms_of(cycle[1], s), s);
    };
    Inversion problem = cycle_inversion(alternation_bound(cycle[0], cycle[1]), transform, rtol);
    constexpr double room_for_rounding = 3e-10;  // a tolerance that the quicker transforms leave within reach
    if (rtol >= room_for_rounding) {
        problem.precision = DensityTable::line_precision;
        problem.transform = [&](std::span<const Complex> s, std::span<Complex> values) {
            const std::vector<Transforms> lives = transforms_along(cycle[0], s);
            const std::vector<Transforms> repairs = transforms_along(cycle[1], s);
            for (std::size_t k = 0; k < s.size(); ++k) values[k] = combined(lives[k], repairs[k], s[k]);
        };
    }
    problem.floor = floor;
    problem.monotone = cycle.counts_failures;
    return invert(problem, times).solution;
}

/// For a repair distribution that is discrete. The first outage has the sharp kinks and is summed exactly; the rest is
/// smoother.
Solution by_split_inversion(const Cycle& cycle, Times times, double rtol, double floor) {
    const std::vector<Atom> atoms = cycle[1]->atoms();
    std::vector<double> first(times.size());
    for (std::size_t row = 0; row < times.size(); ++row) {
        poll_interrupt();
        const double failed = cycle[0]->cdf(times[row]);
        for (const Atom& atom : atoms)
            first[row] += atom.mass * (failed - (cycle.counts_failures ? 0 : cycle[0]->cdf(times[row] - atom.time)));
    }
    Solution solution = by_inversion(cycle, times, rtol / 2, std::max(floor, std::ranges::min(first)), true);
    for (std::size_t row = 0; row < times.size(); ++row) {
        solution.value[row] += first[row];
        solution.error[row] += 64 * epsilon * cycle[0]->cdf(times[row]);
        solution.floor[row] = floor;
    }
    return solution;
}

Marched by_marching(const Cycle& cycle, Times times, double rtol, double floor) {
    Volterra equations = cycle_equations(cycle);
    equations.forcing[1] = batch_of([&](double t) { return cycle.counts_failures ? 1 : cycle[1]->sf(t); });
    equations.floor = floor;
    equations.budget = cycle.budget;
    equations.negligible = 2 * negligible_kernel_mass;  // of the two distributions
    return march(equations, times, rtol);
}

Solution by_best_method(const Cycle& cycle, Times times, double rtol, double floor) {
    const Law& life = cycle[0];
    const Law& repair = cycle[1];
    const bool discrete = std::ranges::all_of(cycle, is_discrete);
    const auto inversion = [&](Times open) { return by_inversion(cycle, open, rtol, floor); };
    const double smooth = smooth_from(cycle);
    const bool pulsed = !discrete && (is_discrete(life) || has_fine_structure(life));
    Budget& budget = or_unlimited(cycle.budget);
    CurveAttempts attempts(times, rtol);
    if (discrete) attempts.attempt_by_window("lattice", [&](Times open) { return on_lattice(cycle, open, floor); });
    attempts.attempt_between("transform", inversion, smooth, infinity);
    if (is_discrete(life) && repair->atoms().empty() && !cycle.counts_failures) {
        attempts.attempt_by_window(
            "lattice", [&](Times open) { return lattice_life_downtime(life, repair, open, rtol, floor, budget); });
    }
    if (!discrete && is_discrete(repair) && repair->atoms().size() > few_atoms) {
        attempts.attempt_by_window("transform",
                                   [&](Times open) { return by_split_inversion(cycle, open, rtol, floor); });
    }
    attempts.attempt(
        "renewal", [&](auto rows) { return by_marching(cycle, selected(times, rows), rtol, floor).solution; },
        [&](std::size_t row) {
            if (budget.left() == 0 && attempts.relative_error(row) <= default_warning_rtol) return false;
            return !pulsed || worth_marching(attempts, row);
        });
    if (!discrete) attempts.attempt_between("transform", inversion, 0, smooth);
    return attempts.best();
}

/// The times before it has settled, and that time itself.
std::vector<double> up_to(Times times, const Settling& settling) {
    std::vector<double> early(times.begin(), std::ranges::lower_bound(times, settling.from));
    early.push_back(settling.from);
    return early;
}

Solution until_settled(const Cycle& cycle, Times times, double rtol, double floor) {
    const std::optional<Settling> settling = settling_of(cycle[0], cycle[1], rtol, times.back());
    if (!settling) return by_best_method(cycle, times, rtol, floor);
    const std::vector<double> early = up_to(times, *settling);
    const bool needs_early = cycle.counts_failures || early.size() > 1;
    const Solution found = needs_early ? by_best_method(cycle, early, rtol, floor) : Solution();
    Solution all(times.size(), floor);
    all.limit = found.limit;
    for (std::size_t row = 0; row < times.size(); ++row) {
        auto [value, error] = settling->down;
        if (cycle.counts_failures) {
            const double cumulative_hazard = settling->rate * (times[row] - settling->from);
            value = found.value.back() + cumulative_hazard * (1 - value);
            error = found.error.back() + cumulative_hazard * error + 4 * epsilon * value;
        }
        all.value[row] = value;
        all.error[row] = error;
        if (row + 1 < early.size()) all.take(row, found, row);
    }
    return all;
}

/// For a logged repair, each of whose many kinks a march would follow through several cycles. It is empty unless the
/// life is smooth, and the curve has few pulses.
CurveTable table_by_inversion(const Cycle& cycle, Times times, double rtol, double floor) {
    constexpr std::size_t most_panels = 300;
    constexpr double radians_per_panel = 12;
    const Law& life = cycle[0];
    if (!life->breakpoints().empty() && life->breakpoints().back() > 0) return {};
    if (has_atoms(life) || has_fine_structure(life)) return {};
    std::vector<double> edges = cycle[1]->breakpoints();
    const FrequencyBound bound = cycle_bound({life});
    for (double time = std::min(typical_duration(cycle[1]), life->ppf(1e-9)); time < times.back();) {
        time += std::min(time, radians_per_panel / bound.highest(edges.emplace_back(time)));
        if (edges.size() > most_panels + cycle[1]->atoms().size()) return {};
    }
    const auto values = [&](std::span<const Subinterval> panels) {
        std::vector<double> nodes;
        for (const Subinterval& panel : panels) {
            for (const double node : lobatto_nodes()) nodes.push_back(panel.at(node));
        }
        const std::vector<double> distinct = distinct_times(nodes);
        Solution found(distinct[0] == 0 ? 1 : 0);
        // The earlier times, where the kinks are, weigh less in the integrals.
        constexpr double window_ratio = 8;
        while (found.size() < distinct.size()) {
            const Times rest = Times(distinct).subspan(found.size());
            const double end = rest[0] > times.front() / window_ratio ? infinity : window_ratio * rest[0];
            const double own_rtol = std::min(rtol * std::max(times.front() / end / 4, 1.0), 1e-3);
            found.append(
                by_split_inversion(cycle, {rest.begin(), std::ranges::upper_bound(rest, end)}, own_rtol, floor));
        }
        found.scatter(distinct, nodes);
        return found;
    };
    return table_for_means(values, std::move(edges), times, rtol, floor, cycle.budget);
}

}  // namespace

bool Alternation::keeps_step(bool ties_matter) const {
    if (!is_discrete(life) || !is_discrete(repair)) return false;
    const double shortest_life = life->ppf(0);
    const double shortest_repair = repair->ppf(0);
    std::vector<double> cycles;
    for (const Atom& atom : life->atoms()) cycles.push_back(atom.time + shortest_repair);
    for (const Atom& atom : repair->atoms()) cycles.push_back(shortest_life + atom.time);
    const std::optional<double> span = common_unit(cycles, 1e-9 * shortest_life);
    return span && (ties_matter || std::fmod(lattice_position(shortest_life, *span), 1) != 0);
}

Solution Alternation::downtime(Times times, double rtol, double floor) const {
    return until_settled({{life, repair}, budget}, times, rtol, floor);
}

Solution Alternation::failures(Times times, double rtol, double floor) const {
    return until_settled({{life, repair}, budget, true}, times, rtol, floor);
}

CurveTable Alternation::downtime_table(Times times, double rtol, double floor) const {
    if (const std::optional<Settling> settling = settling_of(life, repair, rtol, times.back())) {
        // Integrals that reach past that time need the earlier values only to the accuracy of the later ones.
        const double early_floor = std::max(floor, times.front() < settling->from ? 0 : settling->down.value);
        CurveTable early = downtime_table(up_to(times, *settling), rtol, early_floor);
        if (early.value.panels() == 0 || early.value.edges().back() < settling->from) return early;
        if (early.value.edges().back() >= times.back()) return early;
        early.value.append(times.back(), std::array{settling->down.value});
        early.error.append(times.back(), std::array{settling->down.error});
        return early;
    }
    const Cycle cycle{{life, repair}, budget};
    CurveTable table;
    if (const std::optional<Lattice> lattice = lattice_of(cycle, times.back())) {
        const LatticeValues down = lattice_downtime(cycle, *lattice);
        for (std::size_t k = 0; k < lattice->size; ++k) {
            if (k + 1 < lattice->size && down.values[k + 1] == down.values[k]) continue;
            const double right = static_cast<double>(k + 1) * lattice->step;
            table.value.append(right, std::array{down.values[k]});
            table.error.append(right, std::array{down.error_of(down.values[k])});
        }
        return table;
    }
    if (is_discrete(repair) && repair->atoms().size() > few_atoms)
        table = table_by_inversion(cycle, times, rtol, floor);
    if (table.value.panels() > 0) return table;
    Marched marched = by_marching(cycle, times, rtol, floor);
    if (marched.values.empty()) return {{}, {}, marched.solution.limit};
    return {std::move(marched.values[0]), std::move(marched.errors[0]), marched.solution.limit};
}

}  // namespace standfast::detail
