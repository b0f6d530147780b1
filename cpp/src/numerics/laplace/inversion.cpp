// The trapezoid rule on the Bromwich line (Crump 1976, "Numerical inversion of Laplace transforms using a Fourier
// series approximation") gives, for 0 < t < 2P,
//
//     f(t) + e^{-2γP} f(t + 2P) + ... = e^{γt} / P · Re[F(γ) / 2 + Σ F(γ + ikπ/P) e^{ikπt/P}].
//
// One set of terms serves a window of times. The error has three parts: the aliased later values, rounding magnified by
// e^{γt}, and the truncation of the series. P is first twice the window's last time, which makes the first two about
// 1e-12 together.
#include "numerics/laplace/inversion.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <string>

#include "numerics/laplace/fourier_sums.hpp"
#include "numerics/laplace/growth.hpp"
#include "numerics/laplace/reach.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

using Rows = std::vector<std::size_t>;
using std::numbers::pi;

/// An empirical margin over `sizes_at`, which bounds an increasing function. One that peaks later can be a few times
/// larger.
constexpr double aliasing_margin = 4;
/// The aliased value is taken to be at least `least_later_ratio` times the value itself, in case the real axis
/// understates the function. Empirical.
constexpr double least_later_ratio = 2;
/// A transform made from tables is exactly 0 where they end, far below the floor. So no error is less than this share
/// of the floor.
constexpr double table_share = 1e-12;
/// The least of several estimates that never converged is biased low. Empirical, from the accuracy sweep.
constexpr double unconverged_margin = 1.5;

const std::string too_fast = "the curve oscillates faster than the inversion can follow for so long";

/// One attempt at the times still open: how wide its windows are, and how it sums.
struct Pass {
    double window_ratio;
    double stretch;  ///< P over the window's last time
    bool continued_fraction;
    std::size_t first_terms;
    std::size_t last_terms;
};

/// The terms of one window, by column.
struct Series {
    double half_period = 0;
    double damping = 0;
    std::vector<double> later_size;  ///< of f at t + 2P
    std::vector<std::vector<Complex>> terms;
    std::vector<double> magnitudes;  ///< the sums of the terms' sizes, before a known part is taken out

    /// No time of the window is beyond P / 2, so this is the latest t + 2P.
    [[nodiscard]] double later_time() const { return 2.5 * half_period; }
};

class Inverter {
  public:
    Inverter(const Inversion& problem, std::span<const double> times)
        : problem_(problem), times_(times), columns_(problem.columns), settled_(times.size()) {
        result_ = Inverse(times.size() * columns_, problem.floor);
        std::ranges::fill(result_.solution.error, infinity);
        reaches_.reserve(times.size());
        for (const double time : times) reaches_.push_back(time > 0 ? reach_at(problem, time) : Reach());
        if (problem.cross_check_terms > 0) growths_.resize(times.size());
    }

    Inverse run() && {
        Rows open(times_.size());
        std::iota(open.begin(), open.end(), 0);
        if (!open.empty() && times_[0] == 0) {
            initial_value();
            open.erase(open.begin());
        }
        // Where the pulses of an unreached oscillation can be as large as the function, the sums are meaningless.
        if (std::erase_if(open, [this](std::size_t row) { return reaches_[row].unreached > 1; }) > 0) {
            result_.solution.limit = too_fast;
        }
        // The continued fraction gains a digit per four terms at the low end of a window of ratio 8. Steep functions
        // need narrow windows, and the last pass spends more terms to magnify rounding thirty times less.
        if (problem_.de_hoog) {
            sweep({8, 2, true, 60, 108}, open);
            sweep({2, 2, true, 48, problem_.euler ? 108U : 216U}, open);
        }
        if (problem_.euler) {
            sweep({2, 2, false, 256, problem_.max_terms}, open);
            sweep({2, 4, false, 512, problem_.max_terms}, open);
        }
        add_unreached();
        return std::move(result_);
    }

  private:
    /// The error that the sums may have: the tolerance minus the error from oscillations beyond the last term, but at
    /// least that error.
    [[nodiscard]] double allowed(std::size_t row, std::size_t index) const {
        return std::max(problem_.rtol - reaches_[row].unreached, reaches_[row].unreached) *
               std::max(std::abs(result_.solution.value[index]), result_.solution.floor[index]);
    }

    [[nodiscard]] bool within(std::size_t row, double allowances) const {
        for (std::size_t index = row * columns_; index < (row + 1) * columns_; ++index) {
            if (result_.solution.error[index] > allowances * allowed(row, index)) return false;
        }
        return true;
    }

