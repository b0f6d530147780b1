#include "numerics/panels/legendre.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <memory>
#include <numbers>
#include <utility>

#include "support/double_double.hpp"
#include "support/instruction_set.hpp"

namespace standfast::detail {
namespace {

/// Newton's iteration in extended precision, so that nodes and weights are right to the last bit.
GaussRule make_rule(std::size_t order) {
    GaussRule rule{order, std::vector<double>(order), std::vector<double>(order), std::vector<double>(order * order)};
    const auto size = static_cast<double>(order);
    std::array<DoubleDouble, max_gauss_order + 1> p{1};
    for (std::size_t n = 0; n < (order + 1) / 2; ++n) {
        DoubleDouble x =
            std::cos(std::numbers::pi * (static_cast<double>(n) + 0.75) / (static_cast<double>(order) + 0.5));
        DoubleDouble slope = 1;
        for (int step = 0; step < 6; ++step) {
            p[1] = x;
            for (std::size_t m = 1; m < order; ++m) {
                const auto degree = static_cast<double>(m);
                p[m + 1] = ((2 * degree + 1) * x * p[m] - degree * p[m - 1]) / (degree + 1);
            }
            slope = size * (x * p[order] - p[order - 1]) / (x * x - 1);
            x = x - p[order] / slope;
        }
        const DoubleDouble weight = 2 / ((1 - x * x) * slope * slope);
        const std::size_t mirror = order - 1 - n;
        rule.nodes[n] = -x.value();
        rule.nodes[mirror] = x.value();
        rule.weights[n] = rule.weights[mirror] = weight.value();
        for (std::size_t m = 0; m < order; ++m) {
            const double entry = ((static_cast<double>(m) + 0.5) * weight * p[m]).value();
            rule.analysis[m * order + n] = m % 2 == 0 ? entry : -entry;
            rule.analysis[m * order + mirror] = entry;
        }
    }
    return rule;
}

/// The factors of P_{m+1} = up[m] x P_m - back[m] P_{m-1}.
struct Recurrence {
    std::array<double, max_gauss_order + 1> up{};
    std::array<double, max_gauss_order + 1> back{};
};

constexpr Recurrence recurrence = [] {
    Recurrence factors;
    for (std::size_t m = 0; m <= max_gauss_order; ++m) {
        const auto degree = static_cast<double>(m);
        factors.up[m] = (2 * degree + 1) / (degree + 1);
        factors.back[m] = degree / (degree + 1);
    }
    return factors;
}();

}  // namespace

const GaussRule& gauss_rule(std::size_t order) {
    // Made on first use without a lock, so that a fork cannot strand one, and kept for the life of the process.
    static std::array<std::atomic<const GaussRule*>, max_gauss_order + 1> rules{};
    auto& slot = rules.at(order);
    const GaussRule* known = slot.load();
    if (known != nullptr) return *known;
    auto made = std::make_unique<const GaussRule>(make_rule(order));
    return slot.compare_exchange_strong(known, made.get()) ? *made.release() : *known;
}

void GaussRule::expand(const double* values, double* coefficients) const {
    for (std::size_t m = 0; m < order; ++m) {
        double sum = 0;
        for (std::size_t n = 0; n < order; ++n) sum += analysis[m * order + n] * values[n];
        coefficients[m] = sum;
    }
}

void legendre_values(double x, std::span<double> values) {
    double before = 0;
    double current = 1;
    for (std::size_t m = 0; m < values.size(); ++m) {
        values[m] = current;
        current = recurrence.up[m] * x * current - recurrence.back[m] * before;
        before = values[m];
    }
}

double legendre_sum(std::span<const double> coefficients, double x) {
    double next = 0;
    double after = 0;
    for (std::size_t m = coefficients.size(); m-- > 0;) {
        const double current = coefficients[m] - recurrence.back[m + 1] * after + recurrence.up[m] * x * next;
        after = next;
        next = current;
    }
    return next;
}

void legendre_sums(std::span<const double> coefficients, std::span<double> points) {
    constexpr std::size_t group = 24;  // enough at once to hide the latency of each step
    for (; !points.empty(); points = points.subspan(std::min(group, points.size()))) {
        std::array<double, group> x{};
        std::copy_n(points.begin(), std::min(group, points.size()), x.begin());
        vectorised([&](auto lanes) {
            std::array<Vector<lanes>, group / lanes> next{};
            std::array<Vector<lanes>, group / lanes> after{};
            for (std::size_t m = coefficients.size(); m-- > 0;) {
                for (std::size_t n = 0; n < next.size(); ++n) {
                    const Vector<lanes> current = coefficients[m] - recurrence.back[m + 1] * after[n] +
                                                  recurrence.up[m] * vector_at<lanes>(&x[n * lanes]).lanes * next[n];
                    after[n] = next[n];
                    next[n] = current;
                }
            }
            for (std::size_t n = 0; n < next.size(); ++n) vector_at<lanes>(&x[n * lanes]).lanes = next[n];
        });
        std::copy_n(x.begin(), std::min(group, points.size()), points.begin());
    }
}

// The integral of P_m from -1 is (P_{m+1} - P_{m-1}) / (2m + 1).
void add_legendre_integral(std::span<const double> coefficients, double width, std::span<double> sum) {
    for (std::size_t m = 0; m < coefficients.size(); ++m) {
        const double part = width / 2 * coefficients[m] / static_cast<double>(2 * m + 1);
        sum[m + 1] += part;
        sum[m == 0 ? 0 : m - 1] += m == 0 ? part : -part;
    }
}

// The moments are (-1)^m exp(-z) i_m(z), with i_m the modified spherical Bessel functions, and obey
// a_{m+1} = a_{m-1} + (2m + 1) a_m / z. Run upwards, this loses a factor of about exp(m² Re z / |z|²), and more once m
// passes |z|; otherwise it is run downwards from where they have become negligible, which is Miller's algorithm.
void exponential_moments(Complex z, std::span<Complex> moments) {
    const auto count = static_cast<double>(moments.size());
    const double square = std::norm(z);
    const double size = std::isfinite(square) ? std::sqrt(square) : std::abs(z);
    const bool large = size > 1;
    const Complex reciprocal = large ? std::conj(z) / size / size : 0.0;
    const Complex far_end = large && z.real() < 20 ? std::exp(-2.0 * z) : 0.0;
    const Complex first = times(0.5 * (1.0 - far_end), reciprocal);
    const Complex second = times(first, reciprocal) - times(0.5 * (1.0 + far_end), reciprocal);
    if (size > count + 2 && count * count * std::abs(z.real()) / size < 3 * size) {
        moments[0] = first;
        if (moments.size() > 1) moments[1] = second;
        for (std::size_t m = 2; m < moments.size(); ++m) {
            moments[m] = moments[m - 2] + static_cast<double>(2 * m - 1) * times(moments[m - 1], reciprocal);
        }
        return;
    }
    // Unnormalised, b_{m-1} = (2m + 1) b_m + z² b_{m+1} with i_m proportional to z^m b_m: no division in the loop.
    const double reach = std::min(std::max(count, size) + 6 + 3.5 * std::sqrt(size), count + 4 + 2 * size);
    const Complex z2 = times(z, z);
    Complex above = 0;
    Complex current = 1e-200;
    auto order = static_cast<std::size_t>(reach);
    auto odd = static_cast<double>(2 * order + 1);
    const auto descend = [&] {
        above = std::exchange(current, odd * current + times(z2, above));
        odd -= 2;
    };
    for (; order >= moments.size(); --order) {
        descend();
        if (large && order > moments.size() && taxicab(current) > 1e50) {
            current *= 1e-200;
            above *= 1e-200;
        }
    }
    for (; order > 0; --order) {
        moments[order] = current;
        descend();
    }
    moments[0] = current;
    // exp(-z) (i_0 + i_1) = (1 + (exp(-2z) - 1) / (2z)) / z has no zeros nearby, but cancels for small z.
    const auto over = [](Complex numerator, Complex denominator) {
        const double scale = 1 / taxicab(denominator);
        return times(numerator, inverse(scale * denominator)) * scale;
    };
    Complex factor = 0;
    if (large) {
        factor = over(first - second, current + times(z, above));
    } else {
        static constexpr auto series = [] {
            std::array<double, 10> terms{1};
            for (std::size_t k = 1; k < terms.size(); ++k)
                terms[k] = terms[k - 1] / static_cast<double>(2 * k * (2 * k + 1));
            return terms;
        }();
        Complex sinh_over_z = 0;
        for (std::size_t k = size < 0.01 ? 4 : series.size(); k-- > 0;)
            sinh_over_z = series[k] + times(sinh_over_z, z2);
        factor = over(times(std::exp(-z), sinh_over_z), current);
    }
    // Even and odd powers are two chains of products, which run side by side.
    Complex odd_factor = -times(factor, z);
    for (std::size_t m = 0; m < moments.size(); m += 2) {
        moments[m] = times(moments[m], factor);
        if (m + 1 < moments.size()) moments[m + 1] = times(moments[m + 1], odd_factor);
        factor = times(factor, z2);
        odd_factor = times(odd_factor, z2);
    }
}

}  // namespace standfast::detail
