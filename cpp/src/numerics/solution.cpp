#include "numerics/solution.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <ostream>
#include <stdexcept>
#include <utility>

#include "numerics/times.hpp"
#include "support/checks.hpp"

namespace standfast {

Estimate Estimates::operator[](std::size_t index) const {
    return {value.at(index), error.at(index), low.at(index), high.at(index), method, warning};
}

std::ostream& operator<<(std::ostream& stream, const Estimate& estimate) {
    return stream << detail::rounded(estimate.value, estimate.error) << " (" << estimate.method << ")";
}

namespace detail {

Solution Solution::scalar(double value, double error) {
    Solution solution(1);
    solution.value[0] = value;
    solution.error[0] = error;
    return solution;
}

Solution Solution::unreached(std::size_t size, double common_floor, std::string limit) {
    Solution solution(size, common_floor);
    std::ranges::fill(solution.error, infinity);
    solution.limit = std::move(limit);
    return solution;
}

double Solution::relative_error(std::size_t index) const {
    if (std::isnan(value[index]) || !std::isfinite(error[index])) return infinity;
    return error[index] == 0 ? 0 : error[index] / std::max(std::abs(value[index]), floor[index]);
}

double Solution::worst_relative_error() const {
    double worst = 0;
    for (std::size_t i = 0; i < size(); ++i) worst = std::max(worst, relative_error(i));
    return worst;
}

void Solution::take(std::size_t index, const Solution& found, std::size_t source) {
    value[index] = found.value[source];
    error[index] = found.error[source];
    floor[index] = found.floor[source];
}

void Solution::keep_better(std::size_t index, const Solution& found, std::size_t source) {
    if (!std::isnan(found.value[source]) && found.error[source] < error[index]) take(index, found, source);
}

void Solution::append(const Solution& later) {
    value.insert(value.end(), later.value.begin(), later.value.end());
    error.insert(error.end(), later.error.begin(), later.error.end());
    floor.insert(floor.end(), later.floor.begin(), later.floor.end());
}

void Solution::scatter(std::span<const double> distinct, std::span<const double> asked) {
    for (auto* rows : {&value, &error, &floor}) scatter_rows(*rows, distinct, asked);
}

std::string missed_tolerance(const std::string& method, double reached, std::optional<double> rtol,
                             const std::string& cause) {
    return method + " reached a relative error of " + text(reached, 2) + (rtol ? ", not rtol=" + text(*rtol) : "") +
           ": " + cause + ". The reported error still holds; " +
           (rtol ? "pass a larger rtol or try another method."
                 : "pass an rtol to allow more work, or try another method.");
}

Estimates with_intervals(Solution& solution, std::string method, double least, double most) {
    Estimates result;
    for (std::size_t i = 0; i < solution.size(); ++i) {
        double& value = solution.value[i];
        double& error = solution.error[i];
        if (std::isnan(value) || std::isnan(error)) {
            throw std::runtime_error(
                std::string("the method '").append(method).append("' broke down: ").append(solution.cause()));
        }
        // A value outside [least, most] is wrong by at least its distance from that range.
        if (std::isfinite(value)) error = std::max({error, least - value, value - most});
        value = std::clamp(value, least, most);
        if (std::isfinite(value)) {
            // A value that is not exact is uncertain by at least its own rounding.
            error = std::min(std::max(error, 0.5 * epsilon * std::abs(value) * (error > 0)), most - least);
        } else if (error < infinity) {
            error = 0;
        }
        result.low.push_back(error == infinity ? least : std::max(least, value - error));
        result.high.push_back(error == infinity ? most : std::min(most, value + error));
    }
    result.value = solution.value;
    result.error = solution.error;
    result.method = std::move(method);
    return result;
}

Estimates report(Solution solution, std::string method, double rtol, double least, double most) {
    Estimates result = with_intervals(solution, std::move(method), least, most);
    if (const double worst = solution.worst_relative_error(); worst > rtol)
        result.warning = missed_tolerance(result.method, worst, rtol, solution.cause());
    return result;
}

Estimates report(Solution solution, std::string method, double rtol) {
    return report(std::move(solution), std::move(method), rtol, -infinity, infinity);
}

std::string rounded(double value, double error) {
    if (!std::isfinite(value) || !std::isfinite(error) || error <= 0) return text(value) + " ± " + text(error, 2);
    // The error is shown to one digit, or two if the first is 1, and never rounded down.
    int place = static_cast<int>(std::floor(std::log10(error)));
    if (error < 2 * std::pow(10.0, place)) --place;
    const double unit = std::pow(10.0, place);
    const double shown = unit > 0 ? std::ceil(error / unit * (1 - 1e-12)) * unit : error;
    const int exponent = value == 0 ? place : static_cast<int>(std::floor(std::log10(std::abs(value))));
    const bool plain = exponent >= -4 && exponent < 9;
    const int decimals = plain ? std::clamp(-place, 0, 16 - exponent) : std::clamp(exponent - place, 0, 16);
    std::array<char, 48> buffer{};  // to_chars, unlike printf, ignores the locale
    std::to_chars(buffer.data(), buffer.data() + buffer.size() - 1,
                  plain && place > 0 ? std::round(value / unit) * unit : value,
                  plain ? std::chars_format::fixed : std::chars_format::scientific, decimals);
    return (value == 0 ? "0" : std::string(buffer.data())) + " ± " +
           text(shown, shown >= 10 && shown < 1e9 && (exponent < 9 || shown < 1e6) ? 9 : 2);
}

}  // namespace detail
}  // namespace standfast
