#include "distributions/residual_life.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/panels/piecewise.hpp"
#include "standfast/distributions/families.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

double by_gauss(const Law& law, double from, double width, std::size_t order) {
    const GaussRule& rule = gauss_rule(order);
    double sum = 0;
    for (std::size_t n = 0; n < order; ++n) sum += rule.weights[n] * law->pdf(from + width * (1 + rule.nodes[n]) / 2);
    return sum * width / 2;
}

}  // namespace

Approximate chance_within(const Law& law, double from, double width) {
    const double to = from + width;
    if (to < 0 || width <= 0) return {};
    double larger = law->cdf(to);
    double chance = larger - law->cdf(from);
    if (larger > 0.5) {
        larger = law->sf(from);
        chance = larger - law->sf(to);
    }
    constexpr double narrow = 1e-4;
    const bool cancels = chance < narrow * larger;
    // The rounding of the end moves the probability as well, unless it is that of a point mass. That goes by the slope
    // of the tail on log-log axes, which is infinite on a pole and so needs a cap. The value of the cap is empirical.
    constexpr double steepest = 1e3;
    const Approximate difference{
        chance, 8 * epsilon * (larger + (from > 0 ? std::min(to * law->pdf(to), steepest * larger) : 0))};
    if (!cancels || from <= width) return difference;
    const double fine = by_gauss(law, from, width, 4);
    const Approximate integral{fine, std::abs(fine - by_gauss(law, from, width, 3)) + 64 * epsilon * fine};
    return std::abs(fine - chance) <= difference.error && integral.error < difference.error ? integral : difference;
}

Approximate limited_mean(const Law& law, double limit) {
    if (limit == 0) return {};
    if (law->sf(limit) == 0) return {law->mean(), 16 * epsilon * law->mean()};
    std::vector<double> edges = scale_edges(law);
    std::erase_if(edges, [limit](double edge) { return edge >= limit; });
    edges.push_back(limit);
    const Piecewise survival([&](double x) { return law->sf(x); }, edges,
                             {.negligible_mass = epsilon * std::min(limit, law->isf(law->sf(0) / 2))});
    return {survival.integral(), survival.error() + 16 * epsilon * survival.integral()};
}

ResidualLife::ResidualLife(Law law, double age)
    : law_(std::move(law)), age_(age), tie_factor_(tie_factor(law_)), survival_(law_->sf(age_after(0))) {}

double ResidualLife::pdf(double x) const { return x < 0 ? 0 : law_->pdf(age_ + x) / survival_; }

double ResidualLife::cdf(double x) const {
    if (const double left = sf(x); left < 0.5) return 1 - left;
    return std::max(chance_within(law_, age_after(0), x * tie_factor_).value, 0.0) / survival_;
}

double ResidualLife::sf(double x) const { return x <= 0 ? 1 : std::min(law_->sf(age_after(x)) / survival_, 1.0); }

double ResidualLife::hazard(double x) const { return x < 0 ? 0 : law_->hazard(age_ + x); }

std::vector<double> ResidualLife::breakpoints() const {
    std::vector<double> later;
    for (const double time : law_->breakpoints()) {
        if (time > age_after(0)) later.push_back(time - age_);
    }
    return later;
}

std::vector<Atom> ResidualLife::atoms() const {
    std::vector<Atom> later;
    for (const auto [time, mass] : law_->atoms()) {
        if (time > age_after(0)) later.push_back({time - age_, mass / survival_});
    }
    return later;
}

std::string ResidualLife::describe() const { return law_->describe() + " from the age " + text(age_); }

Law residual_life(const Law& law, double age) {
    if (age == 0 || exponential_rate(law)) return law;
    if (const auto* shifted = dynamic_cast<const Shifted*>(&*law)) {
        if (age < shifted->shift()) return Shifted({shifted->law(), shifted->shift() - age});
        return residual_life(shifted->law(), age - shifted->shift());
    }
    const auto* logged = dynamic_cast<const Empirical*>(&*law);
    if (logged == nullptr) return ResidualLife(law, age);
    std::vector<double> left;
    for (const double sample : logged->samples()) {
        if (sample > age * (1 + same_instant)) left.push_back(sample - age);
    }
    return Empirical({.samples = std::move(left)});
}

}  // namespace standfast::detail
