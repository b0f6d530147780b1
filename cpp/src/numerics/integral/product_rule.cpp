#include "numerics/integral/product_rule.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "numerics/panels/legendre.hpp"
#include "numerics/panels/refine.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

double FredholmPanel::coordinate(double y) const {
    return std::isinf(right) ? 1 - 2 * (left - origin) / (y - origin) : 2 * (y - left) / (right - left) - 1;
}

double FredholmPanel::point(double coordinate) const {
    return std::isinf(right) ? origin + 2 * (left - origin) / (1 - coordinate)
                             : left + (right - left) * (1 + coordinate) / 2;
}

namespace {

constexpr std::size_t nodes = 24;
constexpr std::size_t points_per_piece = nodes + 2;  // and one just inside each end
constexpr std::size_t max_pieces_per_row = 4000;
constexpr int max_levels = 24;
constexpr double ratio = 3;  ///< of the widths of neighbouring pieces in a series
constexpr std::size_t no_series = -1;

// Empirical factors of the error. The Gauss rule is exact to twice the degree of the last coefficients, so on a
// resolved piece they overstate its error. A piece too narrow to split may hide a pole, which holds more mass than the
// values show. The error of an extrapolation is `extrapolation_margin` times its last change, and that of a series that
// cannot be extrapolated is `unsummed_terms` times its last term: the sum of a geometric series of ratio 0.999, beyond
// which it counts as divergent.
constexpr double resolved_share = 1.0 / 8;
constexpr double hidden_pole_margin = 8;
constexpr double extrapolation_margin = 4;
constexpr double unsummed_terms = 1e3;
/// A jump beyond the outer nodes shows only as a misfit at the end. It affects at most the 0.24% of the width that lies
/// there, which is rounded up to 1 / `end_parts`.
constexpr double end_parts = 100;

/// y from anchor + from to anchor + to. An anchor other than 0 keeps the distances from a pole exact.
struct Piece {
    std::size_t row;
    std::size_t panel;
    double from;
    double to;
    double anchor = 0;
    int depth = 0;
    bool graded = false;             ///< whether it is a term of a series, or a part of one
    std::size_t series = no_series;  ///< that it is a term of
    std::size_t first_value = 0;     ///< among those of the present round
    bool worse_on_right = false;

    [[nodiscard]] double width() const { return to - from; }
    [[nodiscard]] double spacing() const { return epsilon * std::max(std::abs(anchor + from), std::abs(anchor + to)); }

    [[nodiscard]] double offset(std::size_t n) const {
        const double inset = std::max(1e-14 * width(), std::min(2 * spacing(), width() * (graded ? 1e-9 : 0.5)));
        return n < nodes ? std::clamp(from + width() * (1 + gauss_rule(nodes).nodes[n]) / 2, from + inset, to - inset)
               : n == nodes ? from + inset
                            : to - inset;
    }
};

/// The integrals over pieces that close in on a point, or on infinity.
template <class T>
struct Series {
    std::size_t row;
    std::size_t panel;
    double target;
    std::vector<T> terms = {};
};

/// The sum of the terms after the first `count`, if those end like one geometric series, or like the sum of `two`.
template <class T>
T remainder(std::span<const T> terms, std::size_t count, bool two) {
    const T* last = &terms[count - 1];
    if (last[0] == 0.0) return 0;
    if (!two) return last[0] * (last[0] / (last[-1] - last[0]));
    const T a = last[-3] / last[0];
    const T b = last[-2] / last[0];
    const T c = last[-1] / last[0];
    // Each term is p times the one before plus q times the one before that.
    const T p = (b * c - a) / (b * b - a * c);
    const T q = (b - c * c) / (b * b - a * c);
    return last[0] * (p + q + q * c) / (1.0 - p - q);
}

template <class T>
class Quadrature {
  public:
    Quadrature(const ProductRule<T>& rule, std::span<const double> x, std::span<const FredholmPanel> panels)
        : rule_(rule),
          x_(x),
          panels_(panels),
          sums_(x.size() * panels.size()),
          row_mass_(x.size()),
          row_pieces_(x.size()) {}

    std::vector<KernelMoments<T>> run(double& work) && {
        std::vector<Piece> pieces;
        for (std::size_t row = 0; row < x_.size(); ++row) {
            for (std::size_t panel = 0; panel < panels_.size(); ++panel) start(row, panel, pieces);
        }
        refine(
            std::move(pieces), [this](Piece& piece, std::size_t /*count*/) { return accept(piece); },
            [this](const Piece& piece) { return parts_of(piece); },
            [&](std::span<Piece> round) { work += sample(round); });
        for (const Series<T>& series : series_) finish(series);
        return std::move(sums_);
    }

