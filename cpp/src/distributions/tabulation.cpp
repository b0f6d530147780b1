// Tabulating a foreign distribution, from its density or else from its distribution function. All panels that are still
// open are sampled in one call and then split, so a distribution takes some tens of calls. Edges avoid round numbers:
// every kink then lies inside a panel, which is split again and again, and `find_kinks` sees where the panels have
// shrunk.
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

#include "distributions/tabulated.hpp"
#include "numerics/panels/lobatto.hpp"
#include "numerics/panels/refine.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t order = 20;
constexpr std::size_t points_per_panel = order + 2;  // the nodes, and just inside each end
constexpr std::size_t max_panels = 200'000;
constexpr double usual_range = 1e60;  // of the panels, to either side of the quantiles

/// The absolute rounding of a probability that is computed as 1 minus another, in a few steps.
constexpr double complement_rounding = 4 * epsilon;
/// A tail is tabulated while its relative error is under the first constant, and its extrapolation is fitted where that
/// error is under the second.
constexpr double usable_noise = 1e-2;
constexpr double fitting_noise = 1e-6;

/// A polynomial through Gauss nodes errs like the next Legendre polynomial, which at the ends is sqrt(π order / 2), or
/// about 6, times its size in the middle. The rest is empirical.
constexpr double end_error_ratio = 8;
/// The weight of the earlier coefficients in `lobatto_roughness`: enough to split a staircase, and lost in any noise.
constexpr double staircase_weight = 1e-3;
/// An empirical margin over the error that the last coefficients and the rounding show in a panel of a cdf.
constexpr double tail_panel_margin = 2;

struct Panel : Subinterval {
    std::array<double, order> series = {};  ///< of the density
    double error = 0;                       ///< of its mass
    double outer = 0;                       ///< from a distribution function: the mass of the tail beyond it
    bool resolved = false;
    bool noisy = false;  ///< its error is small and may be the function's own noise

    [[nodiscard]] double mass() const { return series[0] * width(); }
    [[nodiscard]] bool indivisible() const { return width() <= 8 * epsilon * right; }
};

/// Values that are not finite, as in an overflowing tail or on a pole, count as 0. The test of the mass catches the
/// rest.
std::vector<double> sample(const BatchFunction<double>& pdf, std::span<const double> points) {
    std::vector<double> values = pdf(points);
    for (double& value : values) value = std::isfinite(value) && value > 0 ? value : 0;
    return values;
}

/// Whether a tail of about this mass, or its density, is too small to be tabulated at x.
bool underflows(double mass, double x) { return mass < 1e-270 || mass / x < 1e-280; }

void fit_density(Panel& panel, const double* values) {
    gauss_rule(order).expand(values, panel.series.data());
    const auto [least, most] = std::ranges::minmax(std::span(values, points_per_panel));
    const double at_ends = std::max(std::abs(legendre_sum(panel.series, -1) - values[order]),
                                    std::abs(legendre_sum(panel.series, 1) - values[order + 1]));
    const double error = std::max(size_at(panel.series, order - 2), at_ends / end_error_ratio);
    const double rounding = most * exponential_rounding(most * panel.right);
    // Any density is noisy where rounding moves the nodes.
    const double jitter = 2 * epsilon * size_at(panel.series, 1) * panel.right / panel.width();
    // An error is small beside every value only if the values are of one size.
    const bool flat = most <= 300 * least;
    panel.error = (error + jitter) * panel.width();
    panel.resolved =
        (flat && error <= rounding + jitter) || panel.indivisible() || most * panel.right < 1e-280 || most < 1e-300;
    int turns = 0;
    for (std::size_t n = 2; n < order; ++n)
        turns += (values[n] > values[n - 1]) != (values[n - 1] > values[n - 2]) ? 1 : 0;
    const double harmless = turns > 3 || flat ? 1e-13 : 0;
    panel.noisy =
        error > size_at(panel.series, order / 2) / 30 && (error < 1e-11 * most || error * panel.width() < harmless);
    if (panel.indivisible()) panel.series = {most / 2 + least / 2};
}

void fit_densities(std::span<Panel> panels, const BatchFunction<double>& pdf) {
    std::vector<double> points;
    for (const Panel& panel : panels) {
        for (const double node : gauss_rule(order).nodes) points.push_back(panel.at(node));
        points.insert(points.end(), {std::nextafter(panel.left, infinity), std::nextafter(panel.right, 0)});
    }
    const std::vector<double> values = sample(pdf, points);
    for (std::size_t i = 0; i < panels.size(); ++i) fit_density(panels[i], &values[i * points_per_panel]);
}

