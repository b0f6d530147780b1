// Mixtures of exponentials. Negative weights cancel near time 0, where the Taylor series takes over.
#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <stdexcept>

#include "distributions/search.hpp"
#include "distributions/traits.hpp"
#include "numerics/complex.hpp"
#include "standfast/distributions/families.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast {

using namespace detail;

namespace {

/// exp(-x) is under the rounding of 1 from here on.
constexpr double spent_exponent = 40;

/// The sum of factors[i] exp(-rates[i] x), divided by its slowest exponential so that it cannot underflow.
struct ExponentialSum {
    std::vector<double> factors;
    std::span<const double> rates;

    double operator()(double x) const {
        double sum = factors[0];
        for (std::size_t i = 1; i < rates.size(); ++i) sum += factors[i] * std::exp((rates[0] - rates[i]) * x);
        return sum;
    }

    /// The local extrema. The derivative is a sum with one term fewer, and has at most one zero between two of its own
    /// extrema.
    [[nodiscard]] std::vector<double> turns() const {
        if (rates.size() <= 2) return {};
        poll_interrupt();
        ExponentialSum slope{{}, rates.subspan(1)};
        for (std::size_t i = 1; i < rates.size(); ++i) {
            slope.factors.push_back(factors[i] * (rates[i] - rates[0]) / (rates.back() - rates[0]));
        }
        std::vector<double> ends = slope.turns();
        ends.push_back(infinity);
        std::vector<double> zeros;
        double start = 0;
        for (const double end : ends) {
            const auto crossed = [&, sign = slope(start) > 0](double x) { return (slope(x) > 0) != sign; };
            if (crossed(end)) zeros.push_back(least_where(crossed, start, end));
            start = end;
        }
        return zeros;
    }
};

ExponentialSum density_of(std::vector<double> weights, std::span<const double> rates) {
    for (std::size_t i = 0; i < rates.size(); ++i) weights[i] *= rates[i];
    return {std::move(weights), rates};
}

void check_density(const ExponentialSum& density) {
    ExponentialSum size = density;
    for (double& factor : size.factors) factor = std::abs(factor);
    std::vector<double> candidates = density.turns();
    candidates.insert(candidates.end(), {0, infinity});
    for (const double x : candidates) {
        if (density(x) >= -1e-12 * size(x)) continue;
        throw std::invalid_argument(
            "weights must give a density that is nowhere negative, but with these rates it is negative " +
            (std::isinf(x) ? "for all large times" : "at time " + text(x, 4)));
    }
}

/// Derivatives of the density at 0 in units of the top rate. The first ones are 0 if they vanish up to rounding.
std::vector<double> derivatives_at_zero(std::vector<double> terms, std::span<const double> rates) {
    std::vector<double> series;
    bool started = false;
    while (series.size() < rates.size() + 20) {
        double sum = 0;
        double size = 0;
        for (std::size_t i = 0; i < rates.size(); ++i) {
            terms[i] *= (series.empty() ? 1 : -1) * rates[i] / rates.back();
            sum += terms[i];
            size += std::abs(terms[i]);
        }
        started = started || sum > 16 * epsilon * size;
        series.push_back(started ? sum : 0);
    }
    return series;
}

/// The sum of series[k] y^k first! / (k + first)!
double taylor(std::span<const double> series, double y, std::size_t first) {
    double sum = 0;
    for (std::size_t k = series.size(); k-- > 0;) sum = series[k] + sum * y / static_cast<double>(k + first + 1);
    return sum;
}

template <class Term>
auto weighted(const ExponentialMixture& law, Term term) {
    decltype(term(1.0)) sum = 0;
    for (std::size_t i = 0; i < law.rates().size(); ++i) sum += law.weights()[i] * term(law.rates()[i]);
    return sum;
}

}  // namespace

ExponentialMixture::ExponentialMixture(const Parameters& parameters) {
    const std::vector<double> weights = unit_weights("weights", parameters.weights);
    if (parameters.rates.size() != weights.size()) {
        reject("the length of rates", "that of weights, " + std::to_string(weights.size()),
               static_cast<double>(parameters.rates.size()));
    }
    std::map<double, double> merged;
    for (std::size_t i = 0; i < weights.size(); ++i) merged[positive("rates", parameters.rates[i])] += weights[i];
    for (const auto& [rate, weight] : merged) {
        if (weight == 0) continue;
        rates_.push_back(rate);
        weights_.push_back(weight);
    }
    if (std::ranges::min(weights_) > 0) return;
    check_density(density_of(weights_, rates_));
    series_ = derivatives_at_zero(weights_, rates_);
}

double ExponentialMixture::pdf(double x) const {
    if (x < 0) return 0;
    const double y = x * rates_.back();
    if (!series_.empty() && y < 1) return std::max(0.0, rates_.back() * taylor(series_, y, 0));
    return std::max(0.0, weighted(*this, [&](double rate) { return rate * std::exp(-rate * x); }));
}

double ExponentialMixture::cdf(double x) const {
    if (x <= 0) return 0;
    const double y = x * rates_.back();
    if (!series_.empty() && y < 1) return std::max(0.0, y * taylor(series_, y, 1));
    if (x * rates_.front() > spent_exponent) return 1 - sf(x);
    return std::clamp(weighted(*this, [&](double rate) { return -std::expm1(-rate * x); }), 0.0, 1.0);
}

double ExponentialMixture::sf(double x) const {
    return x <= 0 ? 1 : std::clamp(weighted(*this, [&](double rate) { return std::exp(-rate * x); }), 0.0, 1.0);
}

double ExponentialMixture::hazard(double x) const {
    if (x * rates_.front() < spent_exponent) return pdf(x) / sf(x);
    return density_of(weights_, rates_)(x) / ExponentialSum{weights_, rates_}(x);
}

double ExponentialMixture::mean() const {
    return weighted(*this, [](double rate) { return 1 / rate; });
}

double ExponentialMixture::var() const {
    return weighted(*this, [](double rate) { return 2 / rate / rate; }) - mean() * mean();
}

Complex ExponentialMixture::laplace(Complex s) const {
    if (series_.empty() || std::abs(s) < 8 * rates_.back()) {
        return weighted(*this, [&](double rate) { return rate / (s + rate); });
    }
    const Complex ratio = rates_.back() / s;
    Complex sum = 0;
    for (std::size_t k = series_.size(); k-- > 0;) sum = times(sum + series_[k], ratio);
    return sum;
}

Complex ExponentialMixture::sf_laplace(Complex s) const {
    return weighted(*this, [&](double rate) { return 1.0 / (s + rate); });
}

std::optional<Phases> ExponentialMixture::phases() const {
    Phases chain{weights_, std::vector(rates_.size(), std::vector<double>(rates_.size())), !series_.empty()};
    for (std::size_t i = 0; i < rates_.size(); ++i) chain.generator[i][i] = -rates_[i];
    return chain;
}

std::string ExponentialMixture::describe() const {
    return "ExponentialMixture(" + std::to_string(rates_.size()) + " terms)";
}

}  // namespace standfast
