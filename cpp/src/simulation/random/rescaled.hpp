// A distribution in another unit of time, in which its point masses lie at whole numbers.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "distributions/traits.hpp"

namespace standfast::detail {

/// `x`, made whole if it is so up to rounding.
inline double snapped(double x) { return std::abs(x - std::round(x)) <= same_instant * x ? std::round(x) : x; }

/// The distribution of factor * X. It supplies only the functions that simulation needs.
class Rescaled : public Distribution {
  public:
    Rescaled(Law law, double factor) : law_(std::move(law)), factor_(factor) {}

    [[nodiscard]] const Law& law() const { return law_; }
    [[nodiscard]] double factor() const { return factor_; }

    [[nodiscard]] double pdf(double x) const override { return law_->pdf(x / factor_) / factor_; }
    [[nodiscard]] double cdf(double x) const override { return law_->cdf(past_atom(x)); }
    [[nodiscard]] double sf(double x) const override { return law_->sf(past_atom(x)); }
    [[nodiscard]] double hazard(double x) const override { return law_->hazard(x / factor_) / factor_; }
    [[nodiscard]] double ppf(double p) const override { return snapped(law_->ppf(p) * factor_); }
    [[nodiscard]] double isf(double q) const override { return snapped(law_->isf(q) * factor_); }
    [[nodiscard]] double mean() const override { return law_->mean() * factor_; }
    [[nodiscard]] double var() const override { return law_->var() * factor_ * factor_; }

    [[nodiscard]] std::vector<double> breakpoints() const override {
        std::vector<double> times = law_->breakpoints();
        for (double& time : times) time = snapped(time * factor_);
        return times;
    }

    [[nodiscard]] std::vector<Atom> atoms() const override {
        std::vector<Atom> moved = law_->atoms();
        for (Atom& atom : moved) atom.time = snapped(atom.time * factor_);
        return moved;
    }

  private:
    /// x in the original unit of time, moved just past any point mass at x.
    [[nodiscard]] double past_atom(double x) const { return x / factor_ * (x == std::round(x) ? 1 + same_instant : 1); }

    Law law_;
    double factor_;
};

}  // namespace standfast::detail