/// From the `values` of the cdf in the lower tail, or of the survival function in the upper. At the `end` of the
/// support there is no relative accuracy to be had.
void fit_tail(Panel& panel, LobattoSeries values, Tail side, bool end) {
    const auto [least, most] = std::minmax({values.front(), values.back()});
    for (double& value : values) value *= -static_cast<double>(side);
    const double rise = values.back() - values.front();
    if (rise < -1e-9) throw std::invalid_argument("its cdf falls after " + text(panel.left, 6));
    LobattoSeries series = lobatto_expand(values);
    const double error = lobatto_roughness(series, staircase_weight);
    const double rounding = most * exponential_rounding(most) / 4;
    const double jitter = 4 * epsilon * std::abs(rise) * (panel.right / panel.width());
    const bool flat = most <= 30 * least || end || (least == 0 && most < 1e-13);
    // The coefficients of a smooth function fall to the last; those of noise and of kinks level off.
    const bool stalled = error >= size_at(series, lobatto_order - 5) / 8;
    panel.resolved = panel.indivisible() ||
                     (flat && error <= std::max(rounding + jitter, stalled || least == 0 ? complement_rounding : 0));
    panel.noisy = flat && stalled && error < 1e-10;
    panel.outer = least;
    // Beside a pole, where panels have shrunk this far, an error only moves mass within the panel.
    const bool at_pole = panel.resolved && panel.depth >= 12 && panel.width() < 1e-3 * panel.right;
    const double counted = at_pole ? std::min(error, complement_rounding + error * panel.width() / panel.right) : error;
    panel.error = tail_panel_margin * (counted + epsilon * most);
    // Coefficients that are only noise would swamp the derivative.
    for (std::size_t m = lobatto_order - 1; m > 1 && stalled && std::abs(series[m]) <= 2 * error; --m) series[m] = 0;
    if (panel.indivisible()) series = {};
    std::ranges::copy(lobatto_derivative(series, std::max(rise, 0.0), panel.width()), panel.series.begin());
}

/// Splits the panels between the `edges` until `fit` has resolved them or shown only noise.
std::vector<Panel> resolve(std::vector<double> edges, const std::function<void(std::span<Panel>)>& fit) {
    const auto fit_round = [&](std::span<Panel> open) {
        fit(open);
        // Noise shows in both parts of a panel, and a kink in only one.
        for (std::size_t i = 0; open[0].depth > 0 && i < open.size(); i += 2) {
            const auto only_noisy = [](const Panel& part) { return part.noisy && !part.resolved; };
            if (only_noisy(open[i]) && only_noisy(open[i + 1])) open[i].resolved = open[i + 1].resolved = true;
        }
    };
    std::vector<Panel> done;
    const auto accept = [&](const Panel& panel, std::size_t count) {
        if (!panel.resolved && count < max_panels) return false;
        done.push_back(panel);
        return true;
    };
    const auto cut = [](const Panel& panel) { return panel.left + off_centre * panel.width(); };
    refine(panels_between<Panel>(sorted_edges(std::move(edges))), accept, cut, fit_round);
    std::ranges::sort(done, {}, &Panel::left);
    return done;
}

/// Extends `edges` from the `central` ones into an unbounded tail, until `function` vanishes or has settled to a power
/// law. It is the density, or else the tail's mass. Returns the tail that goes on from there.
PowerTail extend(std::vector<double>& edges, std::span<const double> central, Tail side,
                 const BatchFunction<double>& function, bool is_density) {
    const bool upper = side == Tail::upper;
    std::vector<double> points{upper ? central.back() : central[0]};
    double step = std::log(upper ? central.back() / central.end()[-2] : central[1] / central[0]);
    PowerTail tail;
    std::size_t count = 0;  // of the points up to the last with a value
    for (const double range : {usual_range, infinity}) {
        while (std::abs(std::log(points.back()) - std::log(points[0])) < std::log(range) &&
               std::abs(std::log10(points.back())) < 290) {
            points.push_back(points.back() * std::exp(upper ? step : -step));
            step = std::min(2 * step, 0.7);
        }
        const std::vector<double> values = sample(function, points);
        const auto vanishes = [&](std::size_t k) {
            return is_density ? underflows(values[k] * points[k], points[k]) : underflows(values[k], points[k]);
        };
        // A density may come back after a gap, but what follows the first zero of a tail is noise.
        count = is_density ? points.size() : 1;
        while (is_density && count > 1 && vanishes(count - 1)) --count;
        while (!is_density && count < points.size() && !vanishes(count)) ++count;
        const auto seen = std::span(values).first(count);
        tail = is_density
                   ? PowerTail::through_densities(side, {points.data(), count}, seen)
                   : PowerTail::through_masses(side, {points.data(), count}, seen, exponential_rounding(seen.back()));
        if (count < points.size() || (tail.mass > 0 && tail.index_error < 1e-10)) break;
    }
    // Where the function vanishes the distribution ends, unless it is a density that underflows in a tail like a power
    // law.
    if (count < points.size() &&
        (!is_density || tail.mass == 0 || tail.index >= 50 || tail.mass * tail.index >= 1e-14)) {
        tail = {side};
        ++count;
    }
    edges.insert(edges.end(), points.begin() + 1, points.begin() + static_cast<std::ptrdiff_t>(count));
    return tail;
}

