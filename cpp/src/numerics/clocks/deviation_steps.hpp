// Integrates a chain with deviations over time. On each panel it iterates on the flows that a Gauss-Seidel sweep
// defers. Each flow is scaled by its mode's inflow (its "unit"), so that rare modes keep their relative accuracy.
//
// Each sweep is followed by a change of the sum over all modes, which is spread as the probabilities are. That is
// iterative aggregation (Takahashi 1975, "A lumping method for numerical calculations of stationary distributions of
// Markov chains"). An iteration then leaves about the share of the time in which units are under repair.
#pragma once

#include <span>
#include <vector>

#include "numerics/clocks/deviation_chain.hpp"
#include "numerics/clocks/signed_resolvent.hpp"

namespace standfast::detail {

class DeviationSteps {
  public:
    /// It starts at time 0. The graph and the account must outlive it.
    DeviationSteps(const DeviationModel& model, SweepAccount& account);

    /// Solves the next panel, with the rates of these times at its points. Returns the relative error that the
    /// iteration leaves, which is infinite if it fails or the account is spent.
    double advance(double width, std::span<const double> times, double tolerance);

    /// All the clocks of this kind expire at the end of the last panel.
    void pass_date(std::size_t kind) { chain_.pass_date(kind, before_); }

    /// On the last panel; see DeviationChain::Sweep.
    [[nodiscard]] const Matrix<double>& observed() const { return sweep_.observed; }
    [[nodiscard]] const std::vector<double>& mass() const { return sweep_.mass; }
    /// The residual that the iteration has left.
    [[nodiscard]] double residual() const { return residual_; }

  private:
    void sweep(std::span<const Complex> before, std::span<const Complex> deferred);
    /// Takes the units and the spread of the probability from the last sweep.
    void adopt();
    /// What one iteration adds to the `deferred` flows that were swept last, in units.
    [[nodiscard]] std::vector<double> change_of(std::span<const Complex> deferred, double first_mass, double width);
    /// flows += the change, which is in units
    void add_change(std::span<const double> change, std::vector<Complex>& flows) const;

    DeviationChain chain_;
    SweepAccount& account_;
    double slowest_time_;
    std::vector<Complex> before_;  ///< the states of the panel before
    double mass_before_;
    std::vector<Complex> deferred_;
    DeviationChain::Sweep sweep_;
    std::vector<double> units_;
    std::vector<double> least_units_;
    std::vector<Complex> usual_;  ///< the constant term of each deferred flow, for a probability of 1
    double usual_rate_ = 0;       ///< about their sum
    double usual_exit_rate_ = 0;
    double residual_ = 0;
};

}  // namespace standfast::detail
