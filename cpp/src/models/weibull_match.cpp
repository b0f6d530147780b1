#include "models/weibull_match.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "models/part_simulation.hpp"
#include "numerics/panels/mesh.hpp"
#include "numerics/solution.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// Where an increasing function passes 0, by bisection. Unlike `least_where`, it takes negative arguments.
double root(const std::function<double(double)>& function, double low, double high) {
    for (int step = 0; step < 64; ++step) {
        const double middle = (low + high) / 2;
        (function(middle) < 0 ? low : high) = middle;
    }
    return high;
}

/// The shape, from `least` on, at which a feature of the Weibull distribution of scale 1 is `ratio` standard
/// deviations.
double shape_for(const std::function<double(const Weibull&)>& feature, double ratio, double least) {
    const auto excess = [&](double log_shape) {
        const Weibull law({.shape = std::exp(log_shape), .scale = 1});
        return feature(law) / std::sqrt(law.var()) - ratio;
    };
    const double low = std::log(least);
    const double high = std::log(1e6);
    if (!(excess(low) <= 0 && excess(high) >= 0)) {
        throw std::invalid_argument("no Weibull distribution of shape " + text(least) +
                                    " to 1e6 matches this lifetime");
    }
    return std::exp(root(excess, low, high));
}

double mode_of(const Weibull& law) {
    return law.scale() * std::pow(std::max(0.0, 1 - 1 / law.shape()), 1 / law.shape());
}

/// The value, having added to `warning` if it was simulated or missed its tolerance.
double noted(const std::string& name, const Estimate& found, std::string& warning) {
    if (found.warning.empty() && found.method.find(simulation_name) == std::string::npos) return found.value;
    warning += (warning.empty() ? "" : " ") + ("weibull_approximation rests on " + name + " = ") +
               rounded(found.value, found.error) + " (" + found.method +
               "), so its shape and scale have about that relative error.";
    return found.value;
}

struct Peak {
    double mode;
    std::optional<double> curvature;  ///< minus the second derivative of the log density; none at a kink
};

/// The peak of a polynomial through the density on one panel.
Peak fitted_peak(const Mesh& panel, const std::vector<double>& density, std::size_t highest) {
    const auto derivative = [](const std::vector<double>& series) {
        std::vector<double> result(series.size() - 1);
        for (std::size_t m = 0; m < result.size(); ++m) {
            for (std::size_t k = m + 1; k < series.size(); k += 2)
                result[m] += static_cast<double>(2 * m + 1) * series[k];
        }
        return result;
    };
    std::vector<double> series(density.size());
    panel.rule().expand(density.data(), series.data());
    const auto slope = derivative(series);
    const auto& nodes = panel.rule().nodes;
    const double x = root([&](double at) { return -legendre_sum(slope, at); }, nodes[highest - 1], nodes[highest + 1]);
    const double half = panel.width(0) / 2;
    return {panel.edges()[0] + half * (1 + x),
            -legendre_sum(derivative(slope), x) / legendre_sum(series, x) / half / half};
}

/// Looks at the density over the bulk of the lifetime, and closes in on its highest point until a polynomial fits.
Peak find_peak(const Model& model, std::string& warning) {
    constexpr std::size_t order = 16;
    const std::string no_peak = "the lifetime's density has no peak after time 0; use match 'mean_variance'";
    const double initial = model.failure_density({0}).value[0];
    if (std::isinf(initial)) throw std::invalid_argument(no_peak);
    const double end = 1.5 * model.reliable_life(0.02, {.rtol = 1e-3}).value;

    Mesh panel({0, end}, 4 * order);
    while (true) {
        const Estimates found = model.failure_density(panel.nodes());
        const std::vector<double>& density = found.value;
        const auto [least, most] = std::ranges::minmax(density);
        const auto highest = static_cast<std::size_t>(std::ranges::find(density, most) - density.begin());
        const bool inside = highest > 0 && highest + 1 < panel.size();
        if (most <= initial || panel.edges()[1] < 1e-12 * end) throw std::invalid_argument(no_peak);
        const bool kink = panel.width(0) < 1e-6 * panel.edges()[1];
        if (kink || (inside && panel.order() == order && panel.roughness(density, 0) < 1e-6 * (most - least))) {
            noted("the failure_density at its peak", found[highest], warning);
            return kink ? Peak{panel.nodes()[highest], {}} : fitted_peak(panel, density, highest);
        }
        panel = Mesh({highest < 2 ? panel.edges()[0] : panel.nodes()[highest - 2],
                      highest + 2 < panel.size() ? panel.nodes()[highest + 2] : panel.edges()[1]},
                     order);
    }
}

double checked_std(const Model& model, std::string& warning) {
    const double value = noted("lifetime_std", model.lifetime_std(), warning);
    if (value == 0 || std::isinf(value))
        reject("the lifetime's standard deviation", "positive and finite to match a Weibull distribution's", value);
    return value;
}

}  // namespace

Weibull matched_weibull(const Model& model, WeibullMatch match, std::string& warning) {
    const auto scaled = [](double shape, const auto& feature, double wanted) {
        return Weibull({.shape = shape, .scale = wanted / feature(Weibull({.shape = shape, .scale = 1}))});
    };
    if (match == WeibullMatch::mean_variance) {
        const auto mean_of = [](const Weibull& law) { return law.mean(); };
        const double deviation = checked_std(model, warning);
        const double mean = noted("mttf", model.mttf(), warning);
        return scaled(shape_for(mean_of, mean / deviation, 0.05), mean_of, mean);
    }
    const Peak peak = find_peak(model, warning);
    if (match == WeibullMatch::mode_variance)
        return scaled(shape_for(mode_of, peak.mode / checked_std(model, warning), 1), mode_of, peak.mode);
    if (!peak.curvature || *peak.curvature <= 0) {
        throw std::invalid_argument("the lifetime's density is not smooth at its mode, " + text(peak.mode, 6) +
                                    "; use another match than 'mode_curvature'");
    }
    // At the mode m of a Weibull distribution of shape k, the curvature is k (k - 1) / m².
    return scaled(0.5 + std::sqrt(0.25 + *peak.curvature * peak.mode * peak.mode), mode_of, peak.mode);
}

}  // namespace standfast::detail
