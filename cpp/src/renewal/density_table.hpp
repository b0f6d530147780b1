// The renewal density of a distribution as a table, to be read at many times that are not known beforehand.
#pragma once

#include "numerics/panels/piecewise.hpp"
#include "standfast/distributions/law.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// The logarithm is tabulated, so that a density that is steep or singular near 0 keeps its relative accuracy.
class RenewalDensityTable {
  public:
    /// For a distribution without point masses, up to a `horizon` that may be infinite. Before `relative_from` the
    /// density needs to be accurate only relative to its integral up to then.
    RenewalDensityTable(Law law, double relative_from, double horizon, double rtol);
    /// For a lifetime without renewals, where it is just the pdf. It ends where the survival probability is negligible.
    explicit RenewalDensityTable(Law law);

    [[nodiscard]] double operator()(double time) const;
    /// The relative error; infinite if the density vanishes between its pulses, or has too many of them.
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
