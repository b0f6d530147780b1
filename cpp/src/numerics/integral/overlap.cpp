#include "numerics/integral/overlap.hpp"

#include <algorithm>
#include <cmath>

#include "support/checks.hpp"
#include "support/instruction_set.hpp"

namespace standfast::detail {
namespace {

using Moments = Overlap::Moments;

/// Some factors times P_m, at the points of a Gauss rule all at once, for m = 0, 1, ...
template <std::size_t Width>
struct LegendreTerms {
    static constexpr std::size_t vectors = table_order / Width;
    std::array<Vector<Width>, vectors> x;
    std::array<Vector<Width>, vectors> values;
    std::array<Vector<Width>, vectors> before = {};

    [[gnu::always_inline]] LegendreTerms(const Moments& points, const Moments& factors) {
        for (std::size_t n = 0; n < vectors; ++n) {
            x[n] = vector_at<Width>(&points[n * Width]).lanes;
            values[n] = vector_at<Width>(&factors[n * Width]).lanes;
        }
    }

    [[gnu::always_inline]] void add(double coefficient, Moments& sums) const {
        for (std::size_t n = 0; n < vectors; ++n) vector_at<Width>(&sums[n * Width]).lanes += coefficient * values[n];
    }

    /// From P_m to P_{m+1}.
    [[gnu::always_inline]] void advance(std::size_t m) {
        const double back = static_cast<double>(m) / static_cast<double>(m + 1);
        for (std::size_t n = 0; n < vectors; ++n) {
            const Vector<Width> next = (1 + back) * x[n] * values[n] - back * before[n];
            before[n] = values[n];
            values[n] = next;
        }
    }
};

std::optional<std::vector<PointMass>> steps_of(const Piecewise& density) {
    std::vector<PointMass> steps;
    double level = 0;
    for (std::size_t panel = 0; panel < density.panels(); ++panel) {
        const auto series = density.coefficients(panel);
        const auto shows = [&](double term) { return std::abs(term) > 64 * epsilon * std::abs(series[0]); };
        if (std::ranges::any_of(series.subspan(1), shows)) return {};
        steps.push_back({density.edges()[panel], series[0] - level});
        level = series[0];
    }
    if (level != 0) steps.push_back({density.edges().back(), -level});
    return steps;
}

bool vanishes(std::span<const double> series) {
    return std::ranges::all_of(series, [](double term) { return term == 0; });
}

/// A Gauss rule on the stretch where a panel of the kernel meets the mirror image of a panel of the function.
struct SharedRule {
    Moments in_kernel;  ///< the coordinates of the nodes
    Moments in_function;
    Moments weights;

