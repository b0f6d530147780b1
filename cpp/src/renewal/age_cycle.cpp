// With F_T the life's distribution up to T and p = 1 - F(T), a cycle has the distribution C = F_T * G + p H(t - T). The
// unavailability in the first cycle is the mass of F_T less that of F_T * G so far, and from T on p (1 - H(t - T))
// more.
//
// A unit with a present age has a first cycle of its own, with g1 and C1. What it adds after that cycle is C1 * Z,
// which obeys the same equation with the forcing C1 * g. Counted from when it was new, that has the same mesh.
#include "renewal/age_cycle.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "numerics/integral/kernel_algebra.hpp"
#include "numerics/integral/overlap.hpp"
#include "renewal/oscillation.hpp"

namespace standfast::detail {
namespace {

/// The tail probability at which the repair time is truncated, and approximately the relative error of the table of F_T
/// * G.
constexpr double unfollowed_repairs = 1e-14;
constexpr double cycle_table_error = 1e-12;

bool has_one_peak(const Law& law) { return !has_atoms(law) && (is_simple_family(*law) || !has_fine_structure(law)); }

/// 0, and where the distribution is not smooth before the limit.
std::vector<double> kinks_before(const Law& law, double limit) {
    std::vector<double> kinks{0};
    std::ranges::copy_if(law->breakpoints(), std::back_inserter(kinks), [limit](double x) { return x < limit; });
    return kinks;
}

/// F_T * G, given its kinks.
Kernel failure_cycle(const Law& life, double limit, const Law& repair, std::vector<double> edges) {
    const Kernel lives = kernel_until(life, limit);
    const Kernel repairs = law_kernel(repair, unfollowed_repairs / 100);
    const double shortest = life->ppf(0);
    const double longest = std::min(limit, life->isf(unfollowed_repairs));
    for (const double chance : {0.999, 0.5, 1e-3, 1e-8, unfollowed_repairs}) {
        const double time = repair->isf(chance);
        edges.insert(edges.end(), {shortest + time, longest + time});
        if (life->isf(chance) < limit) edges.push_back(life->isf(chance) + repair->ppf(0.5));
    }
    const Overlap overlap(repairs);
    const Piecewise table([&](double time) { return overlap(lives.density, time); }, sorted_edges(std::move(edges)),
                          {.relative = cycle_table_error,
                           .negligible_mass = unfollowed_repairs * failure_by(life, limit),
                           .max_panels = 400,
                           .checks_ends = true});
    std::vector<double> coefficients;
    for (std::size_t panel = 0; panel < table.panels(); ++panel)
        std::ranges::copy(table.coefficients(panel), std::back_inserter(coefficients));
    return {{table.edges(), std::move(coefficients), table.error() + lives.density.error() + repairs.density.error()}};
}

/// The initial panels. They widen geometrically away from the preventive maintenance, and are no wider than the peak of
/// the life.
std::optional<std::vector<double>> first_mesh(const Replacement& unit, double period, bool has_random_work) {
    constexpr double grading = 2.2;
    constexpr double widest_in_spreads = 2.5;
    constexpr double most_parts = 40;
    const double spread =
        std::min(interquartile_range(unit.life), unit.first > 0 ? interquartile_range(unit.first_life) : infinity);
    const double widest = std::min(unit.period / 3, widest_in_spreads * spread);
    if (!(period < most_parts * widest)) return {};
    std::vector<double> marks{0, unit.period - unit.first, unit.period, period};
    const double work = period - unit.period;
    double step = has_random_work ? work : infinity;
    if (unit.repair) step = std::min(step, typical_duration(*unit.repair) / 4);
    for (step = std::max(step, 1e-4 * widest); step < widest; step *= grading) marks.push_back(step);
    // The k-th maintenance starts at k T at the earliest, which is k - 1 mean durations before T in its period.
    for (double k = 1; has_random_work && k * work < widest; k += std::max(1.0, std::floor(0.7 * k)))
        marks.push_back(unit.period - k * work);
    std::vector<double> edges{0};
    for (const double mark : sorted_edges(std::move(marks))) {
        const double left = edges.back();
        const double parts = std::ceil((mark - left) / widest);
        for (double k = parts; k-- > 0;) edges.push_back(mark - (mark - left) * k / parts);
    }
    return edges;
}

/// A lifetime truncated at the age limit, and the repair or maintenance that follows it.
struct AgeCycle {
    AgeCycle(const Law& own_life, double own_limit, const Replacement& unit)
        : life(own_life),
          limit(own_limit),
          fails(limit > 0 ? failure_by(life, limit) : 0),
          survives(limit > 0 ? survival_to(life, limit) : 1),
          kinks(kinks_before(life, limit)) {
        kinks.push_back(limit);
        if (unit.repair && fails > 0) {
            kinks = sorted_edges(pairwise_sums(kinks, kinks_before(*unit.repair, infinity)));
            failures = failure_cycle(life, limit, *unit.repair, kinks);
        }
        if (!unit.duration) return;
        for (const double kink : (*unit.duration)->breakpoints()) kinks.push_back(limit + kink);
    }

