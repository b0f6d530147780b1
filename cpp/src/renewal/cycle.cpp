#include "renewal/cycle.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "renewal/oscillation.hpp"
#include "standfast/distributions/families.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {

Transforms transforms_of(const Law& law, Complex s) {
    const Complex laplace = law->laplace(s);
    return {laplace, std::norm(1.0 - laplace) > 0.25 ? (1.0 - laplace) / s : law->sf_laplace(s)};
}

std::vector<Transforms> transforms_along(const Law& law, std::span<const Complex> s) {
    constexpr std::size_t fewest = 16;
    constexpr std::size_t most = 128;
    if (s.size() >= fewest && s.size() <= most && is_one_of<Weibull, LogNormal>(*law)) {
        const double step = (s.back() - s.front()).imag() / static_cast<double>(s.size() - 1);
        bool even = step > 0 && s[0].real() > 0 && s[0].imag() >= 0;
        for (std::size_t k = 0; even && k < s.size(); ++k) {
            even = taxicab(s[0] + Complex(0, step * static_cast<double>(k)) - s[k]) <= 4 * epsilon * s[k].imag();
        }
        if (auto found = even ? DensityTable::of(*law).along_line(s[0], step, s.size()) : std::nullopt)
            return *std::move(found);
    }
    std::vector<Transforms> all;
    for (const Complex point : s) {
        poll_interrupt();
        all.push_back(transforms_of(law, point));
    }
    return all;
}

Inversion cycle_inversion(FrequencyBound bound, std::function<Complex(Complex)> transform, double rtol) {
    return {.transform =
                [transform = std::move(transform)](std::span<const Complex> s, std::span<Complex> values) {
                    for (std::size_t k = 0; k < s.size(); ++k) {
                        poll_interrupt();
                        values[k] = transform(s[k]);
                    }
                },
            .rtol = rtol,
            .precision = 8 * epsilon,
            .max_terms = 1U << 14U,
            .bound = std::move(bound)};
}

Volterra cycle_equations(std::span<const Law> cycle) {
    Volterra equations{.forcing = std::vector<BatchFunction<double>>(cycle.size()), .cycle = 0};
    for (std::size_t i = 0; i < cycle.size(); ++i) {
        equations.terms.push_back({i, (i + 1) % cycle.size(), law_kernel(cycle[i])});
        for (const double point : cycle[i]->breakpoints()) equations.delays.push_back(point);
        equations.cycle += cycle[i]->sf(0) > 0 ? typical_duration(cycle[i]) : 0;
        for (const double peak : peak_times(cycle[i])) equations.peaks.push_back(peak);
    }
    return equations;
}

bool worth_marching(const Attempts& attempts, std::size_t row) {
    constexpr double good_enough = 1e-6;
    return attempts.relative_error(row) > good_enough && attempts.best().error[row] > attempts.best().floor[row];
}

double smooth_from(std::span<const Law> cycle) {
    constexpr double marched_cycles = 8;  // after which the kinks of a life are too many to march through
    if (std::ranges::none_of(cycle, [](const Law& law) { return law->atoms().empty(); })) return infinity;
    // Many peaks or kinks in a density take the marcher thousands of panels in each cycle.
    if (std::ranges::any_of(cycle, [](const Law& law) { return law->atoms().empty() && has_fine_structure(law); }))
        return 0;
    double last = 0;
    double typical = 0;
    for (const Law& law : cycle) {
        if (const std::vector<double> points = law->breakpoints(); !points.empty()) last += points.back();
        typical += typical_duration(law);
    }
    return std::min(smoothing_lengths * last, std::max(marched_cycles * typical, 2 * last));
}

}  // namespace standfast::detail
