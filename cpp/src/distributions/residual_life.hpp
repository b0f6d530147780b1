// The probability of an interval, the limited mean, and the residual life at a given age.
#pragma once

#include <string>
#include <vector>

#include "numerics/solution.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// P(from < X <= from + width). A narrow interval loses no digits to cancellation.
Approximate chance_within(const Law& law, double from, double width);

/// E min(X, limit).
Approximate limited_mean(const Law& law, double limit);

/// The distribution of X - age, given that X > age.
class ResidualLife : public Distribution {
  public:
    ResidualLife(Law law, double age);

    [[nodiscard]] const Law& law() const { return law_; }
    [[nodiscard]] double age() const { return age_; }

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double hazard(double x) const override;
    [[nodiscard]] std::vector<double> breakpoints() const override;
    [[nodiscard]] std::vector<Atom> atoms() const override;
    [[nodiscard]] std::string describe() const override;

  private:
    /// The age after a further time x. It is enlarged by `tie_factor`, so that rounding cannot miss a point mass.
    [[nodiscard]] double age_after(double x) const { return (age_ + x) * tie_factor_; }

    Law law_;
    double age_;
    double tie_factor_;
    double survival_;
};

/// The residual life distribution in its simplest form. The probability of reaching the age must not be 0.
Law residual_life(const Law& law, double age);

}  // namespace standfast::detail
