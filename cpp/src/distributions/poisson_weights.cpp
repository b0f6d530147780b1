#include "distributions/poisson_weights.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/linear/products.hpp"
#include "numerics/panels/piecewise.hpp"
#include "numerics/panels/refine.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t weight_order = 16;
constexpr double resolution = 1e-14;  ///< the relative error asked of each panel
constexpr double irrelevant = 1e-22;  ///< the share of its benchmark under which a weight is lumped with the rest
/// Empirical: where the last coefficients are only rounding noise, the integral averages most of it out.
constexpr double noise_share = 1.0 / 8;
/// A tail x^-a has x sf(x) / (a - 1) of its mean beyond x. This factor covers an index down to 1.001.
constexpr double power_tail_margin = 1e3;

/// The number of ticks below which a Poisson probability of this mean underflows.
double fewest_ticks(double mean) { return std::max(0.0, mean - 38 * std::sqrt(mean)); }

/// The distribution's own edges, and powers of 3 from where a tick is very unlikely out to where the rest of the mean
/// is negligible.
std::vector<double> first_edges(const Law& law, double rate, std::size_t ticks) {
    std::vector<double> edges = scale_edges(law);
    const double end = std::min(law->isf(0), 1e250);
    std::erase_if(edges, [end](double y) { return y > end; });
    const double last_tick = most_ticks(static_cast<double>(ticks)) / rate;
    const double spent = 1e-20 * last_tick * law->sf(last_tick);
    double y = std::min(1e-6 / rate, edges.back());
    for (; y > 0 && y < end && y * law->sf(y) > (y > last_tick ? spent : 0); y *= 3) edges.push_back(y);
    edges.push_back(std::min(y, end));
    return sorted_edges(std::move(edges));
}

/// The integrands on one panel.
struct Sample {
    std::size_t first = 0;        ///< the fewest ticks that do not underflow
    Matrix<double> coefficients;  ///< by Legendre degree and ticks, times the width
};

struct Piece : Subinterval {
    bool final = false;   ///< what is left of its error is rounding
    bool smooth = false;  ///< one more halving gains four digits, and any further one only chases noise
    std::size_t first = 0;
    std::vector<double> masses = {};  ///< empty until it is sampled
    std::vector<double> errors = {};
};

/// Splits panels until every weight that matters is resolved.
class Refinement {
  public:
    Refinement(const Law& law, double rate, std::size_t depth, std::size_t ticks)
        : law_(law), rate_(rate), depth_(depth), rest_(ticks + 1) {
        const std::vector<double> edges = first_edges(law, rate, ticks);
        pieces = panels_between<Piece>(edges);
        const std::size_t most_pieces = 3 * pieces.size() + 4000;
        do {
            add_up();
        } while (split(most_pieces));
        // A tail that extends beyond the last edge is a power law whose mean is nearly infinite.
        if (edges.back() >= 1e250 && std::isfinite(law->mean())) {
            error += power_tail_margin * edges.back() * law->sf(edges.back()) / totals.back();
        }
    }

    /// Only the given Legendre degrees are computed.
    [[nodiscard]] Sample sample(const Piece& piece, std::span<const std::size_t> degrees) const {
        const GaussRule& rule = gauss_rule(weight_order);
        const auto clamped = [this](double ticks) {
            return static_cast<std::size_t>(std::min(ticks, static_cast<double>(rest_)));
        };
        const std::size_t first = rate_ * piece.left > 1e12 ? rest_ : clamped(fewest_ticks(rate_ * piece.left));
        const std::size_t count = clamped(most_ticks(rate_ * piece.right)) - first + 1;
        const double width = piece.width();
        Matrix<double> values(weight_order, count);
        Matrix<double> analysis(degrees.size(), weight_order);
        for (std::size_t node = 0; node < weight_order; ++node) {
            const double y = piece.at(rule.nodes[node]);
            share_among_ticks(width * law_->sf(y) * rate_, rate_ * y, first, values.row(node));
            for (std::size_t k = 0; k < degrees.size(); ++k)
                analysis(k, node) = rule.analysis[degrees[k] * weight_order + node];
        }
        Sample result{first, {degrees.size(), count}};
        add_product(degrees.size(), weight_order, count, {&analysis(0, 0), weight_order}, {&values(0, 0), count},
                    {&result.coefficients(0, 0), count});
        return result;
    }

