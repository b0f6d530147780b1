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

/// Where the real part of term k is. Terms are stored in groups: eight real parts, then their eight imaginary parts.
constexpr std::size_t offset_of_term(std::size_t k) { return k / group * 2 * group + k % group; }

/// The weighted terms, stored in groups.
std::vector<double> tapered(std::span<const Complex> terms, std::size_t whole) {
    static const Cache<std::size_t, std::vector<double>> tapers(6);
    const auto weights = tapers.get(terms.size() - whole, [&] { return erfc_taper(terms.size() - whole); });
    std::vector<double> parts((terms.size() + 2 * group - 1) / (2 * group) * 4 * group);
    for (std::size_t k = 0; k < terms.size(); ++k) {
        const double weight = k < whole ? 1 : (*weights)[k - whole];
        const std::size_t offset = offset_of_term(k);
        parts[offset] = weight * terms[k].real();
        parts[offset + group] = weight * terms[k].imag();
    }
    return parts;
}

/// Horner's rule on sixteen interleaved series, which do not wait for one another.
Complex power_sum(const std::vector<double>& parts, double angle) {
    const Complex step = std::polar(1.0, 2 * group * angle);
    std::array<double, 4 * group> sums{};
    vectorised([&](auto lanes) {
        constexpr std::size_t count = 2 * group / lanes;
        std::array<Vector<lanes>, count> real{};
        std::array<Vector<lanes>, count> imaginary{};
        for (std::size_t k = parts.size(); k > 0; k -= 4 * group) {
            for (std::size_t v = 0; v < count; ++v) {
                const double* next = &parts[k - 4 * group + offset_of_term(v * lanes)];
                const Vector<lanes> turned = real[v] * step.real() - imaginary[v] * step.imag();
                imaginary[v] =
                    real[v] * step.imag() + imaginary[v] * step.real() + vector_at<lanes>(next + group).lanes;
                real[v] = turned + vector_at<lanes>(next).lanes;
            }
        }
        for (std::size_t v = 0; v < count; ++v) {
            vector_at<lanes>(&sums[offset_of_term(v * lanes)]).lanes = real[v];
            vector_at<lanes>(&sums[offset_of_term(v * lanes) + group]).lanes = imaginary[v];
        }
    });
    const Complex z = std::polar(1.0, angle);
    Complex sum = 0;
    for (std::size_t k = 2 * group; k-- > 0;) {
        const std::size_t offset = offset_of_term(k);
        sum = times(sum, z) + Complex(sums[offset], sums[offset + group]);
    }
    return sum;
}

/// A group of complex numbers.
struct Group {
    std::array<double, group> real;
    std::array<double, group> imag;
};

/// As many of them as the processor takes at once.
template <std::size_t Width>
struct Complexes {
    Vector<Width> real;
    Vector<Width> imag;

    [[gnu::always_inline]] void load(const double* reals, const double* imaginaries) {
        real = vector_at<Width>(reals).lanes;
        imag = vector_at<Width>(imaginaries).lanes;
    }

    /// One step of the recurrence of a continued fraction: this plus `factor` times `before`, which then takes this
    /// value.
    [[gnu::always_inline]] void advance(Complexes& before, const Complexes& factor) {
        const Complexes next{before.real * factor.real - before.imag * factor.imag + real,
                             before.real * factor.imag + before.imag * factor.real + imag};
        before = *this;
        *this = next;
    }
};

/// The d_k of 1 / (1 + d_1 z / (1 + d_2 z / ...)), which is the series over its first term. They are found twice, the
/// second time for a multiple of z, so that the two differ only by the rounding of their tables.
std::array<std::vector<Complex>, 2> numerators(std::span<const Complex> terms) {
    constexpr double multiple = 0.7;
    // The real and imaginary parts of the quotients and the differences, with the two tables in turn.
    const std::size_t stride = 2 * terms.size() + group;
    std::vector<double> parts(4 * stride);
    double* q = parts.data();
    double* e = q + 2 * stride;
    for (std::size_t k = 0; k + 1 < terms.size(); ++k) {
        const Complex quotient = terms[k + 1] / terms[k];
        vector_at<2>(q + 2 * k).lanes = Vector<2>{1, multiple} * quotient.real();
        vector_at<2>(q + 2 * k + stride).lanes = Vector<2>{1, multiple} * quotient.imag();
    }
    std::array<std::vector<Complex>, 2> result;
    for (auto& fraction : result) fraction.reserve(terms.size());
    const auto keep = [&](const double* first) {
        result[0].emplace_back(-first[0], -first[stride]);
        result[1].emplace_back(-first[1] / multiple, -first[stride + 1] / multiple);
    };
    vectorised([&](auto lanes) {
        for (std::size_t length = terms.size() - 1; length > 0; length -= std::min<std::size_t>(length, 2)) {
            keep(q);
            if (length == 1) break;
            for (std::size_t k = 0; k + 2 < 2 * length; k += lanes) {
                for (const std::size_t at : {k, k + stride}) {
                    vector_at<lanes>(e + at).lanes = vector_at<lanes>(q + at + 2).lanes -
                                                     vector_at<lanes>(q + at).lanes +
                                                     vector_at<lanes>(e + at + 2).lanes;
                }
            }
            keep(e);
            for (std::size_t k = 0; k + 4 < 2 * length; k += lanes) {
                std::array<Complexes<lanes>, 3> factors;
                auto& [quotient, after, before] = factors;
                quotient.load(q + k + 2, q + k + 2 + stride);
                after.load(e + k + 2, e + k + 2 + stride);
                before.load(e + k, e + k + stride);
                const Vector<lanes> scale = 1 / (before.real * before.real + before.imag * before.imag);
                const Complexes<lanes> over{before.real * scale, -before.imag * scale};
                const Complexes<lanes> top{quotient.real * after.real - quotient.imag * after.imag,
                                           quotient.real * after.imag + quotient.imag * after.real};
                vector_at<lanes>(q + k).lanes = top.real * over.real - top.imag * over.imag;
                vector_at<lanes>(q + k + stride).lanes = top.real * over.imag + top.imag * over.real;
            }
        }
    });
    return result;
}