    /// g
    [[nodiscard]] std::function<Approximate(double)> forcing(const Replacement& unit,
                                                             std::optional<EventWeights> weights) const {
        if (weights) {
            return [life = life, limit = limit, weights = *weights,
                    whole = weights->failure * fails + weights->planned * survives](double time) {
                return Approximate{time < limit ? weights.failure * life->cdf(time) : whole, 0};
            };
        }
        const bool has_table = failures.density.panels() > 0;
        const auto longest = [](const std::optional<Law>& law) {
            return law ? (*law)->isf(negligible_kernel_mass) : -1;
        };
        return [own = *this, unit, share = has_table ? failures.density.error() / fails + cycle_table_error : 0,
                repaired = has_table ? cumulative(failures, limit) : Piecewise(),
                in_repair = has_table ? discounted_tail(failures, 0) : Piecewise(), last_work = longest(unit.duration),
                last_repair = longest(unit.repair)](double time) -> Approximate {
            const double since = time - own.limit;
            if (since < 0) return {own.life->cdf(time) - repaired(time), share * own.fails};
            const double failed = unit.repair ? in_repair(time) : own.fails;
            return {failed + (since <= last_work ? own.survives * unit.duration.value()->sf(since) : 0),
                    share * failed + (since <= last_repair ? unfollowed_repairs * own.fails : 0)};
        };
    }

    /// Its kinks, and times that show its scales.
    [[nodiscard]] std::vector<double> landmarks(const Kernel& work) const {
        std::vector<double> times = kinks;
        std::ranges::copy(failures.density.edges(), std::back_inserter(times));
        for (const double edge : work.density.edges()) times.push_back(limit + edge);
        return times;
    }

