// The orders of the fits in one direction of a sparse grid.
#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <utility>
#include <vector>

#include "support/checks.hpp"

namespace standfast::detail {

/// The fits of several distributions, by level of refinement. Each level improves every fit whose misfit still matters.
template <class Fit>
class FitLevels {
  public:
    explicit FitLevels(std::size_t first_order) : first_order_(first_order) {}

    void add(Fit fit) { levels_[0].push_back(std::move(fit)); }
    [[nodiscard]] const std::vector<Fit>& at(std::size_t level) const { return levels_[level + 1]; }
    /// Whether this level exists, which it does unless all fits of the previous level are exact.
    [[nodiscard]] bool has(std::size_t level) const { return !std::ranges::all_of(levels_[level], &Fit::is_exact); }

    /// Returns whether the level could be made, and is closer than the one before.
    bool reach(std::size_t level, double& spent) {
        constexpr double negligible_share = 1e-3;  // of the worst misfit
        constexpr double least_fall = 0.7;
        if (level + 1 < levels_.size()) return true;
        std::vector<Fit> fits = levels_.back();
        const double before = worst_misfit(fits);
        for (Fit& fit : fits) {
            const double aim =
                std::min(first_misfit, misfit_per_level * std::max(fit.misfit(), negligible_share * before));
            const std::size_t usual_most = std::max<std::size_t>(fit.order() * 3 / 2 + 2, 6);
            while (!fit.is_exact() && fit.order() < Fit::most_phases &&
                   (fit.order() < usual_most ? !(fit.misfit() <= aim) : fit.misfit() > least_fall * before)) {
                const std::size_t order =
                    fit.order() == 0
                        ? first_order_
                        : std::min({fit.order_for(aim), std::max(usual_most, fit.order() + 2), Fit::most_phases});
                fit.refit(order);
                constexpr double work_of_samples = 1e5;
                constexpr double work_per_square = 4e3;
                spent += work_of_samples + work_per_square * static_cast<double>(order * order);
                if (fit.order() < order) return false;
            }
        }
        if (!(worst_misfit(fits) <= least_fall * before) || worst_misfit(fits) == infinity) return false;
        levels_.push_back(std::move(fits));
        return true;
    }

  private:
    /// The misfit of the first level of a fit, and the share of it that each further level leaves.
    static constexpr double first_misfit = 0.1;
    static constexpr double misfit_per_level = 0.05;

    static double worst_misfit(const std::vector<Fit>& fits) {
        double worst = 0;
        for (const Fit& fit : fits) worst = std::max(worst, fit.is_exact() ? 0 : fit.misfit());
        return worst;
    }

    std::size_t first_order_;
    std::deque<std::vector<Fit>> levels_{1};  ///< after the distributions without any fit
};

}  // namespace standfast::detail
