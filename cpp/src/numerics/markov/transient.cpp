#include "numerics/markov/transient.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "numerics/markov/matrix_exponential.hpp"
#include "numerics/markov/rational_krylov.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

// Work is counted in sparse moves, of about a nanosecond each.
constexpr double max_work = 2e10;
constexpr double dense_product_cost = 0.25;

double fastest_rate(const MarkovChain& chain) { return std::max(std::ranges::max(chain.totals()), 1e-280); }

/// A Poisson count lies between these, but for a chance of `poisson_tail`.
double fewest_steps(double mean) { return std::max(0.0, std::floor(mean - 13 * std::sqrt(mean))); }
double most_steps(double mean) { return mean + 13 * std::sqrt(mean) + 40; }
constexpr double poisson_tail = 1e-35;

std::vector<Observable> every_state(const MarkovChain& chain) {
    std::vector<Observable> observables(chain.size());
    for (std::size_t state = 0; state < chain.size(); ++state) observables[state] = {state, {1.0}};
    return observables;
}

/// One step of the chain 1 + Q / rate.
void step(const MarkovChain& chain, double rate, TimeDirection direction, const std::vector<double>& now,
          std::vector<double>& next) {
    const double length = 1 / rate;
    for (std::size_t state = 0; state < now.size(); ++state) {
        next[state] = now[state] * ((rate - chain.totals()[state]) * length);
    }
    for (std::size_t state = 0; state < now.size(); ++state) {
        if (direction == TimeDirection::backward) {
            next[state] += chain.pull(state, now) * length;
            if (next[state] < 1e-60) next[state] = 0;
        } else if (now[state] > 1e-60) {
            chain.push(state, now[state] * length, next);
        } else if (next[state] < 1e-100) {
            next[state] = 0;  // subnormal numbers are slow
        }
    }
}

/// The observables after each step, mixed with the Poisson weights of each of the ascending times.
Matrix<double> uniformise(const MarkovChain& chain, std::vector<double> now, const std::vector<Observable>& observables,
                          std::span<const double> times, TimeDirection direction) {
    const double rate = fastest_rate(chain);
    Matrix<double> mixed(times.size(), observables.size());
    std::vector<double> weights(times.size(), 1);
    std::vector<double> weight_sums(times.size());
    std::vector<double> seen(observables.size());
    std::vector<double> next(now.size());
    std::size_t first = 0;  // the times that the current step contributes to
    std::size_t end = 0;
    for (std::uint64_t count = 0; first < times.size(); ++count) {
        if (count % 16 == 0) poll_interrupt();
        const auto steps = static_cast<double>(count);
        while (end < times.size() && fewest_steps(rate * times[end]) <= steps) ++end;
        for (std::size_t k = 0; first < end && k < seen.size(); ++k) {
            if (!observables[k].integrated) seen[k] = observables[k](now);
        }
        const double reciprocal = rate / (steps + 1);
        for (std::size_t row = first; row < end; ++row) {
            for (std::size_t k = 0; k < seen.size(); ++k) mixed(row, k) += weights[row] * seen[k];
            weight_sums[row] += weights[row];
            weights[row] = weights[row] > 1e-200 ? weights[row] * (times[row] * reciprocal) : 0;
        }
        while (first < end && most_steps(rate * times[first]) <= steps) ++first;
        for (std::size_t k = 0; k < seen.size(); ++k) {
            if (observables[k].integrated) seen[k] += observables[k](now) / rate;
        }
        step(chain, rate, direction, now, next);
        std::swap(now, next);
    }
    for (std::size_t row = 0; row < times.size(); ++row) {
        for (double& value : mixed.row(row)) value /= weight_sums[row];
    }
    return mixed;
}

/// The columns are the states, the exit, and then the integrals of the observables that are integrated.
MatrixExponential bordered_exponential(const MarkovChain& chain, const std::vector<Observable>& observables) {
    const auto integrals = static_cast<std::size_t>(std::ranges::count_if(observables, &Observable::integrated));
    Matrix<double> matrix = dense_generator(chain, 1 + integrals);
    std::size_t column = chain.size();
    for (const Observable& seen : observables) {
        if (!seen.integrated) continue;
        ++column;
        for (std::size_t k = 0; k < seen.weights.size(); ++k) matrix(seen.first + k, column) = seen.weights[k];
    }
    return {matrix, chain.size() + 1};
}

/// The work and the relative rounding error of uniformisation and of squaring. No term is negative, so each step or
/// product adds a few roundings, and sums over the states some more; the factors on those counts are empirical.
struct Forecast {
    Forecast(const MarkovChain& chain, std::span<const double> times, std::size_t columns) {
        const auto size = static_cast<double>(chain.size());
        const auto points = static_cast<double>(times.size());
        const double sweep = static_cast<double>(chain.moves()) + 3 * size + 20;
        const double mean = std::min(fastest_rate(chain) * times.back(), 1e300);
        const double doublings = std::log2(2 + 2 * mean);
        const double window = most_steps(mean) - fewest_steps(mean);
        uniform_work = most_steps(mean) * sweep + points * window * static_cast<double>(columns + 2);
        uniform_error = epsilon * (2 * most_steps(mean) + std::sqrt(size));
        doubling_work = 55 * size * (sweep + points) +
                        doublings * (dense_product_cost * size * size * (size + points / 2) + 30 * points);
        doubling_error = 4 * epsilon * (16 + doublings + size);
        if (size > 1200) doubling_work = infinity;  // one product would hold up an interrupt
    }

