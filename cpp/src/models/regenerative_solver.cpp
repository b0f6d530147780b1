#include "models/regenerative_solver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "models/interval_reliability.hpp"
#include "models/plant_chain.hpp"
#include "models/plant_measures.hpp"
#include "numerics/resolvent.hpp"

namespace standfast::detail {

void LevelEquations::transform(const Query& query, Complex s, std::span<Complex> values) const {
    const auto [times, failures] = discounted(s + vanishing_shift);
    const auto first_down = times.begin() + static_cast<std::ptrdiff_t>(up_levels(plant_));
    const Complex down = std::accumulate(first_down, times.end(), Complex());
    switch (query.measure) {
        case Measure::reliability:
            values[0] = std::accumulate(times.begin(), first_down, Complex());
            if (s == 0.0 && values[0].real() > longest_time) values[0] = infinity;
            break;
        case Measure::failure_density:
            values[0] = failures;
            break;
        case Measure::unavailability:
            values[0] = down;
            break;
        case Measure::event_rate:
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
    return steady_values(plant_, query, shares, failures.real() / total);
}

std::shared_ptr<const Equations> RegenerativeSolver::equations(const Query& query, int /*digits*/) const {
    const std::size_t levels = levels_for(plant_, query.measure);
    return *equations_.get(levels, [&] { return make_equations(levels); });
}

Solution RegenerativeSolver::solve(const Query& query, double rtol) const {
    if (query.measure == Measure::interval_reliability) {
        Plant recovered = plant_;
        recovered.initially_failed = plant_.units - plant_.required;
        return interval_reliability(plant_, *this, *restarted(recovered), query, rtol);
    }
    const auto found = equations(query, 0);
    if (found && traits(query.measure).horizon == Horizon::steady) {
        return steady_solution(found->steady(query), 4 * found->precision());
    }
    Solution solution = TransformSolver::solve(query, rtol);
    if (!found) solution.limit = "its tables would be too large for so many units and so long a tail of the repair law";
    // The tables do not follow probabilities under this size at early times.
    constexpr double unresolved = 1e-25;
    const bool density = traits(query.measure).range == Range::density;
    for (std::size_t i = 0; !query.t.empty() && i < solution.size(); ++i) {
        const double time = query.t[i * query.t.size() / solution.size()];
        if (time > 0) solution.error[i] += unresolved / (density ? time : 1);
    }
    if (density) raise_density_floors(query.t, solution);
    return solution;
}

}  // namespace standfast::detail
