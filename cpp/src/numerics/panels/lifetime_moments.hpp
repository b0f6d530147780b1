// What the moments of a lifetime T need besides quadrature: where its tail may be cut off, and what lies beyond.
#pragma once

#include <optional>

#include "numerics/solution.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// Follows the terms R(t) (t / unit)^power as t doubles. What later times add to E (T / unit)^power is bounded by a
/// geometric series, as no distribution's tail is taken to decay more slowly than a power of t.
class DoublingTail {
  public:
    DoublingTail(double unit, int power) : unit_(unit), power_(power) {}

    /// Takes a bound on R(t) at the next time. If that is `mostly_error`, it cannot show that the terms fall more
    /// slowly.
    void add(double time, double survival, bool mostly_error = false);

    [[nodiscard]] double term() const { return term_; }
    [[nodiscard]] double sum() const { return sum_; }
    /// The bound on what later times add; infinite unless the terms decrease.
    [[nodiscard]] double rest() const;
    /// The remainder beyond the largest time that a double can hold. Only a power-law tail is known to diverge.
    [[nodiscard]] std::optional<Approximate> rest_out_of_range() const;

  private:
    double unit_;
    int power_;
    double time_ = 0;
    double term_ = 0;
    double sum_ = 0;
    double ratio_ = infinity;          ///< of the last two terms
    double earlier_ratio_ = infinity;  ///< the one before, of terms that stood clear of their errors
    bool was_clear_ = true;
};

/// The standard deviation, from the first two moments about any one point.
Approximate deviation_from(Approximate first, Approximate second);

}  // namespace standfast::detail
