#include "numerics/fourier_sums.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/checks.hpp"
#include "numerics/instruction_set.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t group = 8;

std::vector<double> tapered(std::span<const Complex> terms, std::size_t whole) {
    constexpr double steepness = 11.6;  // leaves 1e-16 at either end
    std::vector<double> parts((terms.size() + 2 * group - 1) / (2 * group) * 4 * group);
    for (std::size_t k = 0; k < terms.size(); ++k) {
        const double position = static_cast<double>(k - std::min(k, whole)) / static_cast<double>(terms.size() - whole);
        const double weight = k <= whole ? 1 : 0.5 * std::erfc(steepness * (position - 0.5));
        const std::size_t place = k / group * 2 * group + k % group;
        parts[place] = weight * terms[k].real();
        parts[place + group] = weight * terms[k].imag();
    }
    return parts;
}

/// Horner's rule on sixteen interleaved series, which do not wait for one another.
Complex power_sum(const std::vector<double>& parts, double angle) {
    const Complex step = std::polar(1.0, 2 * group * angle);
    std::array<double, 4 * group> sums{};
    vectorised([&](auto /*lanes*/) {
        std::array<Vector<group>, 4> state{};
        for (std::size_t k = parts.size(); k > 0; k -= 4 * group) {
            for (std::size_t part = 0; part < 4; part += 2) {
                const double* next = &parts[k - (4 - part) * group];
                const Vector<group> real = state[part] * step.real() - state[part + 1] * step.imag();
                const Vector<group> imaginary = state[part] * step.imag() + state[part + 1] * step.real();
                state[part] = real + vector_at<group>(next).lanes;
                state[part + 1] = imaginary + vector_at<group>(next + group).lanes;
            }
        }
        for (std::size_t part = 0; part < 4; ++part) vector_at<group>(&sums[part * group]).lanes = state[part];
    });
    const Complex z = std::polar(1.0, angle);
    Complex sum = 0;
    for (std::size_t k = 2 * group; k-- > 0;) {
        const std::size_t place = k / group * 2 * group + k % group;
        sum = times(sum, z) + Complex(sums[place], sums[place + group]);
    }
    return sum;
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
    const Complex z = std::polar(1.0, angle);
    const std::size_t count = numerators_.size();
    std::array<Complex, 2> top{0, 1};
    std::array<Complex, 2> bottom{1, 1};
    constexpr std::array<std::size_t, 5> twelfths{6, 9, 10, 11, 12};
    std::array<Complex, twelfths.size()> convergents{};  // after so many twelfths of the terms
    std::size_t k = 0;
    for (std::size_t stage = 0; stage < convergents.size(); ++stage) {
        for (; k < count * twelfths[stage] / 12; ++k) {
            const Complex factor = times(numerators_[k], z);
            top = {top[1], top[1] + times(factor, top[0])};
            bottom = {bottom[1], bottom[1] + times(factor, bottom[0])};
        }
        convergents[stage] = times(top[1], inverse(bottom[1]));
    }
    const auto gap = [&](std::size_t stage) { return std::norm(convergents[stage] - convergents.back()); };
    const double early = std::sqrt(gap(0));
    const double late = std::sqrt(gap(1) + gap(2) + gap(3));
    if (!std::isfinite(early + late)) return {0, infinity};
    // The late convergents bound the error only if they close in quickly; near a kink they wander. The factors are
    // empirical.
    const double error = early > 30 * late ? 2 * late : 4 * (early + late);
    return {times(first_, convergents.back()), error * std::abs(first_)};
}

TaperedSum::TaperedSum(std::span<const Complex> terms, std::size_t whole)
    : all_(tapered(terms, whole)), half_(tapered(terms.first((terms.size() + whole) / 2), whole)) {
    // On a jump J the value is off by J / 2, and the sums differ by J / pi times the log of the ratio of their lengths.
    const double ratio =
        2.0 * static_cast<double>(terms.size() + whole) / static_cast<double>(terms.size() + 3 * whole);
    safety_ = 1.9 / std::log(ratio);
}

Complex TaperedSum::value(double angle) const { return power_sum(all_, angle); }

Sum TaperedSum::operator()(double angle) const {
    const Complex sum = value(angle);
    return {sum, safety_ * std::abs(sum - power_sum(half_, angle))};
}

}  // namespace standfast::detail
