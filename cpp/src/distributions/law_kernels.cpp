#include "distributions/law_kernels.hpp"

#include <cmath>
#include <utility>
#include <vector>

#include "distributions/density.hpp"
#include "distributions/traits.hpp"

namespace standfast::detail {

Kernel law_kernel(const Law& law, double negligible_mass) {
    Kernel kernel;
    for (const Atom atom : law->atoms()) kernel.atoms.push_back({atom.time, atom.mass});
    if (!is_discrete(law)) kernel.density = tabulate_density(*law, negligible_mass);
    return kernel;
}

Kernel survival_kernel(const Law& law) {
    const auto edges = scale_edges(law, negligible_kernel_mass);
    const double typical = law->isf(law->sf(0) / 2);
    const Piecewise table([&](double x) { return law->sf(x); }, edges,
                          {.negligible_mass = 1e-20 * typical, .max_panels = 4000 + 2 * edges.size()});
    std::vector<double> coefficients;
    for (std::size_t panel = 0; panel < table.panels(); ++panel)
        coefficients.insert(coefficients.end(), table.coefficients(panel).begin(), table.coefficients(panel).end());
    const double lost = std::isfinite(law->mean()) ? std::abs(law->mean() - table.integral()) : 0;
    return {{table.edges(), std::move(coefficients), table.error() + lost}};
}

}  // namespace standfast::detail
