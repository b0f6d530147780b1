// The quantiles of any distribution in a few nanoseconds.
//
// Each tail is tabulated by its probability. Where the table has a relative error above 1e-10, as at a kink or a point
// mass, and beyond the table's range, the distribution's own quantile function is called instead.
#pragma once

#include <array>

#include "simulation/random/octave_table.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

class QuantileTable {
  public:
    /// Covers tail probabilities down to 2^-octaves, for 160 quantiles of the distribution per octave.
    QuantileTable(Law law, int octaves);

    [[nodiscard]] double ppf(double p) const { return p <= 0.5 ? in_tail(false, p) : in_tail(true, 1 - p); }
    [[nodiscard]] double isf(double q) const { return q <= 0.5 ? in_tail(true, q) : in_tail(false, 1 - q); }

    /// Replaces probabilities with their quantiles.
    void transform(double* values, int count) const;

  private:
    [[nodiscard]] double in_tail(bool upper, double mass) const;

    Law law_;
    std::array<OctaveTable, 2> tails_;  ///< the lower and the upper
};

}  // namespace standfast::detail
