#include "solvers/regenerative/regenerative_solver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/laplace/inversion.hpp"
#include "numerics/markov/resolvent.hpp"
#include "solvers/phases/plant_chain.hpp"
#include "solvers/plant_measures.hpp"
#include "solvers/regenerative/interval_reliability.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// A value is a ratio of two products of about two tables or transforms each, whose relative errors add.
constexpr double factors_per_value = 4;

/// The rate at which outages end, to be integrated over `query.lag[0]`. That length sets an error floor, so that its
/// minute early values need no relative accuracy.
Solution recoveries(const Equations& equations, const Query& query, double rtol) {
    const Query rate{Measure::recovery_rate};
    const auto transform = [&](std::span<const Complex> s, std::span<Complex> values) {
        for (std::size_t k = 0; k < s.size(); ++k) {
            poll_interrupt();
            equations.transform(rate, s[k], values.subspan(k, 1));
        }
    };
    return invert({.transform = transform,
                   .rtol = rtol,
                   .floor = 0.03 / query.lag[0],
                   .precision = equations.precision(),
                   .max_terms = std::min<std::size_t>(equations.max_terms(), 16384),
                   .bound = equations.oscillation(query)},
                  query.t)
        .solution;
}

}  // namespace

void LevelEquations::transform(const Query& query, Complex s, std::span<Complex> values) const {
    const auto [times, failures] = discounted(s.real() > 0 ? s : s + vanishing_shift);
    const auto first_down = times.begin() + static_cast<std::ptrdiff_t>(up_levels(plant_));
    const Complex down = std::accumulate(first_down, times.end(), Complex());
    switch (query.measure) {
        case Measure::reliability:
            values[0] = std::accumulate(times.begin(), first_down, Complex());
            // `vanishing_shift` acts as an extra failure rate. A lifetime so long that this matters is exponential, and
            // its mean is the discounted up time divided by the probability that a true failure comes first.
            if (s == 0.0 && values[0].real() > longest_time) values[0] = values[0].real() / std::abs(failures);
            break;
        case Measure::failure_density:
        case Measure::event_rate:
            values[0] = failures;
            break;
        case Measure::unavailability:
            values[0] = down;
            break;
        case Measure::recovery_rate:
            values[0] = failures - s * down;
            break;
        default:
            std::ranges::copy(times, values.begin());
    }
}

std::vector<double> LevelEquations::steady(const Query& query) const {
    const auto [times, failures] = discounted(vanishing_shift);
    const double total = std::accumulate(times.begin(), times.end(), Complex()).real();
    std::vector<double> shares(times.size());
    std::ranges::transform(times, shares.begin(), [total](Complex time) { return time.real() / total; });
    return values_from_shares(plant_.required, query, shares, failures.real() / total);
}

std::shared_ptr<const LevelEquations> RegenerativeSolver::equations_for(Measure measure) const {
    const std::size_t levels = levels_for(plant_, measure);
    return *equations_.get(levels, [&] { return make_equations(levels); });
}

Solution RegenerativeSolver::solve(const Query& query, double rtol) const {
    if (query.measure == Measure::interval_reliability) {
        Plant recovered = plant_;
        recovered.initially_failed = plant_.units - plant_.required;
        return solve_interval_reliability(plant_, *this, *restarted(recovered), query, rtol);
    }
    const MeasureTraits& measure = traits(query.measure);
    const auto found = equations_for(query.measure);
    if (!found) {
        return Solution::unreached(
            query.rows() * (measure.per_state() ? states() : 1), 0,
            "its tables would be too large for this number of units and the long tail of the repair distribution");
    }
    const double table_error = factors_per_value * found->table_error();
    if (measure.horizon == Horizon::steady) {
        return steady_solution(found->steady(query), factors_per_value * found->precision() + table_error);
    }
    Solution solution =
        query.measure == Measure::recovery_rate ? recoveries(*found, query, rtol) : TransformSolver::solve(query, rtol);
    if (query.measure == Measure::failure_density) raise_density_floors(query.t, solution);
    for (std::size_t i = 0; i < solution.size(); ++i) {
        if (std::isfinite(solution.value[i]))
            solution.error[i] += table_error * (std::abs(solution.value[i]) + solution.floor[i]);
    }
    return solution;
}

}  // namespace standfast::detail
