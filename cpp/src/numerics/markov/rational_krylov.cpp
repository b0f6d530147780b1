#include "numerics/markov/rational_krylov.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "numerics/laplace/inversion.hpp"
#include "numerics/linear/basis.hpp"
#include "numerics/linear/products.hpp"
#include "numerics/markov/resolvent.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// Times that miss the tolerance in a wide window are retried in windows whose last time over first is at most this.
constexpr double narrow_ratio = 10;
/// The shift is chosen for the horizon, which is at most `horizon_ratio` times a window's first time. Later times need
/// only the slow modes, which the model finds as well.
constexpr double horizon_ratio = 16;
/// For a Markov chain in the weighted norm, no mode of the model grows faster than half the shift, which keeps its
/// poles to the left of the inversion's line, at 7 / t.
constexpr double shift_times_horizon = 12;
/// An empirical margin on the last change between sizes of the model. If changes shrink by a factor of 0.8 or better,
/// all later ones add up to at most 4 times the last.
constexpr double change_margin = 4;
/// An empirical margin over the first-order effect of the errors in the solves.
constexpr double solve_margin = 2;
/// States far under the floor are not swept at all, so no error is less than this share of the floor.
constexpr double unswept_share = 1e-20;

/// The reduced model misses an oscillation whose frequency exceeds `frequency_over_shift` · shift.
constexpr double frequency_over_shift = 4;
/// The most that shift · horizon is raised to for a lightly damped mode. With a larger shift the model would need more
/// steps to reach the horizon than it saves on the oscillation.
constexpr double largest_shift_times_horizon = 50;
/// The curves are accepted only once the last basis vector's coefficient is under this fraction of the 1-norm of all
/// the coefficients.
constexpr double most_last_share = 1e-4;

/// The chain's own transform is taken at s = 4 / t. An error that grows as t^k shows there as k! / 4^k of what it is at
/// t, and `residual_to_error` is the reciprocal of the least such factor.
constexpr double direct_s_times_time = 4;
constexpr double residual_to_error = 11;
/// A model whose transform is off by more than this share says nothing of the curve.
constexpr double most_residual = 1e-2;

std::vector<double> observe(const KrylovProblem& problem, const std::vector<double>& state) {
    if (problem.observe) return problem.observe(state);
    std::vector<double> seen;
    seen.reserve(problem.curves.observables.size());
    for (const Observable& observable : problem.curves.observables)
        seen.push_back(dot(observable.weights, std::span(state).subspan(observable.first)));
    return seen;
}

/// The chain's own transform at one real s, solved for directly.
///
/// A model is built from the chain at its shift, in which a time t has the weight exp(-shift · t). If a curve rises
/// steeply long after 1 / shift, the rounding of the model can hide that rise from all of its sizes alike. So each
/// model that is read at such times is checked against the chain's own transform at s = `direct_s_times_time` / t.
struct DirectTransform {
    DirectTransform(const KrylovProblem& problem, double at) : s(at) {
        const std::shared_ptr<ShiftedInverse> inverse = problem.inverse(s);
        std::vector<double> state = inverse->solve(problem.start, 1);
        if (inverse->precision() == infinity) return;
        scale(state, s);
        sizes = inverse->sizes(state);
        values = observe(problem, state);
        for (std::size_t column = 0; column < values.size(); ++column)
            values[column] /= problem.curves.observables[column].integrated ? s * s : s;
    }

    double s;
    std::vector<double> values;  ///< none if the solve failed
    std::vector<double> sizes;
};

/// With R = shift (shift - Q)^-1, the basis V is orthonormal, starts from start · R, and V R ≈ H V. Its entries are in
/// units of their sizes, or of the `later_sizes` that they will have grown to, if those are given.
class Arnoldi {
  public:
    Arnoldi(const KrylovProblem& problem, double shift, const std::vector<double>& later_sizes)
        : problem_(problem), shift_(shift), inverse_(problem.inverse(shift)) {
        std::vector<double> first = inverse_->solve(problem.start, 1);
        scale(first, shift);
        sizes_ = inverse_->sizes(first);
        for (std::size_t i = 0; i < later_sizes.size(); ++i) sizes_[i] = std::max(sizes_[i], later_sizes[i]);
        for (std::size_t i = 0; i < first.size(); ++i) first[i] /= sizes_[i];
        length_ = length(first);
        if (std::isnormal(length_) && precision() < infinity) append(std::move(first), length_);
    }

