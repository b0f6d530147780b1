#include "distributions/kernels.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"

namespace standfast::detail {
namespace {

constexpr double negligible = 1e-24;

/// Room for the panels between the breakpoints, however many these are.
std::size_t panel_limit(const std::vector<double>& edges) { return 4000 + 2 * edges.size(); }

/// Times next to a breakpoint are too coarse in floating point to follow a density that is infinite there, so the
/// narrow panels take their mass from the distribution function.
Piecewise with_true_masses(const Piecewise& density, const Law& law) {
    std::vector<double> coefficients;
    for (std::size_t panel = 0; panel < density.panels(); ++panel) {
        const auto series = density.coefficients(panel);
        const auto first = coefficients.insert(coefficients.end(), series.begin(), series.end());
        const double left = density.edges()[panel];
        const double right = density.edges()[panel + 1];
        if (right - left < 1e-3 * left) *first = (law->cdf(right) - law->cdf(left)) / (right - left);
    }
    return {density.edges(), std::move(coefficients), density.error()};
}

}  // namespace

Kernel law_kernel(const Law& law) {
    Kernel kernel;
    double discrete = 0;
    for (const Atom atom : law->atoms()) {
        kernel.atoms.push_back({atom.time, atom.mass});
        discrete += atom.mass;
    }
    if (discrete > 1 - 1e-12) return kernel;
    const auto edges = scale_edges(law, negligible);
    kernel.density = Piecewise([&](double x) { return law->pdf(x); }, edges,
                               {.negligible_mass = negligible, .max_panels = panel_limit(edges)});
    if (discrete == 0 && !law->breakpoints().empty()) kernel.density = with_true_masses(kernel.density, law);
    return kernel;
}

Kernel survival_kernel(const Law& law) {
    const auto edges = scale_edges(law, negligible);
    const double typical = law->isf(law->sf(0) / 2);
    return {Piecewise([&](double x) { return law->sf(x); }, edges,
                      {.negligible_mass = 1e-20 * typical, .max_panels = panel_limit(edges)})};
}

}  // namespace standfast::detail
