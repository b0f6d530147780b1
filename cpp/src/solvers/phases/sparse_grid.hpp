// Refines several approximations at once, each only as far as it matters: the dimension-adaptive combination technique
// (Gerstner and Griebel 2003, "Dimension-adaptive tensor-product quadrature").
//
// A point of the grid has a level in each direction. Its surplus is what its solution adds to those of all coarser
// points, and the answer is the sum of the surpluses. Those of points that are fine in several directions are products
// of small errors, so such costly points are never solved. The error is the sum, over the points that could come next,
// of what the surpluses before them let one expect.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "solvers/phases/reduced_orders.hpp"
#include "solvers/phases/watched_times.hpp"

namespace standfast::detail {

class Refinable {
  public:
    static constexpr std::size_t directions = 6;
    using Point = std::array<std::size_t, directions>;

    virtual ~Refinable() = default;

    /// Whether each of its levels can change anything. It is asked only one level beyond what has been solved.
    [[nodiscard]] virtual bool has(const Point& point) = 0;
    /// At the watched times. None if that fails, or would take more work than is `allowed`. It adds its work to
    /// `spent`.
    [[nodiscard]] virtual std::optional<Solution> solve(const Point& point, double allowed, double& spent) = 0;

    /// Whether a solved point brings in something that the other directions have not met at coarser points, so that
    /// their surpluses say nothing of its error. Its whole surplus then counts as an error.
    [[nodiscard]] virtual bool is_unforeseen(const Point& point) const = 0;

    /// Whether a point only confirms a level 0 that is known to be accurate, so that a small surplus is no coincidence.
    [[nodiscard]] virtual bool only_confirms(const Point& point) const = 0;

    /// The error that a solved point's level in one direction may have left, whatever the later surpluses say.
    struct LeastError {
        double of_value = 0;
        double of_first_surplus = 0;   ///< in that direction
        double of_last_surpluses = 0;  ///< the larger of that point's and a third of the one before
        double absolute = 0;
    };
    [[nodiscard]] virtual LeastError least_error(const Point& point, std::size_t direction) const = 0;
};

/// At the times that were asked. It charges the budget of their query.
Solution solve_on_sparse_grid(Refinable& problem, const WatchedTimes& watched, double rtol, WorkLimits limits);

}  // namespace standfast::detail
