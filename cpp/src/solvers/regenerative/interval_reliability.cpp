#include "solvers/regenerative/interval_reliability.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numerics/panels/piecewise.hpp"
#include "numerics/panels/refine.hpp"
#include "numerics/times.hpp"
#include "renewal/lattice.hpp"
#include "renewal/oscillation.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t order = 12;
constexpr double least_rtol = 2e-10;  ///< asked for less, an inversion takes far longer and gains little
/// The interpolation error is at most twice the sum of the coefficients left out, for which the last two stand.
constexpr double tail_margin = 2;

/// A solver's curve as polynomials on panels, and a bound on its error that is constant on each.
struct Table {
    Piecewise value;
    Piecewise error;
    double largest;  ///< of the means over panels
};

struct Panel : Subinterval {
    std::array<double, order> series = {};
    double noise = 0;    ///< twice the solver's mean error, as interpolation amplifies it
    bool needed = true;  ///< else it is left at zero

    [[nodiscard]] double tail() const { return size_at(series, order - 2); }
};

/// The kinks of the curves, and powers of 3 from the shortest typical time on.
std::vector<Panel> first_panels(const Plant& plant, double begin, double end) {
    std::vector<double> edges{begin, end};
    double shortest = plant.life->ppf(0.5) / plant.active;
    for (const Law& law : {plant.life, plant.repair.value_or(plant.life)}) {
        if (const double median = law->ppf(0.5); median > 0) shortest = std::min(shortest, median);
        const std::vector<double> kinks = law->breakpoints();
        edges.insert(edges.end(), kinks.begin(), kinks.begin() + std::min<std::ptrdiff_t>(std::ssize(kinks), 64));
        if (kinks.empty()) continue;
        // Sums of kinks are kinks too, and sharp ones if they come from point masses.
        const std::optional<double> unit = common_unit(kinks, kinks.back() / 1e4);
        const int multiples = law->atoms().empty() ? 8 : 256;
        for (int multiple = 1; unit && multiple <= multiples; ++multiple) edges.push_back(multiple * *unit);
    }
    for (double edge = 0.7 * shortest; edge > 0 && edge < end; edge *= 3) edges.push_back(edge);
    std::erase_if(edges, [&](double edge) { return edge < begin || edge > end; });
    return panels_between<Panel>(sorted_edges(std::move(edges)));
}

/// For the rate at which outages end, up to each of the ascending `ends`. While the lives stay synchronised, that rate
/// comes in pulses that the nodes must not pass over. Empty if that takes too many panels.
std::vector<Panel> recovery_panels(const Plant& plant, double begin, const std::vector<double>& ends, double longest) {
    constexpr std::size_t most_pulses = 2000;
    const auto needed = [&](const Panel& panel) {
        const auto next_end = std::ranges::lower_bound(ends, panel.left);
        return next_end != ends.end() && *next_end - longest <= panel.right;
    };
    const FrequencyBound bound = cycle_bound({plant.life});
    std::vector<Panel> panels;
    const auto accept = [&](Panel panel, std::size_t count) {
        panel.needed = needed(panel);
        const bool pulses = std::max(bound.highest(panel.left), bound.highest(panel.right)) > 0;
        if (panel.needed && pulses && panel.width() > 8 * bound.pulse_width && count <= most_pulses) return false;
        panels.push_back(panel);
        return true;
    };
    const std::vector<Panel> first = first_panels(plant, begin, 1.01 * ends.back());
    refine(first, accept, [](const Panel& panel) { return panel.at(0); });
    return panels.size() > std::max(most_pulses, first.size()) ? std::vector<Panel>() : panels;
}

/// All the new nodes go to the solver at once, as they share the values of the transform.
void solve_panels(const Solver& solver, Query query, double rtol, std::span<Panel> panels) {
    const GaussRule& rule = gauss_rule(order);
    for (const Panel& panel : panels) {
        if (!panel.needed) continue;
        for (const double node : rule.nodes) query.t.push_back(panel.at(node));
    }
    const Solution found = solver.solve(query, std::max(rtol, least_rtol));
    std::size_t next = 0;
    for (Panel& panel : panels) {
        if (!panel.needed) continue;
        rule.expand(&found.value[next], panel.series.data());
        panel.noise = 0;
        for (const double weight : rule.weights) panel.noise += weight * found.error[next++];
    }
}

