#include "renewal/density_fit.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "renewal/cycle.hpp"

namespace standfast::detail {
namespace {

/// The fit aims at relative accuracy only where the density exceeds this fraction of its typical size.
constexpr double least_fitted_share = 1e-6;
/// A misfit under this is the rounding of the transform.
constexpr double rounding_misfit = 1e-12;

}  // namespace

RenewalDensityFit::RenewalDensityFit(Law law, Ages ages)
    : law_(std::move(law)), ages_(ages), typical_(std::min({law_->mean(), 4 * law_->ppf(0.5), ages.horizon})) {
    const auto mean_until = [this](double age) { return transform(1 / age).real() / age; };
    rate_ = std::max(mean_until(typical_), 1e-290);
    constant_ = law_->mean() < 10 * ages.horizon ? 1 / law_->mean() : mean_until(ages.horizon);
    // A fit of phases starts at 1, so the sum is divided by its first value, which is kept away from 0. Only a
    // phase-type distribution is met all the way to the age 0.
    constexpr double first_share = 0.01;  // of the shortest age
    first_value_ = (law_->phases() ? law_->pdf(0) : mean_until(first_share * ages.shortest)) - constant_;
    if (std::abs(first_value_) < 1e-6 * rate_) first_value_ = 1e-6 * rate_;
}

Complex RenewalDensityFit::transform(Complex s) const {
    const Transforms both = transforms_of(law_, s);
    return both.laplace / (s * both.sf_laplace);
}

/// A density with a jump or a kink is no sum of exponentials, even if enough of them pass through all the samples.
bool RenewalDensityFit::is_exact() const {
    return misfit() < rounding_misfit && std::ranges::none_of(law_->breakpoints(), [](double age) { return age > 0; });
}

/// An error of the transform at the frequency ω is one of ω times as much in the density at the age 1 / ω.
void RenewalDensityFit::sample(std::size_t order) {
    constexpr double widest_step = 0.5;
    constexpr double spent = 1e-8;  // the probability of a life past which the density is taken to have settled
    const auto mean_density = [this](double age) { return law_->cdf(age) / age; };
    const double first_size = ages_.relative_from < typical_
                                  ? std::clamp(mean_density(ages_.relative_from), least_fitted_share * rate_, rate_)
                                  : rate_;
    const double longest = std::min(std::max(law_->isf(spent), 4 * typical_), ages_.horizon);
    const double fastest = 100 / std::min(ages_.shortest, typical_);
    const double waves_to = 2 * static_cast<double>(order) / typical_;
    const double ratio = std::min(widest_step, 8.0 / static_cast<double>(order));
    samples_.clear();
    for (double frequency = 0.2 / longest; frequency < fastest;) {
        const double step = std::min(ratio, std::max(0.5 / (frequency * typical_), std::log(frequency / waves_to)));
        const Complex s(std::max(std::min(frequency / 10, 0.3 / typical_), 1 / ages_.horizon), frequency);
        const double age = std::max(1 / frequency, ages_.shortest);
        const double size = age < typical_ ? std::max(mean_density(age), first_size) : rate_;
        const double weight =
            std::max(std::abs(s), 1 / typical_) * std::sqrt(step) / size / std::hypot(1, frequency * ages_.shortest);
        samples_.push_back({s, (transform(s) - constant_ / s) / first_value_, weight * std::abs(first_value_)});
        frequency *= std::exp(step);
    }
    sampled_order_ = order;
}

void RenewalDensityFit::refit(std::size_t order) {
    constexpr std::size_t least_sampled_order = 12;
    if (order > sampled_order_) sample(std::max(least_sampled_order, 2 * order));
    const PhaseFit earlier = fit_;
    fit_ = fit_phases(samples_, order, earlier.phases.size() > 0 ? &earlier : nullptr, 4 / typical_, 0);
    terms_ = {fit_.phases.poles, fit_.phases.residues()};
    for (Complex& residue : terms_.residues) {
        residue *= first_value_;
        if (!std::isfinite(taxicab(residue))) fit_.misfit = infinity;
    }
}

}  // namespace standfast::detail
