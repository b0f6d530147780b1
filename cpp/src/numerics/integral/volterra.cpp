// Collocation at Gauss nodes, checked by the residual at other points. On a panel far wider than a cycle the history
// term reaches no node, which would leave the solution undetermined; there the left end is made a node too.
#include "numerics/integral/volterra.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <set>
#include <utility>

#include "numerics/integral/history_term.hpp"
#include "numerics/integral/overlap.hpp"
#include "numerics/linear/basis.hpp"
#include "numerics/linear/dense.hpp"
#include "numerics/panels/refine.hpp"
#include "numerics/times.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr double max_work = 4e6;
constexpr double least_work = max_work / 8;
constexpr double work_per_panel = 200;
constexpr double nanoseconds_per_work = 250;
constexpr double max_cycles = 1e12;

/// Where the residual is probed inside a panel, in its coordinate. The residual vanishes at the nodes, so these lie in
/// gaps of both rules: 0.19 is halfway between the nodes 0.095 and 0.282 of 16 points, and -0.68 between -0.618 and
/// -0.755. They are not mirror images, so that no symmetry of the solution hides an error from both.
constexpr std::array probes{0.19, -0.68};

// The error is marched with these multiples of the residual and of the rounding as its forcing. They are empirical
// margins: the probes can miss the residual's peak, and a value is a sum of several rounded terms.
constexpr double residual_margin = 3;
constexpr double noise_margin = 6;
// The same for a value read from its equation: on the marched error, and on the rounding of the history term.
constexpr double history_margin = 2;
constexpr double history_rounding = 16 * epsilon;

/// The smallest lost pulse that the mass balance detects, as a fraction of an unknown's integral so far. A pulse
/// carries about one cycle's part of that integral, whereas the quadrature of a kernel beside its pole was seen to
/// leave 1e-10 of it.
constexpr double least_pulse = 1e-8;

bool indivisible(double left, double right) { return right - left < 50 * time_resolution * right + 1e-290; }

/// A polynomial through a jump swings wildly beyond its nodes, so a panel too narrow to split gets a constant.
void flatten(std::span<double> series) {
    const double middle = legendre_sum(series, 0);
    std::ranges::fill(series, 0);
    series[0] = middle;
}

/// The position of the highest narrow bump or dip of a function in [from, to], if it has one. Such a bump could fall
/// between the nodes of a panel as wide as that range. It would then be lost, in later cycles too, and leave no
/// residual. Heights are measured from the mean on the function's widest panel there.
std::optional<double> narrow_bump(const Piecewise& function, double from, double to) {
    const std::vector<double>& edges = function.edges();
    const std::size_t first = function.first_panel_after(from);
    const auto within = [&](std::size_t panel) {
        return Subinterval{std::max(edges[panel], from), std::min(edges[panel + 1], to)};
    };
    double widest = 0;
    double level = 0;
    for (std::size_t panel = first; panel < function.panels() && edges[panel] < to; ++panel) {
        const double width = within(panel).width();
        if (width <= widest) continue;
        widest = width;
        level = function.coefficients(panel)[0];
    }
    // A panel that the range cuts counts too: a bump often starts at a kink, where the range starts but for rounding.
    std::optional<std::size_t> bump;
    double highest = 0;
    for (std::size_t panel = first; panel < function.panels() && edges[panel] < to; ++panel) {
        const double height = std::abs(function.coefficients(panel)[0] - level);
        const double width = edges[panel + 1] - edges[panel];
        const bool mostly_within = within(panel).width() > width / 2;
        if (width > (to - from) / 2 || !mostly_within || height <= highest) continue;
        highest = height;
        bump = panel;
    }
    if (!bump) return std::nullopt;
    // At a loose tolerance a bump takes up only a part of its panel.
    const Subinterval range = within(*bump);
    const auto height_at = [&](double node) { return std::abs(function.on_panel(*bump, range.at(node)) - level); };
    return range.at(std::ranges::max(gauss_rule(table_order).nodes, {}, height_at));
}