    Law life;
    double limit;
    double fails;
    double survives;
    std::vector<double> kinks;
    Kernel failures;  ///< F_T * G
};

/// C1 * g, from the time `shift` on. Past the end of both cycles it is constant.
std::function<Approximate(double)> after_cycle(const AgeCycle& first, const AgeCycle& later, const Kernel& work,
                                               const std::function<Approximate(double)>& forcing, double shift) {
    const auto end_of = [&work](const AgeCycle& cycle) {
        return std::max(Overlap(cycle.failures).reach(), cycle.limit + Overlap(work).reach());
    };
    const double end = 1.01 * (end_of(first) + end_of(later));
    const double size = forcing(later.limit / 2).value + forcing(later.limit).value;
    const Resolution resolution{.relative = cycle_table_error,
                                .negligible_mass = unfollowed_repairs * size * later.limit / 100,
                                .max_panels = 600,
                                .checks_ends = true};
    double error = 0;
    const auto value_of_forcing = [&](double time) {
        error = std::max(error, forcing(time).error);
        return forcing(time).value;
    };
    std::vector<double> edges = later.landmarks(work);
    edges.insert(edges.end(), {0, end});
    const Piecewise own(value_of_forcing, sorted_edges(edges), resolution);

    edges = pairwise_sums(first.kinks, later.kinks);
    const double wait = Overlap(work).reach();
    for (double step = std::max(wait, later.limit) / 2; step > 1e-3 * wait + 1e-4 * later.limit; step /= 3) {
        for (const double kink : {first.limit, later.limit, first.limit + later.limit}) edges.push_back(kink + step);
    }
    edges.insert(edges.end(), {0, end});
    std::erase_if(edges, [end](double edge) { return edge > end; });
    const Overlap failures(first.failures);
    const Overlap planned(work);
    Piecewise table(
        [&](double time) { return failures(own, time) + first.survives * planned(own, time - first.limit); },
        sorted_edges(std::move(edges)), resolution);
    error += (own.error() + table.error()) / later.limit + first.failures.density.error() * size;
    return [table = std::move(table), end, error, shift](double time) -> Approximate {
        if (time < shift) return {};
        const std::size_t panel = table.panel_at(time - shift);
        const auto series = table.coefficients(panel);
        const double roughness = size_at(series, series.size() - 2) + cycle_table_error * std::abs(series[0]);
        return {table.on_panel(panel, time - shift), roughness + (time - shift < end ? error : 0)};
    };
}

}  // namespace

double survival_to(const Law& life, double limit) { return limit == infinity ? 0 : life->sf(limit * tie_factor(life)); }
double failure_by(const Law& life, double limit) { return limit == infinity ? 1 : life->cdf(limit * tie_factor(life)); }

Kernel kernel_until(const Law& life, double limit) {
    Kernel kernel = law_kernel(life);
    std::erase_if(kernel.atoms, [&](PointMass atom) { return atom.at > limit * (1 + same_instant); });
    const Piecewise whole = std::exchange(kernel.density, {});
    for (std::size_t panel = 0; panel < whole.panels() && whole.edges()[panel] < limit; ++panel) {
        const Subinterval kept{whole.edges()[panel], std::min(whole.edges()[panel + 1], limit)};
        std::vector<double> series(whole.coefficients(panel).begin(), whole.coefficients(panel).end());
        if (kept.right < whole.edges()[panel + 1]) {
            const GaussRule& rule = gauss_rule(series.size());
            std::vector<double> values = rule.nodes;
            for (double& value : values) value = whole.on_panel(panel, kept.at(value));
            rule.expand(values.data(), series.data());
        }
        kernel.density.append(kept.right, series);
    }
    return kernel;
}

std::optional<CycleEquation> cycle_equation(const Replacement& unit, std::optional<EventWeights> weights) {
    const bool has_random_work = unit.duration && (*unit.duration)->var() > 0;
    if (unit.period == infinity || !has_one_peak(unit.life) || (has_random_work && !has_one_peak(*unit.duration)))
        return {};
    // The mean of a heavy tail says little of when most maintenance ends.
    const double usual_work = unit.duration ? std::min((*unit.duration)->mean(), (*unit.duration)->ppf(0.9)) : 0;
    std::optional<std::vector<double>> edges = first_mesh(unit, unit.period + usual_work, has_random_work);
    if (!edges) return {};
    const AgeCycle cycle(unit.life, unit.period, unit);
    const Kernel work =
        has_random_work ? law_kernel(*unit.duration, unfollowed_repairs / 10) : Kernel{{}, {{usual_work, 1}}};
    PeriodicRenewal problem{
        .period = unit.period + usual_work,
        .forcing = cycle.forcing(unit, weights),
        .atom = has_random_work ? 0 : cycle.survives,
        .kernel_error = cycle.failures.density.error() + work.density.error() + 2 * unfollowed_repairs,
        .edges = *std::move(edges),
        .delays = cycle.kinks};
    if (cycle.failures.density.panels() > 0) problem.terms.push_back({cycle.failures, 0});
    if (has_random_work) problem.terms.push_back({scaled(work, cycle.survives), unit.period});
    problem.usual_size = problem.forcing(unit.period * (1 - same_instant)).value;
    if (starts_new(unit)) return CycleEquation{std::move(problem)};

    const AgeCycle first(unit.first_life, unit.first, unit);
    const double shift = unit.period - unit.first;
    problem.forcing = after_cycle(first, cycle, work, problem.forcing, shift);
    for (const double kink : first.kinks) problem.kinks.push_back(shift + kink);
    return CycleEquation{std::move(problem), shift, first.forcing(unit, weights), first.landmarks(work)};
}

}  // namespace standfast::detail
