#include "simulation/estimators/intervals.hpp"

#include <algorithm>
#include <cmath>

#include "support/checks.hpp"

namespace standfast::detail {
namespace {

constexpr double z = 1.959963984540054;  // the normal distribution's 97.5% point

/// A sum that holds a contribution of size c has a standard deviation of about c at least, so a rare contribution is
/// taken to be at most this many standard deviations of the sum. The factor is a margin over that 1, and is not
/// measured.
constexpr double largest_contribution = 2;

/// Student's 97.5% point, to the third term of its series. That term is raised from 2.56 to 5.56, so that the sum is
/// the true 12.71 at one degree of freedom.
double student(double degrees) { return z + (2.3723 + (2.8225 + 5.56 / degrees) / degrees) / degrees; }

}  // namespace

Interval Interval::mapped(double offset, double factor) const {
    const double a = offset + factor * low;
    const double b = offset + factor * high;
    return {offset + factor * value, std::min(a, b), std::max(a, b)};
}

double Interval::error() const {
    return low == high ? 0 : std::isinf(value) ? infinity : std::max(value - low, high - value);
}

Interval complement(const Interval& small) {
    return {1 - small.value, 1 - small.high - epsilon, 1 - small.low + epsilon};
}

Interval proportion(double hits, double runs) {
    const auto bound = [=](double count, double sign) {
        return (count + z * z / 2 + sign * z * std::sqrt(count * (1 - count / runs) + z * z / 4)) / (runs + z * z);
    };
    return {hits / runs, hits > 0 ? bound(hits - 0.5, -1) : 0, hits < runs ? bound(hits + 0.5, 1) : 1};
}

Interval around(double value, double variance, double samples, double grain) {
    if (samples < 1.5) return {value, -infinity, infinity};
    const double degrees = std::max(samples - 1, 1.0);
    const double shift = z * z / 2 * grain;
    const double error =
        shift + std::hypot(student(degrees) * std::sqrt(std::max(variance, 0.0) * samples / degrees), shift);
    return {value, value - error, value + error};
}

double range_of(std::span<const double> values) { return std::ranges::max(values) - std::ranges::min(values); }

void Ratio::add(std::span<double> sums, double amount, double length) {
    sums[0] += amount;
    sums[1] += length;
    sums[2] += amount * amount;
    sums[3] += amount * length;
    sums[4] += length * length;
}

Interval Ratio::interval(std::span<const double> sums, double contribution) {
    const double length = sums[1];
    if (length == 0) return {0, -infinity, infinity};
    const double ratio = sums[0] / length;
    const double scatter = std::max(sums[2] - ratio * (2 * sums[3] - ratio * sums[4]), 0.0);
    // If the sum is of a Poisson number of contributions of size c, its variance over its mean is c. A mean that is
    // near 0 by cancellation would make that huge, so it is capped.
    const double seen =
        scatter > 0 ? std::min(scatter / std::abs(sums[0]), std::sqrt(scatter) * largest_contribution) : 0;
    return around(ratio, scatter / length / length, samples(sums), std::max(seen, contribution) / length);
}

}  // namespace standfast::detail