/// The equations of a panel at its points, nodes first: matrix · coefficients = known. Row k n + i is unknown i's.
struct Equations {
    std::vector<double> points;
    Matrix<double> matrix;
    std::vector<double> forcing;
    std::vector<double> known;
    std::vector<double> inherited;  ///< the error of the history term in `known`
    std::vector<double> size;       ///< of the terms of `known`, for its rounding
};

class Marcher {
  public:
    Marcher(const Volterra& problem, std::span<const double> times, double tolerance, double later_scale)
        : problem_(problem),
          times_(times),
          tolerance_(tolerance),
          later_scale_(later_scale),
          unknowns_(problem.forcing.size()),
          histories_(unknowns_),
          integral_histories_(unknowns_),
          integrals_(unknowns_),
          candidates_(problem.kinks.begin(), problem.kinks.end()) {
        for (const Volterra::Term& term : problem.terms) overlaps_.emplace_back(term.kernel);
        result_.errors.resize(unknowns_);
        result_.solution = Solution::unreached(times.size() * problem.outputs, problem.floor);
    }

    Marched run(double rtol, double most_work) && {
        most_work_ = most_work;
        expect_kinks_after(0);
        const auto accept = [this](const Subinterval& panel, std::size_t /*count*/) {
            if (exhausted(panel.left)) return true;  // the rest stays unreached
            if (!advance(panel.left, panel.right)) return false;
            const auto near = candidates_.lower_bound(panel.right * (1 - time_resolution));
            if (near != candidates_.end() && *near <= panel.right * (1 + time_resolution))
                expect_kinks_after(panel.right);
            candidates_.erase(candidates_.begin(), candidates_.upper_bound(panel.right));
            return true;
        };
        refine(std::vector<Subinterval>{{0, times_.back()}}, accept,
               [this](const Subinterval& panel) { return cut(panel.left, panel.right); });
        result_.solution.limit = histories_[0].reached() == times_.back()
                                     ? "rounding errors add up over the cycles, or beside a jump or pole"
                                     : "the solution has too many kinks or oscillations to follow";
        for (std::size_t row = 0; row < times_.size() && times_[row] <= histories_[0].reached(); ++row) {
            for (std::size_t i = 0; i < problem_.outputs; ++i) read(times_[row], i, row * problem_.outputs + i, rtol);
        }
        or_unlimited(problem_.budget).spent += nanoseconds_per_work * work_;
        for (const HistoryTerm& history : histories_) result_.values.push_back(history.value());
        return std::move(result_);
    }

  private:
    [[nodiscard]] const std::vector<double>& edges() const { return histories_[0].value().edges(); }

    /// Whether the work has run out, or at its present pace would run out long before the next time. The pace leaves
    /// out the first two cycles, which have the sharpest kinks. The margin allows for later kinks that still fade.
    bool exhausted(double now) {
        constexpr double margin = 4;
        if (exhausted_) return true;
        if (now < 2 * problem_.cycle || pace_start_.time == 0) pace_start_ = {now, work_};
        const double spent = work_ - pace_start_.work;
        const double ahead = *std::ranges::upper_bound(times_, now) - now;
        exhausted_ = work_ >= most_work_ ||
                     (spent > most_work_ / 8 && spent * ahead > margin * most_work_ * (now - pace_start_.time));
        return exhausted_;
    }

    void expect_kinks_after(double kink) {
        last_kink_ = kink;
        for (const double delay : problem_.delays) {
            if (kink + delay < times_.back()) candidates_.insert(kink + delay);
        }
        work_ += static_cast<double>(problem_.delays.size());
    }

    /// The likely kink nearest to the middle, unless it is close to an end. A kink too weak to need an edge is taken
    /// to cause no later ones.
    [[nodiscard]] double cut(double left, double right) const {
        // Panels grade towards the last kink, which may be a singularity.
        const double middle = last_kink_ + scaled_middle({left - last_kink_, right - last_kink_});
        const auto inside = [&](double x) {
            return x - left > (middle - left) / 16 && right - x > (right - middle) / 16;
        };
        const auto above = candidates_.lower_bound(middle);
        double best = infinity;
        if (above != candidates_.end() && inside(*above)) best = *above;
        if (above != candidates_.begin()) {
            const double below = *std::prev(above);
            if (inside(below) && middle - below < best - middle) best = below;
        }
        return std::isfinite(best) ? best : middle;
    }

