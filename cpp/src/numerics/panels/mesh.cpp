#include "numerics/panels/mesh.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/linear/products.hpp"

namespace standfast::detail {

Mesh::Mesh(std::vector<double> edges, std::size_t order)
    : rule_(&gauss_rule(order)), edges_(std::move(edges)), partial_weights_(order * order) {
    for (std::size_t panel = 0; panel < panels(); ++panel) {
        for (std::size_t n = 0; n < order; ++n) {
            nodes_.push_back(edges_[panel] + width(panel) * (1 + rule_->nodes[n]) / 2);
            weights_.push_back(width(panel) * rule_->weights[n] / 2);
        }
    }
    std::array<double, max_gauss_order + 1> legendre{};
    for (std::size_t n = 0; n < order; ++n) {
        legendre_values(rule_->nodes[n], {legendre.data(), order + 1});
        for (std::size_t m = 0; m < order; ++m) {
            const double integral =
                (legendre[m + 1] - (m == 0 ? -1 : legendre[m - 1])) / static_cast<double>(2 * m + 1);
            for (std::size_t k = 0; k < order; ++k)
                partial_weights_[n * order + k] += integral * rule_->analysis[m * order + k];
        }
    }
}

std::vector<double> Mesh::sample(const std::function<double(double)>& function) const {
    std::vector<double> values(size());
    std::ranges::transform(nodes_, values.begin(), function);
    return values;
}

std::vector<double> Mesh::running_integral(std::span<const double> values) const {
    std::vector<double> integrals(size());
    double before = 0;
    for (std::size_t panel = 0; panel < panels(); ++panel) {
        const auto here = values.subspan(panel * order(), order());
        for (std::size_t n = 0; n < order(); ++n) {
            const double partial = std::inner_product(here.begin(), here.end(), &partial_weights_[n * order()], 0.0);
            integrals[panel * order() + n] = before + partial * width(panel) / 2;
        }
        before += std::inner_product(here.begin(), here.end(), &weights_[panel * order()], 0.0);
    }
    return integrals;
}

double Mesh::roughness(std::span<const double> values, std::size_t panel) const {
    const auto here = values.subspan(panel * order(), order());
    const auto coefficient = [&](std::size_t m) {
        return std::abs(std::inner_product(here.begin(), here.end(), &rule_->analysis[m * order()], 0.0));
    };
    return std::max(coefficient(order() - 1), coefficient(order() - 2));
}

std::vector<Complex> Mesh::exponential_weights(Complex s) const {
    constexpr double cutoff = 100;
    const std::size_t order = this->order();
    std::size_t active = 0;
    while (active < panels() && s.real() * edges_[active] <= cutoff) ++active;
    std::vector<Complex> result(active * order);
    std::array<Complex, max_gauss_order> moments;
    for (std::size_t panel = 0; panel < active; ++panel) {
        const Complex z = s * (width(panel) / 2);
        const std::size_t count = significant_moments(z, order);
        exponential_moments(z, {moments.data(), count});
        const Complex scale = width(panel) * std::exp(-s * edges_[panel]);
        std::array<double, 2 * max_gauss_order> parts;  // of the moments: the real ones, then the imaginary ones
        for (std::size_t m = 0; m < count; ++m) {
            const Complex moment = times(scale, moments[m]);
            parts[m] = moment.real();
            parts[count + m] = moment.imag();
        }
        std::array<double, 2 * max_gauss_order> sums;
        std::fill_n(sums.begin(), 2 * order, 0);
        add_product(2, count, order, {parts.data(), count}, {rule_->analysis.data(), order}, {sums.data(), order});
        for (std::size_t n = 0; n < order; ++n) result[panel * order + n] = {sums[n], sums[order + n]};
    }
    return result;
}

double graded_cut(double left, double right, std::span<const double> breakpoints) {
    const double margin = 1e-13 * right;
    const double middle = left > 0 && right > 2 * left ? std::sqrt(left * right) : (left + right) / 2;
    const auto first = std::ranges::upper_bound(breakpoints, left + margin);
    const auto last = std::lower_bound(first, breakpoints.end(), right - margin);
    if (first != last)
        return *std::ranges::min_element(first, last, {}, [&](double x) { return std::abs(x - middle); });
    const bool after_breakpoint = first != breakpoints.begin() && *(first - 1) >= left - margin;
    return left == 0 || after_breakpoint ? left + (right - left) / 4 : middle;
}

}  // namespace standfast::detail
