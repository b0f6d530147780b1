#include "solvers/phases/chain_measures.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solvers/plant_measures.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// From a probability and its complement in two columns, the first; the smaller of them has the smaller error.
Solution from_smaller(const Solution& both, double floor) {
    Solution result(both.size() / 2, floor);
    result.limit = both.limit;
    for (std::size_t row = 0; row < result.size(); ++row) {
        const bool direct = both.value[2 * row] <= 0.5;
        result.value[row] = direct ? both.value[2 * row] : 1 - both.value[2 * row + 1];
        result.error[row] = direct ? both.error[2 * row] : both.error[2 * row + 1] + epsilon;
    }
    return result;
}

Observable integral_of(Observable observable) {
    observable.integrated = true;
    return observable;
}

}  // namespace

Solution deviation_from_moments(double mean, double ratio, double precision) {
    // E[T²] and E[T]² each have twice the error of a solve, and the root halves their sum. So to first order the error
    // is under 2 · precision · E[T²] / deviation. Half as much again covers the second order.
    constexpr double solves = 3;
    if (!(mean > 0 && ratio >= 1 - solves * precision)) return Solution::unreached(1);  // no lifetime has such moments
    const double variation = std::sqrt(std::max(ratio - 1, epsilon));
    return Solution::scalar(mean * variation, precision * std::abs(solves * mean * ratio / variation));
}

Solution chain_curve(const ChainView& chain, const Query& query, double rtol) {
    const double floor = query.floor();
    const auto up = [&] { return chain.share(0, chain.graph.up_modes); };
    const auto down = [&] { return chain.share(chain.graph.up_modes, chain.graph.size()); };
    const auto transient = [&](std::vector<Observable> observables, double least, double fraction = 0) {
        return chain.transient({std::move(observables), rtol, least, fraction}, query.t);
    };
    const auto means = [&](const std::vector<Observable>& integrals) {
        Solution found = transient(integrals, floor * query.t.front());
        for (std::size_t i = 0; i < found.size(); ++i) {
            found.value[i] /= query.t[i / integrals.size()];
            found.error[i] /= query.t[i / integrals.size()];
            found.floor[i] = floor;
        }
        return found;
    };
    const auto with_lost = [&](Solution found, std::size_t columns) {
        const double lost = chain.graph.lost_at_start();
        for (std::size_t i = columns - 1; lost > 0 && i < found.size(); i += columns) {
            found.value[i] += lost;
            found.error[i] += 4 * epsilon * lost;
        }
        return found;
    };
    switch (query.measure) {
        case Measure::reliability:
            return from_smaller(with_lost(transient({up(), integral_of(chain.rate())}, floor), 2), floor);
        case Measure::availability:
            return from_smaller(transient({up(), down()}, floor), floor);
        case Measure::mean_availability:
            return from_smaller(means({integral_of(up()), integral_of(down())}), floor);
        case Measure::mean_unavailability:
            return means({integral_of(down())});
        case Measure::unreliability:
        case Measure::expected_failures:
        case Measure::count_mean:
            return with_lost(transient({integral_of(chain.rate())}, floor), 1);
        case Measure::reward: {
            Observable mean;
            for (std::size_t mode = 0; mode < chain.graph.size(); ++mode) {
                for (const double weight : chain.share(mode, mode + 1).weights)
                    mean.weights.push_back(query.rewards[mode] * weight);
            }
            return transient({std::move(mean)}, floor);
        }
        case Measure::failure_density: {
            const double last = query.t.back() > 0 ? query.t.back() : 1;
            Solution density = transient({chain.rate()}, traits(Measure::unreliability).floor / last, 1e-2);
            raise_density_floors(query.t, density);
            return density;
        }
        case Measure::unavailability:
            return transient({down()}, floor);
        default:
            std::vector<Observable> states(chain.graph.size());
            for (std::size_t mode = 0; mode < chain.graph.size(); ++mode) states[mode] = chain.share(mode, mode + 1);
            return transient(std::move(states), floor);
    }
}

}  // namespace standfast::detail
