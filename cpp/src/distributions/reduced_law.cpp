#include "distributions/reduced_law.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "distributions/poisson_weights.hpp"
#include "distributions/traits.hpp"
#include "numerics/linear/eigenvalues.hpp"

namespace standfast::detail {
namespace {

/// The cap on the extra weight of moments above the first, so that their rounding errors do not swamp the rest of the
/// fit.
constexpr double most_moment_weight = 1e3;
/// A reported error includes 10 times the misfit (`plateau_margin`), and hence 2 times `queue_error` and the other tail
/// errors, whose models are approximate.
constexpr double misfit_per_tail_error = 0.2;

std::vector<Complex> exact_poles(const Law& law) {
    const std::vector<std::vector<double>> generator = law->phases().value_or(Phases()).generator;
    Matrix<double> matrix(generator.size(), generator.size());
    for (std::size_t i = 0; i < generator.size(); ++i) std::ranges::copy(generator[i], matrix.row(i).begin());
    return eigenvalues(matrix);
}

}  // namespace

ReducedLaw::ReducedLaw(Law law, FitWeighting weighting)
    : law_(std::move(law)), weighting_(weighting), rate_(exponential_rate(law_)) {
    if (rate_) {
        fit_ = {SignedPhases::exponential(*rate_), 0, 0};
        least_misfit_ = 0;
        return;
    }
    if (const std::optional<Phases> exact = law_->phases()) exact_order_ = exact->initial.size();
    if (const std::vector<double> kinks = law_->breakpoints(); !kinks.empty()) last_kink_ = kinks.back();
    const double positive = law_->sf(0);
    typical_ = std::min(law_->isf(positive / 2), weighting_.horizon);
    mean_ = std::min(law_->mean(), weighting_.horizon);
    bulk_ = std::min(law_->isf(positive / 20), 8 * typical_);
    // The samples reach out to where the tail's share of the moments is negligible. What they leave out counts as
    // misfit.
    constexpr double spent = 1e-14;
    const double power = weighting_.moments_to < infinity ? 1 : weighting_.moments;
    const auto share = [&](double time) { return std::pow(time / mean_, power) * law_->sf(time); };
    double longest = mean_;
    while (longest < std::min(weighting_.horizon, mean_ / spent) && share(longest) > spent) longest *= 2;
    // A tail of index a has a / (a - power) times `share` beyond a time. This empirical margin allows for that factor.
    constexpr double tail_margin = 10;
    unsampled_ = longest < weighting_.horizon && share(longest) > spent ? tail_margin * share(longest) : 0;
    slowest_ = 0.2 / std::min(longest, weighting_.horizon);
    // A phase that decays more slowly than the tail fits only rounding errors, which a high moment magnifies. So rates
    // are at least least_decays / longest. Measured on 1,200 plants: raising it from 0 to 1 and to 4 gained digits each
    // time, and at 12 the phases could not match wide tails.
    constexpr double least_decays = 4;
    const bool tail_is_spent = share(longest) > 0 && share(longest) <= spent;
    if (weighting_.moments > power && tail_is_spent) least_rate_ = least_decays / longest;
    if (const auto [ticks, rate, weight] = weighting_.spare_failure; ticks > 0) {
        const PoissonWeights weights(law_, rate, ticks, ticks);
        const double chance = rate * weights.totals()[ticks - 1];
        outlasts_spare_ = {chance, chance * weights.error()};
    }
    if (weighting_.queue < 2) return;
    const PoissonWeights weights(law_, queue_rate(), weighting_.queue, weighting_.queue);
    for (std::size_t ticks = 0; ticks < weighting_.queue; ++ticks) {
        const double chance = queue_rate() * weights.totals()[ticks];
        outlasts_.push_back({chance, chance * weights.error()});
    }
}

/// The relative error that the fit causes in the probability that the repair queue reaches the length `queue`. Where
/// failures are rare, that probability depends on a high moment of the repair, and so on a far tail that the weighted
/// fit hardly sees. A repair with j failures in it lengthens the queue by j - 1, which gives the probability of each
/// length from those of the shorter ones.
double ReducedLaw::queue_error() const {
    const std::vector<double> fitted = phases().outlasts(queue_rate(), outlasts_.size());
    std::vector<Approximate> queue{{1, 0}};
    for (std::size_t length = 1; length < outlasts_.size(); ++length) {
        Approximate sum;
        for (std::size_t gain = 1; gain <= length; ++gain) {
            const auto [chance, known_to] = outlasts_[gain];
            const double missed = std::max(0.0, std::abs(fitted[gain] - chance) - known_to);
            sum.value += chance * queue[length - gain].value;
            sum.error += chance * queue[length - gain].error + missed * queue[length - gain].value;
        }
        queue.push_back(sum);
    }
    return queue.back().error / std::max({queue.back().value, weighting_.least_queue_chance, 1e-300});
}

/// The same for the probability that a spare fails within the repair. If its life wears out, that rests on the far tail
/// too.
double ReducedLaw::spare_failure_error() const {
    const auto [ticks, rate, share] = weighting_.spare_failure;
    if (!(outlasts_spare_.value > 0)) return 0;
    const double missed =
        std::abs(phases().outlasts(rate, ticks).back() - outlasts_spare_.value) - outlasts_spare_.error;
    return share * std::max(missed, 0.0) / outlasts_spare_.value;
}

/// The misfit that `most_moment_weight` hides, where the whole second moment matters. A wide distribution has most of
/// it there.
double ReducedLaw::second_moment_error() const {
    if (weighting_.moments < 2 || weighting_.moments_to < infinity) return 0;
    double squares = 0;
    for (const auto& [s, survival, weight] : samples_) {
        const double uncapped = 1 / ((s.imag() + 1 / weighting_.horizon) * mean_ * most_moment_weight);
        if (uncapped > 1) squares += std::norm(uncapped * weight * (phases().sf_laplace(s) - survival));
    }
    return std::sqrt(squares);
}

/// If `is_rough`, the misfit is dominated by a kink. The error of the mean up to the horizon is then used instead,
/// since a kink does not affect such low frequencies.
double ReducedLaw::unseen_error() const {
    if (!is_rough() || is_exact()) return plateau_margin * std::max(misfit(), noise_);
    const double s = 1 / weighting_.horizon;
    return plateau_margin * std::abs(phases().sf_laplace(s) - law_->sf_laplace(s)) / mean_;
}

/// The weight of an error in the density's transform at this frequency.
double ReducedLaw::weight(double frequency) const {
    const auto& [shortest, falloff, waves, least_chance, horizon, moments, moments_to, queue, queue_spacing,
                 least_queue_chance, spare_failure, adds_error] = weighting_;
    const auto moment = [&](double until) { return std::max(1.0, 1 / ((frequency + 1 / until) * mean_)); };
    const double chance = least_chance < 1 ? law_->cdf(std::max(1 / frequency, shortest)) : 1;
    return moment(horizon) *
           std::min(std::pow(moment(std::min(horizon, moments_to)), moments - 1), most_moment_weight) *
           std::pow(std::hypot(1, frequency * shortest), -falloff) / std::max(chance, least_chance);
}

/// The samples lie on a line beside the imaginary axis. Their steps are even in the logarithm of the frequency, but
/// shorter where they must resolve the oscillation that a delay causes, as far up as `order` phases could match it.
/// Past `FitWeighting::waves` their weight falls, and further samples lie on a ray into the right half-plane, where
/// oscillations are damped. At such frequencies the other clocks depend only on how this distribution behaves near time
/// 0.
std::vector<TransformSample> ReducedLaw::samples(std::size_t order) const {
    constexpr double most_samples = 300;
    constexpr double waves_falloff = 4;
    constexpr double last_weight = 1e-5;
    const double fastest = std::pow(last_weight, -1 / weighting_.falloff) / std::min(weighting_.shortest, typical_);
    const double waves_to = 3 * static_cast<double>(order) / bulk_;
    const double ratio =
        std::max(std::min(0.6, 8.0 / static_cast<double>(order)), std::log(fastest / slowest_) / most_samples);
    std::vector<TransformSample> all;
    const auto add = [&](Complex s, double weight) { all.push_back({s, law_->sf_laplace(s), weight}); };
    // Each sampling has frequencies of its own, so that two fits do not share their rounding.
    const double offset = std::fmod(std::numbers::phi * samplings_, 1);
    for (double frequency = slowest_ * std::exp(-offset * ratio); frequency < fastest;) {
        const double step = std::min(ratio, std::max(1 / (frequency * bulk_), std::log(frequency / waves_to)));
        const double full = weight(frequency) * frequency * std::sqrt(step);
        add({std::min(frequency / 10, 1 / bulk_), frequency},
            full * std::pow(std::hypot(1, frequency / weighting_.waves), -waves_falloff));
        if (frequency > weighting_.waves) add(frequency * Complex(0.8, 0.6), full);
        frequency *= std::exp(step);
    }
    return all;
}

std::size_t ReducedLaw::order_for(double aim) const {
    constexpr std::size_t first_order = 3;
    constexpr double slow_gain = 0.4;  // with less gain than this, a long step would waste phases
    if (order() > 0 && is_exact()) return order();
    const double lacking = order() == 0 ? first_order : std::ceil(std::log(misfit() / std::max(aim, noise_)) / gain_);
    const auto size = static_cast<double>(order());
    const auto next =
        static_cast<std::size_t>(size + std::clamp(lacking, static_cast<double>(successor(order()) - order()),
                                                   3 + size * (gain_ < slow_gain ? 0.125 : 0.4)));
    return std::min(next, exact_order_ > order() ? std::min(exact_order_, most_phases) : most_phases);
}

void ReducedLaw::refit(std::size_t order) {
    if (rate_) return;
    constexpr std::size_t least_sampled_order = 14;
    constexpr double near_noise = 1e3;
    if (order > sampled_order_ || misfit() < near_noise * noise_) {
        sampled_order_ = std::max(least_sampled_order, order + order / 4);
        samples_ = samples(sampled_order_);
        ++samplings_;
    }
    PhaseFit start = fit_;
    if (order == exact_order_ && order > this->order()) start.phases.poles = exact_poles(law_);
    PhaseFit fit = fit_phases(samples_, order, start.phases.size() > 0 ? &start : nullptr, 2 / typical_, least_rate_);
    if (order > this->order() && this->order() > 0) {
        const double gain = std::log(misfit() / fit.misfit) / static_cast<double>(order - this->order());
        gain_ = std::isfinite(gain) ? std::max(0.1, (gain_ + 2 * gain) / 3) : gain_;
    }
    fit_ = std::move(fit);
    fit_.misfit += unsampled_;
    double squares = 0;
    for (const TransformSample& sample : samples_) squares += std::norm(sample.weight * sample.survival);
    noise_ = epsilon * std::sqrt(squares);
    tail_misfit_ = 0;
    if (this->order() > 0 && (order != exact_order_ || !is_exact())) {
        tail_misfit_ = misfit_per_tail_error *
                       std::max({outlasts_.empty() ? 0 : queue_error(), spare_failure_error(), second_moment_error()});
    }
    least_misfit_ = std::min(least_misfit_, misfit());
}

}  // namespace standfast::detail
