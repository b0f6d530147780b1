#include "distributions/partial_sums.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/table_error.hpp"
#include "numerics/integral/overlap.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

constexpr double most_work = 3e8;
constexpr double work_per_panel = 500;  // so that the tables of one chain stay under 200 MB
constexpr double work_per_piece = 10;
constexpr std::size_t most_panels = 60'000;
constexpr std::size_t most_kinks = 512;
constexpr std::size_t most_pairs = 5'000'000;

/// The interpolation error is about the size of the last Chebyshev coefficients (Trefethen 2013, "Approximation Theory
/// and Approximation Practice"). P_m is 2 / sqrt(π m) times T_m plus lower terms, which is this for m near 15.
constexpr double chebyshev_per_legendre = 0.3;

// Empirical margins, for the cdf and for its slope: over the error that a panel's last coefficients show, and over the
// error that each earlier table was allowed.
constexpr double panel_margin = 4;
constexpr double panel_slope_margin = 2;
constexpr double inherited_margin = 2;
constexpr double inherited_slope_margin = 4;
/// The relative error of the power law that stands for the earliest times. Its exponent is rounded by a few epsilon,
/// and multiplies logarithms of up to some thousands.
constexpr double onset_error = 1e-11;
/// Past this power, the cdf at the earliest times is taken to be 0.
constexpr double flat_exponent = 100;

/// Ascending, without repeats, and short of `end`. Sums of many times round too much for `sorted_edges`.
std::vector<double> distinct_instants(std::vector<double> points, double end) {
    std::erase_if(points, [end](double x) { return x >= end * (1 - 4 * same_instant); });
    std::ranges::sort(points);
    const auto coincide = [](double a, double b) { return b - a <= same_instant / 2 * b; };
    points.erase(std::unique(points.begin(), points.end(), coincide), points.end());
    return points;
}

/// The tables reach a little further than asked, so that a breakpoint at the horizon has a panel after it.
double table_end(const TableGoal& goal) { return goal.horizon * 1.125; }

}  // namespace

double onset_exponent(const Law& law) {
    const double early = onset_share * law->ppf(0.5);
    const double first = law->cdf(early);
    return first > 1e-300 ? std::log2(law->cdf(2 * early) / first) : infinity;
}

double PartialSum::Onset::cdf(double t) const {
    return exponent > flat_exponent ? 0 : std::exp(log_scale + exponent * std::log(t)) / std::tgamma(1 + exponent);
}

PartialSum::PartialSum(const Law& law, const TableGoal& goal) : goal_(goal), breakpoints_(law->breakpoints()) {
    // A cdf that was computed as 1 minus its complement has absolute noise, which no panel can resolve.
    if (const double noise = table_error(law, Tail::lower, 1e-9).tail; noise > epsilon / 100)
        goal_.absolute = std::max(goal_.absolute, 8 * noise);
    onset_.end = onset_share * law->ppf(0.5);
    onset_.exponent = onset_exponent(law);
    if (onset_.exponent < flat_exponent) {
        const double first = law->cdf(onset_.end) * std::tgamma(1 + onset_.exponent);
        onset_.log_scale = std::log(first) - onset_.exponent * std::log(onset_.end);
    }
    breakpoints_.push_back(0);
    breakpoints_ = distinct_instants(std::move(breakpoints_), table_end(goal));
    tabulate([&](double t) { return law->cdf(t); }, !law->atoms().empty());
}

PartialSum PartialSum::operator+(const PartialSum& term) const {
    PartialSum sum;
    if (!complete() || !term.complete() || breakpoints_.size() * term.breakpoints_.size() > most_pairs) return sum;
    sum.goal_ = goal_;
    sum.goal_.absolute = std::max(goal_.absolute, term.goal_.absolute);
    sum.terms_ = terms_ + term.terms_;
    sum.work_ = work_ + static_cast<double>(breakpoints_.size() * term.breakpoints_.size());
    sum.onset_ = {std::min(onset_.end, term.onset_.end), onset_.log_scale + term.onset_.log_scale,
                  onset_.exponent + term.onset_.exponent};
    sum.breakpoints_ = distinct_instants(pairwise_sums(breakpoints_, term.breakpoints_), table_end(goal_));
    const bool jumps = !atoms_.empty() && !term.atoms_.empty();
    if (!jumps && sum.breakpoints_.size() > most_kinks && sum.terms_ > 4) sum.breakpoints_ = {0};
    const Kernel continuous{term.density()};
    const Overlap overlap(continuous);
    const auto convolution = [&](double t) {
        double pieces = 0;
        // The table's earliest panels meet only mass that lies within the rounding of t.
        double value = continuous.density.panels() > 0 ? overlap(table_, t, epsilon * t, pieces) : 0;
        for (auto atom = term.atoms_.begin(); atom != term.atoms_.end() && atom->time <= t; ++atom) {
            value += atom->mass * on_panel(table_.panel_at(t - atom->time), t - atom->time);
            ++sum.work_;
        }
        sum.work_ += work_per_piece * pieces;
        return value;
    };
    sum.tabulate(convolution, jumps);
    return sum;
}