constexpr std::array<std::size_t, 5> twelfths{6, 9, 10, 11, 12};
using Convergents = std::array<Group, twelfths.size()>;  ///< after this many twelfths of the terms

template <std::size_t Width>
[[gnu::always_inline]] inline void converge(const std::vector<Complex>& numerators, const Group& points,
                                            std::size_t first, Convergents& convergents) {
    using Numbers = Complexes<Width>;
    Numbers z;
    z.load(&points.real[first], &points.imag[first]);
    Numbers top{Vector<Width>{} + 1, {}};
    Numbers top_before{};
    Numbers bottom = top;
    Numbers bottom_before = top;
    for (std::size_t stage = 0, k = 0; stage < twelfths.size(); ++stage) {
        for (const std::size_t end = numerators.size() * twelfths[stage] / 12; k < end; ++k) {
            const Complex d = numerators[k];
            const Numbers factor{d.real() * z.real - d.imag() * z.imag, d.real() * z.imag + d.imag() * z.real};
            top.advance(top_before, factor);
            bottom.advance(bottom_before, factor);
        }
        const Vector<Width> scale = 1 / (bottom.real * bottom.real + bottom.imag * bottom.imag);
        vector_at<Width>(&convergents[stage].real[first]).lanes =
            (top.real * bottom.real + top.imag * bottom.imag) * scale;
        vector_at<Width>(&convergents[stage].imag[first]).lanes =
            (top.imag * bottom.real - top.real * bottom.imag) * scale;
    }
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

std::vector<Sum> fraction_at(const std::vector<Complex>& fraction, Complex first_term, std::span<const double> angles) {
    const double size = std::abs(first_term);
    std::vector<Sum> sums;
    sums.reserve(angles.size());
    for (; !angles.empty(); angles = angles.subspan(std::min(group, angles.size()))) {
        if (sums.size() % 1024 == 0) poll_interrupt();
        const std::size_t count = std::min(group, angles.size());
        Group z{};
        Convergents convergents;
        for (std::size_t lane = 0; lane < count; ++lane) {
            z.real[lane] = std::cos(angles[lane]);
            z.imag[lane] = std::sin(angles[lane]);
        }
        vectorised([&](auto lanes) {
            for (std::size_t first = 0; first < count; first += lanes) converge<lanes>(fraction, z, first, convergents);
        });
        for (std::size_t lane = 0; lane < count; ++lane) {
            const Sum sum = best_convergent(convergents, lane);
            sums.push_back({times(first_term, sum.value), size * sum.error});
        }
    }
    return sums;
}

}  // namespace

std::vector<Sum> continued_fraction(std::span<const Complex> terms, std::span<const double> angles, double noise) {
    // The table may magnify rounding ten thousand times where the terms pass a resonance, and all convergents share
    // that error, so only a twin table that is rounded differently shows it. It is of one size at all angles, so a few
    // are tried first. The gap between the twins may be small by chance, hence this empirical margin.
    constexpr double twin_margin = 4;
    const auto [fraction, twin] = numerators(terms);
    std::vector<Sum> sums = fraction_at(fraction, terms[0], angles);
    const std::size_t step = (angles.size() + group - 1) / group;
    std::vector<double> few;
    for (std::size_t back = 1; back <= angles.size(); back += step) few.push_back(angles[angles.size() - back]);
    std::vector<Sum> others = fraction_at(twin, terms[0], few);
    const auto rounding = [](const Sum& sum, const Sum& other) {
        const double gap = std::abs(sum.value - other.value);
        return other.error < infinity ? twin_margin * gap : infinity;
    };
    bool agree = true;
    for (std::size_t k = 0; k < few.size(); ++k) {
        const Sum& sum = sums[sums.size() - 1 - k * step];
        agree = agree && rounding(sum, others[k]) <= sum.error + noise;
    }
    if (agree) return sums;
    others = fraction_at(twin, terms[0], angles);
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k].error = std::max(sums[k].error, rounding(sums[k], others[k]));
    return sums;
}

std::vector<Sum> tapered_sums(std::span<const Complex> terms, std::size_t whole, std::span<const double> angles) {
    const auto all = tapered(terms, whole);
    const auto half = tapered(terms.first((terms.size() + whole) / 2), whole);
    // On a jump J the value is off by J / 2, and the sums differ by J / pi times the log of the ratio of their lengths.
    // That needs the factor pi / 2, and a fifth is added for the slopes on either side.
    constexpr double slope_margin = 1.2;
    const double ratio =
        2.0 * static_cast<double>(terms.size() + whole) / static_cast<double>(terms.size() + 3 * whole);
    const double safety = slope_margin * std::numbers::pi / 2 / std::log(ratio);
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
    // The reference has an error of its own, which is taken to be no more than the gap.
    constexpr double gap_margin = 2;
    const auto gap = [&](std::size_t k) { return std::abs(sums[k].value - power_sum(parts_, angles[k])); };
    bool agree = true;
    for (std::size_t back = 1; agree && back <= sums.size(); back += sums.size() / 16 + 1) {
        agree = gap(sums.size() - back) <= sums[sums.size() - back].error + noise;
    }
    for (std::size_t k = 0; !agree && k < sums.size(); ++k) {
        if (k % 1024 == 0) poll_interrupt();
        sums[k].error += gap_margin * gap(k);
    }
}

}  // namespace standfast::detail