    /// Returns false if they do not meet.
    bool set(std::array<double, 2> kernel, std::array<double, 2> function, double t) {
        const bool kernel_is_narrow = kernel[1] - kernel[0] <= function[1] - function[0];
        const std::array narrow = kernel_is_narrow ? kernel : function;
        const std::array wide = kernel_is_narrow ? function : kernel;
        const double rest = t - narrow[0];
        const double from = std::max(0.0, rest - wide[1]);
        const double to = std::min(narrow[1] - narrow[0], rest - wide[0]);
        if (to <= from) return false;
        const GaussRule& rule = gauss_rule(table_order);
        Moments offsets;
        for (std::size_t n = 0; n < table_order; ++n) offsets[n] = from + (to - from) * (1 + rule.nodes[n]) / 2;
        for (std::size_t n = 0; n < table_order; ++n) weights[n] = (to - from) / 2 * rule.weights[n];
        Moments& in_narrow = kernel_is_narrow ? in_kernel : in_function;
        Moments& in_wide = kernel_is_narrow ? in_function : in_kernel;
        for (std::size_t n = 0; n < table_order; ++n) in_narrow[n] = offsets[n] * (2 / (narrow[1] - narrow[0])) - 1;
        for (std::size_t n = 0; n < table_order; ++n)
            in_wide[n] = (rest - wide[0] - offsets[n]) * (2 / (wide[1] - wide[0])) - 1;
        return true;
    }
};

/// In a fixed order, so that the bits do not depend on the instruction set.
[[gnu::always_inline]] inline double sum_of(const Moments& terms) {
    const Vector<4> parts = vector_at<4>(&terms[0]).lanes + vector_at<4>(&terms[4]).lanes +
                            vector_at<4>(&terms[8]).lanes + vector_at<4>(&terms[12]).lanes;
    return (parts[0] + parts[2]) + (parts[1] + parts[3]);
}

void add_moments(std::span<const double> density, const SharedRule& rule, Moments& sums) {
    vectorised([&](auto lanes) {
        constexpr std::size_t width = std::min<std::size_t>(decltype(lanes)::value, 4);
        Moments values{};
        LegendreTerms<width> own(rule.in_kernel, rule.weights);
        for (std::size_t m = 0; m < density.size(); own.advance(m++)) own.add(density[m], values);
        LegendreTerms<width> terms(rule.in_function, values);
        for (std::size_t m = 0; m < table_order; terms.advance(m++)) {
            for (std::size_t n = 0; n < table_order / width; ++n)
                vector_at<width>(&values[n * width]).lanes = terms.values[n];
            sums[m] += sum_of(values);
        }
    });
}

double product_integral(std::span<const double> density, std::span<const double> function, const SharedRule& rule) {
    double integral = 0;
    vectorised([&](auto lanes) {
        Moments masses{};
        Moments values{};
        Moments ones;
        ones.fill(1);
        LegendreTerms<decltype(lanes)::value> first(rule.in_kernel, rule.weights);
        LegendreTerms<decltype(lanes)::value> second(rule.in_function, ones);
#pragma GCC unroll 16
        for (std::size_t m = 0; m < table_order; ++m) {
            if (m < density.size()) first.add(density[m], masses);
            if (m < function.size()) second.add(function[m], values);
            first.advance(m);
            second.advance(m);
        }
        for (std::size_t n = 0; n < table_order; ++n) values[n] *= masses[n];
        integral = sum_of(values);
    });
    return integral;
}

}  // namespace

Overlap::Overlap(const Kernel& kernel)
    : kernel_(&kernel), steps_(steps_of(kernel.density)), masses_{0}, first_moments_{0} {
    const std::vector<double>& edges = kernel.density.edges();
    for (std::size_t panel = 0; panel < kernel.density.panels(); ++panel) {
        const auto series = kernel.density.coefficients(panel);
        const double width = edges[panel + 1] - edges[panel];
        const double tilt = series.size() > 1 ? series[1] * width / 6 : 0;
        masses_.push_back(masses_.back() + width * series[0]);
        first_moments_.push_back(first_moments_.back() + width * (series[0] * (edges[panel] + width / 2) + tilt));
    }
}

double Overlap::reach() const {
    return std::max(kernel_->density.panels() > 0 ? kernel_->density.edges().back() : 0,
                    kernel_->atoms.empty() ? 0 : kernel_->atoms.back().at);
}

double Overlap::concentration(double width) const {
    const std::vector<double>& edges = kernel_->density.edges();
    double most = kernel_->atoms.empty() ? 0 : 1;
    for (std::size_t panel = 0; panel < kernel_->density.panels(); ++panel) {
        const double covered = std::min(width, edges[panel + 1] - edges[panel]);
        most = std::max(most, 4 * covered * std::abs(kernel_->density.coefficients(panel)[0]));
    }
    return std::min(most, 1.0);
}

/// Goes through the kernel's mass that meets the panel [left, right): on_point(coordinate on that panel, mass) for
/// point masses, and on_rule(series of the density, rule) for each panel of the density.
template <class OnPoint, class OnRule>
void Overlap::visit(double left, double right, double t, double& work, OnPoint on_point, OnRule on_rule) const {
    const auto coordinate = [&](double x) { return std::clamp(2 * (t - x - left) / (right - left) - 1, -1.0, 1.0); };
    const double now = t * (1 + time_resolution / 2);
    auto atom = std::ranges::upper_bound(kernel_->atoms, now - right, {}, &PointMass::at);
    for (; atom != kernel_->atoms.end() && atom->at <= now - left; ++atom, work += 0.25) {
        on_point(coordinate(atom->at), atom->mass);
    }
    const std::vector<double>& edges = kernel_->density.edges();
    std::size_t panel = kernel_->density.first_panel_after(t - right - t * time_resolution);
    if (t < right) {
        // The panels that grade towards 0 are so narrow that they act as one point.
        panel = kernel_->density.first_panel_after(std::min(t - left, 1e-10 * (right - left)));
        if (masses_[panel] != 0) on_point(coordinate(first_moments_[panel] / masses_[panel]), masses_[panel]);
    }
    SharedRule rule;
    for (; panel < kernel_->density.panels() && edges[panel] <= now - left; ++panel, ++work) {
        const auto series = kernel_->density.coefficients(panel);
        if (!vanishes(series) && rule.set({edges[panel], edges[panel + 1]}, {left, right}, t)) on_rule(series, rule);
    }
}

Moments Overlap::moments(double left, double right, double t, double& work) const {
    Moments sums{};
    const auto add_point = [&](double coordinate, double mass) {
        Moments values;
        legendre_values(coordinate, values);
        for (std::size_t m = 0; m < table_order; ++m) sums[m] += mass * values[m];
    };
    visit(left, right, t, work, add_point,
          [&](auto density, const SharedRule& rule) { add_moments(density, rule, sums); });
    return sums;
}

double Overlap::operator()(const Piecewise& function, double t, double from, double& work) const {
    if (function.panels() == 0) return 0;
    const std::vector<double>& edges = function.edges();
    double sum = 0;
    std::size_t panel = function.panel_at(std::max(from, t - std::abs(t) * time_resolution - reach()));
    for (; panel < function.panels() && edges[panel] <= t * (1 + time_resolution); ++panel) {
        const auto series = function.coefficients(panel);
        if (vanishes(series)) continue;
        visit(
            edges[panel], edges[panel + 1], t, work,
            [&](double coordinate, double mass) { sum += mass * legendre_sum(series, coordinate); },
            [&](auto density, const SharedRule& rule) { sum += product_integral(density, series, rule); });
    }
    return sum;
}

}  // namespace standfast::detail