    [[nodiscard]] bool finished(std::size_t row) const { return settled_[row] || within(row, 1); }

    /// Adds to the errors the oscillations that lie beyond the last term.
    void add_unreached() {
        Solution& solution = result_.solution;
        for (std::size_t row = 0; row < times_.size(); ++row) {
            const double unreached = reaches_[row].unreached;
            if (unreached == 0 || unreached > 1) continue;
            for (std::size_t index = row * columns_; index < (row + 1) * columns_; ++index) {
                solution.error[index] += unreached * std::max(std::abs(solution.value[index]), solution.floor[index]);
            }
            if (unreached > problem_.rtol) solution.limit = too_fast;
        }
    }

    /// f(0+) is the limit of s F(s).
    void initial_value() {
        const double time = times_.size() > 1 ? times_.back() : 1;
        std::vector<Complex> s;
        for (const double size : {1e2, 1e4, 1e8, 1e16, 1e32, 1e64}) s.emplace_back(size / time);
        const auto values = problem_.evaluate(s);
        Solution& solution = result_.solution;
        for (std::size_t column = 0; column < columns_; ++column) {
            const auto limit = [&](std::size_t k) { return s[k].real() * values[k * columns_ + column].real(); };
            std::size_t k = 0;
            while (k + 1 < s.size() && std::isfinite(limit(k + 1))) ++k;
            if (k == 0) continue;
            const bool diverges = k + 1 == s.size() && std::abs(limit(k)) > 2 * std::abs(limit(k - 1));
            solution.value[column] = diverges ? std::copysign(infinity, limit(k)) : limit(k);
            solution.error[column] = diverges ? 0 : std::abs(limit(k) - limit(k - 1)) + epsilon * std::abs(limit(k));
            solution.floor[column] = std::max(problem_.floor, std::abs(limit(0)));
        }
    }

    /// Solves the open rows window by window, the latest first, and drops those that are then finished.
    void sweep(const Pass& pass, Rows& open) {
        for (auto last = open.end(); last != open.begin();) {
            const double end = times_[*(last - 1)];
            // A window stops short of earlier times whose oscillations its terms would not reach.
            const double most_terms =
                std::max(static_cast<double>(pass.last_terms), terms_needed(pass, *(last - 1), end));
            const auto fits = [&](std::size_t row) {
                return times_[row] >= end / pass.window_ratio && terms_needed(pass, row, end) <= most_terms;
            };
            auto first = last - 1;
            while (first != open.begin() && fits(*(first - 1))) --first;
            solve_window(pass, Rows(first, last));
            last = first;
        }
        std::erase_if(open, [this](std::size_t row) { return finished(row); });
    }

    /// Chooses the damping that puts aliasing well under the tolerance, and raises the floors.
    Series plan(const Pass& pass, const Rows& rows) {
        Series series;
        series.half_period = pass.stretch * times_[rows.back()];
        const auto [now, later] = sizes_at(problem_, {times_[rows.front()], series.later_time()});
        const std::vector<double> continued = problem_.local_model
                                                  ? continued_powers(problem_, times_[rows.back()], series.later_time())
                                                  : std::vector<double>(columns_);
        Solution& solution = result_.solution;
        double exponent = 28;  // 2γP
        // The share of a value that aliasing may take. It is not pushed far under the rounding, which would only grow.
        const double share = 0.02 * std::max(problem_.rtol, 2e-10 / std::pow(pass.stretch, 4));
        for (std::size_t column = 0; column < columns_; ++column) {
            const double grown = growths_.empty() ? 0 : growths_[rows.back()](series.later_time());
            series.later_size.push_back(std::max({now[column], later[column], grown, continued[column]}));
            if (!std::isfinite(series.later_size.back())) continue;
            double least = infinity;
            for (const std::size_t row : rows) {
                const std::size_t index = row * columns_ + column;
                solution.floor[index] =
                    std::max(problem_.floor, problem_.floor_fraction * now[column] / std::numbers::e);
                const bool seen = std::isfinite(solution.error[index]);
                const double guess = seen ? std::abs(solution.value[index]) - solution.error[index] : now[column] / 30;
                const double target = share * std::max(guess, solution.floor[index]);
                if (target > 0) least = std::min(least, target);
            }
            exponent = std::max(exponent, std::log(series.later_size.back() / least));
        }
        if (pass.window_ratio <= 2)
            exponent = std::max(exponent, 2 * pass.stretch * (best_exponent(problem_, times_[rows.back()]) - 4));
        series.damping = std::min(4 * std::ceil(exponent / 4), 60 * pass.stretch) / (2 * series.half_period);
        series.terms.resize(columns_);
        series.magnitudes.resize(columns_);
        return series;
    }