    [[nodiscard]] std::size_t dimension() const { return hessenberg_.size(); }
    [[nodiscard]] double shift() const { return shift_; }
    [[nodiscard]] double precision() const { return std::isfinite(length_) ? inverse_->precision() : infinity; }
    /// Whether the Krylov space is invariant, up to rounding.
    [[nodiscard]] bool complete() const { return basis_.size() == dimension(); }
    /// An observable at an exponential time whose rate is the shift.
    [[nodiscard]] double typical(std::size_t column) const {
        return std::abs(observed_[0][column]) / (problem_.curves.observables[column].integrated ? shift_ : 1);
    }

    void grow(double slack) {
        poll_interrupt();
        std::vector<double> next = inverse_->solve(latest_, slack);
        for (std::size_t i = 0; i < next.size(); ++i) next[i] *= shift_ / (length_ * sizes_[i]);
        std::vector<double> column = basis_.orthogonalise(next);
        const double rest = length(next);
        column.push_back(rest);
        hessenberg_.push_back(std::move(column));
        if (rest > 1e-20 && basis_.size() < next.size() && precision() < infinity) append(std::move(next), rest);
    }

    /// The Laplace transforms of the observables, in the model of the first `size` vectors.
    void transform(std::size_t size, std::span<const Complex> s, std::span<Complex> values) const {
        const std::size_t columns = values.size() / s.size();
        std::vector<Complex> factors(s.size());
        const Matrix<double> shares = coordinates(size, s, factors);
        std::vector<double> seen(size);
        for (std::size_t column = 0; column < columns; ++column) {
            for (std::size_t k = 0; k < size; ++k) seen[k] = observed_[k][column];
            const std::vector<double> sums = seen * shares;
            for (std::size_t i = 0; i < s.size(); ++i) {
                const Complex sum = times({sums[i], sums[s.size() + i]}, factors[i]);
                values[i * columns + column] = problem_.curves.observables[column].integrated ? sum / s[i] : sum;
            }
        }
    }

    /// The share of the last vector in the transform of the state, for each of these times. Long after 1 / shift, the
    /// curves of small models can agree just because none of them has yet reached the states that the curves observe.
    [[nodiscard]] std::vector<double> last_shares(std::size_t size, std::span<const double> times) const {
        static constexpr Complex probe(4, 16);  // about the highest s t that a curve at t still feels
        std::vector<Complex> s(times.size());
        std::ranges::transform(times, s.begin(), [](double time) { return probe / time; });
        std::vector<Complex> factors(s.size());
        const Matrix<double> y = coordinates(size, s, factors);
        std::vector<double> shares(s.size());
        for (std::size_t i = 0; i < s.size(); ++i) {
            const auto entry = [&](std::size_t k) { return taxicab({y(k, i), y(k, s.size() + i)}); };
            for (std::size_t k = 0; k < size; ++k) shares[i] += entry(k);
            shares[i] = entry(size - 1) / shares[i];
        }
        return shares;
    }

  private:
    void append(std::vector<double> vector, double size) {
        scale(vector, 1 / size);
        latest_.resize(vector.size());
        for (std::size_t i = 0; i < vector.size(); ++i) latest_[i] = vector[i] * sizes_[i] * length_;
        observed_.push_back(observe(problem_, latest_));
        basis_.append(std::move(vector));
    }

