#include "renewal/settling.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/residual_life.hpp"
#include "distributions/traits.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

std::optional<Settling> settling_of(const Law& life, const Law& repair, double rtol, double horizon) {
    // These three affect only the cost, since the reported error is a bound.
    constexpr double most_load = 0.1;
    constexpr double share_of_tolerance = 1e-3;
    constexpr double least_horizon = 2;  // in times to settle
    const std::optional<double> rate = exponential_rate(life);
    const double load = rate ? *rate * repair->mean() : 0;
    if (!(load > 1e-290 && load < most_load)) return {};
    const double share = std::max(share_of_tolerance * rtol, 1e3 * epsilon);
    const double steps = std::ceil(std::log(share) / std::log(load));
    const bool is_bounded = repair->isf(0) < infinity;
    for (const double level : {1e-2, 1e-4, 1e-6}) {
        const double longest = repair->isf(is_bounded ? 0 : level * share);
        if (!(least_horizon * steps * longest < horizon)) return {};
        const auto [before, error] =
            is_bounded ? Approximate{repair->mean(), 0} : Approximate(limited_mean(repair, longest));
        const double beyond = *rate * (std::abs(repair->mean() - before) + error);
        if (beyond > share * load) continue;
        const double distance = std::pow(load, steps + 1) + beyond / (1 - load);
        return Settling{steps * longest, {load / (1 + load), distance + 64 * epsilon * load}, *rate};
    }
    return {};
}

}  // namespace standfast::detail
