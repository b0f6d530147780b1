#include "numerics/integral/kernel_algebra.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "numerics/integral/overlap.hpp"
#include "numerics/panels/refine.hpp"
#include "numerics/times.hpp"

namespace standfast::detail {
namespace {

using Values = std::array<double, max_gauss_order>;

bool covers(const Piecewise& function, double x) {
    return function.panels() > 0 && x >= function.edges().front() && x < function.edges().back();
}

/// The function at the rule's nodes on a stretch that starts `offset` into a panel. Positions are taken within the
/// panel, since beside a pole it may be only a few roundings of x wide.
Values sample_panel(const Piecewise& function, std::size_t panel, double offset, double length, const GaussRule& rule) {
    const double width = function.edges()[panel + 1] - function.edges()[panel];
    Values values{};
    for (std::size_t n = 0; n < rule.order; ++n) {
        values[n] = std::clamp((2 * offset + length * (1 + rule.nodes[n])) / width - 1, -1.0, 1.0);
    }
    legendre_sums(function.coefficients(panel), {values.data(), rule.order});
    return values;
}

/// The same on [left, right], which lies in one panel.
Values sample(const Piecewise& function, double left, double right, const GaussRule& rule) {
    const std::size_t panel = function.panel_at(left);
    return sample_panel(function, panel, left - function.edges()[panel], right - left, rule);
}

/// 0, the edges of the density and the point masses.
std::vector<double> knots_of(const Kernel& kernel) {
    std::vector<double> knots = kernel.density.edges();
    knots.push_back(0);
    for (const PointMass atom : kernel.atoms) knots.push_back(atom.at);
    return distinct_times(std::move(knots));
}

/// Cuts a first panel that starts at 0 into ever smaller ones, down to `least`. A function that rises from 0 there
/// would otherwise have its early values only to the rounding of its late ones.
void grade(std::vector<double>& edges, double least) {
    constexpr double ratio = 64;
    while (edges.size() > 1 && edges[0] == 0 && edges[1] > ratio * least)
        edges.insert(edges.begin() + 1, edges[1] / ratio);
}

/// Tabulates the product of `density` and a smooth `weight`, halving the panels where it needs more coefficients.
template <class Weight>
Piecewise product(const Piecewise& density, Weight weight, const std::vector<double>& start) {
    const GaussRule& rule = gauss_rule(table_order + 4);
    std::vector<double> edges{start.front()};
    std::vector<double> coefficients;
    const auto accept = [&](const Subinterval& panel, std::size_t /*count*/) {
        Values values = sample(density, panel.left, panel.right, rule);
        for (std::size_t n = 0; n < rule.order; ++n) values[n] *= weight(panel.at(rule.nodes[n]));
        Values series{};
        rule.expand(values.data(), series.data());
        const bool rough =
            std::abs(series[table_order]) + std::abs(series[table_order + 1]) > 1e-14 * std::abs(series[0]);
        if (rough && panel.depth < 2 && panel.width() > 2e-13 * std::abs(panel.left)) return false;
        coefficients.insert(coefficients.end(), series.begin(), series.begin() + table_order);
        edges.push_back(panel.right);
        return true;
    };
    refine(panels_between(start), accept, [](const Subinterval& panel) { return panel.at(0); });
    return {std::move(edges), std::move(coefficients)};
}

/// weight(rate |x|) kernel(dx), for a weight that varies like exp(-u). The cuts resolve that until it is under 1e-18.
template <class Weight>
Kernel weighted(const Kernel& kernel, double rate, Weight weight) {
    const auto weight_at = [&](double x) { return weight(rate * std::abs(x)); };
    Kernel result;
    for (const PointMass atom : kernel.atoms) {
        if (const double mass = atom.mass * weight_at(atom.at); mass != 0) result.atoms.push_back({atom.at, mass});
    }
    if (kernel.density.panels() == 0) return result;
    std::vector<double> edges = kernel.density.edges();
    if (weight(0) == 0) grade(edges, 1e-14 / rate);
    const auto [first, last] = std::pair(edges.front(), edges.back());
    for (const double cut : {2.0, 5.0, 10.0, 16.0, 24.0, 33.0, 43.0}) {
        for (const double x : {-cut / rate, cut / rate}) {
            if (x > first && x < last) edges.push_back(x);
        }
    }
    result.density = product(kernel.density, weight_at, distinct_times(std::move(edges)));
    return result;
}

/// The integral over [left, right], which lies in one panel or in none, of exp(-rate (z - left)) times the function.
double discounted_integral(const Piecewise& function, double left, double right, double rate) {
    if (!covers(function, left)) return 0;
    const GaussRule& rule = gauss_rule(function.coefficients(0).size());
    Values series{};
    rule.expand(sample(function, left, right, rule).data(), series.data());
    if (rate == 0) return (right - left) * series[0];
    std::array<Complex, max_gauss_order> moments;
    exponential_moments(rate * (right - left) / 2, {moments.data(), rule.order});
    double sum = 0;
    for (std::size_t m = 0; m < rule.order; ++m) sum += series[m] * moments[m].real();
    return (right - left) * sum;
}

}  // namespace

Complex laplace(const Kernel& kernel, Complex s) {
    Complex sum = kernel.density.laplace(s);
    for (const PointMass atom : kernel.atoms) sum += atom.mass * std::exp(-s * atom.at);
    return sum;
}

Kernel scaled(const Kernel& kernel, double factor) {
    std::vector<double> coefficients;
    for (std::size_t panel = 0; panel < kernel.density.panels(); ++panel) {
        for (const double coefficient : kernel.density.coefficients(panel))
            coefficients.push_back(factor * coefficient);
    }
    Kernel result{{kernel.density.edges(), std::move(coefficients)}, kernel.atoms};
    for (PointMass& atom : result.atoms) atom.mass *= factor;
    return result;
}

Kernel exponentially_weighted(const Kernel& kernel, double rate) {
    return weighted(kernel, rate, [](double cumulative_hazard) { return std::exp(-cumulative_hazard); });
}

Kernel complement_weighted(const Kernel& kernel, double rate) {
    return weighted(kernel, rate, [](double cumulative_hazard) { return -std::expm1(-cumulative_hazard); });
}

Piecewise discounted_tail(const Kernel& kernel, double rate) {
    const std::vector<double> knots = knots_of(kernel);
    std::vector<double> before(knots.size());  // the value just before each knot
    const auto from = [&](double y, std::size_t next) {
        return std::exp(-rate * (knots[next] - y)) * before[next] +
               discounted_integral(kernel.density, y, knots[next], rate);
    };
    std::vector<double> edges = knots;
    double area = 0;
    auto atom = kernel.atoms.rbegin();
    for (std::size_t k = knots.size(); k-- > 1;) {
        before[k] = k + 1 < knots.size() ? from(knots[k], k + 1) : 0;
        for (; atom != kernel.atoms.rend() && atom->at >= knots[k]; ++atom) before[k] += atom->mass;
        const double width = knots[k] - knots[k - 1];
        area += std::abs(before[k]) * std::min(width, 1 / rate);
        // A jump of the kernel shows only just before it, where the nodes of a wide panel would miss it.
        if (rate * width > 80 && rate * knots[k] < 1e12) edges.push_back(knots[k] - 40 / rate);
    }
    const auto function = [&](double y) {
        return from(y, static_cast<std::size_t>(std::upper_bound(knots.begin(), knots.end() - 1, y) - knots.begin()));
    };
    edges = distinct_times(std::move(edges));
    return {
        function, edges, {.relative = 3e-13, .negligible_mass = 1e-18 * area, .max_panels = 1000 + 12 * edges.size()}};
}

Piecewise cumulative(const Kernel& kernel, double end) {
    std::vector<double> knots = knots_of(kernel);
    std::erase_if(knots, [end](double knot) { return knot >= end; });
    knots.push_back(end);
    grade(knots, std::max(1e-14 * knots.at(1), 1e-290));
    const GaussRule& rule = gauss_rule(table_order);
    Piecewise result;
    double mass = 0;
    auto atom = kernel.atoms.begin();
    for (std::size_t k = 0; k + 1 < knots.size(); ++k) {
        for (; atom != kernel.atoms.end() && atom->at <= knots[k]; ++atom) mass += atom->mass;
        Values density{};
        if (covers(kernel.density, knots[k])) {
            rule.expand(sample(kernel.density, knots[k], knots[k + 1], rule).data(), density.data());
        }
        const double width = knots[k + 1] - knots[k];
        Values series{mass};
        add_legendre_integral({density.data(), table_order - 1}, width, series);  // that of the last term is negligible
        result.append(knots[k + 1], {series.data(), table_order});
        mass += width * density[0];
    }
    return result;
}

Kernel recent(const Kernel& kernel, double time, double reach) {
    Kernel result;
    for (const PointMass atom : kernel.atoms) {
        if (atom.at >= time - reach && atom.at <= time * (1 + time_resolution / 2)) {
            result.atoms.push_back({std::min(atom.at - time, 0.0), atom.mass});
        }
    }
    const GaussRule& rule = gauss_rule(table_order);
    std::vector<double> edges{-std::min(time, reach)};
    std::vector<double> coefficients;
    for (std::size_t panel = 0; panel < kernel.density.panels() && edges.back() < 0; ++panel) {
        const double start = kernel.density.edges()[panel];
        const double stop = kernel.density.edges()[panel + 1];
        const double right = std::min(stop - time, 0.0);
        if (right <= edges.back()) continue;
        coefficients.resize(coefficients.size() + table_order);
        const Values values =
            sample_panel(kernel.density, panel, time - start + edges.back(), right - edges.back(), rule);
        rule.expand(values.data(), &coefficients[coefficients.size() - table_order]);
        edges.push_back(right);
    }
    if (edges.size() > 1) result.density = Piecewise(std::move(edges), std::move(coefficients));
    return result;
}

double convolve(const Kernel& first, const Kernel& second, double t) {
    double sum = Overlap(first)(second.density, t);
    for (const PointMass atom : second.atoms) {
        const double lag = t - atom.at;
        sum += atom.mass * first.density(lag + time_resolution / 2 * std::max(t, lag));
    }
    return sum;
}

}  // namespace standfast::detail