/// Drops the `panels` of a tail, which run outwards, from where noise takes over. Returns the tail that replaces them.
PowerTail trim(std::vector<Panel>& panels, Tail side) {
    const auto noisier_than = [&](double noise) {
        return std::find_if(panels.begin() + 1, panels.end(), [noise](const Panel& panel) {
            return panel.error >= noise * panel.outer || underflows(panel.outer, panel.right);
        });
    };
    panels.erase(noisier_than(usable_noise), panels.end());
    const auto edge = [side](const Panel& panel) { return side == Tail::upper ? panel.right : panel.left; };
    std::vector<double> points;
    std::vector<double> masses;
    const std::span<const Panel> clear(panels.begin(), noisier_than(fitting_noise));
    for (const Panel& panel : clear) {
        points.push_back(edge(panel));
        masses.push_back(panel.outer);
    }
    const double noise = clear.back().error / masses.back() + exponential_rounding(masses.back());
    return PowerTail::through_masses(side, points, masses, noise).from(edge(panels.back()), panels.back().outer);
}

/// The quantiles, moved off round numbers and filled in so that no panel spans much more than a factor of 2.
std::vector<double> central_edges(std::vector<double> quantiles, double low, double high) {
    std::erase_if(quantiles, [&](double x) {
        return !std::isfinite(x) || x <= std::max(low, 1e-250) || x >= std::min(high, 1e250);
    });
    quantiles = sorted_edges(std::move(quantiles));
    if (quantiles.size() < 4) throw std::invalid_argument("its quantiles are not distinct, finite numbers");
    std::vector<double> edges;
    for (std::size_t i = 0; i + 1 < quantiles.size(); ++i) {
        edges.push_back(quantiles[i] * std::pow(quantiles[i + 1] / quantiles[i], off_centre / 7));
    }
    if (low > 0) edges.insert(edges.begin(), low);
    if (std::isfinite(high)) edges.push_back(high);
    for (std::size_t i = edges.size() - 1; i > 0; --i) {
        for (int k = 1; edges[i - 1] * std::exp(0.7 * k + 0.1) < edges[i]; ++k)
            edges.push_back(edges[i - 1] * std::exp(0.7 * k));
    }
    return sorted_edges(std::move(edges));
}

/// Beside a pole the doubles are too coarse to follow the density, so the masses there come from the cdf.
void correct_masses(std::vector<Panel>& panels, const BatchFunction<double>& cdf) {
    std::vector<Panel*> doubtful;
    std::vector<double> ends;
    for (Panel& panel : panels) {
        if (panel.error < 2e-15 || panel.width() > 1e-3 * panel.right) continue;
        doubtful.push_back(&panel);
        ends.insert(ends.end(), {panel.left, panel.right});
    }
    if (doubtful.empty()) return;
    const std::vector<double> reached = cdf(ends);
    for (std::size_t i = 0; i < doubtful.size(); ++i) {
        Panel& panel = *doubtful[i];
        const double mass = reached[2 * i + 1] - reached[2 * i];
        if (std::isnan(mass) || std::abs(mass - panel.mass()) >= 1e3 * panel.error) continue;
        panel.series[0] = mass / panel.width();
        // What is left of the error only moves mass within the panel.
        panel.error = epsilon * reached[2 * i + 1] + panel.error * panel.width() / panel.right;
    }
}

/// The times that panels shrink towards from both sides, unless there is next to no mass around them.
std::vector<double> find_kinks(std::span<const Panel> panels) {
    std::vector<double> kinks;
    for (std::ptrdiff_t i = 0; i < std::ssize(panels); ++i) {
        const Panel& panel = panels.begin()[i];
        double density = 0;
        const auto widens = [&](std::ptrdiff_t step) {
            for (std::ptrdiff_t j = i + step; j >= 0 && j < std::ssize(panels); j += step) {
                const Panel& other = panels.begin()[j];
                density = std::max(density, other.series[0]);
                if (other.width() < panel.width() || (other.width() == panel.width() && step < 0)) return false;
                if (other.width() > 256 * panel.width()) return true;
            }
            return false;
        };
        if (panel.depth >= 9 && widens(-1) && widens(1) && density * panel.right > 1e-40) kinks.push_back(panel.left);
    }
    return kinks;
}

