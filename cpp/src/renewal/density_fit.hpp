// The renewal density of a distribution approximated by a constant plus a sum of exponentials of increasing order. The
// exponentials are the variables of numerics/clocks/deviations.hpp. Their transform is fitted by vector fitting.
#pragma once

#include <cstddef>
#include <vector>

#include "numerics/clocks/deviations.hpp"
#include "numerics/clocks/vector_fitting.hpp"
#include "standfast/distributions/law.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

class RenewalDensityFit {
  public:
    static constexpr std::size_t most_phases = 40;

    /// The ages that matter.
    struct Ages {
        double shortest;
        double relative_from;  ///< from here on, even a small density needs relative accuracy
        double horizon;
    };
    /// It starts without any terms.
    RenewalDensityFit(Law law, Ages ages);

    [[nodiscard]] const ExponentialSum& terms() const { return terms_; }
    [[nodiscard]] std::size_t order() const { return terms_.poles.size(); }
    /// The mean of the density over about a life.
    [[nodiscard]] double rate() const { return rate_; }
    /// The approximate error of the fit, relative to the density.
    [[nodiscard]] double misfit() const { return fit_.misfit; }
    [[nodiscard]] bool is_exact() const;

    [[nodiscard]] std::size_t order_for(double /*aim*/) const { return order() + 2; }
    void refit(std::size_t order);

  private:
    [[nodiscard]] Complex transform(Complex s) const;
    void sample(std::size_t order);

    Law law_;
    Ages ages_;
    double typical_;
    double rate_;
    double constant_;
    double first_value_;  ///< of the sum of the exponentials
    std::vector<TransformSample> samples_;
    std::size_t sampled_order_ = 0;
    PhaseFit fit_{{}, infinity, 0};
    ExponentialSum terms_;
};

}  // namespace standfast::detail
