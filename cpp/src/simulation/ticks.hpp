// The unit of time in which a system is simulated.
//
// Where distributions have point masses (atoms), clocks expire at the same instant with positive probability, and their
// order decides the outcome. Sums of doubles miss such ties: 0.1 + 0.2 is not 0.3. So time is counted in ticks, of
// which every atom is a whole number, and whole numbers add up exactly.
//
// That leaves two cases to `tie_tolerance`: clocks that count whole ticks from a common instant off the lattice, as
// after a shock; and atoms that have no common unit.
#pragma once

#include "simulation/estimators/intervals.hpp"
#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

class Ticks {
  public:
    explicit Ticks(const Mechanics& mechanics);

    /// The system with its times in ticks.
    [[nodiscard]] const Mechanics& mechanics() const { return mechanics_; }

    /// A time that is asked about, in ticks. The result is not before any event that differs from it only by rounding.
    [[nodiscard]] double of(double time) const;
    [[nodiscard]] Query of(Query query) const;

    /// Back in the caller's unit of time.
    [[nodiscard]] double time(double ticks) const { return ticks * numerator_ / denominator_; }
    [[nodiscard]] Interval result(const Interval& found, Measure measure) const;

  private:
    Mechanics mechanics_;
    // A tick is numerator_ / denominator_. Both are whole numbers if possible, so that three ticks of 1/10 come back as
    // 0.3.
    double numerator_ = 1;
    double denominator_ = 1;
    bool has_atoms_ = false;
    bool on_lattice_ = false;
    bool has_speeds_ = false;  ///< which take clocks off the lattice
};

/// Two clocks of this system, which is in ticks, are tied if they differ by at most this relative amount.
double tie_tolerance(const Mechanics& system);

}  // namespace standfast::detail
