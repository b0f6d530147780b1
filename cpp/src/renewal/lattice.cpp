#include "renewal/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/linear/fft.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr double max_points = 1U << 21U;

/// The points after 0 that have mass, if summing over them directly takes under a third of a second.
std::optional<std::vector<std::size_t>> sparse_support(std::span<const double> masses) {
    std::vector<std::size_t> support;
    for (std::size_t k = 1; k < masses.size(); ++k) {
        if (masses[k] != 0) support.push_back(k);
    }
    if (static_cast<double>(support.size()) * static_cast<double>(masses.size()) > 3e8) return {};
    return support;
}

/// The relative error of a direct sum over a support, whose roundings add up as a random walk.
double summation_error(std::span<const std::size_t> support) { return epsilon * (2 + std::sqrt(support.size())); }

double norm(std::span<const double> values) {
    return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
}
double total(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

double shifted_sum(std::span<const double> masses, std::span<const std::size_t> support, std::span<const double> values,
                   std::size_t k) {
    if (k % 4096 == 0) poll_interrupt();
    double sum = 0;
    for (auto point = support.begin(); point != support.end() && *point <= k; ++point)
        sum += masses[*point] * values[k - *point];
    return sum;
}

}  // namespace

double lattice_position(double time, double step) {
    const double position = time / step;
    return std::abs(position - std::round(position)) <= 8 * epsilon * position ? std::round(position) : position;
}

std::optional<double> common_unit(std::span<const double> times, double least) {
    const double longest = times.empty() ? 0 : std::ranges::max(times);
    if (longest <= 0 || longest < least) return {};
    double parts = 1;
    for (const double time : times) {
        // The denominators of the continued fraction of time / unit, until one of them divides the unit finely enough.
        double rest = time / (longest / parts);
        double before = 0;
        double denominator = 1;
        while (std::fmod(lattice_position(time, longest / (parts * denominator)), 1) != 0) {
            rest = 1 / (rest - std::floor(rest));
            before = std::exchange(denominator, std::floor(rest) * denominator + before);
            if (!std::isfinite(denominator) || longest / (parts * denominator) < least) return {};
        }
        parts *= denominator;
    }
    return longest / parts;
}

std::optional<Lattice> Lattice::holding(std::span<const Law> laws, double horizon) {
    std::vector<double> times;
    for (const Law& law : laws) {
        for (const Atom& atom : law->atoms()) {
            if (atom.time > 0 && atom.time <= horizon * (1 + 1e-12)) times.push_back(atom.time);
        }
    }
    const std::optional<double> step = times.empty() ? horizon : common_unit(times, horizon / max_points);
    if (!step) return {};
    return Lattice{*step, static_cast<std::size_t>(lattice_position(horizon, *step)) + 1};
}

std::size_t Lattice::index(double t) const { return static_cast<std::size_t>(lattice_position(t, step)); }

std::vector<double> Lattice::masses(const Law& law, bool early) const {
    std::vector<double> result(size);
    for (const Atom& atom : law->atoms()) {
        const double position = lattice_position(atom.time, step);
        const double point = early ? std::floor(position) : std::ceil(position);
        if (point < static_cast<double>(size)) result[static_cast<std::size_t>(point)] += atom.mass;
    }
    return result;
}

LatticeValues lattice_convolution(const LatticeValues& masses, const LatticeValues& values) {
    const std::size_t size = values.values.size();
    LatticeValues result{std::vector<double>(size), masses.relative + values.relative,
                         values.absolute + masses.absolute * std::sqrt(size) * std::ranges::max(values.values)};
    if (const auto support = sparse_support(masses.values)) {
        for (std::size_t k = 0; k < size; ++k) {
            result.values[k] =
                masses.values[0] * values.values[k] + shifted_sum(masses.values, *support, values.values, k);
        }
        result.relative += summation_error(*support);
    } else {
        result.values = convolve(masses.values, values.values, size);
        result.absolute += 8 * epsilon * norm(masses.values) * norm(values.values);
    }
    return result;
}

LatticeValues lattice_renewal(const LatticeValues& masses, LatticeValues forcing) {
    const std::size_t size = forcing.values.size();
    const double leaving = 1 - masses.values[0];
    double mean = std::max(0.0, 1 - total(masses.values)) * static_cast<double>(size);
    for (std::size_t k = 1; k < size; ++k) mean += masses.values[k] * static_cast<double>(k);
    // That is the mean of a step cut off at `size`. Such steps pass `size` before they reach twice that, so Wald's
    // identity bounds the expected number of renewals.
    const double renewals = 2 * static_cast<double>(size) / mean;

    std::vector<double>& values = forcing.values;
    double per_renewal = masses.absolute * std::sqrt(size);
    if (const auto support = sparse_support(masses.values)) {
        for (std::size_t k = 0; k < size; ++k)
            values[k] = (values[k] + shifted_sum(masses.values, *support, values, k)) / leaving;
        forcing.relative += renewals * (masses.relative + summation_error(*support));
    } else {
        std::vector<double> series = masses.values;
        for (double& term : series) term = -term;
        series[0] = leaving;
        const std::vector<double> visits = reciprocal_series(series, size);
        forcing.absolute += 8 * epsilon * norm(visits) * norm(values) / renewals;
        values = convolve(visits, values, size);
        per_renewal += masses.relative + 64 * epsilon;
    }
    forcing.absolute = renewals * (forcing.absolute + per_renewal * std::ranges::max(values));
    return forcing;
}

}  // namespace standfast::detail
