#include "solvers/general_parallel/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/panels/refine.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

using Edges = std::vector<double>;

/// Three triangular matrices of this size, and their copies during refinement, take 100 MB.
constexpr std::size_t max_nodes = 2000;

/// An integral against a smooth function has the square of the mesh's error, so the square root of the tolerance would
/// do; this power adds an empirical margin. Like the other factors here, it decides only the mesh. The reported
/// error comes from comparing two meshes.
constexpr double integral_power = 0.7;

std::size_t order_for(const PairGoal& goal) { return static_cast<std::size_t>(goal.digits) + 3; }

/// The age at which the mesh ends.
double reach(const PairLaws& laws, const PairGoal& goal) {
    const double tail = goal.tolerance() / 100;
    const double life = std::min(scale_edges(laws.life, tail).back(), longest_reach * laws.median_life);
    if (!goal.outages) return life;
    const double scale = laws.median_life + laws.repair->ppf(0.5);
    return life + std::min(scale_edges(laws.repair, tail).back(), longest_reach * scale);
}

/// The first panel must hold so little of the chance of failure that a singular density cannot spoil it there.
double first_edge(const PairLaws& laws, const PairGoal& goal) {
    const Law& life = laws.life;
    const double repair = laws.repair_survival.density.integral();
    const auto both_fail = [&](double x) { return std::pow(life->cdf(x), 2) * std::min(1.0, repair / x); };
    double edge = std::min(goal.earliest(), laws.median_life);
    const double allowed = goal.tolerance() * std::max(both_fail(edge), 1e-14);
    for (; edge > 1e-250; edge /= 4) {
        const Mesh panel({0, edge}, order_for(goal));
        const double mass = life->cdf(edge);
        const double roughness =
            mass > 0 ? panel.roughness(panel.sample([&](double x) { return life->cdf(x); }), 0) / mass : 0;
        const double after_outage = mass * std::max(laws.repair->cdf(edge), std::min(1.0, edge / repair));
        if (roughness * (both_fail(edge) + both_fail(std::min(edge, repair))) <= allowed &&
            (!goal.outages || roughness * after_outage <= goal.tolerance())) {
            break;
        }
    }
    return edge;
}

/// Where the solution has kinks if the lifetime distribution has: sums and differences of its breakpoints with the
/// repair's, the strongest first.
Edges inherited_kinks(const PairLaws& laws, double end, std::size_t most) {
    Edges life = laws.life->breakpoints();
    Edges repair = laws.repair->breakpoints();
    if (life.empty()) return {};
    Edges kinks = life;
    life.push_back(0);
    if (laws.repair->ppf(0) == 0) repair.push_back(0);
    Edges known = life;
    for (std::size_t next = 0; next < known.size() && kinks.size() < most; ++next) {
        for (std::size_t r = 0; r < repair.size() && kinks.size() < most; ++r) {
            const double restart = known[next] + repair[r];
            Edges found{restart, known[next] - repair[r]};
            for (const double point : life) found.insert(found.end(), {restart + point, point - restart});
            for (const double point : found) {
                const auto same = [&](double other) { return std::abs(other - point) < 1e-12 * end; };
                if (point <= 0 || point >= end || std::ranges::any_of(known, same)) continue;
                known.push_back(point);
                kinks.push_back(point);
            }
        }
    }
    return kinks;
}

/// Boundary layers: short repairs smooth each of those kinks within a few repair times on either side.
Edges boundary_layers(const PairLaws& laws, double end) {
    Edges kinks = laws.life->breakpoints();
    if (kinks.empty() || kinks.size() > 4) return {};
    if (laws.life->ppf(0) == 0) kinks.push_back(0);
    const double quartile_range = interquartile_range(laws.life);
    Edges edges;
    for (const double repairs : {1.0, 5.0, 25.0}) {
        const double distance = repairs * laws.repair_survival.density.integral();
        if (distance > quartile_range / 4 || distance < 1e-9 * quartile_range) continue;
        for (const double kink : kinks) edges.insert(edges.end(), {kink - distance, kink + distance});
    }
    std::erase_if(edges, [end](double edge) { return edge <= 0 || edge >= end; });
    return edges;
}

