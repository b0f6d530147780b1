// A pool of different units, used in order without repair. The source is Papageorgiou and Kokolakis (2007), "A two-unit
// general parallel system with (n-2) cold standbys: analytic and simulation approach".
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "standfast/distributions/families.hpp"
#include "standfast/distributions/joint.hpp"
#include "standfast/distributions/law.hpp"
#include "standfast/models/model.hpp"

namespace standfast {

/// The two features of the lifetime that a Weibull approximation matches. The curvature is that of the log density at
/// the mode.
enum class WeibullMatch : std::uint8_t { mode_curvature, mean_variance, mode_variance };

/// The first `active` units start together. When one fails, the next in the list starts at once, as new. The system is
/// up while any unit runs.
class ColdStandbyPool : public Model {
  public:
    static constexpr std::size_t max_units = 10'000;

    struct Parameters {
        /// Independent lives in order of use, or the joint distribution of two.
        std::variant<std::vector<Law>, Downton, MarshallOlkin> lives;
        int active = 2;
    };
    explicit ColdStandbyPool(const Parameters& parameters);

    [[nodiscard]] std::size_t units() const;

    /// The positions in `lives`, in the order of use that gives the highest MTTF, or the highest reliability at `t`. Up
    /// to 8 units it tries every order; up to 200 it swaps units while that helps. With more than two active units
    /// whose lives are neither exponential nor discrete, it compares orders by simulation.
    [[nodiscard]] std::vector<std::size_t> best_order(std::optional<double> t = {}) const;

    /// The Weibull distribution that shares two features with the system's lifetime (the paper's Remark 1). If the
    /// features had to be simulated, or missed the solvers' tolerance, `warning` gets their error, which the
    /// distribution's parameters share.
    [[nodiscard]] Weibull weibull_approximation(WeibullMatch match, std::string* warning = nullptr) const;

    /// The system's lifetime for each row of `units()` lives, in order of use. The pool's own distributions play no
    /// part, so the rows may come from any joint distribution.
    [[nodiscard]] std::vector<double> lifetimes_from(std::span<const double> unit_lifetimes) const;
};

}  // namespace standfast
