#include "numerics/laplace/growth.hpp"

#include <algorithm>
#include <numbers>

namespace standfast::detail {

std::array<std::vector<double>, 2> sizes_at(const Inversion& problem, std::array<double, 2> two_times) {
    constexpr std::array<double, 3> exponents{1, 4, 12};
    std::vector<Complex> s;
    for (const double time : two_times) {
        for (const double exponent : exponents) s.emplace_back(exponent / time);
    }
    const auto values = problem.evaluate(s);
    std::array<std::vector<double>, 2> sizes;
    sizes.fill(std::vector<double>(problem.columns, infinity));
    for (std::size_t k = 0; k < s.size(); ++k) {
        for (std::size_t column = 0; column < problem.columns; ++column) {
            double& size = sizes[k / exponents.size()][column];
            const double bound = std::abs(values[k * problem.columns + column]) * s[k].real();
            size = std::min(size, bound * std::exp(exponents[k % exponents.size()]));
        }
    }
    return sizes;
}

std::vector<double> continued_powers(const Inversion& problem, double time, double later) {
    constexpr double exponent = 12;
    constexpr double steepest = 40;
    const auto values = problem.evaluate({exponent / time, exponent / 2 / time});
    std::vector<double> sizes(problem.columns);
    for (std::size_t column = 0; column < problem.columns; ++column) {
        const double size = std::abs(values[column]);
        const double power = std::min(std::log2(std::abs(values[problem.columns + column]) / size) - 1, steepest);
        if (size > 0 && power > 0)
            sizes[column] = size * exponent / time * std::pow(exponent * later / time, power) / std::tgamma(power + 1);
    }
    return sizes;
}

double best_exponent(const Inversion& problem, double time) {
    constexpr std::array<double, 4> exponents{4, 12, 20, 30};
    std::vector<Complex> s(exponents.size());
    std::ranges::transform(exponents, s.begin(), [time](double exponent) { return exponent / time; });
    const auto values = problem.evaluate(s);
    for (std::size_t k = 1; k < exponents.size(); ++k) {
        const double gain = std::exp(exponents[k] - exponents[k - 1]);
        for (std::size_t index = k * problem.columns; index < (k + 1) * problem.columns; ++index) {
            const double size = std::abs(values[index]);
            if (size == 0 || gain * size > std::abs(values[index - problem.columns])) return exponents[k - 1];
        }
    }
    return exponents.back();
}

GrowthFound growth_beyond(const TaperedSeries& series, double half_period, double damping, double rounding,
                          double expected) {
    constexpr double before_zero = 1.95;     // in units of P; the taper's own width is less than the rest to 2
    constexpr double late_growth = 1e4;      // the most that f is taken to exceed its size as the real axis shows it
    constexpr double rounding_margin = 100;  // empirical, so that rounding is never taken for growth
    const auto damped = [&](double at) {
        return std::max(0.0, series.size_before(at * std::numbers::pi) - rounding_margin * rounding) / half_period;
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
