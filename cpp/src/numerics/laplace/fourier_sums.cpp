#include "numerics/laplace/fourier_sums.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "support/cache.hpp"
#include "support/checks.hpp"
#include "support/instruction_set.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t group = 8;

std::vector<double> erfc_taper(std::size_t length) {
    constexpr double steepness = 11.6;  // leaves 1e-16 at either end
    std::vector<double> weights(length, 1);
    for (std::size_t k = 1; k < length; ++k) {
        weights[k] = 0.5 * std::erfc(steepness * (static_cast<double>(k) / static_cast<double>(length) - 0.5));
    }
    return weights;
}

/// The weighted terms in groups of eight real parts, then their eight imaginary parts.
std::vector<double> tapered(std::span<const Complex> terms, std::size_t whole) {
    static const Cache<std::size_t, std::vector<double>> tapers(6);
    const auto weights = tapers.get(terms.size() - whole, [&] { return erfc_taper(terms.size() - whole); });
    std::vector<double> parts((terms.size() + 2 * group - 1) / (2 * group) * 4 * group);
    for (std::size_t k = 0; k < terms.size(); ++k) {
        const double weight = k < whole ? 1 : (*weights)[k - whole];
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

/// The d_k of 1 / (1 + d_1 z / (1 + d_2 z / ...)), which is the series over its first term.
std::vector<Complex> numerators(std::span<const Complex> terms) {
    std::vector<Complex> result;
    std::vector<Complex> quotients(terms.size() - 1);
    std::vector<Complex> differences(terms.size());
    for (std::size_t k = 0; k < quotients.size(); ++k) quotients[k] = terms[k + 1] / terms[k];
    for (std::size_t length = quotients.size(); length > 0; length -= std::min<std::size_t>(length, 2)) {
        result.push_back(-quotients[0]);
        if (length == 1) break;
        for (std::size_t k = 0; k + 1 < length; ++k)
            differences[k] = quotients[k + 1] - quotients[k] + differences[k + 1];
        result.push_back(-differences[0]);
        for (std::size_t k = 0; k + 2 < length; ++k) {
            quotients[k] = times(times(quotients[k + 1], differences[k + 1]), inverse(differences[k]));
        }
    }
    return result;
}

/// A group of complex numbers.
struct Complexes {
    Vector<group> real;
    Vector<group> imag;

    /// One step of the recurrence of a continued fraction: this plus `factor` times `before`, which then takes this
    /// value.
    [[gnu::always_inline]] void advance(Complexes& before, const Complexes& factor) {
        const Complexes next{before.real * factor.real - before.imag * factor.imag + real,
                             before.real * factor.imag + before.imag * factor.real + imag};
        before = *this;
        *this = next;
    }
};

constexpr std::array<std::size_t, 5> twelfths{6, 9, 10, 11, 12};
using Convergents = std::array<Complexes, twelfths.size()>;  ///< after so many twelfths of the terms

void converge(const std::vector<Complex>& numerators, const Complexes& z, Convergents& convergents) {
    vectorised([&](auto /*lanes*/) {
        const Complexes one{Vector<group>{} + 1, {}};
        std::array<Complexes, 2> top{Complexes{}, one};
        std::array<Complexes, 2> bottom{one, one};
        for (std::size_t stage = 0, k = 0; stage < twelfths.size(); ++stage) {
            for (; k < numerators.size() * twelfths[stage] / 12; ++k) {
                const Complex d = numerators[k];
                const Complexes factor{d.real() * z.real - d.imag() * z.imag, d.real() * z.imag + d.imag() * z.real};
                top[1].advance(top[0], factor);
                bottom[1].advance(bottom[0], factor);
            }
            const Vector<group> scale = 1 / (bottom[1].real * bottom[1].real + bottom[1].imag * bottom[1].imag);
            convergents[stage] = {(top[1].real * bottom[1].real + top[1].imag * bottom[1].imag) * scale,
                                  (top[1].imag * bottom[1].real - top[1].real * bottom[1].imag) * scale};
        }
    });
}

/// The late convergents bound the error only if they close in quickly; near a kink they wander, and the early one must
/// be counted too.
Sum best_convergent(const Convergents& convergents, std::size_t lane) {
    const auto at = [&](std::size_t stage) {
        return Complex(convergents[stage].real[lane], convergents[stage].imag[lane]);
    };
    const auto gap = [&](std::size_t stage) { return std::norm(at(stage) - at(4)); };
    const double early = std::sqrt(gap(0));
    const double late = std::sqrt(gap(1) + gap(2) + gap(3));
    if (!std::isfinite(early + late)) return {0, infinity};
    // Empirical, from the accuracy sweep: what counts as closing in, and the margin in each case.
    constexpr double closing_in = 30;
    constexpr double converged_margin = 2;
    constexpr double wandering_margin = 4;
    return {at(4), early > closing_in * late ? converged_margin * late : wandering_margin * (early + late)};
}

}  // namespace

std::vector<Sum> continued_fraction(std::span<const Complex> terms, std::span<const double> angles) {
    const std::vector<Complex> fraction = numerators(terms);
    const double size = std::abs(terms[0]);
    std::vector<Sum> sums;
    sums.reserve(angles.size());
    for (; !angles.empty(); angles = angles.subspan(std::min(group, angles.size()))) {
        if (sums.size() % 1024 == 0) poll_interrupt();
        const std::size_t count = std::min(group, angles.size());
        alignas(64) Complexes z{};
        alignas(64) Convergents convergents;
        for (std::size_t lane = 0; lane < count; ++lane) {
            z.real[lane] = std::cos(angles[lane]);
            z.imag[lane] = std::sin(angles[lane]);
        }
        converge(fraction, z, convergents);
        for (std::size_t lane = 0; lane < count; ++lane) {
            const Sum sum = best_convergent(convergents, lane);
            sums.push_back({times(terms[0], sum.value), size * sum.error});
        }
    }
    return sums;
}

std::vector<Sum> tapered_sums(std::span<const Complex> terms, std::size_t whole, std::span<const double> angles) {
    const auto all = tapered(terms, whole);
    const auto half = tapered(terms.first((terms.size() + whole) / 2), whole);
    // On a jump J the value is off by J / 2, and the sums differ by J / pi times the log of the ratio of their lengths.
    // That needs the factor pi / 2, and a fifth is added for the slopes on either side.
    const double ratio =
        2.0 * static_cast<double>(terms.size() + whole) / static_cast<double>(terms.size() + 3 * whole);
    const double safety = 1.2 * std::numbers::pi / 2 / std::log(ratio);
    std::vector<Sum> sums;
    for (const double angle : angles) {
        if (sums.size() % 64 == 0) poll_interrupt();
        const Complex sum = power_sum(all, angle);
        sums.push_back({sum, safety * std::abs(sum - power_sum(half, angle))});
    }
    return sums;
}

TaperedSeries::TaperedSeries(std::span<const Complex> terms) : parts_(tapered(terms, 0)) {}

double TaperedSeries::size_before(double angle) const {
    double largest = 0;
    for (const double back : {0.0, 0.037, 0.1})
        largest = std::max(largest, std::abs(power_sum(parts_, angle - back).real()));
    return largest;
}

void TaperedSeries::cross_check(std::span<Sum> sums, std::span<const double> angles, double noise) const {
    const auto gap = [&](std::size_t k) { return std::abs(sums[k].value - power_sum(parts_, angles[k])); };
    bool agree = true;
    for (std::size_t back = 1; agree && back <= sums.size(); back += sums.size() / 16 + 1) {
        agree = gap(sums.size() - back) <= sums[sums.size() - back].error + noise;
    }
    for (std::size_t k = 0; !agree && k < sums.size(); ++k) {
        if (k % 1024 == 0) poll_interrupt();
        sums[k].error += 2 * gap(k);
    }
}

}  // namespace standfast::detail