  private:
    void open(std::vector<Piece>& pieces, const Piece& piece) {
        if (piece.width() <= 2 * piece.spacing()) return;
        pieces.push_back(piece);
        ++row_pieces_[piece.row];
    }

    void start(std::size_t row, std::size_t panel, std::vector<Piece>& pieces) {
        const FredholmPanel& range = panels_[panel];
        const double split = std::clamp(x_[row], range.left, range.right);
        const double end = std::isinf(range.right) ? split + (split - range.origin) : range.right;
        open(pieces, {row, panel, range.left, split});
        open(pieces, {row, panel, split, end});
        if (std::isfinite(range.right)) return;
        series_.push_back({row, panel, infinity});
        for (int level = 0; level < max_levels; ++level) {
            const double from = (end - range.origin) * std::pow(ratio, level);
            open(pieces, {row, panel, from, from * ratio, range.origin, 0, true, series_.size() - 1});
        }
    }

    /// Returns the number of the kernel's values.
    double sample(std::span<Piece> pieces) {
        std::vector<double> x;
        std::vector<double> y;
        for (Piece& piece : pieces) {
            piece.first_value = x.size();
            x.insert(x.end(), points_per_piece, x_[piece.row]);
            for (std::size_t n = 0; n < points_per_piece; ++n) y.push_back(piece.anchor + piece.offset(n));
        }
        values_ = rule_.kernel(x, y);
        for (T& value : values_)
            value = std::isinf(std::real(value)) || std::isinf(std::imag(value)) ? 0 : value;  // right on a pole
        for (const Piece& piece : pieces) {
            const double mass = std::abs(values_[piece.first_value + nodes / 2]) * piece.width();
            row_mass_[piece.row] = std::max(row_mass_[piece.row], mass);
        }
        return static_cast<double>(values_.size());
    }

    /// Moves the values from where rounding put their points to where they belong, along the local power law.
    static void unround(const Piece& piece, std::span<T> values) {
        const auto actual = [&](std::size_t n) { return (piece.anchor + piece.offset(n)) - piece.anchor; };
        const double power =
            std::log(std::abs(values[nodes - 1] / values[0])) / std::log(actual(nodes - 1) / actual(0));
        if (!std::isfinite(power) || std::abs(power) > 2) return;
        for (std::size_t n = 0; n < values.size(); ++n) {
            const double change = (piece.offset(n) - actual(n)) / actual(n);
            values[n] *= 1 + power * change * (1 + (power - 1) * change / 2);
        }
    }

    /// Adds the piece to the moments, unless it should be split.
    bool accept(Piece& piece) {
        const std::span<T> values(&values_[piece.first_value], points_per_piece);
        if (piece.graded && piece.spacing() > 1e-15 * piece.width()) unround(piece, values);
        const GaussRule& rule = gauss_rule(nodes);
        const auto coefficient = [&](std::size_t m) {
            return std::inner_product(values.begin(), values.begin() + nodes, &rule.analysis[m * nodes], T());
        };
        if (piece.series != no_series) series_[piece.series].terms.push_back(coefficient(0) * piece.width());
        double most = 0;
        for (const T& value : values.first(nodes)) most = std::max(most, taxicab(value));
        const std::array misfit{std::abs(end_value(values, false) - values[nodes]),
                                std::abs(end_value(values, true) - values[nodes + 1])};
        const double error =
            std::abs(coefficient(nodes - 1)) + std::abs(coefficient(nodes - 2)) + (misfit[0] + misfit[1]) / end_parts;
        const double jitter = 2 * std::abs(coefficient(1)) * piece.spacing() / piece.width();
        const bool resolved = error <= rule_.tolerance * most + jitter ||
                              error * piece.width() <= rule_.tolerance / 100 * row_mass_[piece.row];
        const bool divisible =
            piece.width() >= 64 * piece.spacing() && piece.depth <= 100 && row_pieces_[piece.row] <= max_pieces_per_row;
        piece.worse_on_right = misfit[1] > misfit[0];
        if (!resolved && divisible) return false;
        const bool hides_pole = error > most / 100 && piece.width() < 1024 * piece.spacing();
        add(piece, values,
            piece.width() * (hides_pole ? hidden_pole_margin * most : error * (resolved ? resolved_share : 1)));
        return true;
    }

    std::vector<Piece> parts_of(const Piece& piece) {
        std::vector<Piece> pieces;
        if (grade(piece, piece.worse_on_right, pieces)) return pieces;
        const double cut = piece.from + piece.width() / 2;
        open(pieces, {piece.row, piece.panel, piece.from, cut, piece.anchor, piece.depth + 1, piece.graded});
        open(pieces, {piece.row, piece.panel, cut, piece.to, piece.anchor, piece.depth + 1, piece.graded});
        return pieces;
    }