    [[nodiscard]] bool is_wide(double left, double right) const {
        return (right - left) * (1 + gauss_rule(table_order).nodes[0]) / 2 > problem_.cycle;
    }

    /// The Gauss nodes, the first and last instants of the panel, and more points at which the residual is checked.
    [[nodiscard]] std::vector<double> points_of(double left, double right) const {
        const double first =
            left + (left == 0 ? std::min(1e-3 * right, 1e-9 * problem_.cycle) : time_resolution * left);
        const double last = right * (1 - time_resolution);
        const auto at = [&](double coordinate) { return first + (last - first) * (1 + coordinate) / 2; };
        const bool wide = is_wide(left, right);
        std::vector<double> points;
        for (const double node : gauss_rule(wide ? table_order - 1 : table_order).nodes) points.push_back(at(node));
        points.insert(points.end(), {first, last, at(probes[0]), at(probes[1])});
        for (double offset = problem_.cycle / 16; wide && first + offset < points[0]; offset *= 4)
            points.push_back(first + offset);
        for (const double peak : problem_.peaks) {
            if (peak > first && peak < last) points.push_back(peak);  // the forcing may have the bump itself
            for (const HistoryTerm& history : histories_) {
                if (const auto bump = narrow_bump(history.value(), first - peak, last - peak))
                    points.push_back(*bump + peak);
            }
        }
        return points;
    }

    [[nodiscard]] std::vector<double> forcing(std::size_t unknown, std::span<const double> points) const {
        if (!problem_.forcing[unknown]) return std::vector<double>(points.size());
        std::vector<double> values = problem_.forcing[unknown](points);
        for (std::size_t k = 0; k < points.size(); ++k) {
            if (std::isnan(values[k])) reject("forcing at t = " + text(points[k]), "a number", values[k]);
        }
        return values;
    }

    /// The forcing of an unknown at time t, and what the finished panels add to it.
    [[nodiscard]] HistoryTerm::Sum known(std::size_t unknown, double t, double forcing) {
        return with_history(histories_, unknown, t, {forcing, 0, std::abs(forcing)});
    }

    [[nodiscard]] HistoryTerm::Sum with_history(std::span<const HistoryTerm> histories, std::size_t unknown, double t,
                                                HistoryTerm::Sum sum) {
        poll_interrupt();
        for (std::size_t index = 0; index < overlaps_.size(); ++index) {
            const Volterra::Term& term = problem_.terms[index];
            if (term.row == unknown) histories[term.column].convolve(overlaps_[index], t, sum, work_);
        }
        return sum;
    }

    [[nodiscard]] Equations equations_of(double left, double right) {
        std::vector<double> points = points_of(left, right);
        const std::vector<double> zeros(points.size() * unknowns_);
        Matrix<double> matrix(zeros.size(), table_order * unknowns_);
        Equations system{std::move(points), std::move(matrix), zeros, zeros, zeros, zeros};
        for (std::size_t i = 0; i < unknowns_; ++i) {
            const std::vector<double> values = forcing(i, system.points);
            for (std::size_t k = 0; k < values.size(); ++k) {
                if (std::isinf(values[k])) reject("forcing at t = " + text(system.points[k]), "finite", values[k]);
                const std::size_t row = k * unknowns_ + i;
                const HistoryTerm::Sum sum = known(i, system.points[k], values[k]);
                system.forcing[row] = values[k];
                system.known[row] = sum.value;
                system.inherited[row] = sum.error;
                system.size[row] = sum.size;
                legendre_values(2 * (system.points[k] - left) / (right - left) - 1,
                                system.matrix.row(row).subspan(i * table_order, table_order));
            }
        }
        for (std::size_t k = 0; k < system.points.size(); ++k) {
            for (std::size_t index = 0; index < overlaps_.size(); ++index) {
                const Volterra::Term& term = problem_.terms[index];
                const std::size_t row = k * unknowns_ + term.row;
                const Overlap::Moments own = overlaps_[index].moments(left, right, system.points[k], work_);
                for (std::size_t m = 0; m < table_order; ++m)
                    system.matrix(row, term.column * table_order + m) -= own[m];
            }
        }
        return system;
    }

