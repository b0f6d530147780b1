// No spares: the lifetime is an order statistic of the lives, cut short by the first common shock.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/binomial.hpp"
#include "solvers/unrepaired/lifetime_solver.hpp"

namespace standfast::detail {
namespace {

/// Each unit adds its rounding, and a steep distribution function magnifies the rounding error of t.
Chances with_rounding(double failed, double working, double density, double t, std::size_t units) {
    const double relative = rounding_per_unit * static_cast<double>(units + 4);
    const double moved = rounding_per_unit * t * density;
    // The density is taken to move by the same share as the smaller tail. That share grows without bound where a tail
    // ends, and is capped at an empirical value.
    constexpr double most_density_shift = 1e-10;
    const double density_shift = density > 0 ? moved / std::max(std::min(failed, working), 1e-300) : 0;
    return {{failed, relative * failed + moved},
            {working, relative * working + moved},
            {density, (relative + std::min(density_shift, most_density_shift)) * density}};
}

/// The maximum of independent lifetimes with different distributions.
class LastOfAll : public Lifetime {
  public:
    explicit LastOfAll(const UnitSequence& sequence) : sequence_(sequence) {}

    [[nodiscard]] Chances at(double t) const override {
        double failed = 1;
        double working = 0;
        double density = 0;
        for (const Law& life : sequence_.lives) {
            const double ended = life->cdf(t);
            working += failed * life->sf(t);
            density = density * ended + failed * life->pdf(t);
            failed *= ended;
        }
        return with_rounding(failed, working, density, t, sequence_.lives.size());
    }

    [[nodiscard]] std::vector<double> breakpoints() const override { return sequence_.breakpoints(); }

  private:
    const UnitSequence& sequence_;
};

/// Identical units, of which a binomial number has failed unless a shock has failed them all.
class SomeOfAll : public Lifetime {
  public:
    explicit SomeOfAll(const UnitSequence& sequence) : sequence_(sequence), life_(sequence.lives[0]) {}

    [[nodiscard]] Chances at(double t) const override {
        const std::size_t units = sequence_.lives.size();
        const std::size_t bearable = units - sequence_.required;
        const double ended = life_->cdf(t);
        // One unit is set apart: it is critical if exactly `bearable` of the others have failed.
        const auto others = binomial(units - 1, ended, life_->sf(t));
        const auto critical = others.begin() + static_cast<std::ptrdiff_t>(bearable);
        const double working = std::accumulate(others.begin(), critical, *critical * life_->sf(t));
        const double failed = std::accumulate(critical + 1, others.end(), *critical * ended);
        const double density = *critical > 0 ? static_cast<double>(units) * *critical * life_->pdf(t) : 0;
        const double rate = sequence_.common_cause_rate;
        const double no_shock = std::exp(-rate * t);
        return with_rounding(no_shock * failed - std::expm1(-rate * t), no_shock * working,
                             no_shock * (density + rate * working), t, units);
    }

    [[nodiscard]] std::vector<Approximate> states(double t) const override {
        const auto units = static_cast<double>(sequence_.lives.size());
        const double error = rounding_per_unit * (units + 4 + units * t * std::min(life_->pdf(t), most_steepness / t));
        std::vector<Approximate> result;
        for (const double chance : binomial(sequence_.lives.size(), life_->cdf(t), life_->sf(t))) {
            result.push_back({chance * std::exp(-sequence_.common_cause_rate * t), error});
        }
        result.back().value -= std::expm1(-sequence_.common_cause_rate * t);
        return result;
    }

    [[nodiscard]] std::vector<double> breakpoints() const override { return life_->breakpoints(); }

  private:
    const UnitSequence& sequence_;
    const Law& life_;
};

class AllActiveSolver : public LifetimeSolver {
  public:
    using LifetimeSolver::LifetimeSolver;

  private:
    [[nodiscard]] std::shared_ptr<const Lifetime> lifetime(const Query& /*query*/, double /*rtol*/) const override {
        if (sequence().identical()) return std::make_shared<const SomeOfAll>(sequence());
        return std::make_shared<const LastOfAll>(sequence());
    }
};

}  // namespace

Declaration all_active() {
    return {.name = "closed_form",
            .scope = "no repair and no spares",
            .measures = unrepaired_measures | Measures{Measure::state_probabilities},
            .allows = (any_sequence | any_k_out_of_n | Features{Feature::common_cause}) - Features{Feature::spares},
            .make = made_from_sequence<AllActiveSolver>};
}

}  // namespace standfast::detail