void PartialSum::tabulate(const std::function<double(double)>& function, bool jumps) {
    const double nudge = jumps ? same_instant / 4 : 0;
    rounding_ = 2 * epsilon + nudge;
    double before = 0;
    const auto exhausted = [this] { return work_ > most_work || panels_.size() > most_panels; };
    const auto accept = [&](Panel& panel, std::size_t /*count*/) {
        if (exhausted()) return true;
        LobattoSeries series{};
        if (!fit(panel, series, function)) return false;
        work_ += work_per_panel;
        panels_.push_back(panel);
        table_.append(panel.right, series);
        return true;
    };
    const auto cut = [&](const Panel& panel) {
        // Grading towards 0 leaves panels that span a factor of 4. Cut at their geometric middle, two parts resolve a
        // power law; cut by width, it would take three.
        const double x = scaled_middle(panel, 3);
        const double value = function(x);
        return std::array{Panel{{panel.left, x}, panel.bottom, value}, Panel{{x, panel.right}, value, panel.top}};
    };
    for (std::size_t k = 0; k < breakpoints_.size() && !exhausted(); ++k) {
        const double left = breakpoints_[k];
        const double right = k + 1 < breakpoints_.size() ? breakpoints_[k + 1] : table_end(goal_);
        const double bottom = jumps ? function(left * (1 + nudge)) : before;
        if (bottom != before) atoms_.push_back({left, bottom - before});
        before = function(right * (1 - nudge));
        refine(std::vector{Panel{{left, right}, bottom, before}}, accept, cut);
    }
    if (!exhausted()) return;
    panels_.clear();
    table_ = {};
}

/// Fills in the series, and returns whether the panel is to be kept.
bool PartialSum::fit(Panel& panel, LobattoSeries& series, const std::function<double(double)>& function) const {
    const double width = panel.right - panel.left;
    const double rise = panel.top - panel.bottom;
    const double allowed = goal_.relative * panel.bottom + goal_.absolute / 8;
    series = {panel.bottom + rise / 2, rise / 2};
    panel.error = std::abs(rise);
    if (panel.error <= goal_.absolute / 8 || width < 256 * epsilon * panel.right + 1e-290) return true;
    const double noise = 4 * epsilon * panel.top;
    if (noise > allowed) return false;

    LobattoSeries values{panel.bottom};
    values.back() = panel.top;
    for (std::size_t n = 1; n + 1 < lobatto_order; ++n) values[n] = function(panel.at(lobatto_nodes()[n]));
    series = lobatto_expand(values);
    panel.error = 0;
    for (const double coefficient : std::span(series).last(2))
        panel.error += chebyshev_per_legendre * std::abs(coefficient);
    // The nodes are only known to rounding, which a steep function turns into noise that no split removes.
    return panel.error <= allowed + 4 * rounding_ * panel.right * std::abs(rise) / width;
}

double PartialSum::on_panel(std::size_t panel, double t) const {
    return panels_[panel].bottom == panels_[panel].top ? panels_[panel].top : table_.on_panel(panel, t);
}

LobattoSeries PartialSum::slope(std::size_t panel) const {
    const Panel& own = panels_[panel];
    return lobatto_derivative(table_.coefficients(panel), own.top - own.bottom, own.width());
}

/// Of the continuous part, as far as it rises.
Piecewise PartialSum::density() const {
    std::size_t end = panels_.size();
    while (end > 0 && panels_[end - 1].top == panels_[end - 1].bottom) --end;
    Piecewise result;
    for (std::size_t panel = 0; panel < end; ++panel) result.append(panels_[panel].right, slope(panel));
    return result;
}

Approximate PartialSum::cdf(double t) const {
    if (!complete()) return {0, infinity};
    const auto terms = static_cast<double>(terms_);
    if (t < onset_.end && panels_[0].bottom == 0) return {onset_.cdf(t), onset_error * onset_.cdf(t)};
    const std::size_t index = table_.panel_at(atoms_.empty() ? t : t * (1 + same_instant));
    const Panel& panel = panels_[index];
    const double value = std::clamp(on_panel(index, t), 0.0, 1.0);
    const double steepness = panel.right * std::abs(panel.top - panel.bottom) / (panel.right - panel.left);
    const double own = panel_margin * panel.error + 4 * epsilon * panel.top + 8 * rounding_ * steepness;
    const double unseen = t > panel.right ? 1 - value : 0;
    return {value, (terms - 1) * inherited_margin * (goal_.relative * value + goal_.absolute) + own + unseen};
}

Approximate PartialSum::pdf(double t) const {
    if (!complete()) return {0, infinity};
    if (t > 0 && t < onset_.end) {
        const double value = onset_.exponent > flat_exponent ? 0 : onset_.exponent * onset_.cdf(t) / t;
        return {value, onset_error * value};
    }
    constexpr double degree = lobatto_order;
    const std::size_t index = table_.panel_at(t * (1 + same_instant));
    const Panel& panel = panels_[index];
    const double scale = 2 / (panel.right - panel.left);
    const double inherited = static_cast<double>(terms_ - 1) * (goal_.relative * panel.top + goal_.absolute);
    if (t > panel.right) return {0, (1 - panel.top + inherited) / t * degree};
    // Bernstein's and Markov's bounds on the slope of a polynomial, here the error.
    const double x = std::clamp((t - panel.left) * scale - 1, -1.0, 1.0);
    const double gain = degree / std::max(std::sqrt(1 - x * x), 1.0 / degree);
    const double rounded = rounding_ * panel.right * std::abs(panel.top - panel.bottom) * scale;
    const double own = gain * (panel_slope_margin * panel.error + 2 * epsilon * panel.top + rounded);
    return {std::max(0.0, legendre_sum(slope(index), x)), scale * (own + inherited_slope_margin * inherited)};
}

}  // namespace standfast::detail
