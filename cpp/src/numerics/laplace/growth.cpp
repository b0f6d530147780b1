#include "numerics/laplace/growth.hpp"

#include <algorithm>
#include <numbers>

namespace standfast::detail {

GrowthFound growth_beyond(const TaperedSeries& series, double half_period, double damping, double rounding,
                          double expected) {
    constexpr double before_zero = 1.95;  // in units of P; the taper's own width is less than the rest to 2
    constexpr double late_growth = 1e4;   // the most that f is taken to exceed its size as the real axis shows it
    const auto damped = [&](double at) {
        return std::max(0.0, series.size_before(at * std::numbers::pi) - 100 * rounding) / half_period;
    };
    const auto decay = [&](double at) { return std::exp(-damping * at * half_period); };
    const double late = damped(1.5);
    const bool singular = damped(before_zero) > std::max(late, late_growth * decay(before_zero) * expected);
    const double size = late / decay(1.5);
    if (size <= expected) return {singular, {}};
    const double rate = std::max(0.0, 2 * std::log(size / std::max(damped(1) / decay(1), expected)) / half_period);
    return {singular, Growth{std::log(size) - rate * 1.5 * half_period, rate}};
}

}  // namespace standfast::detail