    /// The size that a weight's error is relative to, given the part of the weight up to some time. Early parts need
    /// their own relative accuracy, as they are all that a large s sees.
    [[nodiscard]] double scale(std::size_t ticks, double so_far) const {
        return std::max({so_far, std::min(std::max(totals[ticks], benchmark_[ticks]), 1e-12), 1e-280});
    }

    std::vector<Piece> pieces;
    std::vector<double> totals;  ///< in units of the mean time between ticks
    double error = 0;

  private:
    /// Shares `mass` among the ticks from `first` on, by recurrence from the mode.
    void share_among_ticks(double mass, double mean, std::size_t first, std::span<double> shares) const {
        if (mass < 1e-290) return;
        if (mean > 1e12 || fewest_ticks(mean) >= static_cast<double>(rest_)) {
            shares.back() = mass;
            return;
        }
        const double least = 1e-290 / std::min(mass, 1.0);
        double sum = 0;
        const auto add = [&](std::size_t ticks, double share) {
            shares[std::min(ticks - first, shares.size() - 1)] += share;
            sum += share;
        };
        const auto mode = static_cast<std::size_t>(mean);
        double share = 1;
        for (std::size_t ticks = mode; share > least; share *= mean / static_cast<double>(++ticks)) {
            add(ticks, share);
            if (ticks - first >= shares.size() && share < 1e-18 * shares.back()) break;
        }
        share = 1;
        for (std::size_t ticks = mode; ticks > first && share > least; --ticks) {
            share *= static_cast<double>(ticks) / mean;
            add(ticks - 1, share);
        }
        for (double& part : shares) part *= mass / sum;
    }

    void add_up() {
        totals.assign(rest_ + 1, 0);
        for (Piece& piece : pieces) {
            if (piece.masses.empty()) measure(piece);
            for (std::size_t k = 0; k < piece.masses.size(); ++k)
                totals[std::min(piece.first + k, rest_)] += piece.masses[k];
        }
        // `depth` moves can fall on k ticks in C(k, depth) ways. So the weight of k ticks matters only beside that of
        // `depth` ticks divided by this number, which is its benchmark.
        benchmark_.assign(rest_ + 1, 0);
        double benchmark = depth_ < rest_ ? totals[depth_] : 0;
        for (std::size_t ticks = depth_ + 1; ticks < rest_; ++ticks) {
            benchmark *= static_cast<double>(ticks - depth_) / static_cast<double>(ticks);
            benchmark_[ticks] = benchmark_[ticks + 1] = benchmark;
            if (totals[ticks] > irrelevant * benchmark && totals[ticks] > 1e-285) continue;
            totals[ticks] = std::accumulate(totals.begin() + static_cast<std::ptrdiff_t>(ticks), totals.end(), 0.0);
            rest_ = ticks;
            totals.resize(rest_ + 1);
        }
    }

    void measure(Piece& piece) const {
        poll_interrupt();
        constexpr std::array<std::size_t, 3> degrees{0, weight_order - 2, weight_order - 1};
        const auto [first, series] = sample(piece, degrees);
        piece.first = first;
        std::size_t count = series.columns();
        while (count > 1 && series(0, count - 1) == 0) --count;
        for (std::size_t k = 0; k < count; ++k) {
            piece.masses.push_back(series(0, k));
            piece.errors.push_back(std::max(std::abs(series(1, k)), std::abs(series(2, k))));
        }
    }

