#include "distributions/density.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "distributions/table_error.hpp"
#include "distributions/tabulated.hpp"
#include "distributions/traits.hpp"
#include "standfast/distributions/families.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// The error that a user's cdf is assumed to have. A smaller disagreement with its pdf is no sign of missed mass.
constexpr double cdf_noise = 1e-11;

/// Quantiles, breakpoints, and then steps into the tail. The density says where those end, since 1 - cdf has no digits
/// there. That is why `scale_edges` cannot serve: it needs `isf` and the moments, which may come from this table.
std::vector<double> density_edges(const Distribution& law, double negligible) {
    const std::vector<double> breakpoints = law.breakpoints();
    std::vector<double> edges = breakpoints;
    edges.push_back(0);
    std::ranges::copy(table_seams(law), std::back_inserter(edges));
    for (const double p : {1e-13, 1e-8, 1e-3, 0.1, 0.5, 0.9, 1 - 1e-3, 1 - 1e-7, 1 - 1e-11}) {
        const double x = law.ppf(p);
        if (!std::isfinite(x) && p < 0.99)
            throw std::invalid_argument("a distribution's cdf must rise to 1: " + law.describe());
        // A quantile just short of a breakpoint would replace it in `sorted_edges`, and leave a pole inside a panel.
        const auto next = std::ranges::lower_bound(breakpoints, x);
        const bool crowds = next != breakpoints.end() && same_up_to_rounding(x, *next);
        if (x > 1e-280 && x < 1e280 && !crowds) edges.push_back(x);
    }
    edges = sorted_edges(std::move(edges));
    const double typical = law.ppf(0.9);
    double step = edges.size() > 1 ? edges.back() - edges[edges.size() - 2] : 1;
    for (double last = 0, last_ratio = 0; edges.back() < 1e280;) {
        const double x = edges.back() + std::min(step, edges.back());
        edges.push_back(x);
        step *= 2;
        const double density = law.pdf(x);
        if (density < 1e-280 || x * density * (x / typical) * (x / typical) < negligible) break;
        // This far out each step doubles x, so a power law falls by the same ratio every time.
        const double ratio = last / density;
        if (std::abs(last_ratio / ratio - 1) < 1e-11 && x > 1e60 * typical) break;
        last = density;
        last_ratio = ratio;
    }
    // No panel spans more than a factor of 4, so that there is an edge near every scale.
    for (std::size_t i = edges.size() - 1; i > 1; --i) {
        const double ratio = std::log(edges[i]) - std::log(edges[i - 1]);
        const int parts = static_cast<int>(std::ceil(ratio / std::log(4.0)));
        for (int k = 1; k < parts; ++k) edges.push_back(edges[i - 1] * std::exp(ratio * k / parts));
    }
    return sorted_edges(std::move(edges));
}

/// More edges for the panels whose nodes have missed a peak. One inside a panel shows as mass that the cdf has and the
/// table lacks. The flank of one shows as a density at the panel's end that is far above its polynomial.
std::vector<double> missed_peaks(const Distribution& law, const Piecewise& table, double negligible_mass) {
    constexpr int parts = 8;
    std::vector<double> found;
    const std::vector<Atom> atoms = law.atoms();
    for (std::size_t panel = 1; panel < table.panels(); ++panel) {
        const double left = table.edges()[panel];
        const double right = table.edges()[panel + 1];
        const double width = right - left;
        if (width < 1e-9 * right) continue;  // beside a pole
        const auto series = table.coefficients(panel);
        double height = 1e3 * negligible_mass / width;
        for (const double term : series) height += std::abs(term);
        const std::array ends{law.pdf(left + 1e-9 * width + 4 * epsilon * left),
                              law.pdf(right - 1e-9 * width - 4 * epsilon * right)};
        double gap = law.cdf(right) - law.cdf(left) - series[0] * width;
        for (auto atom = std::ranges::upper_bound(atoms, left, {}, &Atom::time);
             atom != atoms.end() && atom->time <= right; ++atom) {
            gap -= atom->mass;
        }
        const bool inside = gap > cdf_noise + 8 * epsilon * right * (ends[0] + ends[1]);
        for (int k = 1; k < parts; ++k) {
            const bool flank = (k == 1 && ends[0] > 4 * height) || (k == parts - 1 && ends[1] > 4 * height);
            if (inside || flank) found.push_back(left + width * k / parts);
        }
    }
    return found;
}

Piecewise resolved_density(const Distribution& law, double negligible_mass, std::size_t order) {
    constexpr std::size_t max_panels = 20'000;
    constexpr int most_rounds = 12;
    const auto finite_density = [&](double x) {
        const double density = law.pdf(x);
        return std::isinf(density) ? 0 : density;
    };
    std::vector<double> edges = density_edges(law, negligible_mass);
    for (int round = 0;; ++round) {
        Piecewise table(
            finite_density, edges,
            {.relative = 1e-13, .negligible_mass = negligible_mass, .order = order, .max_panels = max_panels});
        if (is_simple_family(law) || round == most_rounds) return table;
        edges = missed_peaks(law, table, negligible_mass);
        // A pdf that disagrees with its cdf everywhere would be cut without end.
        if (edges.empty() || edges.size() + table.panels() > max_panels / 2) return table;
        edges.insert(edges.end(), table.edges().begin(), table.edges().end());
        edges = sorted_edges(std::move(edges));
    }
}

}  // namespace

// The mass of a panel is taken from the cdf where the two disagree, as they do beside a pole.
Piecewise tabulate_density(const Distribution& law, double negligible_mass, std::size_t order) {
    const Piecewise table = resolved_density(law, negligible_mass, order);
    const auto* shifted = dynamic_cast<const Shifted*>(&law);
    // The cdf of a Tabulated distribution is the integral of its density to rounding. `is_tabulated` is a wider test:
    // it also takes a sum with many point masses, whose cdf has a rounding for each.
    const bool exact_cdf = is_one_of<Tabulated>(shifted != nullptr ? *shifted->law() : law);
    std::vector<double> coefficients;
    double below = 0;
    double total = 0;
    const std::vector<Atom> atoms = law.atoms();
    auto atom = atoms.begin();
    for (std::size_t panel = 0; panel < table.panels(); ++panel) {
        const double right = table.edges()[panel + 1];
        const double width = right - table.edges()[panel];
        for (; atom != atoms.end() && atom->time <= right; ++atom) below += atom->mass;
        const double reached = law.cdf(right);
        const double mass = reached - std::exchange(below, reached);
        const auto series = table.coefficients(panel);
        coefficients.insert(coefficients.end(), series.begin(), series.end());
        const double gap = std::abs(mass - series[0] * width);
        const bool rough = size_at(series, order - 2) > 1e-12 * series[0];
        if (gap > (rough || exact_cdf ? 8 * epsilon : cdf_noise) * reached) coefficients[panel * order] = mass / width;
        total += gap;
    }
    if (total > 0.3 || std::isnan(total)) {
        throw std::invalid_argument("a distribution's pdf and point masses must add up to its cdf, but differ by " +
                                    text(total, 3) + ": " + law.describe());
    }
    return {table.edges(), std::move(coefficients), table.error() + std::max(0.0, 1 - below)};
}

}  // namespace standfast::detail
