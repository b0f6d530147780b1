// The nodes include both ends of a panel, so a boundary layer that is too thin for the mesh shows as roughness (large
// trailing Legendre coefficients). The period is split recursively into a binary tree of subintervals ("stretches"),
// whose leaves are the panels. A stretch on which the kernel is smooth contributes through its first Legendre moments
// alone. So each of n panels depends on O(log n) stretches (its "sources"), whose weights stay valid when other panels
// are refined.
#include "numerics/integral/periodic_renewal.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "numerics/integral/overlap.hpp"
#include "numerics/linear/basis.hpp"
#include "numerics/linear/dense.hpp"
#include "numerics/panels/lobatto.hpp"
#include "numerics/panels/refine.hpp"
#include "support/instruction_set.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

static_assert(lobatto_order == table_order);

constexpr std::size_t most_panels_in_period = 120;
constexpr double most_panels_marched = 2e5;
/// The mesh is refined on the first `trial_periods` periods. Later ones are smoother.
constexpr std::size_t trial_periods = 8;
constexpr double nanoseconds_per_overlap = 250;
constexpr double nanoseconds_per_product = 60;
/// At a kink the error of an interpolant is about √16 times its last coefficients, and the margin is 1.5 times that.
constexpr double roughness_margin = 6;
/// A kernel's Legendre coefficient of degree m is 2 m + 1 times its moment.
constexpr double coefficient_per_moment = 32;
/// The share of the tolerance that the use of moments may cost for one source, over all periods together.
constexpr double moments_share = 0.04;
/// Errors are relative to at least `floor_share` · `usual_size`. On the very first panel they are relative to at least
/// `usual_size`, as resolving the rise from 0 would take many panels that no later period needs.
constexpr double floor_share = 0.01;
constexpr double rounding_of_panel = 32 * epsilon;

/// What each Legendre coefficient of a source adds to each of 16 sums.
struct PanelWeights {
    std::array<LobattoSeries, lobatto_order> of_coefficient{};
    double mass = 0;       ///< the mean over the panel of what a constant adds
    double roughness = 0;  ///< the size of the kernel's last two coefficients, at the worst node

    void add_product(const LobattoSeries& series, LobattoSeries& sums) const {
        vectorised([&](auto lanes) {
            std::array<Vector<lanes>, lobatto_order / lanes> own;
            for (std::size_t k = 0; k < own.size(); ++k) own[k] = vector_at<lanes>(&sums[k * lanes]).lanes;
            for (std::size_t m = 0; m < lobatto_order; ++m) {
                for (std::size_t k = 0; k < own.size(); ++k)
                    own[k] += series[m] * vector_at<lanes>(&of_coefficient[m][k * lanes]).lanes;
            }
            for (std::size_t k = 0; k < own.size(); ++k) vector_at<lanes>(&sums[k * lanes]).lanes = own[k];
        });
    }
};

PanelWeights moments_within(const Subinterval& part, const Subinterval& whole) {
    PanelWeights found{.mass = part.width() / whole.width()};
    const GaussRule& rule = gauss_rule(lobatto_order);
    for (std::size_t node = 0; node < lobatto_order; ++node) {
        LobattoSeries own;
        LobattoSeries of_whole;
        legendre_values(rule.nodes[node], own);
        legendre_values(2 * (part.at(rule.nodes[node]) - whole.left) / whole.width() - 1, of_whole);
        for (std::size_t m = 0; m < lobatto_order; ++m) of_whole[m] *= static_cast<double>(m) + 0.5;
        for (std::size_t m = 0; m < lobatto_order; ++m)
            add_multiple(found.of_coefficient[m], found.mass * rule.weights[node] * own[m], of_whole);
    }
    return found;
}

/// Z on a panel, or its first moments on a longer stretch.
struct SolvedPanel {
    LobattoSeries series{};
    double error = 0;
};

class PeriodicMarcher {
  public:
    PeriodicMarcher(const PeriodicRenewal& problem, std::size_t periods, double rtol, Budget& budget)
        : problem_(problem), periods_(periods), rtol_(rtol), budget_(budget) {
        for (const PeriodicRenewal::Term& term : problem.terms) overlaps_.emplace_back(term.kernel);
        list_kinks();
        stretches_.push_back({{0, problem.period}});
        divide(0, problem.edges);
    }