bool divisible(double left, double right) { return right - left > 1e-11 * right; }

/// Splits panels until the life's density is resolved to a little more than the square root of the tolerance.
Edges resolve_life(const PairLaws& laws, const PairGoal& goal, const Edges& start) {
    const Law& life = laws.life;
    const double allowed = std::pow(goal.tolerance(), integral_power);
    const Edges breakpoints = life->breakpoints();
    const double mean = life->mean();
    const double square = mean * mean + life->var();
    Edges edges{start[0], start[1]};
    const auto accept = [&](const Subinterval& where, std::size_t count) {
        const double left = where.left;
        const double right = where.right;
        const Mesh panel({left, right}, order_for(goal));
        const auto density = panel.sample([&](double x) { return life->pdf(x); });
        const double mass =
            left < laws.median_life ? life->cdf(right) - life->cdf(left) : life->sf(left) - life->sf(right);
        const double missed = mass - std::inner_product(density.begin(), density.end(), panel.weights().begin(), 0.0);
        const double error = panel.roughness(density, 0) * (right - left) + std::abs(missed);
        const bool rough = error * std::max({1.0, left / mean, left * left / square}) > allowed;
        if (rough && divisible(left, right) && count < max_nodes) return false;
        edges.push_back(right);
        return true;
    };
    refine(panels_between(std::span(start).subspan(1)), accept,
           [&](const Subinterval& panel) { return graded_cut(panel.left, panel.right, breakpoints); });
    return edges;
}

/// The kernel f(x + v) carries each peak of the density to every younger age, so no panel may be much wider than one
/// that resolves a peak further on.
Edges carry_peaks_back(const PairLaws& laws, const PairGoal& goal, const Edges& edges) {
    const Law& life = laws.life;
    const bool kinked = !life->breakpoints().empty();
    double widest = infinity;
    Edges result{edges.back()};
    for (std::size_t panel = edges.size() - 1; panel-- > 0 && result.size() < max_nodes;) {
        const double left = edges[panel];
        const double width = edges[panel + 1] - left;
        const double pieces = std::min(std::ceil(width / widest), static_cast<double>(max_nodes));
        for (int k = static_cast<int>(pieces) - 1; k > 0; --k) result.push_back(left + width * k / pieces);
        result.push_back(left);
        if (!kinked && panel > 0 && life->sf(left) - life->sf(edges[panel + 1]) > 1e-3)
            widest = std::min(widest, 1.5 * width);
        // Next to a kink the panels say nothing about the width of the peak.
        if (kinked && left < life->isf(1e-3)) widest = interquartile_range(life) * 8 / goal.digits;
    }
    return {result.rbegin(), result.rend()};
}

Edges life_edges(const PairLaws& laws, const PairGoal& goal) {
    const double end = reach(laws, goal);
    Edges edges = inherited_kinks(laws, end, 2 * static_cast<std::size_t>(goal.digits));
    edges.insert(edges.end(), {0, end});
    std::ranges::copy(boundary_layers(laws, end), std::back_inserter(edges));
    for (double edge = first_edge(laws, goal); edge < end / 1.5 || edges.size() < 3; edge *= 4) {
        edges.push_back(std::min(edge, end / 1.5));
    }
    return carry_peaks_back(laws, goal, resolve_life(laws, goal, sorted_edges(std::move(edges))));
}

/// Gathers, for each panel that overlaps one of the `stretches`, the worst ratio of an error to its allowance.
class Excess {
  public:
    Excess(const Mesh& mesh, const std::vector<std::pair<double, double>>& stretches)
        : mesh_(mesh), watched_(mesh.panels()), ratios_(mesh.panels()) {
        for (std::size_t panel = 0; panel < mesh.panels(); ++panel) {
            const double left = mesh.edges()[panel];
            const double right = mesh.edges()[panel + 1];
            const auto overlaps = [&](const auto& stretch) {
                return right > 1.001 * stretch.first && 1.001 * left < stretch.second;
            };
            watched_[panel] = divisible(left, right) && std::ranges::any_of(stretches, overlaps);
        }
    }

