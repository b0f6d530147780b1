#include "numerics/panels/piecewise.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "numerics/panels/refine.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// On the scale of the last coefficients, which the ends of an interpolant magnify.
double miss_at_ends(const std::function<double(double)>& function, const Subinterval& panel,
                    std::span<const double> series) {
    constexpr double magnification = 16;
    constexpr double inside = 2e-12;  // clear of a jump at the end, wherever rounding has put it
    const double end = std::max(1 - inside * std::abs(panel.right) / panel.width(), 0.0);
    const auto miss = [&](double x) { return std::abs(function(panel.at(x)) - legendre_sum(series, x)); };
    return std::max(miss(-end), miss(end)) / magnification;
}

}  // namespace

Piecewise::Piecewise(const std::function<double(double)>& function, std::span<const double> edges,
                     Resolution resolution)
    : order_(resolution.order) {
    if (edges.size() < 2) return;
    const GaussRule& rule = gauss_rule(order_);
    std::array<double, max_gauss_order> values{};
    std::array<double, max_gauss_order> series{};
    double peak = 0;
    edges_.push_back(edges.front());
    const auto accept = [&](const Subinterval& panel, std::size_t count) {
        const double width = panel.width();
        double largest = 0;
        for (std::size_t n = 0; n < order_; ++n) {
            const double x = panel.at(rule.nodes[n]);
            values[n] = function(x);
            if (!std::isfinite(values[n])) {
                throw std::invalid_argument("a function to be tabulated is " + text(values[n]) + " at " + text(x));
            }
            largest = std::max(largest, std::abs(values[n]));
        }
        rule.expand(values.data(), series.data());
        double tail = std::max(std::abs(series[order_ - 1]), std::abs(series[order_ - 2]));
        // The nodes are only known to rounding, which a steep function turns into noise that no split removes.
        const double steepness = (std::abs(series[1]) + std::abs(series[2])) * (std::abs(panel.left) / width);
        // A value that has fallen by e^-y is usually computed from y, whose rounding it has as its relative error.
        peak = std::max(peak, largest);
        const double fall = largest > 0 ? std::log(peak) - std::log(largest) : 0;
        const double noise = 4 * epsilon * (std::max(static_cast<double>(order_), fall) * largest + 4 * steepness);
        const double allowed = resolution.relative * largest + noise;
        if (resolution.checks_ends && tail <= allowed)
            tail = std::max(tail, miss_at_ends(function, panel, {series.data(), order_}));
        const bool resolved = tail <= allowed || tail * width <= resolution.negligible_mass;
        const bool divisible = width > 1024 * epsilon * std::abs(panel.left) + 1e-290 && count < resolution.max_panels;
        if (!resolved && divisible) return false;
        error_ += tail * width;
        append(panel.right, {series.data(), order_});
        return true;
    };
    refine(panels_between(edges), accept, [](const Subinterval& panel) { return scaled_middle(panel); });
}

Piecewise::Piecewise(std::vector<double> edges, std::vector<double> coefficients, double error)
    : edges_(std::move(edges)),
      coefficients_(std::move(coefficients)),
      order_(panels() == 0 ? 0 : coefficients_.size() / panels()),
      error_(error) {}

void Piecewise::append(double right, std::span<const double> coefficients) {
    if (edges_.empty()) {
        edges_.push_back(0);
        order_ = coefficients.size();
    }
    edges_.push_back(right);
    coefficients_.insert(coefficients_.end(), coefficients.begin(), coefficients.end());
    coefficients_.resize(panels() * order_);
}

std::size_t Piecewise::panel_at(double x) const {
    return static_cast<std::size_t>(std::upper_bound(edges_.begin() + 1, edges_.end() - 1, x) - edges_.begin()) - 1;
}

double Piecewise::on_panel(std::size_t panel, double x) const {
    const double coordinate = 2 * (x - edges_[panel]) / (edges_[panel + 1] - edges_[panel]) - 1;
    return legendre_sum(coefficients(panel), std::clamp(coordinate, -1.0, 1.0));
}

double Piecewise::operator()(double x) const {
    return panels() == 0 || x < edges_.front() || x > edges_.back() ? 0 : on_panel(panel_at(x), x);
}

double Piecewise::integral() const {
    double sum = 0;
    for (std::size_t panel = 0; panel < panels(); ++panel) {
        sum += (edges_[panel + 1] - edges_[panel]) * coefficients_[panel * order_];
    }
    return sum;
}

Complex Piecewise::laplace(Complex s) const {
    std::array<Complex, max_gauss_order> moments;
    Complex sum = 0;
    for (std::size_t panel = 0; panel < panels() && s.real() * edges_[panel] < 700; ++panel) {
        const double width = edges_[panel + 1] - edges_[panel];
        const Complex z = s * (width / 2);
        const std::size_t count = significant_moments(z, order_);
        exponential_moments(z, {moments.data(), count});
        Complex inner = 0;
        for (std::size_t m = 0; m < count; ++m) inner += coefficients_[panel * order_ + m] * moments[m];
        sum += width * times(inner, std::exp(-s * edges_[panel]));
    }
    return sum;
}

std::vector<double> sorted_edges(std::vector<double> points) {
    std::ranges::sort(points);
    points.erase(std::unique(points.begin(), points.end(), same_up_to_rounding), points.end());
    return points;
}

}  // namespace standfast::detail
