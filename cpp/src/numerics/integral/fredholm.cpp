// Nyström's method with product integration (Atkinson 1997, "The Numerical Solution of Integral Equations of the Second
// Kind").
//
// The unknowns are u at the nodes. A panel's polynomial errs by about its last coefficients, and that error reaches a
// point x through the kernel's mass on the panel. Panels are split by that product, so the mesh grades itself towards
// singularities only as far as the integral needs; values anywhere then come from the equation, not the polynomials.
#include "standfast/numerics/fredholm.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>
#include <stdexcept>
#include <utility>

#include "numerics/integral/fredholm_problem.hpp"
#include "numerics/integral/product_rule.hpp"
#include "numerics/linear/dense.hpp"
#include "numerics/panels/legendre.hpp"
#include "numerics/panels/refine.hpp"
#include "numerics/solution.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast {
namespace detail {
namespace {

constexpr std::size_t max_panels = 128;
constexpr double max_kernel_values = 3e7;
constexpr double floor_fraction = 1e-2;

/// Empirical. Coefficients that fall by less than `slow_decay` from the middle of a series to its end show a
/// singularity, and those left out then add up to several times the last.
constexpr double slow_decay = 30;
constexpr double slow_decay_margin = 8;
/// A jump beyond the outer nodes affects at most 0.53% of a panel at each end, which is rounded up.
constexpr double end_share = 1e-2;
/// Empirical. A misfit of the forcing at a panel's end counts as a jump only beyond `smooth_misfit` times its
/// roughness, the error estimated from the last Legendre coefficients.
constexpr double smooth_misfit = 10;
constexpr double fit_rounding = 8 * epsilon;  ///< of a sum of 16 terms, each rounded by half of epsilon

template <class T>
double largest(std::span<const T> values) {
    double most = 0;
    for (const T& value : values) most = is_nan(value) ? infinity : std::max(most, std::abs(value));
    return most;
}

template <class T>
using Coefficients = std::array<T, panel_order>;

template <class T>
Coefficients<T> expand(const T* values) {
    Coefficients<T> series{};
    for (std::size_t m = 0; m < panel_order; ++m)
        series[m] =
            std::inner_product(values, values + panel_order, &gauss_rule(panel_order).analysis[m * panel_order], T());
    return series;
}

template <class T>
T at_end(const Coefficients<T>& series, double side) {
    return std::accumulate(series.rbegin(), series.rend(), T(), [side](T sum, T term) { return term + side * sum; });
}

/// About the error of the polynomial: its last coefficients, or several times that if they fall slowly.
template <class T>
double roughness_of(const Coefficients<T>& series) {
    const auto size = [&](std::size_t m) { return std::abs(series[m]) + std::abs(series[m + 1]); };
    return size(panel_order - 2) * (size(panel_order - 2) > size(panel_order / 2) / slow_decay ? slow_decay_margin : 1);
}

std::vector<double> nodes_of(const FredholmPanel& panel) {
    std::vector<double> points = gauss_rule(panel_order).nodes;
    for (double& point : points) point = panel.point(point);
    return points;
}

[[noreturn]] void refuse_singular(double amplification) {
    throw std::invalid_argument("the equation is singular: 1 is an eigenvalue of kernel, to within " +
                                text(1 / amplification, 2) + ", so it has no solution or many");
}

}  // namespace

template <class T>
class Fredholm {
  public:
    Fredholm(FredholmEquation<T> equation, Interval interval, const FredholmOptions& options)
        : problem_{std::move(equation), interval},
          rtol_(tolerance(options.rtol)),
          rule_{std::bind_front(&FredholmProblem<T>::kernel, &problem_), problem_.edges(options.breakpoints),
                std::clamp(1e-4 * rtol_, 1e-14, 1e-10)} {
        first_mesh();
        Blocks blocks;
        // Close to a strong pole a finer mesh can be a worse one, so the best is kept once it has three digits.
        auto state = std::tie(panels_, fits_, nodes_, floor_, amplification_);
        auto best = std::tuple(panels_, fits_, nodes_, floor_, amplification_);
        double least = infinity;
        for (double work = 0;;) {
            assemble(blocks, work);
            const std::vector<double> shares = solve(blocks);
            const double error = as_solution(nodes_).worst_relative_error();
            if (error <= least || least > 1e-3) {
                least = error;
                best = state;
            }
            if (error <= rtol_ / 2 || work > max_kernel_values || !split(shares, error / rtol_, blocks)) break;
        }
        state = std::move(best);
        if (amplification_ > 1e6 && largest<double>(nodes_.error) > 0.1 * largest<T>(nodes_.value))
            refuse_singular(amplification_);
    }
    Fredholm(const Fredholm&) = delete;
    Fredholm& operator=(const Fredholm&) = delete;
    ~Fredholm() = default;