    /// Returns whether all the terms are finite.
    bool extend(Series& series, std::size_t count) const {
        const std::size_t first = series.terms[0].size();
        std::vector<Complex> s(count - std::min(count, first));
        for (std::size_t k = 0; k < s.size(); ++k) {
            s[k] = {series.damping, static_cast<double>(first + k) * pi / series.half_period};
        }
        const auto values = problem_.evaluate(s);
        for (std::size_t column = 0; column < columns_; ++column) {
            std::vector<Complex>& terms = series.terms[column];
            terms.resize(first + s.size());
            double magnitude = 0;
            for (std::size_t k = 0; k < s.size(); ++k) {
                terms[first + k] = values[k * columns_ + column];
                magnitude += taxicab(terms[first + k]);
            }
            if (!std::isfinite(magnitude)) return false;
            series.magnitudes[column] += magnitude - (first == 0 ? taxicab(terms[0]) / 2 : 0);
            if (problem_.known.panels() > 0)
                parallel_for(s.size(), 1, [&](std::size_t k) { terms[first + k] -= problem_.known.laplace(s[k]); });
            if (first == 0) terms[0] /= 2;
        }
        return true;
    }

    /// The number of terms that a window ending at `end` needs to cover the highest frequency of `row`.
    [[nodiscard]] double terms_needed(const Pass& pass, std::size_t row, double end) const {
        const double overshoot = pass.continued_fraction ? fraction_overshoot : taper_overshoot;
        return overshoot * reaches_[row].frequency * pass.stretch * end / pi;
    }

    void check_growth(const TaperedSeries& reference, Series& series, const Rows& rows) {
        const auto [singular, growth] = growth_beyond(reference, series.half_period, series.damping,
                                                      problem_.precision * series.magnitudes[0], series.later_size[0]);
        if (singular) result_.singular_beyond = series.damping;
        if (!growth) return;
        for (const std::size_t row : rows) growths_[row] = *growth;
        series.later_size[0] = (*growth)(series.later_time());
    }

    void solve_window(const Pass& pass, Rows rows) {
        double needed = 0;
        for (const std::size_t row : rows) needed = std::max(needed, terms_needed(pass, row, times_[rows.back()]));
        const std::size_t most = pass.continued_fraction ? pass.last_terms : oscillation_effort * pass.last_terms;
        if (needed > static_cast<double>(most)) {
            if (pass.continued_fraction && problem_.euler) return;
            result_.solution.limit = "the function oscillates too often for " + std::to_string(most) + " terms";
            return;
        }
        if (needed > static_cast<double>(pass.first_terms) && problem_.is_spent()) {
            result_.solution.limit = "more terms would take too long";
            return;
        }
        Series series = plan(pass, rows);
        // The terms up to the highest frequency get weight 1, and the taper starts after them.
        const auto whole = pass.continued_fraction ? 0 : static_cast<std::size_t>(needed);
        // An oscillation has harmonics above those that could hide, so the series may grow long enough to reach them.
        const std::size_t last_terms = std::clamp(oscillation_effort * whole, pass.last_terms, most);
        for (std::size_t count = std::max(pass.first_terms, static_cast<std::size_t>(needed)); !rows.empty();
             count *= 2) {
            const bool last = 2 * count > last_terms || problem_.is_spent();
            // Rows that an earlier sum has nearly settled have been cross-checked already.
            const bool cross_checked =
                problem_.cross_check_terms > 0 && (pass.continued_fraction || !problem_.de_hoog) &&
                std::ranges::any_of(rows, [this](std::size_t row) { return !within(row, 1000); });
            if (!extend(series, std::max(cross_checked ? problem_.cross_check_terms : 0, whole + count))) {
                result_.solution.limit = "the transform is not finite near s = " + text(series.damping, 3);
                return;
            }
            std::vector<bool> improvable(rows.size());
            std::vector<double> angles;
            for (const std::size_t row : rows) angles.push_back(pi * times_[row] / series.half_period);
            for (std::size_t column = 0; column < columns_; ++column) {
                const std::vector<Complex>& terms = series.terms[column];
                const double noise = problem_.precision * series.magnitudes[column];
                std::vector<Sum> sums(rows.size());
                if (noise > 0 && pass.continued_fraction)
                    sums = continued_fraction(std::span(terms).first(count), angles, noise);
                if (noise > 0 && !pass.continued_fraction) sums = tapered_sums(terms, whole, angles);
                if (cross_checked) {
                    const TaperedSeries reference(terms);
                    if (pass.continued_fraction) reference.cross_check(sums, angles, noise);
                    check_growth(reference, series, rows);
                }
                keep_better(sums, series, column, rows, whole + count, !pass.continued_fraction && count > 512,
                            improvable);
            }
            Rows remaining;
            for (std::size_t k = 0; k < rows.size(); ++k) {
                if (improvable[k] && !finished(rows[k])) remaining.push_back(rows[k]);
            }
            rows = std::move(remaining);
            if (last) break;
        }
        if (rows.empty() || (pass.continued_fraction && problem_.euler)) return;
        for (const std::size_t row : rows) {
            settled_[row] = !pass.continued_fraction;
            for (std::size_t index = row * columns_; index < (row + 1) * columns_; ++index) {
                result_.solution.error[index] *= unconverged_margin;
            }
        }
        result_.solution.limit = "the inversion converges slowly near t = " + text(times_[rows.front()], 6) +
                                 ", as it does close to a kink or jump";
    }