    [[nodiscard]] static T end_value(std::span<const T> values, bool right) {
        static const auto weights = [] {
            std::array<double, nodes> sums{};
            for (std::size_t k = 0; k < nodes * nodes; ++k) sums[k % nodes] += gauss_rule(nodes).analysis[k];
            return sums;
        }();
        return right ? std::inner_product(weights.begin(), weights.end(), values.begin(), T())
                     : std::inner_product(weights.rbegin(), weights.rend(), values.begin(), T());
    }

    /// Replaces the piece by a series towards its worse end, if that may be a pole and halving has not helped.
    bool grade(const Piece& piece, bool right, std::vector<Piece>& pieces) {
        const double target = right ? piece.to : piece.from;
        if (piece.graded || (target != x_[piece.row] && !std::ranges::binary_search(rule_.breakpoints, target)))
            return false;
        const double room = std::log(piece.width() / (256 * epsilon * std::abs(target) + 1e-300)) / std::log(ratio);
        if (room < 3 || piece.depth < (room > 8 ? 2 : 1)) return false;
        series_.push_back({piece.row, piece.panel, target});
        double far = piece.width();
        for (int level = 0; level < std::min<double>(max_levels, std::floor(room)); ++level, far /= ratio) {
            open(pieces, {piece.row, piece.panel, right ? -far : far / ratio, right ? -far / ratio : far, target, 0,
                          true, series_.size() - 1});
        }
        return true;
    }

    void add(const Piece& piece, std::span<const T> values, double error) {
        KernelMoments<T>& sum = sums_[piece.row * panels_.size() + piece.panel];
        std::array<double, nodes> x;
        std::array<T, nodes> terms;
        std::array<T, nodes> before{};
        for (std::size_t n = 0; n < nodes; ++n) {
            x[n] = panels_[piece.panel].coordinate(piece.anchor + piece.offset(n));
            terms[n] = values[n] * (gauss_rule(nodes).weights[n] * piece.width() / 2);
            sum.mass += taxicab(terms[n]);
        }
        for (std::size_t m = 0; m < panel_order; ++m) {
            sum.moments[m] += std::reduce(terms.begin(), terms.end());
            const double back = static_cast<double>(m) / static_cast<double>(m + 1);
            for (std::size_t n = 0; n < nodes; ++n) {
                before[n] = std::exchange(terms[n], (1 + back) * x[n] * terms[n] - back * before[n]);
            }
        }
        sum.error += error;
    }

    /// Adds the rest of a series, by whichever rule agrees best with itself one term earlier.
    void finish(const Series<T>& series) {
        KernelMoments<T>& sum = sums_[series.row * panels_.size() + series.panel];
        const std::span<const T> terms = series.terms;
        const std::size_t count = terms.size();
        if (std::abs(terms.back()) > 0.999 * std::abs(terms[count - 2]) &&
            std::abs(terms.back()) > 1e-3 * std::abs(terms[0])) {
            if (std::isfinite(series.target) && count > 12) {
                throw std::invalid_argument("kernel must be integrable, but has too strong a pole at x = " +
                                            text(x_[series.row], 6) + ", y = " + text(series.target, 6));
            }
            sum.error += unsummed_terms * std::abs(terms.back());  // all is still well if the solution vanishes there
            return;
        }
        T rest = 0;
        double error = unsummed_terms * std::abs(terms.back());
        for (const bool two : {false, true}) {
            if (two && count < 5) break;
            const T found = remainder(terms, count, two);
            const double change = std::abs(found + terms.back() - remainder(terms, count - 1, two));
            const double doubt =
                extrapolation_margin * change * (1 + std::abs(found) / (std::abs(terms.back()) + 1e-300));
            if (doubt < error) {
                rest = found;
                error = doubt;
            }
        }
        std::array<double, panel_order> values{};
        legendre_values(panels_[series.panel].coordinate(series.target), values);
        for (std::size_t m = 0; m < panel_order; ++m) sum.moments[m] += rest * values[m];
        sum.mass += std::abs(rest);
        sum.error += error;
    }

    const ProductRule<T>& rule_;
    std::span<const double> x_;
    std::span<const FredholmPanel> panels_;
    std::vector<KernelMoments<T>> sums_;
    std::vector<double> row_mass_;  ///< roughly, of the heaviest piece
    std::vector<std::size_t> row_pieces_;
    std::vector<T> values_;  ///< of the kernel, on the pieces of the present round
    std::vector<Series<T>> series_;
};

}  // namespace

template <class T>
std::vector<KernelMoments<T>> ProductRule<T>::operator()(std::span<const double> x,
                                                         std::span<const FredholmPanel> panels, double& work) const {
    return Quadrature<T>(*this, x, panels).run(work);
}

template struct ProductRule<double>;
template struct ProductRule<Complex>;

}  // namespace standfast::detail
