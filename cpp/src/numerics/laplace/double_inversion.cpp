// The trapezoid rule of inversion.cpp, applied twice (Choudhury, Lucantoni and Whitt 1994, "Multidimensional transform
// inversion with applications to the transient M/G/1 queue"). Only a linear summation will do, as the outer sum
// magnifies any noise of the inner one; and as both magnify rounding, the period is longer than for one time.
//
// The taper is the integral of the window of Barnett, Magland and af Klinteberg 2019, "A parallel nonuniform fast
// Fourier transform library based on an 'exponential of semicircle' kernel".
#include "numerics/laplace/double_inversion.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "numerics/linear/products.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

using std::numbers::pi;
using Rows = std::vector<std::size_t>;

constexpr double half_period_ratio = 3;   ///< P over a window's last time
constexpr double aliasing_exponent = 30;  ///< 2γP
constexpr double coarse_share = 0.82;     ///< of the terms, in the sum that the full one is compared with
constexpr double most_terms = 800;

/// Weights that are 1 at first and then fall as the integral of exp(β √(1 - z²)), which needs half the terms of
/// Euler's. With β = 32 and 64 / angle terms in the fall, smooth test functions came out to 1e-12.
std::vector<double> semicircle_taper(double terms, double sharpness) {
    std::vector<double> weights(static_cast<std::size_t>(terms));
    const std::size_t flat = weights.size() / 5;
    double total = 0;
    for (std::size_t k = weights.size(); k-- > 0;) {
        const double z = (2 * static_cast<double>(weights.size() - k) - 1) / static_cast<double>(weights.size() - flat);
        if (k >= flat) total += std::exp(sharpness * (std::sqrt(z * (2 - z)) - 1));
        weights[k] = total;
    }
    for (double& weight : weights) weight /= total;
    weights[0] /= 2;
    return weights;
}

/// The abscissae for a window of one of the times, with a fine and a coarse way to sum over them.
class Line {
  public:
    /// `terms` are those of the fine sum. `stretch` moves the line to the right.
    Line(double last, double terms, double stretch) : half_period_(half_period_ratio * last) {
        if (last == 0) {
            points = {stretch * 1e10 * limit_abscissa, stretch * 1e60 * limit_abscissa};
            tapers_ = {{{0, points[1].real()}, {points[0].real()}}};
            return;
        }
        tapers_ = {semicircle_taper(terms, 36), semicircle_taper(coarse_share * terms, 32)};
        for (std::size_t k = 0; k < tapers_[0].size(); ++k) {
            points.emplace_back(stretch * aliasing_exponent / (2 * half_period_),
                                static_cast<double>(k) * pi / half_period_);
        }
    }

    [[nodiscard]] std::vector<Complex> weights(double time, bool coarse) const {
        const std::vector<double>& taper = tapers_[coarse ? 1 : 0];
        std::vector<Complex> result(taper.begin(), taper.end());
        if (half_period_ == 0) return result;
        for (std::size_t k = 0; k < result.size(); ++k) result[k] *= std::exp(points[k] * time) / half_period_;
        return result;
    }

    std::vector<Complex> points;

  private:
    double half_period_;
    std::array<std::vector<double>, 2> tapers_;
};

struct Window {
    double first = infinity;
    double last = 0;

    Window(std::span<const double> times, const Rows& rows) {
        for (const std::size_t row : rows) {
            first = std::min(first, times[row]);
            last = std::max(last, times[row]);
        }
    }

    /// Enough for a smooth function, and to have any oscillation within the flat part of the taper.
    [[nodiscard]] double terms(const DoubleInversion& problem) const {
        if (last == 0) return 2;
        const double frequency = problem.frequency ? std::max(problem.frequency(first), problem.frequency(last)) : 0;
        return std::max(100 * half_period_ratio * last / (pi * first), 4 * frequency * half_period_ratio * last / pi);
    }

    /// Real abscissae at which s F(s) shows the size of the function up to these times, and at the aliased ones.
    [[nodiscard]] std::vector<Complex> probes(double stretch) const {
        if (last == 0) return {stretch * 1e60 * limit_abscissa, stretch * 1e60 * limit_abscissa};
        return {stretch * 2 / first, stretch * 0.2 / last};
    }
};

/// The least stretch, in small steps, that keeps the abscissae `make(stretch)` clear of the formula's gaps.
template <class Make>
double clear_stretch(const DoubleInversion& problem, const std::vector<Complex>& first, Make make) {
    for (double stretch = 1;; stretch *= 1.06) {
        bool clear = true;
        for (const Complex s : make(stretch)) {
            for (const double gap : problem.gaps) {
                for (const Complex sigma : first) clear = clear && std::abs(sigma + gap - s) > 0.05 * s.real();
            }
        }
        if (clear) return stretch;
    }
}

/// The sums over the two quadrants; the function is the mean of their real parts.
std::array<Complex, 2> quadrant_sums(const Matrix<Complex>& values, const std::vector<Complex>& outer,
                                     const std::vector<Complex>& inner) {
    // Nearly all the work is the outer sum, done as a product of real matrices for the two parts of its weights.
    Matrix<double> parts(2, outer.size());
    for (std::size_t j = 0; j < outer.size(); ++j) {
        parts(0, j) = outer[j].real();
        parts(1, j) = outer[j].imag();
    }
    const std::size_t width = 2 * values.columns();
    Matrix<double> found(2, width);
    const auto* entries = reinterpret_cast<const double*>(values.entries().data());
    add_product(2, outer.size(), width, {&parts(0, 0), outer.size()}, {entries, width}, {&found(0, 0), width});
    const auto column = [&](std::size_t k) {
        return Complex(found(0, 2 * k) - found(1, 2 * k + 1), found(0, 2 * k + 1) + found(1, 2 * k));
    };
    std::array<Complex, 2> sums{};
    for (std::size_t k = 0; k < inner.size(); ++k) {
        sums[0] += times(inner[k], column(k));
        sums[1] += times(std::conj(inner[k]), column(values.columns() / 2 + k));
    }
    return sums;
}