    /// Keeps each sum that beats the one so far, and marks the rows that more terms could improve.
    void keep_better(const std::vector<Sum>& sums, const Series& series, std::size_t column, const Rows& rows,
                     std::size_t terms, bool long_series, std::vector<bool>& improvable) {
        const double noise = problem_.precision * series.magnitudes[column];
        const double aliasing = aliasing_margin * std::exp(-2 * series.damping * series.half_period);
        // Where the function has pulses that are narrower than the terms resolve, the difference of two sums grows in
        // proportion to the terms. So it is scaled up to the number of terms that would resolve them.
        const double resolution = series.half_period / static_cast<double>(terms);
        const double unresolved =
            problem_.monotone ? 0 : std::clamp(resolution / problem_.bound.pulse_width - 1, 0.0, 1 / epsilon);
        Solution& solution = result_.solution;
        for (std::size_t k = 0; k < rows.size(); ++k) {
            const double time = times_[rows[k]];
            const std::size_t index = rows[k] * columns_ + column;
            Sum sum = sums[k];
            if (reaches_[rows[k]].oscillates) sum.error += unresolved * std::max(0.0, sum.error - 4 * noise);
            const double scale = std::exp(series.damping * time) / series.half_period;
            const double value = scale * sum.value.real() + problem_.known(time);
            // The part of the error that more terms do not lessen.
            const double fixed = table_share * problem_.floor + scale * noise +
                                 aliasing * std::max(series.later_size[column], least_later_ratio * std::abs(value));
            const double error = scale * sum.error + fixed;
            // An earlier estimate that this one contradicts understated its error.
            const double gap = std::abs(value - solution.value[index]);
            if (gap > error + solution.error[index]) solution.error[index] = gap + error;
            // Errors within a few times the rounding that do not fall are noise too.
            const bool stalled = long_series && error < 30 * fixed && error > solution.error[index] / 2;
            if (error < solution.error[index]) {
                solution.value[index] = value;
                solution.error[index] = error;
                result_.conjugate[index] = {scale * sum.value.imag(), series.damping, problem_.known.panels() > 0};
            }
            if (solution.error[index] > allowed(rows[k], index) && scale * sum.error > fixed && !stalled)
                improvable[k] = true;
        }
    }

    const Inversion& problem_;
    std::span<const double> times_;
    std::size_t columns_;
    std::vector<Reach> reaches_;
    std::vector<Growth> growths_;
    std::vector<bool> settled_;  ///< rows that have had all the terms allowed
    Inverse result_;
};

}  // namespace

std::vector<Complex> Inversion::evaluate(const std::vector<Complex>& s) const {
    std::vector<Complex> values(s.size() * columns);
    transform(s, values);
    return values;
}

double Inverse::distance(const Inverse& other, std::size_t index) const {
    if (solution.value[index] == other.solution.value[index]) return 0;
    const bool alike = conjugate[index].damping == other.conjugate[index].damping &&
                       conjugate[index].of_rest == other.conjugate[index].of_rest;
    return std::hypot(solution.value[index] - other.solution.value[index],
                      alike ? conjugate[index].value - other.conjugate[index].value : 0);
}

void Inverse::take(std::size_t index, const Inverse& other, std::size_t source) {
    solution.take(index, other.solution, source);
    conjugate[index] = other.conjugate[source];
    if (solution.limit.empty()) solution.limit = other.solution.limit;
}

Inverse invert(const Inversion& problem, std::span<const double> times) { return Inverter(problem, times).run(); }

}  // namespace standfast::detail