    [[nodiscard]] FredholmValues<T> at_nodes() const {
        FredholmValues<T> values = warned(nodes_);
        if (problem_.sign > 0) return values;
        for (double& x : values.x) x = -x;
        std::ranges::reverse(values.x);
        std::ranges::reverse(values.value);
        std::ranges::reverse(values.error);
        return values;
    }

    [[nodiscard]] FredholmValues<T> at(const std::vector<double>& x) const {
        between("the number of points x", std::ssize(x), 0, max_time_points);
        FredholmValues<T> values{x, {}, {}, {}};
        for (std::size_t first = 0; first < x.size(); first += 4 * panel_order) {
            std::vector<double> points;
            for (const double point : std::span(x).subspan(first, std::min(4 * panel_order, x.size() - first))) {
                if (finite("x", point) < problem_.interval.low || point > problem_.interval.high) {
                    reject("x", "from " + text(problem_.interval.low) + " to " + text(problem_.interval.high), point);
                }
                points.push_back(problem_.sign * point);
            }
            double work = 0;
            const std::vector<KernelMoments<T>> rows = rule_(points, panels_, work);
            for (std::size_t k = 0; T value : problem_.forcing(points)) {
                double error = std::isinf(std::abs(value)) ? 0 : epsilon * std::abs(value);
                for (const Fit& fit : fits_) {
                    value += fit.integral(rows[k]);
                    error += fit.local_error(rows[k]) + rows[k].mass * fit.node_error;
                    ++k;
                }
                values.value.push_back(value);
                values.error.push_back(error);
            }
        }
        return warned(std::move(values));
    }

  private:
    /// The moments for the nodes of one panel against another, by the left edges of the two.
    using Blocks = std::map<std::pair<double, double>, std::vector<KernelMoments<T>>>;

    /// The solution on a panel.
    struct Fit {
        Coefficients<T> series;
        double size;
        double roughness;
        double node_error = 0;

        [[nodiscard]] T integral(const KernelMoments<T>& row) const {
            return std::inner_product(series.begin(), series.end(), row.moments.begin(), T());
        }
        [[nodiscard]] double local_error(const KernelMoments<T>& row) const {
            return row.mass * (roughness + fit_rounding * size) + row.error * size;
        }
    };

    void first_mesh() {
        std::vector<double> edges = rule_.breakpoints;
        const double last = edges.end()[-2];
        edges.insert(edges.end() - 1, std::isinf(edges.back()) ? last + std::max({1.0, std::abs(last), last - edges[0]})
                                                               : std::lerp(last, edges.back(), off_centre));
        for (std::size_t i = 0; i + 1 < edges.size(); ++i) panels_.push_back({edges[i], edges[i + 1], edges[0]});
    }

    void assemble(Blocks& blocks, double& work) const {
        for (const FredholmPanel& row : panels_) {
            std::vector<FredholmPanel> missing = panels_;
            std::erase_if(missing,
                          [&](const FredholmPanel& column) { return blocks.contains({row.left, column.left}); });
            const std::vector<KernelMoments<T>> found = rule_(nodes_of(row), missing, work);
            for (std::size_t k = 0; k < found.size(); ++k)
                blocks[{row.left, missing[k % missing.size()].left}].push_back(found[k]);
        }
    }

    /// Calls visit(node, panel, moments) for each node and each panel.
    template <class Visit>
    void for_entries(const Blocks& blocks, Visit visit) const {
        for (std::size_t i = 0; i < panels_.size(); ++i) {
            for (std::size_t j = 0; j < panels_.size(); ++j) {
                const auto& block = blocks.at({panels_[i].left, panels_[j].left});
                for (std::size_t n = 0; n < panel_order; ++n) visit(i * panel_order + n, j, block[n]);
            }
        }
    }

    [[nodiscard]] Lu<T> factorise(const Blocks& blocks) const {
        auto matrix = Matrix<T>::identity(panels_.size() * panel_order);
        const std::vector<double>& analysis = gauss_rule(panel_order).analysis;
        for_entries(blocks, [&](std::size_t node, std::size_t panel, const KernelMoments<T>& entry) {
            T* const row = &matrix(node, panel * panel_order);
            for (std::size_t m = 0; m < panel_order; ++m) {
                for (std::size_t n = 0; n < panel_order; ++n)
                    row[n] -= entry.moments[m] * analysis[m * panel_order + n];
            }
        });
        poll_interrupt();
        return Lu<T>(std::move(matrix));
    }