class DoubleInverter {
  public:
    DoubleInverter(const DoubleInversion& problem, std::span<const double> first, std::span<const double> second)
        : problem_(problem),
          first_(first),
          second_(second),
          result_(Solution::unreached(first.size(), problem.floor)) {}

    Solution run() && {
        const auto octave = [](double time, double top) { return time > 0 ? std::ilogb(top / time) : -1; };
        const double first_top = std::ranges::max(first_);
        const double second_top = std::ranges::max(second_);
        std::map<std::pair<int, int>, Rows> windows;
        for (std::size_t row = 0; row < first_.size(); ++row) {
            windows[{octave(first_[row], first_top), octave(second_[row], second_top)}].push_back(row);
        }
        for (auto& window : windows) solve(std::move(window.second));
        return std::move(result_);
    }

  private:
    void solve(Rows rows) {
        const Window first(first_, rows);
        const Window second(second_, rows);
        const double aliasing = plan(first, second, rows);
        const double first_terms = first.terms(problem_);
        const double second_terms = second.terms(problem_);
        for (double effort = 1; !rows.empty(); effort *= 2) {
            if (effort * std::max(first_terms, second_terms) > most_terms) {
                result_.limit = "the inversion in two times converges slowly, as it does close to a kink or jump";
                return;
            }
            const Line outer(first.last, effort * first_terms, 1);
            const auto inner_line = [&](double stretch) { return Line(second.last, effort * second_terms, stretch); };
            const Line inner = inner_line(clear_stretch(problem_, {outer.points[0]}, [&](double stretch) {
                return std::array{inner_line(stretch).points[0]};
            }));
            rows = sum(outer, inner, rows, aliasing);
        }
    }

    /// Raises the floors, and returns the error of aliasing.
    double plan(const Window& first, const Window& second, const Rows& rows) {
        const auto outer = first.probes(1);
        const auto inner = second.probes(clear_stretch(problem_, outer, [&](double by) { return second.probes(by); }));
        const Matrix<Complex> values = problem_.transform(outer, inner);
        const auto size = [&](std::size_t j, std::size_t k) { return std::abs(values(j, k) * outer[j] * inner[k]); };
        for (const std::size_t row : rows) {
            result_.floor[row] = std::max(problem_.floor, problem_.floor_fraction * size(0, 0));
        }
        // Either time is aliased, and the probes can understate a function that peaks later by about e² or so.
        constexpr double aliasing_factor = 2 * 10;
        return aliasing_factor * std::exp(-aliasing_exponent) *
               std::max({size(0, 0), size(0, 1), size(1, 0), size(1, 1)});
    }

    /// Returns the rows that more terms could improve.
    Rows sum(const Line& outer, const Line& inner, const Rows& rows, double aliasing) {
        // Where a series converges only like 1/N, the two sums are closer to each other than to the truth, by the
        // factor coarse_share / (1 - coarse_share) = 4.6. That is doubled for the two times, and rounded up.
        constexpr double safety = 10;
        const Matrix<Complex> values = problem_.transform(outer.points, inner.points);
        const double noise = rounding(values, outer.weights(0, false), inner.weights(0, false));
        Rows open;
        for (const std::size_t row : rows) {
            poll_interrupt();
            const auto sums = [&](bool coarse) {
                return quadrant_sums(values, outer.weights(first_[row], coarse), inner.weights(second_[row], coarse));
            };
            const auto fine = sums(false);
            const auto coarse = sums(true);
            const double growth =
                std::exp(outer.points[0].real() * first_[row] + inner.points[0].real() * second_[row]);
            const double fixed = aliasing + noise * growth;
            const double cut = (std::abs(fine[0] - coarse[0]) + std::abs(fine[1] - coarse[1])) / 2;
            const double error = fixed + (cut > fixed ? safety * cut : cut);
            if (!std::isfinite(error)) continue;
            result_.value[row] = (fine[0] + fine[1]).real() / 2;
            result_.error[row] = error;
            if (result_.relative_error(row) > problem_.rtol && cut > fixed) open.push_back(row);
        }
        return open;
    }

    /// The rounding of the sum where both times are 0; it grows from there as e^{γt}. Each term is a few roundings off,
    /// and they do not all err to one side.
    static double rounding(const Matrix<Complex>& values, const std::vector<Complex>& outer,
                           const std::vector<Complex>& inner) {
        double magnitude = 0;
        for (std::size_t j = 0; j < outer.size(); ++j) {
            for (std::size_t k = 0; k < inner.size(); ++k) {
                const Complex term = values(j, k) * (outer[j].real() * inner[k].real());
                magnitude += taxicab(term);
            }
        }
        return 4 * epsilon * magnitude;
    }

    const DoubleInversion& problem_;
    std::span<const double> first_;
    std::span<const double> second_;
    Solution result_;
};

}  // namespace

Solution invert(const DoubleInversion& problem, std::span<const double> first, std::span<const double> second) {
    return first.empty() ? Solution() : DoubleInverter(problem, first, second).run();
}

}  // namespace standfast::detail
