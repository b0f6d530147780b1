// Searching among the non-negative doubles, whose bit patterns are in the order of their values.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "support/checks.hpp"

namespace standfast::detail {

/// The midpoint of the bit patterns, so that 63 bisections find any double. It is `low` once the two are adjacent.
inline double halfway(double low, double high) {
    return std::bit_cast<double>((std::bit_cast<std::uint64_t>(low) + std::bit_cast<std::uint64_t>(high)) / 2);
}

/// The least x in (low, high] for which `reached(x)` is true. The predicate must be monotone.
template <class Reached>
double least_where(Reached reached, double low, double high) {
    for (double x = halfway(low, high); x != low; x = halfway(low, high)) (reached(x) ? high : low) = x;
    return high;
}

/// The least x in [low, high] at which a cdf (`direction` 1) or a survival function (-1) reaches `level` > 0. Newton's
/// method on log-log axes finds it in a few steps; bisection takes over at point masses and gaps.
template <class Mass, class Density>
double quantile(Mass tail, Density density, double direction, double level, double low = 0, double high = infinity) {
    const auto reached = [&](double x) { return direction * (tail(x) - level) >= 0; };
    if (reached(low)) return low;
    double x = halfway(low, high);
    for (int step = 0; step < 40 && x != low; ++step) {
        const double value = tail(x);
        (direction * (value - level) >= 0 ? high : low) = x;
        const double slope = direction * x * density(x) / value;
        const double change = std::log(level / value) / slope;
        const double next = x * std::exp(change);
        if (std::isfinite(slope) && std::abs(change * slope) < 1e-9 && std::abs(change) < 1e-9) return next;
        x = next > low && next < high ? next : halfway(low, high);
    }
    return least_where(reached, low, high);
}

}  // namespace standfast::detail
