#include "numerics/integral/kernel.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>

#include "support/instruction_set.hpp"

namespace standfast::detail {
namespace {

/// Sums over weighted points. They are gathered first, so that the recurrence runs on many at once.
class MomentSums {
  public:
    explicit MomentSums(std::span<double> excess) : excess_(excess) { std::ranges::fill(excess, 0); }

    /// `offset` is ζ + 1.
    void add(double offset, double mass) {
        offsets_[used_] = offset;
        masses_[used_] = mass;
        if (++used_ == masses_.size()) flush();
    }

    double finish() {
        if (used_ > 0) flush();
        return std::exchange(excess_[0], 0);
    }

  private:
    /// Legendre's recurrence for D_j = mass (P_j(1 - offset) - 1).
    void flush() {
        for (; used_ % 8 != 0; ++used_) offsets_[used_] = masses_[used_] = 0;
        const std::size_t count = std::exchange(used_, 0);
        alignas(64) Points older;
        alignas(64) Points newer;
        std::fill_n(older.begin(), count, 0);
        std::fill_n(newer.begin(), count, 0);
        excess_[0] += std::reduce(masses_.begin(), masses_.begin() + static_cast<std::ptrdiff_t>(count));
        vectorised([&](auto lanes) {
            double* before = older.data();
            double* current = newer.data();
            for (std::size_t j = 1; j < excess_.size(); ++j, std::swap(before, current)) {
                const double back = static_cast<double>(j - 1) / static_cast<double>(j);
                std::array<Vector<lanes>, 8 / lanes> sums{};
                for (std::size_t first = 0; first < count; first += 8) {
                    for (std::size_t v = 0; v < sums.size(); ++v) {
                        const std::size_t k = first + v * lanes;
                        const Vector<lanes> last = vector_at<lanes>(current + k).lanes;
                        const Vector<lanes> moved =
                            vector_at<lanes>(&offsets_[k]).lanes * (vector_at<lanes>(&masses_[k]).lanes + last);
                        const Vector<lanes> next =
                            (1 + back) * (last - moved) - back * vector_at<lanes>(before + k).lanes;
                        vector_at<lanes>(before + k).lanes = next;
                        sums[v] += next;
                    }
                }
                const auto two = [&](std::size_t k) {
                    return sums[k / lanes][k % lanes] + sums[k / lanes][k % lanes + 1];
                };
                const double total = (two(0) + two(2)) + (two(4) + two(6));
                excess_[j] += j % 2 == 0 ? total : -total;
            }
        });
    }

    using Points = std::array<double, 256>;
    std::span<double> excess_;
    std::size_t used_ = 0;
    alignas(64) Points offsets_;
    alignas(64) Points masses_;
};

/// The degree that a polynomial of `count` coefficients has, to rounding, on this share of its interval.
std::size_t effective_degree(double share, std::size_t count) {
    return std::min<std::size_t>(count - 1, share < 1e-10 ? 1 : share < 1e-5 ? 3 : share < 1e-3 ? 7 : count);
}

}  // namespace

double Kernel::moments(double left, double right, std::span<double> excess) const {
    MomentSums sums(excess);
    const double scale = 2 / (right - left);
    for (auto atom = std::ranges::lower_bound(atoms, left, {}, &PointMass::at); atom != atoms.end() && atom->at < right;
         ++atom) {
        sums.add((atom->at - left) * scale, atom->mass);
    }
    const auto& edges = density.edges();
    std::size_t panel = density.first_panel_after(left);
    // Tables go on far below rounding in their tails. Panels that add nothing to the mass or the first moment are
    // skipped.
    const auto whole_mass = [&](std::size_t k) {
        return std::abs(density.coefficients(k)[0]) * (edges[k + 1] - edges[k]);
    };
    double least_mass = 0;
    double least_moment = 0;
    for (std::size_t k = panel + 1; k < density.panels() && edges[k + 1] <= right; ++k) {
        least_mass = std::max(least_mass, 1e-17 * whole_mass(k));
        least_moment = std::max(least_moment, 1e-17 * whole_mass(k) * (edges[k] - left));
    }
    for (; left < right && panel < density.panels() && edges[panel] < right; ++panel) {
        if (whole_mass(panel) < least_mass && whole_mass(panel) * (edges[panel + 1] - left) < least_moment) continue;
        const auto series = density.coefficients(panel);
        const double start = std::max(left, edges[panel]);
        const double length = std::min(right, edges[panel + 1]) - start;
        const double width = edges[panel + 1] - edges[panel];
        const GaussRule& rule = gauss_rule(
            (effective_degree(length / width, series.size()) + effective_degree(length * scale, excess.size())) / 2 +
            1);
        std::array<double, max_gauss_order> values;
        for (std::size_t n = 0; n < rule.order; ++n) {
            values[n] = 2 * (start - edges[panel] + length * (1 + rule.nodes[n]) / 2) / width - 1;
        }
        legendre_sums(series, {values.data(), rule.order});
        for (std::size_t n = 0; n < rule.order; ++n) {
            sums.add((start - left + length * (1 + rule.nodes[n]) / 2) * scale,
                     length * rule.weights[n] / 2 * values[n]);
        }
    }
    return sums.finish();
}

std::vector<double> Kernel::project(const Mesh& mesh) const {
    const std::size_t order = mesh.order();
    std::vector<double> values(mesh.size());
    std::vector<double> excess(order);
    for (std::size_t panel = 0; panel < mesh.panels(); ++panel) {
        const double mass = moments(mesh.edges()[panel], mesh.edges()[panel + 1], excess);
        for (std::size_t j = 0; j < order; ++j) {
            const double moment = excess[j] + (j % 2 == 0 ? mass : -mass);
            for (std::size_t n = 0; n < order; ++n)
                values[panel * order + n] += mesh.rule().analysis[j * order + n] * moment;
        }
    }
    for (std::size_t n = 0; n < values.size(); ++n) values[n] /= mesh.weights()[n];
    return values;
}

std::vector<double> Kernel::hat_weights(double step, std::size_t count) const {
    std::vector<double> weights(count + 1);
    std::array<double, 2> excess{};
    for (std::size_t k = 0; k < count; ++k) {
        const double mass = moments(step * static_cast<double>(k), step * static_cast<double>(k + 1), excess);
        weights[k] += mass - excess[1] / 2;
        weights[k + 1] = excess[1] / 2;
    }
    weights.pop_back();
    return weights;
}

}  // namespace standfast::detail
