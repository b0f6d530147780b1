// A distribution known by a table of its density, so that a slow or foreign function is called once and never in a
// loop.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "distributions/power_tail.hpp"
#include "distributions/table_error.hpp"
#include "numerics/panels/batch.hpp"
#include "numerics/panels/piecewise.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// The density as polynomials on panels, and the extrapolated tails beyond them.
struct LawTable {
    Piecewise density;
    std::vector<double> breakpoints;
    PowerTail lower = {Tail::lower};
    PowerTail upper = {Tail::upper};
    std::vector<double> errors = {};  ///< of the mass within each panel
    /// Whether the density is the derivative of a table of the cdf. Then the errors of panels do not add up, but the
    /// density has their slope as its error, and jumps a little at every edge.
    bool differentiated = false;
};

/// Tabulates a continuous distribution on [low, high] to near rounding, with relative accuracy in both tails, and finds
/// its kinks, jumps and poles. The `quantiles` show where the mass is. `cdf` is called only beside poles, and may
/// return NaN. A density that does not integrate to 1 within 1e-9, or within the table's own error, is rejected.
LawTable tabulate_law(const BatchFunction<double>& pdf, const BatchFunction<double>& cdf, double low, double high,
                      std::vector<double> quantiles);

/// The same for a distribution without a formula for its density. One function may be 1 minus the other: each tail is
/// tabulated for as long as it stands out from its rounding noise.
LawTable differentiate_law(const BatchFunction<double>& cdf, const BatchFunction<double>& sf, double low, double high,
                           std::vector<double> quantiles);

/// The error on each panel of a density, estimated from its last coefficients.
std::vector<double> interpolation_errors(const Piecewise& density);

class Tabulated : public Distribution {
  public:
    /// A table made by convolving `terms` has their errors besides its own.
    Tabulated(LawTable table, std::string description, std::vector<Law> terms = {});

    /// What the table integrates to; the distribution is scaled by its inverse.
    [[nodiscard]] double mass() const { return mass_; }
    [[nodiscard]] const LawTable& tabulation() const { return table_; }
    [[nodiscard]] const std::vector<Law>& terms() const { return terms_; }
    [[nodiscard]] TableError error(Tail side, double level) const;  ///< see table_error

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double ppf(double p) const override;
    [[nodiscard]] double isf(double q) const override;
    [[nodiscard]] double mean() const override { return mean_; }
    [[nodiscard]] double var() const override { return var_; }
    [[nodiscard]] std::vector<double> breakpoints() const override { return table_.breakpoints; }
    [[nodiscard]] std::string describe() const override { return description_; }

  private:
    [[nodiscard]] const std::vector<double>& edges() const { return table_.density.edges(); }
    /// The mass below x or above it, for x on the panels.
    [[nodiscard]] double tail(double x, Tail side) const;
    /// The panel in which a tail reaches `level`, or the outermost.
    [[nodiscard]] std::size_t panel_of(Tail side, double level) const;

    LawTable table_;
    std::string description_;
    std::vector<Law> terms_;
    double mass_ = 0;
    double mean_ = 0;
    double var_ = 0;
    std::vector<double> below_;  ///< the mass below each edge
    std::vector<double> above_;
    std::vector<double> errors_below_;  ///< of the cdf on each panel
    std::vector<double> errors_above_;
};

}  // namespace standfast::detail
