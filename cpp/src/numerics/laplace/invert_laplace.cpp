// The public invert_laplace: its argument checks, a search for singularities to the right of the line, and Talbot's
// contour in the shape of Weideman 2006, "Optimizing Talbot's contours for the inversion of the Laplace transform".
#include "standfast/numerics/laplace.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "numerics/attempts.hpp"
#include "numerics/laplace/inversion.hpp"
#include "numerics/times.hpp"
#include "support/parallel.hpp"

namespace standfast {
namespace {

using detail::Complex;

/// Replaces the values for times in (end / 2, end] by the midpoint rule on Talbot's contour. The contour is valid only
/// if it encloses every singularity and the transform decays along it, which it cannot check, so the error is its
/// distance from the value on the vertical line.
void talbot_window(const LaplaceTransform& transform, std::span<const double> times, std::span<double> values,
                   std::span<double> errors) {
    constexpr std::size_t nodes = 24;  // on the upper half
    const double scale = 2 * nodes / times.back();
    std::vector<Complex> s(nodes);
    std::vector<Complex> slopes(nodes);
    for (std::size_t k = 0; k < nodes; ++k) {
        const double angle = std::numbers::pi * (static_cast<double>(k) + 0.5) / nodes;
        const double cotangent = 1 / std::tan(0.6407 * angle);
        s[k] = scale * Complex(0.5017 * angle * cotangent - 0.6122, 0.2645 * angle);
        slopes[k] = scale * Complex(0.5017 * (cotangent - 0.6407 * angle * (1 + cotangent * cotangent)), 0.2645);
    }
    std::vector<Complex> terms(nodes);
    transform(s, terms);
    for (std::size_t i = 0; i < times.size(); ++i) {
        detail::poll_interrupt();
        double value = 0;
        for (std::size_t k = 0; k < nodes; ++k)
            value += (std::exp(s[k] * times[i]) * terms[k] * slopes[k]).imag() / nodes;
        if (!std::isfinite(value)) {
            throw std::invalid_argument("method 'talbot' fails at t = " + detail::text(times[i]) +
                                        ": the transform overflows left of the imaginary axis, as that of a delay "
                                        "does; use method 'auto'");
        }
        errors[i] += std::abs(value - values[i]);
        values[i] = value;
    }
}

void talbot(const LaplaceTransform& transform, std::span<const double> times, detail::Solution& solution) {
    detail::for_windows(times, 2, [&](std::size_t first, std::size_t end) {
        talbot_window(transform, times.subspan(first, end - first),
                      std::span(solution.value).subspan(first, end - first),
                      std::span(solution.error).subspan(first, end - first));
    });
    solution.limit = "Talbot's contour does not suit a delay, a kink or a singularity far from the real axis";
}

/// The window of a time t shows a singularity at Re s from about 7 / t to 180 / t. These further times look out to
/// 1e4 / t in all directions, and to 1e10 / t wherever the transform peaks or changes sign on the real axis.
std::vector<double> probe_times(const LaplaceTransform& transform, std::span<const double> times) {
    constexpr std::size_t most_probes = 6;
    const double last = times.back();
    std::vector<double> probes;
    for (const double time : {last / 8, last / 64}) {
        if (*std::ranges::lower_bound(times, time / 1.5) > 1.5 * time) probes.push_back(time);
    }
    std::vector<Complex> s;
    for (double exponent = 5e3; exponent < 1e10; exponent *= 1.5) s.emplace_back(exponent / last);
    std::vector<Complex> values(s.size());
    transform(s, values);
    for (std::size_t k = 1; k + 1 < s.size() && probes.size() < most_probes; ++k) {
        const bool peaks = std::abs(values[k]) > std::max(std::abs(values[k - 1]), std::abs(values[k + 1]));
        if (peaks || values[k].real() * values[k + 1].real() < 0) probes.push_back(30 / s[k].real());
    }
    return detail::distinct_times(std::move(probes));
}

/// A line to the right of which the transform is not analytic, or 0.
double singular_line(detail::Inversion problem, const detail::Inverse& found, std::span<const double> times) {
    if (found.singular_beyond > 0 || times.empty() || times.back() < 1e-280) return found.singular_beyond;
    problem.rtol = 1e-4;
    problem.frequency = {};
    problem.de_hoog = true;
    problem.euler = false;
    for (const double time : probe_times(problem.transform, times)) {
        if (const double line = detail::invert(problem, {&time, 1}).singular_beyond; line > 0) return line;
    }
    return 0;
}

}  // namespace

Estimates invert_laplace(const LaplaceTransform& transform, const std::vector<double>& t,
                         const InversionOptions& options) {
    const std::string& method = options.method;
    if (method != "auto" && method != "de_hoog" && method != "euler" && method != "talbot") {
        throw std::invalid_argument("method must be 'auto', 'de_hoog', 'euler' or 'talbot', got '" + method + "'");
    }
    detail::check_times("t", t);
    const double shift = detail::finite("abscissa", options.abscissa);
    const double frequency = detail::non_negative("frequency", options.frequency);
    const detail::Inversion problem{.transform =
                                        [&](std::span<const Complex> s, std::span<Complex> values) {
                                            std::vector<Complex> shifted(s.begin(), s.end());
                                            for (Complex& point : shifted) point += shift;
                                            transform(shifted, values);
                                        },
                                    .rtol = detail::tolerance(options.rtol),
                                    .floor = 1e-250,
                                    .floor_fraction = 1e-2,
                                    .frequency = [frequency](double) { return frequency; },
                                    .cross_check_terms = 768,
                                    .de_hoog = method != "euler",
                                    .euler = method != "de_hoog"};
    const auto times = detail::distinct_times(t);
    detail::Inverse found = detail::invert(problem, times);
    if (const double line = singular_line(problem, found, times); line > 0) {
        throw std::invalid_argument(
            "transform has a singularity to the right of Re s = " + detail::text(shift + line, 3) +
            ", or a branch cut across that line; pass an abscissa beyond its singularities, and "
            "write roots and logarithms so that their cuts run to the left");
    }
    detail::Solution& solution = found.solution;
    for (std::size_t i = 0; i < times.size(); ++i) {
        if (std::isfinite(solution.error[i])) continue;
        throw std::invalid_argument("transform cannot be inverted at t = " + detail::text(times[i]) + ": " +
                                    (solution.limit.empty() ? "it has no finite values there" : solution.limit));
    }
    if (method == "talbot") talbot(problem.transform, times, solution);
    for (auto* rows : {&solution.value, &solution.error, &solution.floor}) {
        for (std::size_t i = 0; shift != 0 && i < times.size(); ++i) (*rows)[i] *= std::exp(shift * times[i]);
        detail::scatter_rows(*rows, times, t);
    }
    return detail::report(std::move(solution), method == "auto" ? "bromwich" : method, options.rtol);
}

Estimates invert_laplace(const std::function<Complex(Complex)>& transform, const std::vector<double>& t,
                         const InversionOptions& options) {
    const auto batch = [&](std::span<const Complex> s, std::span<Complex> values) {
        std::ranges::transform(s, values.begin(), transform);
    };
    return invert_laplace(LaplaceTransform(batch), t, options);
}

}  // namespace standfast