    /// A jump beyond a panel's outer nodes shows only as a misfit at its end: with the next panel, or in the forcing.
    void fit_panels(const std::vector<T>& right) {
        std::vector<double> ends;
        fits_.clear();
        for (std::size_t j = 0; j < panels_.size(); ++j) {
            const Coefficients<T> series = expand(&nodes_.value[j * panel_order]);
            const double size = largest(std::span<const T>(nodes_.value).subspan(j * panel_order, panel_order));
            fits_.push_back({series, size, roughness_of(series)});
            ends.insert(ends.end(), {panels_[j].point(1e-4 - 1), panels_[j].point(1 - 1e-4)});
        }
        const std::vector<T> at_ends = problem_.forcing(ends);
        for (std::size_t k = 0; k < ends.size(); ++k) {
            std::array<double, panel_order> legendre{};
            legendre_values(panels_[k / 2].coordinate(ends[k]), legendre);
            const Coefficients<T> series = expand(&right[k / 2 * panel_order]);
            const T expected = std::inner_product(legendre.begin(), legendre.end(), series.begin(), T());
            fits_[k / 2].roughness +=
                std::max(0.0, std::abs(expected - at_ends[k]) - smooth_misfit * roughness_of(series)) * end_share;
        }
        for (std::size_t j = 1; j < panels_.size(); ++j) {
            if (is_breakpoint(panels_[j].left)) continue;
            const double misfit = std::abs(at_end(fits_[j - 1].series, 1) - at_end(fits_[j].series, -1));
            for (Fit* fit : {&fits_[j - 1], &fits_[j]}) fit->roughness += misfit * end_share;
        }
    }

    /// The errors at the nodes, from their `local` parts: with all of one sign, and with the signs that grow most. Two
    /// steps of inverse iteration from a random vector find those signs, and the amplification.
    void propagate(const Lu<T>& lu, const std::vector<double>& local) {
        std::vector<T> probe(local.size());
        std::minstd_rand bits(static_cast<unsigned>(local.size()));
        for (T& entry : probe) entry = static_cast<double>(bits() % 2001) - 900;
        const std::vector<T> once = lu.solve_transposed(probe);
        const std::vector<T> twice = lu.solve_transposed(once);
        amplification_ = largest<T>(twice) / largest<T>(once);
        if (std::isnan(amplification_) || amplification_ > 1e13)
            refuse_singular(std::isnan(amplification_) ? infinity : amplification_);
        for (std::size_t i = 0; i < local.size(); ++i)
            probe[i] = twice[i] == 0.0 ? T(local[i]) : local[i] * std::abs(twice[i]) / twice[i];
        const std::vector<T> aligned = lu.solve(probe);
        const std::vector<T> plain = lu.solve(std::vector<T>(local.begin(), local.end()));
        nodes_.error = local;
        for (std::size_t i = 0; i < local.size(); ++i) {
            nodes_.error[i] += std::max(std::abs(aligned[i]), std::abs(plain[i]));
            fits_[i / panel_order].node_error = std::max(fits_[i / panel_order].node_error, nodes_.error[i]);
        }
    }

    /// Solves on the present mesh. Returns each panel's share of the error, if splitting it could lessen that.
    std::vector<double> solve(const Blocks& blocks) {
        nodes_.x.clear();
        for (const FredholmPanel& panel : panels_) std::ranges::copy(nodes_of(panel), std::back_inserter(nodes_.x));
        const std::vector<T> right = problem_.forcing(nodes_.x);
        if (std::isinf(largest<T>(right))) reject("forcing", "finite away from the ends and breakpoints", infinity);
        const Lu<T> lu = factorise(blocks);
        nodes_.value = lu.solve(right);
        fit_panels(right);

        std::vector<double> local(right.size());
        std::ranges::transform(right, local.begin(), [](T value) { return 2 * epsilon * std::abs(value); });
        std::vector<T> image = right;
        double seen = 0;
        double mass = 0;
        for_entries(blocks, [&](std::size_t node, std::size_t panel, const KernelMoments<T>& entry) {
            local[node] += fits_[panel].local_error(entry);
            image[node] += fits_[panel].integral(entry);
            const double weight = std::isinf(panels_[panel].right) ? 0 : entry.mass;
            seen += weight * fits_[panel].size;
            mass += weight;
        });
        for (std::size_t node = 0; node < local.size(); ++node)
            local[node] += std::abs(image[node] - nodes_.value[node]);
        floor_ = floor_fraction * (mass > 0 ? seen / mass : largest<T>(nodes_.value));
        propagate(lu, local);

        std::vector<double> shares(panels_.size());
        for_entries(blocks, [&](std::size_t node, std::size_t panel, const KernelMoments<T>& entry) {
            const Fit& fit = fits_[panel];
            const double lost = std::isinf(panels_[panel].right) ? entry.error * fit.size : 0;
            const double avoidable = lost + (fit.roughness > 256 * epsilon * fit.size ? entry.mass * fit.roughness : 0);
            if (avoidable > local[node] / 1000)
                shares[panel] = std::max(shares[panel], avoidable / std::max(std::abs(nodes_.value[node]), floor_));
        });
        return shares;
    }

