#include "distributions/traits.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "distributions/residual_life.hpp"
#include "distributions/table_error.hpp"
#include "numerics/panels/piecewise.hpp"
#include "standfast/distributions/families.hpp"
#include "support/checks.hpp"
#include "support/double_double.hpp"

namespace standfast::detail {
namespace {

struct Endless : Distribution {
    [[nodiscard]] double pdf(double /*x*/) const override { return 0; }
    [[nodiscard]] double cdf(double /*x*/) const override { return 0; }
    [[nodiscard]] double ppf(double /*p*/) const override { return infinity; }
    [[nodiscard]] double isf(double /*q*/) const override { return infinity; }
    [[nodiscard]] double mean() const override { return infinity; }
    [[nodiscard]] Complex laplace(Complex /*s*/) const override { return 0; }
    [[nodiscard]] Complex sf_laplace(Complex s) const override { return s == 0.0 ? infinity : 1.0 / s; }
    [[nodiscard]] std::optional<Phases> phases() const override { return Phases{{1}, {{0}}}; }
    [[nodiscard]] std::string describe() const override { return "Exponential(rate=0)"; }
};

}  // namespace

bool is_discrete(const Law& law) {
    DoubleDouble mass = 0;
    for (const Atom& atom : law->atoms()) mass += atom.mass;
    return mass.value() > 1 - 1e-12;
}

bool is_simple_family(const Distribution& law) {
    if (const auto* shifted = dynamic_cast<const Shifted*>(&law)) return is_simple_family(*shifted->law());
    if (const auto* residual = dynamic_cast<const ResidualLife*>(&law)) return is_simple_family(*residual->law());
    return is_one_of<Exponential, Gamma, Weibull, LogNormal, Normal, Uniform, ExponentialMixture, Deterministic,
                     Endless>(law);
}

double interquartile_range(const Law& law) { return law->ppf(0.75) - law->ppf(0.25); }

std::vector<double> times_of_atoms(std::span<const Atom> atoms) {
    std::vector<double> times(atoms.size());
    std::ranges::transform(atoms, times.begin(), &Atom::time);
    return times;
}

std::vector<double> pairwise_sums(std::span<const double> left, std::span<const double> right) {
    std::vector<double> sums;
    sums.reserve(left.size() * right.size());
    for (const double first : left) {
        for (const double second : right) sums.push_back(first + second);
    }
    return sums;
}

Law exponential_life(double rate) { return rate == 0 ? Law(Endless()) : Law(Exponential({.rate = rate})); }

std::optional<double> exponential_rate(const Law& law) {
    if (const auto* exponential = dynamic_cast<const Exponential*>(&*law)) return exponential->rate();
    if (const auto* gamma = dynamic_cast<const Gamma*>(&*law); gamma != nullptr && gamma->shape() != 1) return {};
    const std::optional<Phases> phases = law->phases();
    if (!phases || phases->initial.size() != 1) return {};
    return std::abs(phases->generator[0][0]);
}

std::vector<double> scale_edges(const Law& law, double tail) {
    std::vector<double> quantiles{law->ppf(1e-12), law->ppf(1e-6), law->ppf(1e-3),
                                  law->ppf(0.1),   law->ppf(0.5),  law->isf(0.1)};
    const double mean = law->mean();
    const double square = law->var() + mean * mean;
    double end = law->isf(0);
    const bool bounded = std::isfinite(end);
    double level = 1e-3;
    for (int step = 0; level > 1e-290; ++step) {
        const double x = law->isf(level);
        quantiles.push_back(std::min(x, 1e290));
        if (x > 1e290) break;
        const double share = level * std::max({1.0, x / mean, x / square * x});
        if (share <= tail || (bounded && level < 1e-12)) break;
        level *= std::clamp(tail / share / 4, step < 8 ? 1e-4 : 1e-12, 0.1);
    }
    if (!bounded) end = std::min(quantiles.back(), 1e290);

    std::vector<double> edges = law->breakpoints();
    std::ranges::copy(table_seams(*law), std::back_inserter(quantiles));
    // A quantile that all but coincides with a breakpoint must not take its place.
    std::erase_if(quantiles, [&](double x) {
        const auto near = std::ranges::lower_bound(edges, x * (1 - 1e-11));
        return x < 1e-280 || (near != edges.end() && *near <= x * (1 + 1e-11));
    });
    edges.insert(edges.end(), quantiles.begin(), quantiles.end());
    std::erase_if(edges, [&](double x) { return x >= end; });
    edges.insert(edges.end(), {0, end});
    return sorted_edges(std::move(edges));
}

std::vector<double> unit_weights(std::string_view name, std::vector<double> weights) {
    between("the length of " + std::string(name), std::ssize(weights), 1, max_phases);
    double sum = 0;
    for (const double weight : weights) sum += finite(name, weight);
    if (std::abs(sum - 1) > 1e-9) reject("the sum of " + std::string(name), "1", sum);
    for (double& weight : weights) weight /= sum;
    return weights;
}

Law duration_law(std::string_view name, const Law& law) {
    if (const double mass = law->cdf(-1e-300); mass != 0) {
        throw std::invalid_argument(std::string(name) + " must be a distribution on [0, inf), but has mass " +
                                    text(mass, 3) + " below zero");
    }
    return law;
}

Law life_law(std::string_view name, const Law& law) {
    if (const double mass = duration_law(name, law)->cdf(0); mass != 0) {
        throw std::invalid_argument(std::string(name) + " must be a distribution on (0, inf), but has mass " +
                                    text(mass, 3) + " at zero");
    }
    return law;
}

}  // namespace standfast::detail
