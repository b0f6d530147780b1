// Two units in parallel, a cold standby and two crews: what its solvers share. It is the T-system of Vanderperre 1998,
// "On the reliability of Gaver's parallel system sustained by a cold standby unit and attended by two repairmen".
//
// States A to D have 0 to 3 failed units. Let x be the age of the oldest repair in progress, R the repair distribution
// and R̄ = 1 - R. Per repair that starts from A, and without the factor exp(-sx) R̄(x), let W(x) be the density of
// being in B and N(x) the rate at which a second repair starts. With * for convolution,
//
//     W' + 2λW = N * exp(-λx) dR + exp(-λx) h,                     W(0) = 1
//     N = 2λW + N * (1 - exp(-λx)) dR + (1 - exp(-λx)) h,          h(x) = ∫ exp(-sz) N(z) dR(x + z).
//
// In the convolutions the younger of two repairs ends first; in h the older does. Up to the first system failure the
// terms with 1 - exp(-λx) are absent, and this is the paper's equation (6) for Ψ = exp(-sx) W. With them, the waiting
// unit's repair starts as D is left, which extends the paper to availability.
#pragma once

#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "renewal/oscillation.hpp"
#include "solvers/transform_solver.hpp"
#include "standfast/detail/once.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// What both solvers declare: the system of ParallelWithStandby with two crews.
Declaration standby_declaration(std::string_view name, Reasons (*limits)(const Mechanics&, const Query&),
                                SharedSolver (*make)(const Mechanics&));

inline bool through_outages(const Query& query) { return traits(query.measure).horizon != Horizon::lifetime; }

/// The discounted time in each state between leaving A and coming back.
struct Sojourns {
    Complex one_failed;    ///< ∫ exp(-sx) R̄ W
    Complex two_failed;    ///< ∫ exp(-sx) R̄ (N * exp(-λx) R̄)
    Complex three_failed;  ///< ∫ exp(-sx) R̄ (N * (1 - exp(-λx)) R̄)
};

/// The measures, from the sojourns and the conservation of probability: no term is subtracted.
class StandbyEquations : public Equations {
  public:
    StandbyEquations(double failure_rate, Law repair) : failure_rate_(failure_rate), repair_(std::move(repair)) {}

    void transform(const Query& query, Complex s, std::span<Complex> values) const final;
    [[nodiscard]] std::vector<double> steady(const Query& query) const final;
    [[nodiscard]] FrequencyBound oscillation(const Query& query) const final;

  protected:
    /// Without `outages`, up to the first system failure.
    [[nodiscard]] virtual Sojourns sojourns(Complex s, bool outages) const = 0;

    [[nodiscard]] double failure_rate() const { return failure_rate_; }

  private:
    /// The transforms of the four state probabilities, relative to that of A.
    [[nodiscard]] std::vector<Complex> relative_times(Complex s, bool outages) const;

    double failure_rate_;
    Law repair_;
    Once<FrequencyBound> bound_;
};

}  // namespace standfast::detail