    /// For a function whose integral up to each age matters, relative to that integral or `floor`.
    void watch_integral(const Matrix<double>& functions, std::size_t column, double tolerance, double floor) {
        const Matrix<double> by_column = functions.transposed();
        const auto values = by_column.row(column);
        const auto integrals = mesh_.running_integral(values);
        for (std::size_t panel = 0; panel < mesh_.panels(); ++panel) {
            const double error =
                mesh_.roughness(values, panel) * mesh_.width(panel) / static_cast<double>(mesh_.order());
            note(panel, error / (tolerance * std::max(floor, std::abs(integrals[panel * mesh_.order()]))));
        }
    }

    /// For a function whose values matter, relative to the largest so far or `floor`.
    void watch_values(const Matrix<double>& functions, std::size_t column, double tolerance, double floor) {
        const Matrix<double> by_column = functions.transposed();
        const auto values = by_column.row(column);
        for (std::size_t n = 0; n < values.size(); ++n) {
            if (watched_[n / mesh_.order()]) floor = std::max(floor, std::abs(values[n]));
            if (n % mesh_.order() == 0)
                note(n / mesh_.order(), mesh_.roughness(values, n / mesh_.order()) / (tolerance * floor));
        }
    }

    [[nodiscard]] const std::vector<double>& ratios() const { return ratios_; }

  private:
    void note(std::size_t panel, double ratio) {
        if (watched_[panel]) ratios_[panel] = std::max(ratios_[panel], ratio);
    }

    const Mesh& mesh_;
    std::vector<bool> watched_;
    std::vector<double> ratios_;
};

/// Each panel's error over its allowance, for the histories that the goal's measure is made of. The factors are
/// empirical: the last coefficients overstate the error, and restarts reach a measure only through two more
/// convolutions.
std::vector<double> excess_errors(const PairLaws& laws, const PairOperators& operators, const PairGoal& goal) {
    const PairHistories found = operators.histories({operators.mesh().size(), 0}, goal.outages);
    const double tolerance = std::max(3 * goal.tolerance(), 2e-12);  // finer panels only add rounding noise
    const double floor = traits(goal.pointwise).floor;
    Excess excess(operators.mesh(), goal.stretches);
    switch (goal.pointwise) {
        case Measure::reliability:
            excess.watch_integral(found.failure, goal.start, tolerance, 0.3);
            break;
        case Measure::unreliability:
            excess.watch_integral(found.failure, goal.start, tolerance, floor);
            break;
        case Measure::expected_failures:
            excess.watch_integral(found.failure, goal.start, tolerance, floor);
            excess.watch_integral(found.outage, PairOperators::after_outage, 10 * tolerance,
                                  laws.repair_survival.density.integral());
            break;
        case Measure::failure_density:
            excess.watch_values(found.failure, goal.start, tolerance, 1e-12 / laws.median_life);
            break;
        case Measure::idle_probability:
            excess.watch_values(found.one_down, goal.start, tolerance, 1);
            break;
        case Measure::expected_idle_time:
            excess.watch_integral(found.one_down, goal.start, tolerance, std::min(goal.earliest(), laws.median_life));
            break;
        case Measure::expected_repairs:
            excess.watch_integral(found.repairs, goal.start, tolerance, floor);
            break;
        case Measure::mttf:
            break;
        case Measure::recovery_rate:
        case Measure::state_probabilities:
            excess.watch_values(found.one_down, goal.start, tolerance, 0.03);
            [[fallthrough]];
        default:
            excess.watch_values(found.outage, goal.start, tolerance,
                                floor == traits(Measure::unavailability).floor ? floor : 0.1);
            excess.watch_integral(found.outage, PairOperators::after_outage, 10 * tolerance,
                                  laws.repair_survival.density.integral());
    }
    std::vector<double> ratios = excess.ratios();
    // Where the functions that the solution is integrated against have kinks too, the two errors multiply. A lifetime
    // distribution puts its kinks into them at all ages, and a repair distribution at ages not far below the times
    // asked for.
    std::vector<std::pair<double, double>> kinked;
    if (!laws.life->breakpoints().empty()) {
        kinked = {{0, infinity}};
    } else if (!laws.repair->breakpoints().empty()) {
        for (const auto& [from, to] : goal.stretches) kinked.emplace_back(from / 16, to);
    }
    Excess products(operators.mesh(), kinked);
    const double overlap = std::min(1.0, laws.repair_survival.density.integral() / laws.median_life);
    products.watch_integral(found.repairs, goal.start, std::pow(tolerance, integral_power), 1);
    products.watch_integral(found.failure, goal.start, std::pow(tolerance, integral_power), overlap);
    std::ranges::transform(ratios, products.ratios(), ratios.begin(), std::ranges::max);
    return ratios;
}

}  // namespace

