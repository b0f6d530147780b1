// Everything that follows from a model's Laplace transforms: curves, their integrals and complements, the moments of
// the lifetime, and refinement to a tolerance.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "numerics/laplace/frequency_bound.hpp"
#include "numerics/panels/legendre.hpp"
#include "numerics/panels/piecewise.hpp"
#include "solvers/solver.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// `Equations::precision` bounds the error of each term of an inversion, but these errors partly cancel. The bound on
/// their sum is divided by this factor: √16, as for sixteen terms of random sign. Every series has more terms than
/// that.
inline constexpr double term_cancellation = 4;

/// A model's equations at one level of discretisation. Its functions are called from several threads at once.
class Equations {
  public:
    virtual ~Equations() = default;

    /// The transform in `t` of a measure, one value per column, free of cancellation. These follow from others and are
    /// never asked for:
    ///
    ///     mttf, lifetime_std                      reliability, at s = 0 and at a tiny imaginary s (a complex step)
    ///     unreliability                           failure_density, whose transform is E exp(-s T)
    ///     availability, and the means of both     unavailability
    ///     expected_idle_time, total_idle_time     idle_probability
    ///     total_repairs                           s times expected_repairs, at a tiny s
    ///     expected_failures, count_mean           event_rate, which for the first is that of system failures
    ///     accumulated_reward                      reward
    ///
    /// `query.t` is not to be used. A measure of two times is inverted in `t` for one lag at a time, `query.lag[0]`.
    virtual void transform(const Query& query, Complex s, std::span<Complex> values) const = 0;

    /// Up to 16 values of s at once, a row of `values` for each; for equations that gain by it.
    virtual void transforms(const Query& query, std::span<const Complex> s, std::span<Complex> values) const;

    /// See Inversion::known. The measure is one that `transform` is asked for, `integrated` from 0 or not.
    [[nodiscard]] virtual Piecewise known_part(Measure /*measure*/, bool /*integrated*/, double /*last_time*/) const {
        return {};
    }

    /// A long-run measure without a time argument, one value per column, if the solver declares any.
    [[nodiscard]] virtual std::vector<double> steady(const Query& /*query*/) const { return {}; }

    /// The relative error of `transform` and `steady` that does not shrink with the level: rounding, and tables.
    [[nodiscard]] virtual double precision() const { return 16 * epsilon; }

    /// The oscillations that a curve may have, from the query's first time on.
    [[nodiscard]] virtual FrequencyBound oscillation(const Query& /*query*/) const { return {}; }

    /// Roughly the microseconds per `transform`, which decides on threads.
    [[nodiscard]] virtual double cost() const { return 1; }

    /// The most terms worth spending on a kink in one window of times: by default about a second and a half's worth.
    [[nodiscard]] virtual std::size_t max_terms() const;
};

class TransformSolver : public Solver {
  public:
    [[nodiscard]] Solution solve(const Query& query, double rtol) const override;

  protected:
    static constexpr int finest_level = 16;

    /// Equations for this query, aiming at `digits` correct digits (4 to 16, even), or none if that is past the
    /// solver's limits. Results at two levels are compared, so the levels must differ in every source of error beyond
    /// `precision`.
    [[nodiscard]] virtual std::shared_ptr<const Equations> equations(const Query& query, int digits) const = 0;

    /// Whether the equations are the same at every level, so that one is enough.
    [[nodiscard]] virtual bool exact() const = 0;

    /// Where errors fall slowly and change sign from level to level, two levels can agree by chance on a wrong value.
    /// The error is then at least the previous change between levels times this ratio, the expected reduction per
    /// level.
    [[nodiscard]] virtual double erratic_ratio(const Query& /*query*/) const { return 0; }

    /// The number of states, if it solves for state probabilities.
    [[nodiscard]] virtual std::size_t states() const { return 1; }
};

}  // namespace standfast::detail
