#include "distributions/tabulated.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "distributions/search.hpp"
#include "numerics/panels/lobatto.hpp"
#include "support/checks.hpp"
#include "support/double_double.hpp"

namespace standfast::detail {

std::vector<double> interpolation_errors(const Piecewise& density) {
    std::vector<double> errors(density.panels());
    for (std::size_t panel = 0; panel < errors.size(); ++panel) {
        const auto series = density.coefficients(panel);
        for (std::size_t m = std::max<std::size_t>(series.size(), 3) - 2; m < series.size(); ++m)
            errors[panel] += std::abs(series[m]) * (density.edges()[panel + 1] - density.edges()[panel]);
    }
    return errors;
}

Tabulated::Tabulated(LawTable table, std::string description, std::vector<Law> terms)
    : table_(std::move(table)),
      description_(std::move(description)),
      terms_(std::move(terms)),
      below_(edges().size()),
      above_(edges().size()) {
    const Piecewise& density = table_.density;
    const auto within = [&](std::size_t panel) {
        return std::max(0.0, (edges()[panel + 1] - edges()[panel]) * density.coefficients(panel)[0]);
    };
    below_.front() = table_.lower.mass;
    above_.back() = table_.upper.mass;
    DoubleDouble sum = below_.front();
    for (std::size_t panel = 0; panel < density.panels(); ++panel) below_[panel + 1] = (sum += within(panel)).value();
    sum = above_.back();
    for (std::size_t panel = density.panels(); panel-- > 0;) above_[panel] = (sum += within(panel)).value();
    mass_ = below_.back() + above_.back();
    for (double& mass : below_) mass /= mass_;
    for (double& mass : above_) mass /= mass_;
    const double lower_mean = edges().front() * table_.lower.index / (table_.lower.index + 1);
    mean_ = (table_moment(density, table_.upper, 1, 0) + table_.lower.mass * lower_mean) / mass_;
    const double lower_square = table_.lower.mass * (mean_ - lower_mean) * (mean_ - lower_mean);
    var_ = std::isinf(mean_) ? infinity : (table_moment(density, table_.upper, 2, mean_) + lower_square) / mass_;
    table_.lower.mass = below_.front();
    table_.upper.mass = above_.back();

    // Mass that is missing is most likely missing from the worst panel.
    errors_below_ = table_.errors;
    *std::ranges::max_element(errors_below_) += std::abs(mass_ - 1);
    errors_above_ = errors_below_;
    const auto combine = [this](double outer, double own) {
        return table_.differentiated ? std::max(outer, own) : outer + own;
    };
    std::partial_sum(errors_below_.begin(), errors_below_.end(), errors_below_.begin(), combine);
    std::partial_sum(errors_above_.rbegin(), errors_above_.rend(), errors_above_.rbegin(), combine);
}

std::size_t Tabulated::panel_of(Tail side, double level) const {
    const auto edge =
        side == Tail::lower
            ? std::lower_bound(below_.begin() + 1, below_.end() - 1, level) - below_.begin()
            : std::lower_bound(above_.begin() + 1, above_.end() - 1, level, std::greater()) - above_.begin();
    return static_cast<std::size_t>(edge) - 1;
}

TableError Tabulated::error(Tail side, double level) const {
    const PowerTail& end = side == Tail::lower ? table_.lower : table_.upper;
    const std::vector<double>& errors = side == Tail::lower ? errors_below_ : errors_above_;
    const std::size_t panel = panel_of(side, level);
    // Markov's inequality bounds the slope of a polynomial, here the error, by 2 degree² over the width.
    constexpr double markov = 2 * (lobatto_order - 1) * (lobatto_order - 1);
    TableError result{errors[panel], (table_.differentiated ? markov : 1) * table_.errors[panel] /
                                         (edges()[panel + 1] - edges()[panel])};
    if (level < end.mass) {
        const double relative = level > 0 ? errors[panel] / end.mass + end.error(level) : 0;
        // The density is the mass times the local index over x, so the relative errors of those two add up. The margin
        // over that sum is empirical.
        constexpr double margin = 2;
        result = {level * relative,
                  level > 0 ? end.density(end.quantile(level)) * margin * (relative + end.index_error / end.index) : 0};
    } else if (end.mass > 0 && !table_.differentiated) {
        // The mass past the table was found as x times the density over the index, so it has the error of the index.
        result.tail += end.mass * std::min(1.0, end.index_error / end.index);
    }
    result.tail += level * (std::abs(mass_ - 1) + 4 * epsilon);
    // Convolution averages a term's errors over levels whose mean is this one, and they are concave in the level.
    for (const Law& term : terms_) result.tail += table_error(term, side, level).tail;
    return result;
}

double Tabulated::pdf(double x) const {
    if (x < 0) return 0;
    if (x < edges().front()) return table_.lower.density(x);
    return x > edges().back() ? table_.upper.density(x) : std::max(0.0, table_.density(x) / mass_);
}

double Tabulated::tail(double x, Tail side) const {
    const bool lower = side == Tail::lower;
    const std::size_t panel = table_.density.panel_at(x);
    const double left = edges()[panel];
    const double right = edges()[panel + 1];
    const auto series = table_.density.coefficients(panel);
    std::array<double, max_gauss_order> legendre;
    legendre_values(2 * (x - left) / (right - left) - 1, {legendre.data(), series.size()});
    // From either end, P_m integrates to (ζ² - 1) P_m' / (m (m + 1)), which stays relatively accurate near both.
    double higher_terms = 0;
    double slope = 1;
    double slope_before = 0;
    for (std::size_t m = 1; m < series.size(); ++m) {
        higher_terms += series[m] * slope / static_cast<double>(m * (m + 1));
        slope_before = std::exchange(slope, slope_before + static_cast<double>(2 * m + 1) * legendre[m]);
    }
    higher_terms *= 2 * (x - left) / (right - left) * (right - x);
    const double part =
        (lower ? series[0] * (x - left) - higher_terms : series[0] * (right - x) + higher_terms) / mass_;
    const auto [least, most] =
        lower ? std::pair(below_[panel], below_[panel + 1]) : std::pair(above_[panel + 1], above_[panel]);
    return least > 0.9 ? 1 - tail(x, lower ? Tail::upper : Tail::lower) : std::clamp(least + part, least, most);
}

double Tabulated::cdf(double x) const {
    if (x <= 0) return 0;
    if (x <= edges().front()) return table_.lower.beyond(x);
    return x >= edges().back() ? 1 - sf(x) : tail(x, Tail::lower);
}

double Tabulated::sf(double x) const {
    if (x >= edges().back()) return table_.upper.beyond(x);
    return x <= edges().front() ? 1 - cdf(x) : tail(x, Tail::upper);
}

double Tabulated::ppf(double p) const {
    if (probability("q", p) > 0.5 || p > below_.back()) return isf(1 - p);
    if (p == 0) return Distribution::ppf(0);
    if (p <= below_.front()) return table_.lower.quantile(p);
    const double* edge = &edges()[panel_of(Tail::lower, p)];
    return quantile([&](double x) { return cdf(x); }, [&](double x) { return pdf(x); }, 1, p, edge[0], edge[1]);
}

double Tabulated::isf(double q) const {
    if (probability("q", q) >= above_.front() || q > 0.5) return ppf(1 - q);
    if (q == 0) return Distribution::isf(0);
    if (q < above_.back()) return table_.upper.quantile(q);
    const double* edge = &edges()[panel_of(Tail::upper, q)];
    return quantile([&](double x) { return sf(x); }, [&](double x) { return pdf(x); }, -1, q, edge[0], edge[1]);
}

}  // namespace standfast::detail