/// Fills in all but the tails of `table`, and checks its mass.
LawTable completed(LawTable table, const std::vector<Panel>& panels, double low, double high) {
    table.breakpoints = find_kinks(panels);
    if (low > 0) table.breakpoints.insert(table.breakpoints.begin(), low);
    if (std::isfinite(high)) table.breakpoints.push_back(high);
    std::vector<double> coefficients;
    double mass = table.lower.mass + table.upper.mass;
    double error = 0;
    for (const Panel& panel : panels) {
        coefficients.insert(coefficients.end(), panel.series.begin(),
                            panel.series.begin() + (table.differentiated ? lobatto_order : order));
        table.errors.push_back(panel.error);
        mass += panel.mass();
        error += panel.error;
    }
    table.density = Piecewise(edges_of(panels), std::move(coefficients));
    if (std::isnan(mass) || std::abs(mass - 1) > std::clamp(10 * error, 1e-9, 1e-6)) {
        throw std::invalid_argument("its density integrates to " + text(mass, 12) + ", not to 1 within 1e-9");
    }
    return table;
}

/// A pole also leaves mass in a panel too narrow to split, but then its neighbours have about as much.
void refuse_atoms(std::span<const Panel> panels) {
    for (std::size_t i = 0; i < panels.size(); ++i) {
        const double around =
            std::max(i > 0 ? panels[i - 1].mass() : 0, i + 1 < panels.size() ? panels[i + 1].mass() : 0);
        if (panels[i].width() < 1e-12 * panels[i].right && panels[i].mass() > 1e-9 + 1e3 * around) {
            throw std::invalid_argument("its cdf jumps at " + text(panels[i].right, 12) +
                                        "; use Empirical for a discrete distribution");
        }
    }
}

}  // namespace

LawTable tabulate_law(const BatchFunction<double>& pdf, const BatchFunction<double>& cdf, double low, double high,
                      std::vector<double> quantiles) {
    const std::vector<double> central = central_edges(std::move(quantiles), low, high);
    std::vector<double> edges = central;
    LawTable table;
    if (low == 0) table.lower = extend(edges, central, Tail::lower, pdf, true);
    if (std::isinf(high)) table.upper = extend(edges, central, Tail::upper, pdf, true);
    std::vector<Panel> panels = resolve(std::move(edges), [&](std::span<Panel> open) { fit_densities(open, pdf); });
    correct_masses(panels, cdf);
    return completed(std::move(table), panels, low, high);
}

LawTable differentiate_law(const BatchFunction<double>& cdf, const BatchFunction<double>& sf, double low, double high,
                           std::vector<double> quantiles) {
    const std::vector<double> central = central_edges(std::move(quantiles), low, high);
    const std::vector<double> levels = cdf(central);
    const auto middle =
        central.begin() + (std::ranges::min_element(levels.begin() + 1, levels.end() - 1, {},
                                                    [](double level) { return std::abs(level - 0.5); }) -
                           levels.begin());
    LawTable table;
    table.differentiated = true;
    std::vector<Panel> panels;
    for (const Tail side : {Tail::lower, Tail::upper}) {
        const bool upper = side == Tail::upper;
        const BatchFunction<double>& tail = upper ? sf : cdf;
        const bool unbounded = upper ? std::isinf(high) : low == 0;
        std::vector<double> edges(upper ? middle : central.begin(), upper ? central.end() : middle + 1);
        if (unbounded) extend(edges, central, side, tail, false);
        std::vector<Panel> half = resolve(std::move(edges), [&](std::span<Panel> open) {
            std::vector<double> points;
            for (const Panel& panel : open) {
                for (const double node : lobatto_nodes()) points.push_back(node == 1 ? panel.right : panel.at(node));
            }
            const std::vector<double> values = sample(tail, points);
            for (std::size_t i = 0; i < open.size(); ++i) {
                LobattoSeries own;
                std::copy_n(&values[i * lobatto_order], lobatto_order, own.begin());
                fit_tail(open[i], own, side, open[i].left == low || open[i].right == high);
            }
        });
        if (!upper) std::ranges::reverse(half);
        if (unbounded) (upper ? table.upper : table.lower) = trim(half, side);
        panels.insert(panels.end(), half.begin(), half.end());
    }
    std::ranges::sort(panels, {}, &Panel::left);
    refuse_atoms(panels);
    return completed(std::move(table), panels, low, high);
}

}  // namespace standfast::detail