    /// Returns whether any panel was split.
    bool split(std::size_t most_pieces) {
        std::vector<double> errors;
        std::vector<double> so_far(rest_ + 1);
        error = 0;
        for (Piece& piece : pieces) {
            double worst = 0;
            piece.smooth = piece.right < 4 * piece.left;
            for (std::size_t k = 0; k < piece.masses.size(); ++k) {
                const std::size_t ticks = std::min(piece.first + k, rest_);
                so_far[ticks] += piece.masses[k];
                const double relative = piece.errors[k] / scale(ticks, so_far[ticks]);
                worst = std::max(worst, relative);
                piece.smooth = piece.smooth && (relative <= resolution || piece.errors[k] <= 1e-10 * piece.masses[k]);
            }
            error = std::max(error, piece.final ? worst * noise_share : worst);
            errors.push_back(piece.final || piece.width() < 1024 * epsilon * piece.left ? 0 : worst);
        }
        return split_worst(pieces, errors, resolution, most_pieces, [](const Piece& piece) {
            const double middle = scaled_middle(piece, 1);
            return std::vector<Piece>{{{piece.left, middle}, piece.smooth}, {{middle, piece.right}, piece.smooth}};
        });
    }

    const Law& law_;
    double rate_;
    std::size_t depth_;
    std::size_t rest_;  ///< the index that stands for this many ticks or more
    std::vector<double> benchmark_;
};

}  // namespace

PoissonWeights::PoissonWeights(const Law& law, double rate, std::size_t depth, std::size_t ticks) {
    const Refinement refined(law, rate, depth, ticks);
    error_ = refined.error;
    for (const double total : refined.totals) totals_.push_back(total / rate);
    std::array<std::size_t, weight_order> degrees{};
    std::iota(degrees.begin(), degrees.end(), 0);
    std::vector<double> so_far(totals_.size());
    for (const Piece& piece : refined.pieces) {
        poll_interrupt();
        // Only the block of ticks and degrees that is above rounding is kept.
        const auto [first, series] = refined.sample(piece, degrees);
        std::size_t begin = series.columns();
        std::size_t end = 0;
        std::size_t kept = 0;
        for (std::size_t k = 0; k < series.columns(); ++k) {
            so_far[first + k] += series(0, k);
            const double scale = refined.scale(first + k, so_far[first + k]);
            if (series(0, k) <= 1e-19 * scale) continue;
            begin = std::min(begin, k);
            end = k + 1;
            const double noise = 1e-19 * scale + 4 * epsilon * series(0, k);
            for (std::size_t degree = kept; degree < weight_order; ++degree) {
                if (degree == 0 || std::abs(series(degree, k)) > noise) kept = degree + 1;
            }
        }
        if (begin >= end) continue;
        Panel& panel =
            panels_.emplace_back(piece.left, piece.width(), first + begin, Matrix<double>(kept, end - begin));
        for (std::size_t degree = 0; degree < kept; ++degree) {
            for (std::size_t k = begin; k < end; ++k) panel.coefficients(degree, k - begin) = series(degree, k) / rate;
        }
    }
}

std::vector<Complex> PoissonWeights::operator()(Complex s) const {
    Matrix<double> sums(2, totals_.size());  // real and imaginary parts
    std::array<Complex, weight_order> moments;
    std::array<double, 2 * weight_order> parts{};
    for (const auto& [left, width, first, coefficients] : panels_) {
        if (s.real() * left > 700) break;
        const Complex z = s * (width / 2);
        const std::size_t count = significant_moments(z, coefficients.rows());
        exponential_moments(z, {moments.data(), std::max<std::size_t>(count, 2)});
        const Complex delay = std::exp(-s * left);
        for (std::size_t degree = 0; degree < count; ++degree) {
            const Complex moment = times(moments[degree], delay);
            parts[degree] = moment.real();
            parts[weight_order + degree] = moment.imag();
        }
        add_product(2, count, coefficients.columns(), {parts.data(), weight_order},
                    {coefficients.entries().data(), coefficients.columns()}, {&sums(0, first), sums.columns()});
    }
    std::vector<Complex> weights(totals_.size());
    for (std::size_t k = 0; k < weights.size(); ++k) weights[k] = {sums(0, k), sums(1, k)};
    return weights;
}

double PoissonWeights::cost() const {
    double microseconds = 0;
    for (const Panel& panel : panels_)
        microseconds += 0.25 + static_cast<double>(panel.coefficients.entries().size()) / 2000;
    return microseconds;
}

}  // namespace standfast::detail