    /// Solves (shift + (s - shift) H) y = e1 for all s at once, from the last row up, by Hyman's method. Row k has the
    /// real parts of y[k] and then the imaginary ones, each of which is still to be multiplied by the factor for its s.
    [[nodiscard]] Matrix<double> coordinates(std::size_t size, std::span<const Complex> s,
                                             std::span<Complex> factors) const {
        constexpr double too_large = 1e100;
        const std::size_t count = s.size();
        Matrix<double> y(size, 2 * count);
        std::vector<Complex> diagonal(count);  // shift / (s - shift)
        for (std::size_t i = 0; i < count; ++i) {
            const Complex excess = s[i] / shift_ - 1.0;
            diagonal[i] = inverse(excess == 0.0 ? epsilon : excess);
            y(size - 1, i) = 1;
        }
        std::vector<double> sums(y.columns());
        std::vector<double> entries(size);
        for (std::size_t row = size; row-- > 0;) {
            for (std::size_t i = 0; i < count; ++i) {
                const Complex term = times(diagonal[i], {y(row, i), y(row, count + i)});
                sums[i] = term.real();
                sums[count + i] = term.imag();
            }
            for (std::size_t j = row; j < size; ++j) entries[j] = hessenberg_[j][row];
            add_product(1, size - row, y.columns(), {&entries[row], 0}, {&y(row, 0), y.columns()}, {sums.data(), 0});
            if (row == 0) break;
            add_multiple(y.row(row - 1), -1 / hessenberg_[row - 1][row], sums);
            if (length(y.row(row - 1)) < too_large) continue;
            for (std::size_t i = 0; i < count; ++i) {
                const double shrink = 1 / std::max(1.0, taxicab({y(row - 1, i), y(row - 1, count + i)}));
                for (std::size_t k = 2 * (row - 1); k < 2 * size; ++k) y.entries()[k * count + i] *= shrink;
            }
        }
        for (std::size_t i = 0; i < count; ++i)
            factors[i] = times(diagonal[i], inverse({sums[i], sums[count + i]})) / shift_;
        return y;
    }

    const KrylovProblem& problem_;
    double shift_;
    std::shared_ptr<ShiftedInverse> inverse_;
    std::vector<double> sizes_;
    double length_ = 0;
    Basis basis_;
    std::vector<double> latest_;                   ///< the last basis vector, as large as the first solution was
    std::vector<std::vector<double>> observed_;    ///< the observables of each such vector
    std::vector<std::vector<double>> hessenberg_;  ///< by column
};

Inverse invert_model(const KrylovProblem& problem, const Arnoldi& model, std::size_t size,
                     std::span<const double> times) {
    const Curves& curves = problem.curves;
    const auto transform = [&](std::span<const Complex> s, std::span<Complex> values) {
        constexpr std::size_t batch = 32;
        const std::size_t columns = curves.observables.size();
        for (std::size_t first = 0; first < s.size(); first += batch) {
            const std::size_t count = std::min(batch, s.size() - first);
            model.transform(size, s.subspan(first, count), values.subspan(first * columns, count * columns));
        }
    };
    return invert({.transform = transform,
                   .columns = curves.observables.size(),
                   .rtol = problem.aim / 16,
                   .floor = curves.floor,
                   .floor_fraction = curves.floor_fraction,
                   .precision = 16 * epsilon,
                   .max_terms = 2048,
                   .frequency = curves.frequency,
                   .local_model = true},
                  times);
}

/// The curves of a growing model at some times, with errors from the changes over its latest three sizes.
class Agreement {
  public:
    Agreement(const KrylovProblem& problem, const Arnoldi& model, const std::optional<DirectTransform>& direct,
              std::span<const double> times)
        : problem_(problem),
          model_(model),
          direct_(direct),
          times_(times),
          result_(Solution::unreached(times.size() * problem.curves.observables.size(), problem.curves.floor)),
          steps_(result_.error) {}

    [[nodiscard]] const Solution& result() const { return result_; }

