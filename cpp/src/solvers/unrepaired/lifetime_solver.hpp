// The measures that follow from pointwise evaluation of the system's lifetime distribution: curves, and by quadrature
// the moments and the mean availability.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "distributions/partial_sums.hpp"
#include "solvers/solver.hpp"
#include "solvers/unrepaired/unit_sequence.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// An empirical bound on the relative rounding of a distribution's functions, and of the sums that each unit adds.
inline constexpr double rounding_per_unit = 16 * epsilon;
/// A relative error ε in t changes a distribution function by ε t f(t). The factor t f(t) is infinite at a pole of
/// the density, where the true change is not, so it is capped at this empirical value.
inline constexpr double most_steepness = 1e3;

/// F(t), 1 - F(t) and f(t) of the system's lifetime. The first two are each computed directly, to avoid cancellation.
struct Chances {
    Approximate failed;
    Approximate working;
    Approximate density;
};

class Lifetime {
  public:
    virtual ~Lifetime() = default;

    /// For t > 0.
    [[nodiscard]] virtual Chances at(double t) const = 0;
    /// The probabilities of 0, 1, ... failed units, if the solver offers them.
    [[nodiscard]] virtual std::vector<Approximate> states(double /*t*/) const { return {}; }
    [[nodiscard]] virtual std::vector<double> breakpoints() const = 0;
};

class LifetimeSolver : public Solver {
  public:
    explicit LifetimeSolver(SharedSequence sequence) : sequence_(std::move(sequence)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override;

  protected:
    [[nodiscard]] const UnitSequence& sequence() const { return *sequence_; }

    /// A lifetime distribution accurate enough for `query`, or null if that exceeds the solver's limits, which `limit`
    /// then names.
    [[nodiscard]] virtual std::shared_ptr<const Lifetime> lifetime(const Query& query, double rtol) const = 0;
    [[nodiscard]] virtual std::string limit() const { return ""; }

    /// `mttf` or `lifetime_std`, where it needs no quadrature.
    [[nodiscard]] virtual std::optional<Approximate> exact_moment(Measure /*measure*/) const { return {}; }

  private:
    SharedSequence sequence_;
};

}  // namespace standfast::detail
