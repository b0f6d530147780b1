#include "numerics/fourier_sums.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/checks.hpp"

namespace standfast::detail {
namespace {

std::vector<Complex> tapered(std::span<const Complex> terms, std::size_t whole) {
    constexpr double steepness = 11.6;  // leaves 1e-16 at either end
    std::vector<Complex> result(terms.begin(), terms.end());
    for (std::size_t k = whole; k < terms.size(); ++k) {
        const double position = static_cast<double>(k - whole) / static_cast<double>(terms.size() - whole);
        result[k] *= 0.5 * std::erfc(steepness * (position - 0.5));
    }
    return result;
}

/// Horner's rule on four interleaved series, which do not wait for one another.
Complex power_sum(std::span<const Complex> terms, double angle) {
    const Complex step = std::polar(1.0, 4 * angle);
    std::array<Complex, 4> sums{};
    std::size_t k = terms.size() / 4 * 4;
    std::copy(terms.begin() + static_cast<std::ptrdiff_t>(k), terms.end(), sums.begin());
    while (k > 0) {
        k -= 4;
        for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] = times(sums[lane], step) + terms[k + lane];
    }
    const Complex z = std::polar(1.0, angle);
    return sums[0] + times(z, sums[1] + times(z, sums[2] + times(z, sums[3])));
}

}  // namespace

ContinuedFraction::ContinuedFraction(std::span<const Complex> terms) : first_(terms[0]) {
    std::vector<Complex> quotients(terms.size() - 1);
    std::vector<Complex> differences(terms.size());
    for (std::size_t k = 0; k < quotients.size(); ++k) quotients[k] = terms[k + 1] / terms[k];
    for (std::size_t length = quotients.size(); length > 0; length -= std::min<std::size_t>(length, 2)) {
        numerators_.push_back(-quotients[0]);
        if (length == 1) break;
        for (std::size_t k = 0; k + 1 < length; ++k)
            differences[k] = quotients[k + 1] - quotients[k] + differences[k + 1];
        numerators_.push_back(-differences[0]);
        for (std::size_t k = 0; k + 2 < length; ++k) {
            quotients[k] = times(times(quotients[k + 1], differences[k + 1]), inverse(differences[k]));
        }
    }
}

Sum ContinuedFraction::operator()(double angle) const {
    constexpr double safety = 2;  // empirical
    const Complex z = std::polar(1.0, angle);
    const std::size_t count = numerators_.size();
    std::array<Complex, 2> top{0, 1};
    std::array<Complex, 2> bottom{1, 1};
    std::array<Complex, 4> convergents{};  // after 9, 10, 11 and 12 twelfths of the terms
    std::size_t k = 0;
    for (std::size_t stage = 0; stage < convergents.size(); ++stage) {
        for (; k < count * (9 + stage) / 12; ++k) {
            const Complex factor = times(numerators_[k], z);
            top = {top[1], top[1] + times(factor, top[0])};
            bottom = {bottom[1], bottom[1] + times(factor, bottom[0])};
        }
        convergents[stage] = times(top[1], inverse(bottom[1]));
    }
    double spread = 0;
    for (std::size_t stage = 0; stage < 3; ++stage) spread += std::norm(convergents[stage] - convergents[3]);
    if (!std::isfinite(spread)) return {0, infinity};
    return {times(first_, convergents[3]), safety * std::sqrt(spread) * std::abs(first_)};
}

TaperedSum::TaperedSum(std::span<const Complex> terms, std::size_t whole)
    : all_(tapered(terms, whole)), half_(tapered(terms.first((terms.size() + whole) / 2), whole)) {
    // On a jump J the value is off by J / 2, and the sums differ by J / pi times the log of the ratio of their lengths.
    const double ratio =
        2.0 * static_cast<double>(terms.size() + whole) / static_cast<double>(terms.size() + 3 * whole);
    safety_ = 1.75 / std::log(ratio);
}

Sum TaperedSum::operator()(double angle) const {
    const Complex value = power_sum(all_, angle);
    return {value, safety_ * std::abs(value - power_sum(half_, angle))};
}

}  // namespace standfast::detail
