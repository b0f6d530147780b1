// The distributions with formulas: exponential, gamma, Weibull, lognormal, normal and uniform, and the shift of any
// distribution.
#include "standfast/distributions/families.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "distributions/search.hpp"
#include "distributions/special.hpp"
#include "distributions/traits.hpp"
#include "distributions/transforms.hpp"
#include "numerics/panels/legendre.hpp"
#include "support/checks.hpp"

namespace standfast {

using namespace detail;

namespace {

constexpr int max_gamma_shape = 100'000'000;

double within(std::string_view name, double value, double least, double most) {
    if (positive(name, value) < least || value > most) reject(name, "from " + text(least) + " to " + text(most), value);
    return value;
}

/// A time or a rate, whose square and inverse square must exist.
double magnitude(std::string_view name, double value) { return within(name, value, 1e-150, 1e150); }

double rate_from(std::optional<double> rate, const std::string& other_name, std::optional<double> other) {
    if (rate.has_value() == other.has_value()) {
        throw std::invalid_argument("give one of rate and " + other_name + ", got " + (rate ? "both" : "neither"));
    }
    return rate ? magnitude("rate", *rate) : 1 / magnitude(other_name, other.value_or(0));
}

/// The limit at 0 of a density that starts like rate^shape x^(shape - 1).
double density_at_zero(double shape, double rate) {
    if (shape == 1) return rate;
    return shape < 1 ? infinity : 0;
}

/// (x / scale)^power, also where the quotient is past the range of doubles.
double power_of_ratio(double x, double scale, double power) {
    if (std::isnormal(x / scale) || x == 0 || std::isinf(x)) return std::pow(x / scale, power);
    return std::exp(power * (std::log(x) - std::log(scale)));
}

/// scale x^power, also where the power alone is past that range.
double scaled_power(double scale, double x, double power) {
    if (const double whole = std::pow(x, power); std::isnormal(whole)) return scale * whole;
    return scale * std::pow(x, power / 2) * std::pow(x, power / 2);
}

/// Under this, a time in units of the scale may lose digits to underflow, and a gamma distribution is a pure power.
constexpr double gamma_onset = 1e-290;

double normal_pdf(double z) { return std::exp(-z * z / 2) * (std::numbers::inv_sqrtpi / std::numbers::sqrt2); }
double normal_cdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

/// Laplace's continued fraction for the hazard of the standard normal distribution, exact to rounding from
/// `normal_tail` on.
constexpr double normal_tail = 10;
double normal_tail_hazard(double z) {
    double fraction = z;
    for (int k = 20; k > 0; --k) fraction = z + k / fraction;
    return fraction;
}

}  // namespace

Exponential::Exponential(const Parameters& parameters) : rate_(rate_from(parameters.rate, "mean", parameters.mean)) {}

double Exponential::pdf(double x) const { return hazard(x) * sf(x); }
double Exponential::cdf(double x) const { return x <= 0 ? 0 : -std::expm1(-rate_ * x); }
double Exponential::sf(double x) const { return x <= 0 ? 1 : std::exp(-rate_ * x); }
double Exponential::hazard(double x) const { return x < 0 ? 0 : rate_; }
double Exponential::ppf(double p) const { return -std::log1p(-probability("q", p)) / rate_; }
double Exponential::isf(double q) const { return std::abs(std::log(probability("q", q))) / rate_; }
double Exponential::mean() const { return 1 / rate_; }
double Exponential::var() const { return mean() * mean(); }
Complex Exponential::laplace(Complex s) const { return rate_ / (s + rate_); }
Complex Exponential::sf_laplace(Complex s) const { return 1.0 / (s + rate_); }
std::optional<Phases> Exponential::phases() const { return Phases{{1}, {{-rate_}}}; }
std::string Exponential::describe() const { return "Exponential(rate=" + text(rate_) + ")"; }

Gamma::Gamma(const Parameters& parameters)
    : shape_(within("shape", parameters.shape, 1e-3, max_gamma_shape)),
      rate_(rate_from(parameters.rate, "scale", parameters.scale)) {}

double Gamma::pdf(double x) const {
    if (x < 0 || std::isinf(rate_ * x)) return 0;
    if (x == 0) return density_at_zero(shape_, rate_);
    if (rate_ * x >= gamma_onset) return rate_ * gamma_pdf(shape_, rate_ * x);
    return std::exp(shape_ * std::log(rate_) + (shape_ - 1) * std::log(x) - log_gamma_1p(shape_)) * shape_;
}

double Gamma::cdf(double x) const {
    if (x <= 0) return 0;
    if (rate_ * x < gamma_onset) return power_of_ratio(x, 1 / rate_, shape_) * std::exp(-log_gamma_1p(shape_));
    return gamma_cdf(shape_, std::min(rate_ * x, 1e30));
}

double Gamma::sf(double x) const {
    return rate_ * x < gamma_onset ? 1 - cdf(x) : gamma_sf(shape_, std::min(rate_ * x, 1e30));
}

double Gamma::hazard(double x) const {
    if (const double surviving = sf(x); surviving > 1e-100) return pdf(x) / surviving;
    // Legendre's continued fraction, which this far out needs few terms.
    const double y = std::min(rate_ * x, 1e30);
    double fraction = 0;
    for (int k = 30; k > 0; --k) fraction = k * (shape_ - k) / (y - shape_ + 2 * k + 1 + fraction);
    return rate_ * (y - shape_ + 1 + fraction) / y;
}

double Gamma::ppf(double p) const {
    if (probability("q", p) == 0 || p == 1) return p == 0 ? 0 : infinity;
    if (const double y = gamma_ppf(shape_, p); std::min(y, y / rate_) >= gamma_onset) return y / rate_;
    return least_where([&](double x) { return cdf(x) >= p; }, 0, infinity);
}

double Gamma::isf(double q) const {
    if (probability("q", q) == 0 || q == 1) return q == 1 ? 0 : infinity;
    if (const double y = gamma_isf(shape_, q); std::min(y, y / rate_) >= gamma_onset) return y / rate_;
    return least_where([&](double x) { return sf(x) <= q; }, 0, infinity);
}

double Gamma::mean() const { return shape_ / rate_; }
double Gamma::var() const { return mean() / rate_; }
Complex Gamma::laplace(Complex s) const { return std::exp(-mean() * times(s, log1p_ratio(s / rate_))); }

Complex Gamma::sf_laplace(Complex s) const {
    const Complex time = mean() * log1p_ratio(s / rate_);
    return times(time, flat_transform(times(s, time)));
}

std::optional<Phases> Gamma::phases() const {
    if (shape_ != std::floor(shape_) || shape_ > max_phases) return {};
    const auto stages = static_cast<std::size_t>(shape_);
    Phases chain{std::vector<double>(stages), std::vector(stages, std::vector<double>(stages))};
    chain.initial[0] = 1;
    for (std::size_t stage = 0; stage < stages; ++stage) {
        chain.generator[stage][stage] = -rate_;
        if (stage + 1 < stages) chain.generator[stage][stage + 1] = rate_;
    }
    return chain;
}

std::string Gamma::describe() const { return "Gamma(shape=" + text(shape_) + ", rate=" + text(rate_) + ")"; }

Erlang::Erlang(const Parameters& parameters)
    : Gamma({.shape = static_cast<double>(between("stages", parameters.stages, 1, max_gamma_shape)),
             .rate = parameters.rate}) {}

std::string Erlang::describe() const { return "Erlang(stages=" + text(shape()) + ", rate=" + text(rate()) + ")"; }

Weibull::Weibull(const Parameters& parameters)
    : shape_(within("shape", parameters.shape, 0.02, 1e6)), scale_(magnitude("scale", parameters.scale)) {}

double Weibull::pdf(double x) const {
    if (x <= 0) return hazard(x);
    const double cumulative_hazard = power_of_ratio(x, scale_, shape_);
    if (cumulative_hazard < 1e-290) return hazard(x);
    return cumulative_hazard > 1e3 ? 0 : shape_ * cumulative_hazard / x * std::exp(-cumulative_hazard);
}

double Weibull::cdf(double x) const { return x <= 0 ? 0 : -std::expm1(-power_of_ratio(x, scale_, shape_)); }
double Weibull::sf(double x) const { return x <= 0 ? 1 : std::exp(-power_of_ratio(x, scale_, shape_)); }

double Weibull::hazard(double x) const {
    if (x < 0) return 0;
    const double factor = power_of_ratio(x, scale_, shape_ - 1);
    if (std::isnormal(factor) || x == 0 || std::isinf(x)) return shape_ / scale_ * factor;
    return shape_ * std::exp((shape_ - 1) * (std::log(x) - std::log(scale_)) - std::log(scale_));
}

double Weibull::ppf(double p) const { return scaled_power(scale_, -std::log1p(-probability("q", p)), 1 / shape_); }
double Weibull::isf(double q) const {
    return scaled_power(scale_, std::abs(std::log(probability("q", q))), 1 / shape_);
}
double Weibull::mean() const { return scale_ * std::tgamma(1 + 1 / shape_); }

double Weibull::var() const {
    return mean() * mean() * std::expm1(log_gamma_1p(2 / shape_) - 2 * log_gamma_1p(1 / shape_));
}

std::optional<Phases> Weibull::phases() const {
    return shape_ == 1 ? Exponential({.mean = scale_}).phases() : std::nullopt;
}

std::string Weibull::describe() const { return "Weibull(shape=" + text(shape_) + ", scale=" + text(scale_) + ")"; }

LogNormal::LogNormal(const Parameters& parameters) {
    const auto& [mu, median, sigma, mean, deviation] = parameters;
    if (mean && deviation && !mu && !median && !sigma) {
        const double variation =
            within("std / mean", positive("std", *deviation) / magnitude("mean", *mean), 1e-8, 1e20);
        sigma_ = std::sqrt(std::log1p(variation * variation));
        median_ = *mean / std::hypot(1.0, variation);
    } else if (sigma && mu.has_value() != median.has_value() && !mean && !deviation) {
        if (mu && std::abs(finite("mu", *mu)) > 345)
            reject("mu", "from -345 to 345 (it is the log of the median)", *mu);
        sigma_ = within("sigma", *sigma, 1e-8, 15);
        median_ = mu ? std::exp(*mu) : magnitude("median", median.value_or(0));
    } else {
        throw std::invalid_argument("give mu and sigma, or median and sigma, or mean and std, and no others");
    }
    mu_ = mu.value_or(std::log(median_));
}

double LogNormal::score(double x) const { return std::log(std::max(x, 0.0) / median_) / sigma_; }

double LogNormal::pdf(double x) const {
    const double z = score(x);
    return x <= 0 ? 0 : std::exp(-z * z / 2) / x * (std::numbers::inv_sqrtpi / std::numbers::sqrt2 / sigma_);
}

double LogNormal::cdf(double x) const { return normal_cdf(score(x)); }
double LogNormal::sf(double x) const { return normal_cdf(-score(x)); }

double LogNormal::hazard(double x) const {
    const double z = score(x);
    if (z < normal_tail) return pdf(x) / sf(x);
    return std::isinf(z) ? 0 : normal_tail_hazard(z) / sigma_ / x;
}

double LogNormal::ppf(double p) const { return median_ * std::exp(sigma_ * normal_ppf(probability("q", p))); }
double LogNormal::isf(double q) const { return median_ * std::exp(-sigma_ * normal_ppf(probability("q", q))); }
double LogNormal::mean() const { return median_ * std::exp(sigma_ * sigma_ / 2); }
double LogNormal::var() const { return mean() * mean() * std::expm1(sigma_ * sigma_); }

std::string LogNormal::describe() const {
    return "LogNormal(median=" + text(median_) + ", sigma=" + text(sigma_) + ")";
}

Normal::Normal(const Parameters& parameters)
    : mu_(non_negative("mean", parameters.mean)),
      sigma_(magnitude("std", parameters.std)),
      kept_(normal_cdf(mu_ / sigma_)) {
    if (sigma_ < 1e-8 * mu_) reject("std", "at least 1e-8 of the mean", sigma_);
}

double Normal::pdf(double x) const { return x < 0 ? 0 : normal_pdf(score(x)) / sigma_ / kept_; }

double Normal::cdf(double x) const {
    if (x <= 0) return 0;
    if (x > mu_ + sigma_) return 1 - sf(x);
    if (x / sigma_ * std::max(1.0, mu_ / sigma_) > 1) return (normal_cdf(score(x)) - normal_cdf(score(0))) / kept_;
    // That difference would cancel here, where the density changes by less than a factor e.
    const GaussRule& rule = gauss_rule(12);
    double sum = 0;
    for (std::size_t n = 0; n < rule.order; ++n) sum += rule.weights[n] * pdf(x * (rule.nodes[n] + 1) / 2);
    return sum / 2 * x;
}

double Normal::sf(double x) const { return x <= 0 ? 1 : normal_cdf(-score(x)) / kept_; }

double Normal::hazard(double x) const {
    return score(x) < normal_tail ? pdf(x) / sf(x) : normal_tail_hazard(score(x)) / sigma_;
}

double Normal::ppf(double p) const {
    if (probability("q", p) > 0.5) return isf(1 - p);
    const double x = mu_ + sigma_ * normal_ppf(normal_cdf(score(0)) + p * kept_);
    return x > (mu_ + sigma_) / 16 ? x : Distribution::ppf(p);  // nearer to zero the sum cancels
}

double Normal::isf(double q) const {
    return probability("q", q) > 0.5 ? ppf(1 - q) : mu_ - sigma_ * normal_ppf(q * kept_);
}

double Normal::mean() const { return mu_ + sigma_ * normal_pdf(score(0)) / kept_; }
double Normal::var() const { return sigma_ * (sigma_ - mean() * normal_pdf(score(0)) / kept_); }
std::string Normal::describe() const { return "Normal(mean=" + text(mu_) + ", std=" + text(sigma_) + ")"; }

Uniform::Uniform(const Parameters& parameters)
    : low_(non_negative("low", parameters.low)), high_(magnitude("high", parameters.high)) {
    if (high_ <= low_) reject("high", "above low = " + text(low_), high_);
}

double Uniform::pdf(double x) const { return x < low_ || x > high_ ? 0 : 1 / (high_ - low_); }
double Uniform::cdf(double x) const { return std::clamp((x - low_) / (high_ - low_), 0.0, 1.0); }
double Uniform::sf(double x) const { return std::clamp((high_ - x) / (high_ - low_), 0.0, 1.0); }
double Uniform::ppf(double p) const { return std::lerp(low_, high_, probability("q", p)); }
double Uniform::isf(double q) const { return std::lerp(high_, low_, probability("q", q)); }
double Uniform::mean() const { return (low_ + high_) / 2; }
double Uniform::var() const { return (high_ - low_) * (high_ - low_) / 12; }
Complex Uniform::laplace(Complex s) const { return times(std::exp(-s * low_), flat_transform(s * (high_ - low_))); }

Complex Uniform::sf_laplace(Complex s) const {
    return Transforms{.sf_laplace = (high_ - low_) * ramp_transform(s * (high_ - low_))}.delayed(low_, 1, s).sf_laplace;
}

std::vector<double> Uniform::breakpoints() const { return low_ > 0 ? std::vector{low_, high_} : std::vector{high_}; }
std::string Uniform::describe() const { return "Uniform(low=" + text(low_) + ", high=" + text(high_) + ")"; }

Shifted::Shifted(const Parameters& parameters)
    : law_(duration_law("law", parameters.law)),
      shift_(non_negative("shift", parameters.shift)),
      has_atoms_(!law_->atoms().empty()),
      least_(law_->ppf(0)) {}

/// x - shift, rounded so that a point mass counts as reached exactly from the time that `atoms` gives for it, and a
/// density has no mass up to `ppf(0)`.
double Shifted::elapsed(double x) const {
    if (!has_atoms_ && x <= shift_ + least_) return std::min(x - shift_, least_);
    if (!has_atoms_ || x < shift_ || std::isinf(x)) return x - shift_;
    return std::nextafter(least_where([&](double time) { return shift_ + time > x; }, 0, infinity), 0);
}

double Shifted::pdf(double x) const { return law_->pdf(x - shift_); }
double Shifted::cdf(double x) const { return law_->cdf(elapsed(x)); }
double Shifted::sf(double x) const { return law_->sf(elapsed(x)); }
double Shifted::hazard(double x) const { return law_->hazard(x - shift_); }
double Shifted::ppf(double p) const { return shift_ + law_->ppf(p); }
double Shifted::isf(double q) const { return shift_ + law_->isf(q); }
double Shifted::mean() const { return shift_ + law_->mean(); }
double Shifted::var() const { return law_->var(); }
Complex Shifted::laplace(Complex s) const { return times(std::exp(-s * shift_), law_->laplace(s)); }

Complex Shifted::sf_laplace(Complex s) const {
    return s == 0.0 ? mean() : Transforms{.sf_laplace = law_->sf_laplace(s)}.delayed(shift_, 1, s).sf_laplace;
}

std::vector<double> Shifted::breakpoints() const {
    std::vector<double> points;
    if (shift_ > 0 && law_->ppf(0) == 0) points.push_back(shift_);
    for (const double point : law_->breakpoints()) points.push_back(shift_ + point);
    return points;
}

std::vector<Atom> Shifted::atoms() const {
    std::vector<Atom> moved = law_->atoms();
    for (Atom& atom : moved) atom.time += shift_;
    return moved;
}

std::string Shifted::describe() const { return text(shift_) + " + " + law_->describe(); }

}  // namespace standfast