    /// The residual, rounding noise and magnitude of one unknown on a panel.
    struct Fit {
        double residual = 0;
        double noise = 0;
        double scale = infinity;  ///< its least size, or the floor
        double most = 0;
    };

    [[nodiscard]] Fit fit_of(const Equations& system, const std::vector<double>& solved, std::size_t i, double left,
                             double right) const {
        const auto series = std::span(solved).subspan(i * table_order, table_order);
        // The probes may happen to miss the Gibbs oscillation about a jump, but the last coefficients show it.
        Fit fit{.residual = absolute_sum(series.last(2)) * std::min(1.0, problem_.cycle / (right - left))};
        double size = 0;
        for (std::size_t k = 0; k < system.points.size(); ++k) {
            const std::size_t row = k * unknowns_ + i;
            const double value = std::abs(legendre_sum(series, 2 * (system.points[k] - left) / (right - left) - 1));
            const double image = std::inner_product(solved.begin(), solved.end(), system.matrix.row(row).begin(), 0.0);
            const double residual = std::abs(image - system.known[row]);
            fit.residual = std::max(fit.residual, std::isnan(residual) ? infinity : residual);
            fit.scale = std::min(fit.scale, value);
            fit.most = std::max(fit.most, value);
            size = std::max({size, value, system.size[row]});
        }
        const double mean_size = (integrals_[i] + fit.scale * (right - left)) / right;
        fit.scale = std::max({fit.scale, problem_.floor, problem_.floor_fraction * mean_size});
        // A steep function turns the rounding of times into noise.
        fit.noise = problem_.negligible + epsilon * (size + std::abs(series[1]) * right / (right - left));
        return fit;
    }

    /// Each unknown must meet the tolerance or be down to its noise. One that is not wanted on this panel matters only
    /// through the mass that the kernels can put there, and may be rougher.
    [[nodiscard]] bool acceptable(std::span<const Fit> fits, double left, double right) const {
        if (indivisible(left, right)) return true;
        // A few times are cheaper to read from the equation than from a finer polynomial.
        const auto times_inside = std::ranges::upper_bound(times_, right) - std::ranges::lower_bound(times_, left);
        const bool wanted = times_inside > 16 || (problem_.everywhere && left > 0);
        double weight = overlaps_.empty() ? (right - left) / times_.front() : 0;
        for (std::size_t index = 0; index < overlaps_.size(); ++index) {
            if (problem_.terms[index].row < problem_.outputs)
                weight = std::max(weight, overlaps_[index].concentration(right - left));
        }
        const double output_scale =
            std::min(later_scale_, std::ranges::min(fits.first(problem_.outputs), {}, &Fit::scale).scale);
        for (std::size_t i = 0; i < unknowns_; ++i) {
            const Fit& fit = fits[i];
            const bool fine = fit.residual <= tolerance_ * fit.scale ||
                              (fit.residual <= 32 * fit.noise && fit.most <= 300 * fit.scale);
            const bool unseen = !(wanted && i < problem_.outputs) && fit.residual * weight <= tolerance_ * output_scale;
            if (!fine && !unseen) return false;
        }
        return true;
    }

    /// The integrals from 0 of the unknowns on a panel, one series after another, and the errors of those series.
    struct Integrals {
        std::vector<double> series;
        std::vector<double> errors;
    };

    [[nodiscard]] Integrals integrals_of(std::span<const double> solved, double width) const {
        Integrals integrals{{}, std::vector<double>(solved.size())};
        for (std::size_t i = 0; i < unknowns_; ++i) {
            std::array<double, table_order + 1> series{histories_[i].integral()};
            add_legendre_integral(solved.subspan(i * table_order, table_order), width, series);
            integrals.series.insert(integrals.series.end(), series.begin(), series.end() - 1);
            integrals.errors[i * table_order] = std::abs(series.back()) + least_pulse * absolute_sum(series);
        }
        return integrals;
    }