    CurveTable run() {
        for (const std::size_t periods : {std::min(periods_, trial_periods), periods_}) {
            if (periods == marched_) break;
            // The errors of the later periods are expected to add as much again.
            const double aim = periods < periods_ ? rtol_ / 2 : rtol_;
            while (split_rough_panels(march(periods) / aim)) {
            }
        }
        return table();
    }

  private:
    struct Source {
        const PanelWeights* weights;
        std::size_t lag;  ///< in periods
        std::size_t stretch;
    };
    struct Stretch {
        Subinterval span;
        std::size_t parent = 0;
        PanelWeights to_parent = {};
        std::size_t first_half = 0;  ///< the second follows it; 0 for a panel, which alone has the rest
        std::optional<Lu<double>> equations = {};
        double own_mass = 0;
        std::vector<Source> sources = {};
        double roughness = 0;  ///< the worst that is above rounding, over the size of Z
    };

    void split(std::size_t index, double at) {
        const Subinterval whole = stretches_[index].span;
        stretches_[index].first_half = stretches_.size();
        for (const Subinterval half : {Subinterval{whole.left, at}, Subinterval{at, whole.right}})
            stretches_.push_back({half, index, moments_within(half, whole)});
    }

    /// The inner edge that is nearest to the middle comes first.
    void divide(std::size_t index, std::span<const double> edges) {
        if (edges.size() <= 2) return;
        const auto distance = [middle = stretches_[index].span.at(0)](double edge) { return std::abs(edge - middle); };
        const auto at = std::ranges::min_element(edges.begin() + 1, edges.end() - 1, {}, distance);
        split(index, *at);
        divide(stretches_[index].first_half, {edges.begin(), at + 1});
        divide(stretches_[index].first_half + 1, {at, edges.end()});
    }

    /// The sums of fewer delays come first, as their kinks are the sharper.
    void list_kinks() {
        constexpr std::size_t most_kinks = 200;
        constexpr int most_delays_in_sum = 8;
        std::vector<double> last = problem_.kinks;
        for (double& kink : last) kink = std::fmod(kink, problem_.period);
        for (int count = 0; count < most_delays_in_sum && last.size() * problem_.delays.size() < most_kinks; ++count) {
            kinks_.insert(kinks_.end(), last.begin(), last.end());
            std::vector<double> next;
            for (const double kink : last) {
                for (const double delay : problem_.delays) next.push_back(std::fmod(kink + delay, problem_.period));
            }
            last = sorted_edges(std::move(next));
        }
        kinks_.insert(kinks_.end(), last.begin(), last.end());
        kinks_.push_back(problem_.period);
    }

    [[nodiscard]] bool reaches(const Subinterval& target, const Subinterval& source, std::size_t lag) const {
        const double shift = static_cast<double>(lag) * problem_.period;
        for (std::size_t k = 0; k < overlaps_.size(); ++k) {
            if (shift + target.left - source.right < problem_.terms[k].delay + overlaps_[k].reach()) return true;
        }
        return lag == 1 && problem_.atom > 0;
    }

    /// The weights of `source` at the nodes of `target`, `lag` periods later. If the source is not a panel, their
    /// computation stops at the first node where the kernel is too rough.
    const PanelWeights& weights(std::size_t target, std::size_t source, std::size_t lag) {
        const auto [entry, is_new] = weights_.try_emplace({target, source, lag});
        PanelWeights& found = entry->second;
        if (!is_new) return found;
        const Subinterval from = stretches_[source].span;
        double work = 0;
        for (std::size_t turn = 0; turn < lobatto_order && (is_panel(source) || is_smooth(found)); ++turn) {
            const std::size_t node = (turn + lobatto_order - 1) % lobatto_order;  // both ends first
            const double x = lobatto_nodes()[node];
            const double time = static_cast<double>(lag) * problem_.period + stretches_[target].span.at(x);
            LobattoSeries row{};
            if (lag == 1 && source == target) legendre_values(x, row);
            scale(row, problem_.atom);
            for (std::size_t k = 0; k < overlaps_.size(); ++k) {
                const double own_time = time - problem_.terms[k].delay;
                if (own_time > from.left && own_time - from.right < overlaps_[k].reach())
                    add_multiple(row, 1, overlaps_[k].moments(from.left, from.right, own_time, work));
            }
            for (std::size_t m = 0; m < lobatto_order; ++m) found.of_coefficient[m][node] = row[m];
            found.roughness = std::max(found.roughness, coefficient_per_moment * absolute_sum(std::span(row).last(2)));
        }
        found.mass = std::abs(lobatto_expand(found.of_coefficient[0])[0]);
        budget_.spent += nanoseconds_per_overlap * work;
        return found;
    }

