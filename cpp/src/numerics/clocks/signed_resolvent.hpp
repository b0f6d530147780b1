// The discounted time in each state of a signed chain: x (shift - Q) = source.
//
// One Gauss-Seidel sweep solves this once the returning flows (to the same or an earlier mode) are known, so only those
// are iterated on. Each is scaled by its typical size, so that rare modes keep their relative accuracy. Where a sweep
// loses little probability to the discount and the exit, the equations are nearly singular. Then the balance equation
// of the lost probability is added, which has no subtraction and keeps them well conditioned however small the loss is.
//
// The condition is estimated from one random flow (Kenney and Laub 1994, "Small-sample statistical condition estimates
// for general matrix functions").
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "numerics/clocks/signed_chain.hpp"
#include "numerics/linear/conjugate_residuals.hpp"
#include "numerics/markov/rational_krylov.hpp"

namespace standfast::detail {

/// The work that several solves may do between them, in the nanoseconds of `sweep_cost`. They fail once it is used up.
struct SweepAccount {
    double per_sweep;
    double allowed;
    double spent = 0;
};

/// The chain and the account must outlive it.
class SignedResolvent : public ShiftedInverse {
  public:
    /// The first source to be solved for sets the typical sizes of the flows, and should be a probability distribution.
    SignedResolvent(const SignedChain& chain, double shift, double tolerance, SweepAccount& account);

    [[nodiscard]] std::vector<double> solve(const std::vector<double>& source, double slack) override;
    [[nodiscard]] double precision() const override { return precision_; }
    [[nodiscard]] std::vector<double> sizes(const std::vector<double>& times) const override;

  private:
    void sweep(std::span<const double> source, std::span<const double> returns);
    /// The probability that the last sweep lost to the discount and the exit.
    [[nodiscard]] Complex lost() const { return complex_sum(losses_, sweep_.times); }
    [[nodiscard]] double cancellation();
    void adopt(std::vector<double> usual);
    [[nodiscard]] bool resembles_usual(const std::vector<double>& scaled) const;
    [[nodiscard]] std::vector<double> rescaled(std::vector<double> flows, bool to_units) const;
    [[nodiscard]] std::vector<double> in_units(std::vector<double> flows) const {
        return rescaled(std::move(flows), true);
    }
    [[nodiscard]] std::vector<double> from_units(std::vector<double> flows) const {
        return rescaled(std::move(flows), false);
    }
    void add_usual(std::vector<double>& scaled, Complex amount) const;
    [[nodiscard]] std::vector<double> solve_returns(const std::vector<double>& first_returns, double slack);

    const SignedChain& chain_;
    double shift_;
    double tolerance_;
    SweepAccount& account_;
    double precision_;
    std::vector<double> masses_;
    std::vector<double> losses_;
    std::vector<double> return_masses_;
    SignedChain::Sweep sweep_;
    std::vector<double> units_;  ///< of each returning flow
    std::vector<double> usual_;  ///< in those units
    double usual_loss_ = 0;      ///< in one sweep; 0 if the balance is not needed
    /// The factor by which a residual may be amplified: the sweeps that the slowest phase outlasts, or `cancellation`.
    double amplification_ = 1;
    bool settled_ = false;
    double solves_ = 0;
    ConjugateResiduals iteration_;
};

}  // namespace standfast::detail