    /// Whether the mean of the residual over the panel is within what the probes found of it. The mean is exact, as
    /// the unknowns' integrals obey the same equations with the integral of the forcing. So it shows a narrow pulse
    /// that falls between all the points, and would be lost from this cycle on.
    [[nodiscard]] bool conserves_mass(const Equations& system, const Integrals& integrals, std::span<const Fit> fits,
                                      double left, double right) {
        const std::vector<double>& weights = gauss_rule(is_wide(left, right) ? table_order - 1 : table_order).weights;
        const std::size_t first = weights.size();
        const double width = system.points[first + 1] - system.points[first];
        for (std::size_t i = 0; i < unknowns_; ++i) {
            double lost = 0;
            double allowed = (residual_margin * fits[i].residual + noise_margin * fits[i].noise) * width;
            for (std::size_t k = 0; k < first; ++k) lost += width / 2 * weights[k] * system.forcing[k * unknowns_ + i];
            for (const std::size_t end : {first, first + 1}) {
                const auto row = system.matrix.row(end * unknowns_ + i);
                const HistoryTerm::Sum history = with_history(integral_histories_, i, system.points[end], {});
                const double own = std::inner_product(row.begin(), row.end(), integrals.series.begin(), 0.0);
                lost += (end == first ? 1 : -1) * (own - history.value);
                allowed += history_margin * (std::abs(history.error) + absolute_sum(integrals.errors)) +
                           history_rounding * history.size +
                           time_resolution * right * std::max(fits[i].most, system.size[end * unknowns_ + i]);
            }
            if (std::abs(lost) > allowed) return false;
        }
        return true;
    }

    /// Solves the next panel, and keeps it if it is good enough.
    bool advance(double left, double right) {
        work_ += work_per_panel;
        Equations system = equations_of(left, right);
        const std::size_t size = table_order * unknowns_;
        Matrix<double> square(size, size);
        std::copy_n(system.matrix.entries().begin(), size * size, square.entries().begin());
        const Lu<double> lu(std::move(square));
        std::vector<double> solved =
            lu.solve({system.known.begin(), system.known.begin() + static_cast<std::ptrdiff_t>(size)});
        for (std::size_t i = 0; i < unknowns_ && indivisible(left, right); ++i) {
            flatten(std::span(solved).subspan(i * table_order, table_order));
        }
        std::vector<Fit> fits(unknowns_);
        for (std::size_t i = 0; i < unknowns_; ++i) fits[i] = fit_of(system, solved, i, left, right);
        if (!acceptable(fits, left, right)) return false;
        const Integrals integrals = integrals_of(solved, right - left);
        const bool may_hide_pulse = !problem_.peaks.empty() && !indivisible(left, right);
        if (may_hide_pulse && !conserves_mass(system, integrals, fits, left, right)) return false;

        system.inherited.resize(size);
        for (std::size_t row = 0; row < size; ++row) {
            system.inherited[row] +=
                residual_margin * fits[row % unknowns_].residual + noise_margin * fits[row % unknowns_].noise;
        }
        std::vector<double> error = lu.solve(system.inherited);
        for (std::size_t i = 0; i < unknowns_; ++i) {
            const auto series = std::span(error).subspan(i * table_order, table_order);
            if (indivisible(left, right)) flatten(series);
            histories_[i].append(right, std::span(solved).subspan(i * table_order, table_order), series);
            integral_histories_[i].append(right, std::span(integrals.series).subspan(i * table_order, table_order),
                                          std::span(integrals.errors).subspan(i * table_order, table_order));
            result_.errors[i].append(right, std::array{absolute_sum(series) + fits[i].residual});
            integrals_[i] += (right - left) * std::abs(solved[i * table_order]);
        }
        panel_integrals_.insert(panel_integrals_.end(), integrals_.begin(), integrals_.end());
        return true;
    }