    [[nodiscard]] bool is_panel(std::size_t index) const { return stretches_[index].first_half == 0; }
    [[nodiscard]] bool is_smooth(const PanelWeights& weights) const {
        constexpr double usual_periods = 40;
        return weights.roughness <= moments_share * rtol_ / std::max(static_cast<double>(periods_), usual_periods);
    }

    void add_sources(std::size_t target, std::size_t source, std::size_t lag) {
        const Subinterval to = stretches_[target].span;
        const Subinterval from = stretches_[source].span;
        if ((lag == 0 && from.left >= to.left) || !reaches(to, from, lag)) return;
        // The stretches that hold the panel itself are unfinished, and a period later are reached by the point mass.
        const bool holds_target = lag <= 1 && from.left <= to.left && to.right <= from.right;
        if (is_panel(source) || (!holds_target && is_smooth(weights(target, source, lag))))
            return stretches_[target].sources.push_back({&weights(target, source, lag), lag, source});
        add_sources(target, stretches_[source].first_half, lag);
        add_sources(target, stretches_[source].first_half + 1, lag);
    }

    /// Lists the panels of a stretch in their order, and makes them ready for the given number of periods.
    void prepare(std::size_t index, std::size_t periods) {
        if (!is_panel(index)) {
            prepare(stretches_[index].first_half, periods);
            return prepare(stretches_[index].first_half + 1, periods);
        }
        poll_interrupt();
        panels_.push_back(index);
        Stretch& panel = stretches_[index];
        panel.roughness = 0;
        panel.sources.clear();
        for (std::size_t lag = 0; lag < periods && (lag == 0 || reaches(panel.span, stretches_[0].span, lag)); ++lag)
            add_sources(index, 0, lag);
        if (panel.equations) return;
        const PanelWeights& own = weights(index, index, 0);
        Matrix<double> equations(lobatto_order, lobatto_order);
        for (std::size_t node = 0; node < lobatto_order; ++node) {
            legendre_values(lobatto_nodes()[node], equations.row(node));
            for (std::size_t m = 0; m < lobatto_order; ++m) equations(node, m) -= own.of_coefficient[m][node];
        }
        panel.equations.emplace(std::move(equations));
        panel.own_mass = own.mass;
    }

    SolvedPanel& solved(std::size_t period, std::size_t index) { return solved_[period * stretches_.size() + index]; }

    /// Adds a finished stretch to the moments of its parent, which a second half finishes in turn.
    void pass_up(std::size_t period, std::size_t index) {
        const Stretch& own = stretches_[index];
        SolvedPanel& whole = solved(period, own.parent);
        own.to_parent.add_product(solved(period, index).series, whole.series);
        whole.error += own.to_parent.mass * solved(period, index).error;
        if (own.parent != 0 && index != stretches_[own.parent].first_half) pass_up(period, own.parent);
    }

    /// Solves one panel in one period, and returns its error relative to the size of Z.
    double advance(std::size_t period, std::size_t index) {
        Stretch& panel = stretches_[index];
        const double start = static_cast<double>(period) * problem_.period;
        const double inside = time_resolution * (start + panel.span.right);  // picks the side of a jump
        LobattoSeries known;
        double error = 0;
        for (std::size_t node = 0; node < lobatto_order; ++node) {
            const double x = lobatto_nodes()[node];
            const Approximate forcing = problem_.forcing(start + panel.span.at(x) - x * inside);
            known[node] = forcing.value;
            error = std::max(error, forcing.error);
        }
        for (const auto& [weights, lag, from] : panel.sources) {
            if (lag > period) break;
            const SolvedPanel& source = solved(period - lag, from);
            weights->add_product(source.series, known);
            error += weights->mass * source.error;
            if (!is_panel(from)) error += weights->roughness * std::abs(source.series[0]);
        }
        budget_.spent += nanoseconds_per_product * static_cast<double>(panel.sources.size() + lobatto_order);
        SolvedPanel& found = solved(period, index);
        std::ranges::copy(panel.equations.value().solve({known.begin(), known.end()}), found.series.begin());
        const double size = absolute_sum(found.series);
        const double earlier_mean = period > 0 ? std::abs(solved(period - 1, 0).series[0]) : 0;
        const double noise = rounding_of_panel * size + problem_.kernel_error * std::max(size, earlier_mean) +
                             8 * inside * absolute_sum(std::span(found.series).subspan(1)) / panel.span.width();
        const double roughness = roughness_margin * lobatto_roughness(found.series, 0);
        found.error = panel.own_mass < 1 ? (error + noise + roughness) / (1 - panel.own_mass) : infinity;

        pass_up(period, index);
        LobattoSeries values = lobatto_nodes();
        legendre_sums(found.series, values);
        const double floor = (period == 0 && panel.span.left == 0 ? 1 : floor_share) * problem_.usual_size;
        const double least = std::max(std::ranges::min(values), floor);
        if (roughness > noise) panel.roughness = std::max(panel.roughness, roughness / least);
        return found.error / least;
    }