/// Splits panels until the error of each is under `allowed` in an integral over an interval of length `reach`.
Table tabulate(const Solver& solver, const Query& query, double rtol, std::vector<Panel> panels, double reach,
               double allowed) {
    constexpr int most_rounds = 16;
    constexpr std::size_t most_panels = 1000;
    std::vector<Panel> kept;
    const auto accept = [&](const Panel& panel, std::size_t count) {
        const bool fine = panel.tail() * std::min(reach, panel.width()) <= allowed || panel.tail() <= 2 * panel.noise;
        if (!fine && count < most_panels && panel.depth < most_rounds) return false;
        kept.push_back(panel);
        return true;
    };
    refine(
        std::move(panels), accept, [](const Panel& panel) { return scaled_middle(panel, infinity); },
        [&](std::span<Panel> open) { solve_panels(solver, query, rtol, open); });
    std::ranges::sort(kept, {}, &Panel::left);
    const std::vector<double> edges = edges_of(kept);
    std::vector<double> coefficients;
    std::vector<double> errors;
    double largest = 0;
    for (const Panel& panel : kept) {
        coefficients.insert(coefficients.end(), panel.series.begin(), panel.series.end());
        errors.push_back(tail_margin * panel.tail() + panel.noise);
        largest = std::max(largest, std::abs(panel.series[0]));
    }
    return {{edges, std::move(coefficients)}, {edges, std::move(errors)}, largest};
}

/// The integral and its error, exactly for the polynomials.
std::pair<double, double> last_outages(const Table& recoveries, const Table& survival, double end, double duration) {
    poll_interrupt();
    std::vector<double> edges = survival.value.edges();
    for (const double edge : recoveries.value.edges()) edges.push_back(end - edge);
    std::erase_if(edges, [duration](double edge) { return edge <= 0 || edge >= duration; });
    edges.insert(edges.end(), {0, duration});
    edges = sorted_edges(std::move(edges));
    const GaussRule& rule = gauss_rule(order);
    double integral = 0;
    double error = 0;
    for (std::size_t k = 1; k < edges.size(); ++k) {
        const double half = (edges[k] - edges[k - 1]) / 2;
        for (std::size_t n = 0; n < order; ++n) {
            const double v = edges[k - 1] + half * (1 + rule.nodes[n]);
            const double rate = recoveries.value(end - v);
            const double chance = survival.value(v);
            integral += half * rule.weights[n] * rate * chance;
            error += half * rule.weights[n] *
                     (recoveries.error(end - v) * std::abs(chance) + std::abs(rate) * survival.error(v));
        }
    }
    return {integral, std::isnan(error) ? infinity : error};
}

}  // namespace

Solution solve_interval_reliability(const Plant& plant, const Solver& system, const Solver& recovered,
                                    const Query& query, double rtol) {
    std::vector<double> ends(query.rows());
    std::ranges::transform(query.t, query.lag, ends.begin(), std::plus());
    const std::vector<double> distinct = distinct_times(ends);
    Solution up = system.solve({Measure::availability, distinct}, std::max(rtol / 200, least_rtol));
    up.scatter(distinct, ends);
    const double longest = std::ranges::max(query.lag);
    if (longest == 0) return up;

    const std::vector<Panel> rate_panels = recovery_panels(plant, 0.99 * std::ranges::min(query.t), distinct, longest);
    if (rate_panels.empty())
        return Solution::unreached(ends.size(), 0, "the outages come in too many narrow pulses to follow");
    const double allowed = rtol * traits(query.measure).floor / 20;
    const Table recoveries =
        tabulate(system, {Measure::recovery_rate, {}, {longest}}, rtol / 100, rate_panels, longest, allowed);
    const double outages = std::max(recoveries.largest * longest, 1e-30);
    const Table survival =
        tabulate(recovered, {Measure::reliability}, std::min(1e-3, 4 * allowed / std::min(outages, 1.0)),
                 first_panels(plant, 0, longest), longest, allowed * longest / outages);
    for (std::size_t row = 0; row < ends.size(); ++row) {
        const auto [integral, error] = last_outages(recoveries, survival, ends[row], query.lag[row]);
        up.value[row] -= integral;
        up.error[row] += error;
    }
    if (up.limit.empty()) up.limit = "the rate at which outages end cannot be followed more closely";
    return up;
}

}  // namespace standfast::detail