    /// Takes the curves of the model of this size. Returns true if a larger one would not help.
    bool add(std::size_t size) {
        const std::size_t columns = problem_.curves.observables.size();
        const bool exact = model_.complete() && size == model_.dimension();
        Inverse fine = invert_model(problem_, model_, size, times_);
        result_ = fine.solution;
        const std::vector<double> unsettled = model_.last_shares(size, times_);
        const std::vector<double> residual = residuals(size);
        bool settled = true;
        for (std::size_t i = 0; i < result_.size(); ++i) {
            const double step = coarse_.conjugate.empty() ? infinity : fine.distance(coarse_, i);
            double change = change_margin * step + std::exchange(steps_[i], step);
            if (!(unsettled[i / columns] < most_last_share)) change = infinity;
            // Past the times that the shift suits, the model's transform loses digits, which only the steps show.
            if (exact && times_[i / columns] <= horizon_ratio * times_.front()) change = 0;
            // Errors in the solves act like errors in the rates, over shift · t repeats of the resolvent.
            const double repeats = std::max(shift_times_horizon, model_.shift() * times_[i / columns]);
            const double exposed =
                repeats * std::abs(result_.value[i]) + shift_times_horizon * model_.typical(i % columns);
            const double noise =
                result_.error[i] + solve_margin * model_.precision() * exposed + unswept_share * problem_.curves.floor;
            result_.error[i] = std::isnan(change + noise) ? infinity : change + noise;
            settled = settled && (result_.relative_error(i) <= problem_.aim || change < 4 * noise);
            if (model_.shift() <= shift_times_horizon / times_[i / columns]) continue;
            const double off = residual[i % columns];
            result_.error[i] = off < most_residual
                                   ? std::max(result_.error[i], residual_to_error * off * std::abs(result_.value[i]))
                                   : infinity;
        }
        coarse_ = std::move(fine);
        return settled;
    }

  private:
    /// The relative errors of the model's transforms, as far as a curve above its floor could cause them.
    [[nodiscard]] std::vector<double> residuals(std::size_t size) const {
        std::vector<double> found(problem_.curves.observables.size(), direct_ ? infinity : 0);
        if (!direct_ || direct_->values.empty()) return found;
        std::vector<Complex> modelled(found.size());
        model_.transform(size, std::array{Complex(direct_->s)}, modelled);
        const double least = problem_.curves.floor * std::exp(-direct_s_times_time) / direct_->s;
        for (std::size_t k = 0; k < found.size(); ++k)
            found[k] =
                std::abs(modelled[k] - direct_->values[k]) / std::max({std::abs(direct_->values[k]), least, 1e-300});
        return found;
    }

    const KrylovProblem& problem_;
    const Arnoldi& model_;
    const std::optional<DirectTransform>& direct_;
    std::span<const double> times_;
    Solution result_;
    std::vector<double> steps_;  ///< between the two sizes before
    Inverse coarse_;
};

/// Grows the model until three sizes of it agree. The last vector's share says when it is worth comparing them, and how
/// much slack the next solves may have.
Solution solve_window(const KrylovProblem& problem, std::span<const double> times) {
    const auto& frequency = problem.curves.frequency;
    const double horizon = std::min(times.back(), horizon_ratio * times.front());
    const double shift =
        std::max({shift_times_horizon / horizon,
                  std::min(problem.frequency / frequency_over_shift, largest_shift_times_horizon / horizon),
                  frequency ? frequency(times.back()) / frequency_over_shift : 0});
    std::optional<DirectTransform> direct;
    if (shift > shift_times_horizon / times.back()) direct.emplace(problem, direct_s_times_time / times.back());
    Arnoldi model(problem, shift, direct && horizon == times.back() ? direct->sizes : std::vector<double>());
    Agreement agreement(problem, model, direct, times);
    std::vector<double> probes{times.back()};
    while (probes.back() > times.front()) probes.push_back(std::max(times.front(), probes.back() / 2));
    std::vector<std::size_t> unchecked;
    double least_share = 1;
    for (bool last = model.complete(); !last;) {
        const std::size_t goal = model.dimension() + 2 + model.dimension() / 10;
        const double slack = std::max(1.0, 0.1 / std::max(least_share, problem.aim));
        while (!model.complete() && model.dimension() < goal) model.grow(slack);
        if (model.precision() == infinity) break;
        last = model.complete() || model.dimension() >= problem.max_dimension;
        if (unchecked.size() == 3) unchecked.erase(unchecked.begin());
        unchecked.push_back(model.dimension());
        least_share = std::min(least_share, std::ranges::max(model.last_shares(model.dimension(), probes)));
        if (least_share > problem.aim / 10 && !last) continue;
        bool settled = false;
        for (const std::size_t size : std::exchange(unchecked, {})) settled = agreement.add(size);
        last = last || settled;
    }
    return agreement.result();
}

