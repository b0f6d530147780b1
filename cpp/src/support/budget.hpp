// The work that one call may do, for all its solvers, blocks and simulations together.
//
// Work is counted, and never read from a clock, so that results can be repeated. Its unit is about a nanosecond of one
// slow core. Each method also has a limit of its own, which is the only limit on a call that gives a tolerance or a
// MonteCarlo.
#pragma once

#include <algorithm>

#include "support/checks.hpp"

namespace standfast::detail {

/// For a call that names no tolerance: its budget, and the relative error beyond which it warns.
inline constexpr double default_work = 2e9;
inline constexpr double default_warning_rtol = 0.03;
/// Once such a call has done `cheap_work`, the methods whose digits are costly may stop at `sufficient_rtol`.
inline constexpr double cheap_work = 2e8;
inline constexpr double sufficient_rtol = 1e-5;

/// It is read and charged only by the thread that made the call.
struct Budget {
    double work = infinity;
    double simulation_rtol = default_simulation_rtol;
    /// The most by which a simulation's tolerance is loosened for the small probabilities of a curve.
    double leniency = 1;
    /// Whether a simulation is refused if even its first few histories would cost twice what is left.
    bool may_give_up = false;
    /// Whether other methods, and at last a simulation, take the rows that a solver leaves to save work.
    bool has_fallback = false;
    /// The factor by which a solver's tolerance is loosened after `cheap_work`.
    double relaxation = 1;

    double spent = 0;
    bool has_left_rows = false;  ///< whether a solver has relied on the fallback
    bool ran_out = false;        ///< whether a simulation stopped short of its tolerance

    [[nodiscard]] double left() const { return std::max(work - spent, 0.0); }

    /// Whether a solver should leave its unsolved rows to the fallback, because the work spent has passed `end`.
    bool leaves_rows(double end) {
        const bool leaves = has_fallback && spent > end;
        has_left_rows = has_left_rows || leaves;
        return leaves;
    }

    /// The tolerance at which a solver that aims at `rtol` may stop, given `more` work done beyond `spent`.
    [[nodiscard]] double relaxed(double rtol, double more = 0) const {
        return spent + more > cheap_work ? std::max(rtol, std::min(relaxation * rtol, sufficient_rtol)) : rtol;
    }
};

inline Budget& or_unlimited(Budget* budget) {
    thread_local Budget unlimited;
    return budget != nullptr ? *budget : unlimited;
}

inline Budget default_budget() { return {.work = default_work, .relaxation = sufficient_rtol / default_solver_rtol}; }

/// While it lives, at most min(share * budget.left(), at_most) more work may be spent. The rest is kept for what
/// follows.
class BudgetShare {
  public:
    BudgetShare(Budget& budget, double share, double at_most = infinity) : budget_(budget), whole_(budget.work) {
        budget.work = budget.spent + std::min(share * budget.left(), at_most);
    }
    ~BudgetShare() { budget_.work = whole_; }
    BudgetShare(const BudgetShare&) = delete;
    BudgetShare& operator=(const BudgetShare&) = delete;

  private:
    Budget& budget_;
    double whole_;
};

}  // namespace standfast::detail
