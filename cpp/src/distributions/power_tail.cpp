#include "distributions/power_tail.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// A chord of a tail on log-log axes.
struct Chord {
    double slope;
    double length;
};

/// Up to three, from the last point inwards. Each is long enough for rounding not to show: a factor of 30 in the values
/// or of 1000 in the points.
std::vector<Chord> last_chords(std::span<const double> points, std::span<const double> values) {
    std::vector<Chord> chords;
    for (std::size_t outer = points.size() - 1, inner = outer; inner-- > 0 && chords.size() < 3;) {
        const double length = std::abs(std::log(points[outer] / points[inner]));
        if (values[inner] < 30 * values[outer] && length < 7 && (inner > 0 || !chords.empty())) continue;
        const double slope = std::log(values[inner] / values[outer]) / length;
        if (!std::isfinite(slope) || slope <= 0) break;
        chords.push_back({slope, length});
        outer = inner;
    }
    return chords;
}

/// The log of the integral of exp(-a u - b u² / 2) over u > 0, for b > 0.
double log_gaussian_integral(double a, double b) {
    const double z = a / std::sqrt(2 * b);
    return z > 20 ? -std::log(a + b / a) : z * z + std::log(std::sqrt(std::numbers::pi / (2 * b)) * std::erfc(z));
}

}  // namespace

PowerTail PowerTail::through_masses(Tail side, std::span<const double> points, std::span<const double> masses,
                                    double noise) {
    const std::vector<Chord> chords = last_chords(points, masses);
    if (chords.empty()) return {side, points.back()};
    // The slope is the logarithm of a ratio of two masses over the length, and each mass brings its noise.
    PowerTail tail{side, points.back(), masses.back(), chords[0].slope, 0, 2 * noise / chords[0].length};
    const double change = chords.size() > 1 ? chords[0].slope - chords[1].slope : 0;
    // The slope of a power law settles geometrically, while that of a lighter tail goes on growing.
    const bool settled = std::abs(change) <= 2 * tail.index_error ||
                         (chords.size() > 2 && 3 * std::abs(change) < std::abs(chords[1].slope - chords[2].slope));
    tail.index_error += std::abs(change);
    if (settled) {
        // A whole index stays whole: it decides whether the density is finite at 0, and whether a moment is.
        const double whole = std::round(tail.index);
        if (whole > 0 && std::abs(tail.index - whole) <= tail.index_error) tail.index = whole;
    } else if (change > 0) {
        tail.curvature = 2 * change / (chords[0].length + chords[1].length);
        tail.index += tail.curvature * chords[0].length / 2;
    }
    return tail;
}

// x times the density is the mass beyond x times the local index, so its slope is index - curvature / index.
PowerTail PowerTail::through_densities(Tail side, std::span<const double> points, std::span<const double> densities) {
    std::vector<double> products(points.size());
    std::ranges::transform(points, densities, products.begin(), std::multiplies());
    const double noise = exponential_rounding(std::min(products.back(), densities.back()));
    PowerTail tail = through_masses(side, points, products, noise);
    if (tail.mass == 0) return tail;
    if (tail.curvature > 0) tail.index = (tail.index + std::sqrt(tail.index * tail.index + 4 * tail.curvature)) / 2;
    tail.mass /= tail.index;
    return tail;
}

PowerTail PowerTail::from(double x, double mass_beyond) const {
    if (mass == 0) return {side, x};
    const double steepening = curvature * depth(x);
    return {side, x, mass_beyond, index + bend() * depth(x), curvature, index_error + steepening};
}

double PowerTail::depth(double x) const {
    const double ratio = x / start;
    const double logarithm = std::isnormal(ratio) ? std::log(ratio) : std::log(x) - std::log(start);
    return std::min(std::abs(logarithm), 1e100);  // finite, so that a factor of 0 cancels it
}

double PowerTail::depth_of_level(double level) const {
    const double fall = std::log(mass) - std::log(level);
    return 2 * fall / (index + std::sqrt(index * index + 2 * bend() * fall));
}

double PowerTail::beyond(double x) const {
    if (mass == 0) return 0;
    const double u = depth(x);
    return mass * std::exp(-u * (index + bend() * u / 2));
}

double PowerTail::density(double x) const {
    if (mass == 0) return 0;
    const double u = depth(x);
    return mass / start * std::exp(-u * (index + static_cast<double>(side) + bend() * u / 2)) * (index + bend() * u);
}

double PowerTail::quantile(double level) const {
    const double half = std::exp(static_cast<double>(side) * depth_of_level(level) / 2);  // the whole may overflow
    return start * half * half;
}

// The whole effect of the curvature counts as an error. But a lower tail that steepens lies between 0 and the pure
// power that stands for it, so its relative error is capped. The other cap only prevents overflow.
double PowerTail::error(double level) const {
    const double u = depth_of_level(level);
    const double log_error = u * (index_error + curvature * u / 2);
    return std::expm1(std::min(log_error, side == Tail::lower && curvature > 0 ? 1.0 : 600.0));
}

double table_moment(const Piecewise& density, const PowerTail& tail, int power, double centre) {
    const auto term = [&](double x, double mass) { return mass * (x - centre) * (power == 2 ? x - centre : 1); };
    double sum = 0;
    if (tail.mass > 0) {
        if (tail.curvature == 0 && tail.index <= power) return infinity;
        const double excess = tail.index - power;
        const double log_integral =
            tail.curvature > 0 ? log_gaussian_integral(excess, tail.curvature) : -std::log(excess);
        sum = term(tail.start, tail.mass + power * std::exp(std::log(tail.mass) + log_integral));
    }
    for (std::size_t panel = 0; panel < density.panels(); ++panel) {
        // The mean and the variance of the position within the panel follow from the first three coefficients.
        const auto series = density.coefficients(panel);
        const auto coefficient = [&](std::size_t m) { return m < series.size() ? series[m] : 0; };
        const double half = (density.edges()[panel + 1] - density.edges()[panel]) / 2;
        const double offset = density.edges()[panel] - centre + half;
        const double mass = 2 * half * series[0];
        const double first_moment = 2 * half * coefficient(1) / 3 * half;
        const double second_moment = 2 * half * (series[0] / 3 + 2 * coefficient(2) / 15) * half * half;
        sum += power == 1 ? mass * offset + first_moment : (mass * offset + 2 * first_moment) * offset + second_moment;
    }
    return std::isnan(sum) ? infinity : sum;  // terms of both signs have overflowed
}

}  // namespace standfast::detail
