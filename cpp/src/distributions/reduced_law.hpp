// Approximations of increasing order to one distribution by signed phases: sums of exponentials whose weights may be
// negative or complex. The fit to the Laplace transform is weighted towards the frequencies to which the measure is
// sensitive. So a repair that is short relative to the lifetimes needs only the few phases that match its first
// moments, whatever its shape.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include "numerics/clocks/vector_fitting.hpp"
#include "numerics/solution.hpp"
#include "standfast/distributions/law.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// The weight function of the fit: the sensitivity of the measure to an error in the transform, by frequency.
struct FitWeighting {
    double shortest;               ///< the weight decays at frequencies above 1 / shortest
    double falloff = 2;            ///< the exponent of that decay: frequency^-falloff
    double waves = infinity;       ///< above this frequency only time scales matter, not oscillations
    double least_chance = 1;       ///< the cdf needs relative accuracy down to this value
    double horizon = infinity;     ///< the time past which only the mass matters
    double moments = 1;            ///< the number of moments whose relative error matters
    double moments_to = infinity;  ///< those above the first are taken only up to this time
    /// For a repair: the measure depends on the probability that the repair queue reaches this length, with a mean time
    /// `queue_spacing` between failures.
    std::size_t queue = 0;
    double queue_spacing = infinity;
    double least_queue_chance = 0;  ///< that probability needs relative accuracy down to this value
    /// For a repair during which a new spare may fail. That probability grows with the repair time like the probability
    /// of at least `ticks` events of a Poisson process of this `rate`, and accounts for the fraction `share` of the
    /// measure.
    struct {
        std::size_t ticks = 0;
        double rate = 0;
        double share = 0;
    } spare_failure = {};
    /// Whether an error in the distribution adds to a small probability of failure, as one in a life does, or only
    /// multiplies it.
    bool adds_error = false;
};

class ReducedLaw {
  public:
    static constexpr std::size_t most_phases = 48;
    /// A result can stagnate as the order rises, until the phases resolve a time scale that matters, such as the repair
    /// time in the fit of a lifetime. So the error estimate includes the misfit times this factor. Measured: the
    /// unavailability of six out of eight disks jumped by 6 times the misfit.
    static constexpr double plateau_margin = 10;

    /// The lowest order to try after `order`.
    static std::size_t successor(std::size_t order) { return order + 1 + order / 16; }

    /// It starts with one phase if the distribution is exponential, and else with none.
    ReducedLaw(Law law, FitWeighting weighting);

    [[nodiscard]] const SignedPhases& phases() const { return fit_.phases; }
    [[nodiscard]] std::size_t order() const { return fit_.phases.size(); }
    /// The weighted error of the fit, which is meant to be about the relative error that it leaves in an answer.
    [[nodiscard]] double misfit() const { return std::max(fit_.misfit, tail_misfit_); }
    /// The relative error that an answer may have, however little it has changed with the order.
    [[nodiscard]] double unseen_error() const;
    /// The least misfit of any fit so far. Past some order, rounding makes further phases fit worse.
    [[nodiscard]] double least_misfit() const { return least_misfit_; }
    [[nodiscard]] bool adds_error() const { return weighting_.adds_error; }
    /// Whether the measure is sensitive to kinks or jumps of the distribution, for which the fit converges only as a
    /// low power of the number of phases.
    [[nodiscard]] bool is_rough() const { return last_kink_ * weighting_.waves > 1; }
    [[nodiscard]] bool is_exact() const {
        return misfit() <= (order() == exact_order_ ? exact_margin : noise_margin) * noise_;
    }

    /// The order at which the misfit is expected to reach `aim`. It is higher than the present one unless that is
    /// exact.
    [[nodiscard]] std::size_t order_for(double aim) const;
    /// Even at the same order the phases change, by their rounding.
    void refit(std::size_t order);

  private:
    /// The transforms of tables are good to about this many roundings.
    static constexpr double noise_margin = 16;
    /// A phase-type distribution is fitted exactly at its own order, except for the rounding of its poles, which may be
    /// multiple.
    static constexpr double exact_margin = 1e4;

    [[nodiscard]] double weight(double frequency) const;
    [[nodiscard]] std::vector<TransformSample> samples(std::size_t order) const;
    [[nodiscard]] double queue_rate() const { return 1 / std::min(weighting_.horizon, weighting_.queue_spacing); }
    [[nodiscard]] double queue_error() const;
    [[nodiscard]] double spare_failure_error() const;
    [[nodiscard]] double second_moment_error() const;

    Law law_;
    FitWeighting weighting_;
    std::optional<double> rate_;
    std::size_t exact_order_ = 0;
    double last_kink_ = 0;
    double typical_ = 0;
    double mean_ = 0;
    double bulk_ = 0;
    double slowest_ = 0;
    double least_rate_ = 0;  ///< of any phase
    double unsampled_ = 0;
    std::vector<Approximate> outlasts_;  ///< the probabilities of 1, 2, ... failures or more in one repair
    Approximate outlasts_spare_;
    double tail_misfit_ = 0;
    double least_misfit_ = infinity;
    PhaseFit fit_{{}, infinity, 0};
    std::vector<TransformSample> samples_;
    std::size_t sampled_order_ = 0;
    int samplings_ = 0;
    double noise_ = 0;   ///< the misfit for the rounding of the transform
    double gain_ = 1.5;  ///< the decrease of log(misfit) per phase
};

}  // namespace standfast::detail