PairGoal::PairGoal(const PairLaws& laws, const Query& query, std::size_t from_start, int wanted_digits)
    : digits(wanted_digits),
      start(from_start),
      outages(start != PairOperators::both_new || traits(query.measure).horizon != Horizon::lifetime) {
    if (query.t.empty()) return;
    // Earlier than this, too few units have failed to show above the measure's floor.
    const bool relative = query.measure == Measure::failure_density || traits(query.measure).floor < 1e-6;
    const double negligible = tolerance() * (relative && query.measure != Measure::expected_idle_time ? 1e-13 : 1e-2);
    const bool one_failure = start != PairOperators::both_new || traits(query.measure).per_state() ||
                             query.measure == Measure::expected_repairs || query.measure == Measure::idle_probability ||
                             query.measure == Measure::expected_idle_time;
    const double earliest = std::max(laws.life->ppf(one_failure ? negligible : std::sqrt(negligible)), 1e-200);
    const double latest = latest_resolved(laws, *this);
    const auto rounded = [&](double time) {
        return laws.median_life * std::exp2(std::floor(std::log2(time / laws.median_life)));
    };
    for (const double asked : query.t) {
        const double time = std::max(asked, earliest);
        if (time > latest) break;
        if (!stretches.empty() && 1.2 * time < stretches.back().second) continue;
        const double from = rounded(0.7 * time);
        if (stretches.empty() || from > stretches.back().second) stretches.emplace_back(from, 0);
        stretches.back().second = 2 * rounded(1.2 * time);
        pointwise = query.measure;
    }
}

double latest_resolved(const PairLaws& laws, const PairGoal& goal) { return 2 * reach(laws, goal); }

double PairGoal::tolerance() const { return std::max(std::pow(10.0, -digits - 1), 1e-15); }

std::optional<PairOperators> resolve_pair(const PairLaws& laws, const PairGoal& goal) {
    const std::size_t order = order_for(goal);
    Edges edges = life_edges(laws, goal);
    if (edges.size() * order > max_nodes) return std::nullopt;
    PairOperators operators(laws, Mesh(std::move(edges), order));
    Edges breakpoints = laws.life->breakpoints();
    if (goal.pointwise == Measure::mttf && breakpoints.empty()) return operators;
    std::ranges::copy(laws.repair->breakpoints(), std::back_inserter(breakpoints));
    breakpoints = sorted_edges(std::move(breakpoints));
    const auto cut = [&](const Subinterval& panel) { return graded_cut(panel.left, panel.right, breakpoints); };
    auto panels = panels_between(operators.mesh().edges());
    for (int pass = 0; pass < 60; ++pass) {
        const std::vector<double> ratios = excess_errors(laws, operators, goal);
        if (!split_worst(panels, ratios, std::max(1.0, 1e-4 * std::ranges::max(ratios)), max_nodes / order, cut)) break;
        operators = PairOperators(laws, Mesh(edges_of(panels), order), &operators);
    }
    return operators;
}

}  // namespace standfast::detail