    /// Returns the worst relative error.
    double march(std::size_t periods) {
        panels_.clear();
        prepare(0, periods);
        solved_.assign(periods * stretches_.size(), {});
        marched_ = periods;
        double worst = 0;
        for (std::size_t period = 0; period < periods; ++period) {
            poll_interrupt();
            for (const std::size_t index : panels_) worst = std::max(worst, advance(period, index));
        }
        return worst;
    }

    /// The sharpest kink within a panel; else nearer to an end that is one, which may be a singularity.
    [[nodiscard]] double cut(const Subinterval& span) const {
        const double blur = 100 * time_resolution * problem_.period;
        double towards = 0;
        for (const double kink : kinks_) {
            if (kink > span.left + blur && kink < span.right - blur) return kink;
            if (towards == 0) towards = std::abs(kink - span.left) <= blur ? -1 : std::abs(kink - span.right) <= blur;
        }
        return span.at(towards / 3);
    }

    /// The error is `excess` times too large, and taken to be in proportion to the worst roughness.
    bool split_rough_panels(double excess) {
        constexpr double narrowest = 1e4 * time_resolution;  // of the time reached
        if (excess <= 1 || (budget_.left() == 0 && excess * rtol_ <= budget_.relaxed(rtol_))) return false;
        const auto roughness = [this](std::size_t index) { return stretches_[index].roughness; };
        const double allowed = roughness(std::ranges::max(panels_, {}, roughness)) / excess / 2;
        std::vector<std::size_t> rough;
        std::ranges::copy_if(panels_, std::back_inserter(rough), [&](std::size_t index) {
            return roughness(index) > allowed &&
                   stretches_[index].span.width() > narrowest * problem_.period * static_cast<double>(periods_);
        });
        const std::size_t panels = panels_.size() + rough.size();
        if (panels > most_panels_in_period || static_cast<double>(periods_ * panels) > most_panels_marched)
            return false;
        for (const std::size_t index : rough) split(index, cut(stretches_[index].span));
        return !rough.empty();
    }

    CurveTable table() {
        CurveTable found;
        for (std::size_t period = 0; period < periods_; ++period) {
            for (const std::size_t index : panels_) {
                const double right = static_cast<double>(period) * problem_.period + stretches_[index].span.right;
                found.value.append(right, solved(period, index).series);
                found.error.append(right, std::array{solved(period, index).error});
            }
        }
        return found;
    }

    const PeriodicRenewal& problem_;
    std::size_t periods_;
    double rtol_;
    Budget& budget_;
    std::vector<Overlap> overlaps_;
    std::vector<double> kinks_;
    std::vector<Stretch> stretches_;  ///< the first is the whole period
    std::vector<std::size_t> panels_;
    std::map<std::tuple<std::size_t, std::size_t, std::size_t>, PanelWeights> weights_;  ///< by target, source and lag
    std::vector<SolvedPanel> solved_;  ///< for each period and stretch
    std::size_t marched_ = 0;
};

}  // namespace

std::optional<CurveTable> solve(const PeriodicRenewal& problem, double until, double rtol, Budget& budget) {
    const double periods = std::floor(until / problem.period * (1 + 1e-9)) + 1;  // past a jump at the last time
    if (!(periods * static_cast<double>(problem.edges.size()) < most_panels_marched)) return {};
    return PeriodicMarcher(problem, static_cast<std::size_t>(periods), rtol, budget).run();
}

}  // namespace standfast::detail
