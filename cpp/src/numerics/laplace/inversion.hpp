// Laplace inversion by a Fourier series on a vertical (Bromwich) line: the engine behind invert_laplace and every
// solver that works with transforms.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "numerics/laplace/frequency_bound.hpp"
#include "numerics/panels/piecewise.hpp"
#include "numerics/solution.hpp"
#include "standfast/numerics/laplace.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

struct Inversion {
    LaplaceTransform transform;  ///< writes `columns` values for each s
    std::size_t columns = 1;
    double rtol = default_solver_rtol;
    double floor = 0;
    double floor_fraction = 0;       ///< raises the floor to this share of the function's size up to the time
    double precision = 4 * epsilon;  ///< the relative error of a transform value
    std::size_t max_terms = 1U << 15U;
    /// Whether the inversion's share of a budget is spent. No long series is then begun, and none is made longer.
    std::function<bool()> is_spent = [] { return false; };
    /// For each time, an angular frequency that the series must reach before it may be cut. A time for which that takes
    /// too many terms gets an infinite error.
    std::function<double(double)> frequency = {};
    /// The oscillations that could hide. Those that the series cannot reach, or need not, are added to the error.
    FrequencyBound bound = {};
    bool monotone = false;  ///< if the function is monotone, an oscillation is at most its rise over one period
    /// For a cheap transform of which nothing is known: de Hoog's sums are checked against a tapered sum of
    /// `cross_check_terms` terms, which also shows whether the function grows faster than the line allows.
    std::size_t cross_check_terms = 0;
    /// For one column: a function that has the strongest kinks of the inverse. Only the smoother remainder is then
    /// inverted.
    Piecewise known = {};
    bool de_hoog = true;
    bool euler = true;
    /// Whether the transform is a model that holds only for the times asked, and may have poles near 0 that the true
    /// one lacks. The inverse's size at later times is then extrapolated as a power of t, from the transform's slope.
    bool local_model = false;

    /// A row of `columns` values of the transform for each s.
    [[nodiscard]] std::vector<Complex> evaluate(const std::vector<Complex>& s) const;
};

/// The imaginary part of a Fourier sum, which is comparable only with another sum of the same function on the same line
/// Re s = `damping`.
struct Conjugate {
    double value = 0;
    double damping = 0;
    bool of_rest = false;  ///< whether a known part was taken out
};

struct Inverse {
    explicit Inverse(std::size_t size = 0, double floor = 0) : solution(size, floor), conjugate(size) {}

    /// How far an entry is from that of another approximation. With the conjugates this is an envelope, which unlike
    /// the difference of the values alone does not pass through zero by chance.
    [[nodiscard]] double distance(const Inverse& other, std::size_t index) const;

    /// Copies entry `source` of `other` to `index`, and its limit unless there is one already.
    void take(std::size_t index, const Inverse& other, std::size_t source);

    Solution solution;
    std::vector<Conjugate> conjugate;
    double singular_beyond = 0;  ///< a line to the right of which the transform was seen not to be analytic, or 0
};

/// One row for each of the ascending `times`, which may start at 0. A transform that is not finite gives infinite
/// errors.
Inverse invert(const Inversion& problem, std::span<const double> times);

}  // namespace standfast::detail