    /// Reads an output from its polynomial; on an edge, where it may jump, or where that is too rough, from its
    /// equation.
    void read(double t, std::size_t i, std::size_t index, double rtol) {
        Solution& solution = result_.solution;
        const auto edge = std::lower_bound(edges().begin() + 1, edges().end(), t);
        const auto panel = static_cast<std::size_t>(edge - edges().begin()) - 1;
        solution.value[index] = histories_[i].value()(t);
        solution.error[index] = result_.errors[i](t);
        solution.floor[index] =
            std::max(problem_.floor, problem_.floor_fraction * panel_integrals_[panel * unknowns_ + i] / *edge);
        const bool on_edge = std::min(edge[0] - t, t - edge[-1]) <= 8 * time_resolution * t;
        if (!on_edge && (solution.relative_error(index) <= rtol || work_ > 2 * most_work_)) return;
        const auto [value, error, size] = known(i, t, forcing(i, std::array{t})[0]);
        solution.value[index] = value;
        solution.error[index] = std::isinf(value) ? 0
                                                  : history_margin * std::abs(error) + history_rounding * size +
                                                        noise_margin * problem_.negligible;
    }

    const Volterra& problem_;
    std::span<const double> times_;
    double tolerance_;
    double later_scale_;  ///< the least size of an output at the times, if an earlier attempt has shown it
    std::size_t unknowns_;
    std::vector<Overlap> overlaps_;
    Marched result_;
    std::vector<HistoryTerm> histories_;
    std::vector<HistoryTerm> integral_histories_;  ///< the same for the unknowns' integrals from 0
    std::vector<double> integrals_;                ///< of each unknown's size so far
    std::vector<double> panel_integrals_;          ///< those integrals after each panel
    std::set<double> candidates_;                  ///< the likely kinks ahead
    double last_kink_ = 0;
    double most_work_ = max_work;
    double work_ = 0;
    struct {
        double time = 0;
        double work = 0;
    } pace_start_;
    bool exhausted_ = false;
};

}  // namespace

// The first tolerance shares `rtol` out among the cycles. A march that gets to the end but misses `rtol` is repeated
// with a tighter one, and a march that runs out of work with a looser one, but one call never does both.
Marched march(const Volterra& problem, std::span<const double> times, double rtol) {
    const auto reachable = std::ranges::upper_bound(times, max_cycles * problem.cycle);
    Marched best{Solution::unreached(times.size() * problem.outputs, problem.floor), {}, {}};
    best.solution.limit = "t is more than 1e12 cycles long";
    times = {times.begin(), reachable};
    if (times.empty()) return best;

    double tolerance = std::max(rtol / 16 / (1 + times.back() / problem.cycle), epsilon);
    double later_scale = infinity;
    bool loosened = false;
    for (int attempt = 0; attempt < 3; ++attempt) {
        // With little left of the budget, a march gives way sooner to a looser one, which has to reach the end.
        const double affordable = or_unlimited(problem.budget).left() / nanoseconds_per_work / 2;
        const double most_work = loosened ? max_work : std::clamp(affordable, least_work, max_work);
        Marched found = Marcher(problem, times, tolerance, later_scale).run(rtol, most_work);
        const bool complete = found.values[0].panels() > 0 && found.values[0].edges().back() == times.back();
        for (std::size_t i = 0; i < found.solution.size(); ++i) best.solution.keep_better(i, found.solution, i);
        if (!complete && attempt > 0 && !loosened) break;
        best.values = std::move(found.values);
        best.errors = std::move(found.errors);
        if (!loosened) best.solution.limit = found.solution.limit;
        const double miss = found.solution.worst_relative_error() / rtol;
        const bool spent = or_unlimited(problem.budget).left() == 0;
        if (complete && (miss <= 1 || loosened || spent || (tolerance <= epsilon && attempt > 0))) break;
        for (std::size_t i = 0; complete && i < found.solution.size(); ++i) {
            if (found.solution.relative_error(i) > rtol)
                later_scale =
                    std::min(later_scale, std::max(std::abs(found.solution.value[i]), found.solution.floor[i]));
        }
        loosened = !complete;
        tolerance =
            complete ? std::max(tolerance / (8 * miss), epsilon) : std::min(std::max(tolerance, 1e-12) * 1e3, 1e-3);
    }
    return best;
}

}  // namespace standfast::detail
