// The renewal density of a law as a table, to be read at many times that are not known beforehand.
#pragma once

#include "numerics/panels/piecewise.hpp"
#include "standfast/distributions/law.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// It holds the logarithm, so that steep and singular starts keep their relative accuracy.
class RenewalDensityTable {
  public:
    /// For a law without atoms, up to a `horizon` that may be infinite. Before `relative_from` the density needs to be
    /// right only beside its integral up to then.
    RenewalDensityTable(Law law, double relative_from, double horizon, double rtol);
    /// Of a life that is not renewed, which is the law's own density. It ends where nothing is left of the life.
    explicit RenewalDensityTable(Law law);

    [[nodiscard]] double operator()(double time) const;
    /// Relative; infinite if the density vanishes between its pulses, or those are too many.
    [[nodiscard]] double error() const { return error_; }
    /// From this time on it is constant, or not wanted.
    [[nodiscard]] double end() const { return end_; }
    /// The edges of panels that are no wider than its features.
    [[nodiscard]] const std::vector<double>& edges() const { return edges_; }

  private:
    void tabulate(const std::vector<double>& edges, double rtol);

    Law law_;
    double begin_ = 0;  ///< before it, the density is that of the first life
    double end_ = 0;
    double last_value_ = 0;
    Piecewise logarithm_;
    std::vector<double> edges_;
    double error_ = 0;
};

}  // namespace standfast::detail