    [[nodiscard]] bool prefers_doubling(double rtol) const {
        return doubling_work < uniform_work || (uniform_error > rtol / 2 && doubling_work < max_work);
    }
    [[nodiscard]] double work(double rtol) const { return prefers_doubling(rtol) ? doubling_work : uniform_work; }

    double uniform_work;
    double uniform_error;
    double doubling_work;
    double doubling_error;
};

Matrix<double> observe_doubling(const TransientProblem& problem, std::span<const double> times) {
    const MatrixExponential exponential = bordered_exponential(problem.chain, problem.observables);
    const std::size_t batch = 4'000'000 / (problem.chain.size() + 2);
    Matrix<double> values(times.size(), problem.observables.size());
    for (std::size_t first = 0; first < times.size(); first += batch) {
        const auto some = times.subspan(first, std::min(batch, times.size() - first));
        const Matrix<double> rows = exponential(problem.start, some);
        for (std::size_t row = 0; row < some.size(); ++row) {
            std::size_t integral = problem.chain.size();
            std::ranges::transform(problem.observables, values.row(first + row).begin(), [&](const Observable& seen) {
                return seen.integrated ? rows(row, ++integral) : seen(rows.row(row));
            });
        }
    }
    return values;
}

/// Fills the rows of `solution` from `first` on.
void solve_by_positive_terms(const TransientProblem& problem, std::span<const double> times, std::size_t first,
                             Solution& solution) {
    // The Poisson tails that are cut off matter only while the steps are few, so beyond this empirical number of steps
    // their error is scaled down.
    constexpr double few_steps = 1e4;
    // A value that has decayed by e^-x has x times the relative error of its rate of decay. That error is taken as this
    // empirical share of the rounding of the squarings.
    constexpr double decay_share = 0.25;
    const std::size_t columns = problem.observables.size();
    const Forecast forecast(problem.chain, times, columns);
    const bool doubling = forecast.prefers_doubling(problem.rtol);
    const Matrix<double> values =
        doubling ? observe_doubling(problem, times)
                 : uniformise(problem.chain, problem.start, problem.observables, times, TimeDirection::forward);
    const double rate = fastest_rate(problem.chain);
    for (std::size_t k = 0; k < columns; ++k) {
        const Observable& observable = problem.observables[k];
        const double largest = observable.weights.empty() ? 0 : std::ranges::max(observable.weights);
        for (std::size_t row = 0; row < times.size(); ++row) {
            const double value = values(row, k);
            const double tail_weight =
                std::min(1.0, few_steps / (rate * times[row])) * (observable.integrated ? times[row] : 1);
            const double decay = value > 0 && value < largest ? std::log(largest / value) : 0;
            const double rounding =
                doubling ? forecast.doubling_error * (1 + decay_share * decay) : forecast.uniform_error;
            const std::size_t index = (first + row) * columns + k;
            solution.value[index] = value;
            solution.error[index] = rounding * value + (times[row] > 0 ? poisson_tail * largest * tail_weight : 0);
        }
    }
}

}  // namespace

Solution solve_transient(const TransientProblem& problem, std::span<const double> times) {
    const std::size_t columns = problem.observables.size();
    const auto rows_within = [&](double work) {
        const auto affordable = [&](const double& last) {
            return Forecast(problem.chain, {times.data(), &last + 1}, columns).work(problem.rtol) <= work || last == 0;
        };
        return static_cast<std::size_t>(std::ranges::partition_point(times, affordable) - times.begin());
    };
    Solution solution = Solution::unreached(times.size() * columns, problem.floor);
    // The Krylov space is chosen only where it saves more than some hundredths of a second, as it is the less accurate.
    const double krylov_work =
        3e7 + 3000 * static_cast<double>(problem.chain.moves()) + 2000 * static_cast<double>(times.size() * columns);
    const std::size_t early = rows_within(krylov_work);
    Budget& budget = or_unlimited(problem.budget);
    const auto by_positive_terms = [&](std::size_t first, std::size_t end) {
        if (end <= first) return;
        budget.spent += Forecast(problem.chain, times.subspan(first, end - first), columns).work(problem.rtol);
        solve_by_positive_terms(problem, times.subspan(first, end - first), first, solution);
    };
    by_positive_terms(0, early);
    if (early == times.size()) return solution;

    solve_by_rational_krylov(problem, times, early, solution);
    budget.spent += krylov_work;
    std::size_t end = early;
    for (std::size_t index = early * columns, last = rows_within(std::min(max_work, budget.left())) * columns;
         index < last; ++index) {
        if (solution.relative_error(index) > problem.rtol) end = index / columns + 1;
    }
    by_positive_terms(early, end);
    return solution;
}

std::optional<BackwardSolution> solve_backward(const MarkovChain& chain, const std::vector<double>& values,
                                               std::span<const double> lags) {
    const Forecast forecast(chain, lags, chain.size());
    if (forecast.work(default_solver_rtol) > max_work) return {};
    if (forecast.prefers_doubling(default_solver_rtol)) {
        return BackwardSolution{bordered_exponential(chain, {})(values, lags, TimeDirection::backward),
                                forecast.doubling_error};
    }
    return BackwardSolution{uniformise(chain, values, every_state(chain), lags, TimeDirection::backward),
                            forecast.uniform_error};
}

}  // namespace standfast::detail