/// Each state is scaled by the square root of its probability, the norm in which a Markov chain contracts.
class MarkovInverse : public ShiftedInverse {
  public:
    MarkovInverse(const TransientProblem& problem, double shift)
        : start_(problem.start), resolvent_(problem.chain, shift, problem.start, 30) {}

    [[nodiscard]] std::vector<double> solve(const std::vector<double>& source, double /*slack*/) override {
        return &source == &start_ ? resolvent_.times() : resolvent_.solve(source);
    }
    [[nodiscard]] double precision() const override { return resolvent_.precision(); }
    [[nodiscard]] std::vector<double> sizes(const std::vector<double>& times) const override {
        std::vector<double> roots(times.size());
        std::ranges::transform(times, roots.begin(), [](double time) { return std::sqrt(std::max(time, 1e-45)); });
        return roots;
    }

  private:
    const std::vector<double>& start_;
    Resolvent resolvent_;
};

}  // namespace

Solution solve_by_rational_krylov(const KrylovProblem& problem, std::span<const double> times) {
    const std::size_t columns = problem.curves.observables.size();
    Solution solution = Solution::unreached(
        times.size() * columns, problem.curves.floor,
        "the Markov chain is so large and stiff that only a Krylov approximation fits, and that does "
        "not converge any further");
    // A steep curve is small at the start of a window. So if a time before horizon / `retry_ratio` misses the
    // tolerance, the next window ends with it.
    const auto solve_windows = [&](std::size_t first, std::size_t end, double ratio, double retry_ratio) {
        while (end > first) {
            const double horizon = times[end - 1];
            std::size_t begin = end;
            while (begin > first && times[begin - 1] >= horizon / ratio) --begin;
            const Solution found = solve_window(problem, times.subspan(begin, end - begin));
            end = begin;
            for (std::size_t i = 0; i < found.size(); ++i) {
                const std::size_t index = begin * columns + i;
                solution.keep_better(index, found, i);
                const std::size_t row = index / columns;
                if (solution.relative_error(index) > problem.curves.rtol && times[row] < horizon / retry_ratio)
                    end = row + 1;
            }
        }
    };
    std::size_t end = times.size();
    if (problem.window_ratio > narrow_ratio && end > 0 && times.back() > narrow_ratio * times.front()) {
        solve_windows(0, end, problem.window_ratio, infinity);
    }
    // What is left goes in narrow windows.
    const auto is_open = [&](std::size_t row) {
        for (std::size_t i = row * columns; i < (row + 1) * columns; ++i) {
            if (solution.relative_error(i) > problem.curves.rtol) return true;
        }
        return false;
    };
    while (end > 0) {
        std::size_t first = end;
        while (first > 0 && is_open(first - 1)) --first;
        solve_windows(first, end, narrow_ratio, 1.5);
        end = first < end ? first : end - 1;
    }
    return solution;
}

/// Small models can agree by chance, so a loose tolerance does not stop them sooner.
void solve_by_rational_krylov(const TransientProblem& problem, std::span<const double> times, std::size_t first,
                              Solution& solution) {
    const auto inverse = [&](double shift) { return std::make_shared<MarkovInverse>(problem, shift); };
    const Solution found = solve_by_rational_krylov(
        {problem, problem.start, inverse, std::min(problem.rtol, default_solver_rtol)}, times.subspan(first));
    for (std::size_t i = 0; i < found.size(); ++i)
        solution.keep_better(first * problem.observables.size() + i, found, i);
    solution.limit = found.limit;
}

}  // namespace standfast::detail
