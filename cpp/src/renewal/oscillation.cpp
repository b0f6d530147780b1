#include "renewal/oscillation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "renewal/lattice.hpp"

namespace standfast::detail {
namespace {

/// A lattice finer than this share of a distribution's range is no lattice, but the rounding of its numbers.
constexpr double finest_lattice = 1e-9;
/// The search goes a little past the third harmonic of a period.
constexpr double searched_turns = 3.3 * 2 * std::numbers::pi;

struct Peaks {
    std::vector<double> times;
    double variation = 0;  ///< the total variation of the density
};

/// The local maxima of the density, as its table shows them.
Peaks peaks_of(const Law& law) {
    constexpr double table_noise = 1e-9;
    constexpr int samples = 4;  // per panel, which holds at most one wave
    Peaks found;
    if (is_simple_family(*law) || is_discrete(law)) return found;
    const Piecewise density = law_kernel(law).density;
    // A pole would swamp the variation, and the far tails hold only noise.
    const double first = law->ppf(1e-6);
    const double last = law->isf(1e-6);
    double extreme = 0;
    double extreme_at = 0;
    bool rising = true;
    for (std::size_t panel = 0; panel < density.panels(); ++panel) {
        for (int k = 0; k < samples; ++k) {
            const double x = std::lerp(density.edges()[panel], density.edges()[panel + 1], (k + 0.5) / samples);
            if (x < first || x > last) continue;
            const double value = density(x);
            const bool turns = (rising ? extreme - value : value - extreme) > table_noise * std::abs(extreme);
            if (turns && rising) found.times.push_back(extreme_at);
            if (turns) rising = !rising;
            if (rising ? value <= extreme : value >= extreme) continue;
            found.variation += std::abs(value - extreme);
            extreme = value;
            extreme_at = x;
        }
    }
    return found;
}

bool shows_fine_structure(const Law& law, const Peaks& peaks) {
    return !is_simple_family(*law) &&
           (peaks.times.size() > 1 || law->atoms().size() > 1 || law->breakpoints().size() > 2);
}

/// Peaks of width w have the total variation 2 / w, however many share the mass.
double peak_width(const Law& law, const Peaks& peaks) {
    if (!law->atoms().empty()) return 0;
    const double quartiles = interquartile_range(law);
    return peaks.times.size() > 1 ? std::min(quartiles, 2 / peaks.variation) : quartiles;
}

/// The distribution with its mass moved up to the next of its point masses, kinks and peaks, or else down to the last,
/// and then centred. Only those points take part in a revival. The latest matter most, so earlier ones are merged in
/// ever larger groups.
std::vector<Atom> centred_outline(const Law& law, const Peaks& peaks) {
    constexpr std::size_t groups_per_fold = 8;
    std::vector<double> points = law->breakpoints();
    points.insert(points.end(), peaks.times.begin(), peaks.times.end());
    points.push_back(0);
    std::ranges::sort(points, std::greater());
    std::vector<Atom> outline;
    double above = 0;
    double mean = 0;
    for (std::size_t k = 0, next = 0; k < points.size(); k = next) {
        next = k + 1 + k / groups_per_fold;
        const double reached = next < points.size() ? law->sf(points[next]) : 1;
        if (reached > above) outline.push_back({points[k], reached - above});
        mean += points[k] * (reached - above);
        above = reached;
    }
    for (Atom& atom : outline) atom.time -= mean;
    return outline;
}

/// log E exp(rate X), for descending point masses.
double cumulant(std::span<const Atom> atoms, double rate) {
    double sum = 0;
    for (const Atom& atom : atoms) sum += atom.mass * std::exp(rate * (atom.time - atoms.front().time));
    return rate * atoms.front().time + std::log(sum);
}

double median_gap(const std::vector<double>& times) {
    std::vector<double> gaps;
    for (std::size_t k = 1; k < times.size(); ++k) gaps.push_back(times[k] - times[k - 1]);
    std::ranges::sort(gaps);
    return gaps[gaps.size() / 2];
}

/// The spacing of the lattice that the points lie on, wherever it starts. Subtracting the first point leaves the
/// rounding of the largest, which is taken out again.
std::optional<double> lattice_period(const std::vector<double>& points) {
    if (points.size() < 2) return {};
    const double least = finest_lattice * points.back();
    const double digit = std::pow(10.0, std::floor(std::log10(points.back())) - 12);
    std::vector<double> offsets;
    offsets.reserve(points.size());
    for (const double point : points) offsets.push_back(std::round((point - points.front()) / digit) * digit);
    const std::optional<double> shifted = common_unit(offsets, least);
    return shifted ? shifted : common_unit(points, least);
}

}  // namespace

double typical_duration(const Law& law) { return law->sf(0) > 0 ? law->isf(law->sf(0) / 2) : 1; }

bool has_fine_structure(const Law& law) { return shows_fine_structure(law, peaks_of(law)); }

std::vector<double> peak_times(const Law& law) {
    std::vector<double> times = peaks_of(law).times;
    const double median = typical_duration(law);
    if (times.size() <= 1 && law->atoms().empty() && interquartile_range(law) < median / 4) times = {median};
    // A hundred of the point masses are enough: more than that are as smooth as a density.
    const std::vector<Atom> atoms = law->atoms();
    for (std::size_t k = 0; k < atoms.size(); k += atoms.size() / 100 + 1) times.push_back(atoms[k].time);
    return times;
}

FrequencyBound cycle_bound(const std::vector<Law>& laws, const std::function<Complex(Complex)>& transform) {
    std::vector<std::vector<Atom>> outlines;
    FineStructure fine;
    fine.centred_cumulant = [&outlines](double rate) {
        double sum = 0;
        for (const std::vector<Atom>& outline : outlines) sum += cumulant(outline, rate);
        return sum;
    };
    double typical = 0;
    double width = 0;
    bool all_lattices = true;
    for (const Law& law : laws) {
        const Peaks peaks = peaks_of(law);
        typical += law->sf(0) > 0 ? typical_duration(law) : 0;
        width = std::max(width, peak_width(law, peaks));
        fine.smoothed = fine.smoothed || law->atoms().empty();
        if (!shows_fine_structure(law, peaks)) continue;
        // A tail with little mass makes only a low, narrow bump on a peak of |φ|.
        fine.deviation = std::hypot(fine.deviation, std::min(std::sqrt(law->var()), law->isf(1e-3) - law->ppf(1e-3)));
        fine.atoms += law->atoms().size();
        outlines.push_back(centred_outline(law, peaks));
        if (peaks.times.size() > 1)
            fine.search_from = std::max(fine.search_from, searched_turns / median_gap(peaks.times));
        std::vector<double> points = law->breakpoints();
        if (law->cdf(0) > 0) points.insert(points.begin(), 0);
        const std::optional<double> period = lattice_period(points);
        if (period) fine.periods.push_back(*period);
        all_lattices = all_lattices && period && is_discrete(law);
    }
    if (typical == 0) return {};
    if (const auto joint = fine.periods.empty() ? std::nullopt : common_unit(fine.periods, finest_lattice * typical)) {
        if (std::ranges::min(fine.periods) > 1.5 * *joint) fine.periods.push_back(*joint);
        if (all_lattices) fine.search_to = searched_turns / *joint;
    }
    const auto in_turn = [&](Complex s) {
        Complex product = 1;
        for (const Law& law : laws) product *= law->laplace(s);
        return product;
    };
    FrequencyBound bound(transform ? transform : in_turn, typical, fine);
    bound.pulse_width = width;
    return bound;
}

FrequencyBound alternation_bound(const Law& life, const Law& repair, const std::function<Complex(Complex)>& transform) {
    FrequencyBound bound = cycle_bound({life, repair}, transform);
    bound.pulse_width = std::max(bound.pulse_width, std::min(typical_duration(life), typical_duration(repair)));
    return bound;
}

FrequencyBound crew_bound(const Law& repair, double busy_rate, double idle_rate) {
    if (idle_rate == 0 || repair->sf(0) == 0) return {};
    return cycle_bound(
        {repair}, [&](Complex s) { return repair->laplace(s) - repair->laplace(s + busy_rate) * s / (s + idle_rate); });
}

}  // namespace standfast::detail