    [[nodiscard]] bool is_breakpoint(double x) const { return std::ranges::binary_search(rule_.breakpoints, x); }

    /// A panel that is still rough beside a breakpoint, after the first halvings, is graded three levels at once.
    [[nodiscard]] std::vector<double> cuts_of(const FredholmPanel& panel) const {
        const double width = panel.right - panel.left;
        if (std::isinf(width)) return panel.left < 1e100 ? std::vector{panel.point(0.5)} : std::vector<double>();
        const double narrowest = 2e-11 * std::max(std::abs(panel.left), std::abs(panel.right)) + 1e-200;
        if (is_breakpoint(panel.left) != is_breakpoint(panel.right) && panels_.size() > 2 * rule_.breakpoints.size() &&
            width > 64 * narrowest) {
            if (is_breakpoint(panel.left))
                return {panel.left + width / 64, panel.left + width / 16, panel.left + width / 4};
            return {panel.right - width / 4, panel.right - width / 16, panel.right - width / 64};
        }
        return width > 2 * narrowest ? std::vector{panel.left + off_centre * width} : std::vector<double>();
    }

    /// Splits the panels with the largest shares of the error, and returns whether there were any.
    bool split(std::vector<double> shares, double miss, Blocks& blocks) {
        const double worst = std::ranges::max(shares);
        for (std::size_t j = 0; j < shares.size(); ++j) shares[j] = cuts_of(panels_[j]).empty() ? 0 : shares[j];

        const double threshold = std::max(std::ranges::max(shares) * std::clamp(0.1 / miss, 1e-3, 0.1), worst / 1000);
        if (std::ranges::max(shares) <= worst / 10) return false;
        // The last cut may add three panels.
        return split_worst(panels_, shares, threshold, max_panels - 2, [&](const FredholmPanel& panel) {
            std::erase_if(blocks, [&](const auto& block) {
                return block.first.first == panel.left || block.first.second == panel.left;
            });
            std::vector<FredholmPanel> parts{panel};
            for (const double cut : cuts_of(panel)) {
                parts.back().right = cut;
                parts.push_back({cut, panel.right, panel.origin});
            }
            return parts;
        });
    }

    [[nodiscard]] Solution as_solution(const FredholmValues<T>& values) const {
        Solution solution(values.value.size(), floor_);
        std::ranges::transform(values.value, solution.value.begin(), [](T value) { return std::abs(value); });
        solution.error = values.error;
        solution.limit =
            amplification_ > 1e4
                ? "the equation is nearly singular"
                : "the kernel or the solution is too rough for the mesh or for doubles; giving breakpoints may help";
        return solution;
    }

    [[nodiscard]] FredholmValues<T> warned(FredholmValues<T> values) const {
        values.warning = report(as_solution(values), "nystrom", rtol_).warning;
        return values;
    }

    FredholmProblem<T> problem_;
    double rtol_;
    ProductRule<T> rule_;
    std::vector<FredholmPanel> panels_;
    std::vector<Fit> fits_;
    FredholmValues<T> nodes_;
    double floor_ = 0;
    double amplification_ = 1;  ///< about 1 / |1 - λ| for the kernel's eigenvalue nearest to 1
};

}  // namespace detail

template <class T>
FredholmValues<T> FredholmSolution<T>::operator()(const std::vector<double>& x) const {
    return solved_->at(x);
}

template <class T>
FredholmValues<T> FredholmSolution<T>::at_nodes() const {
    return solved_->at_nodes();
}

template <class T>
FredholmSolution<T> solve_fredholm(FredholmEquation<T> equation, Interval interval, const FredholmOptions& options) {
    return FredholmSolution<T>(std::make_shared<const detail::Fredholm<T>>(std::move(equation), interval, options));
}

template class FredholmSolution<double>;
template class FredholmSolution<detail::Complex>;
template FredholmSolution<double> solve_fredholm(FredholmEquation<double>, Interval, const FredholmOptions&);
template FredholmSolution<detail::Complex> solve_fredholm(FredholmEquation<detail::Complex>, Interval,
                                                          const FredholmOptions&);

}  // namespace standfast
