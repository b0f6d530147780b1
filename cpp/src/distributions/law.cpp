#include "standfast/distributions/law.hpp"

#include <cmath>
#include <random>

#include "distributions/search.hpp"
#include "distributions/transforms.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast {

using namespace detail;

const DensityTable& Distribution::table() const {
    return table_.get([&] { return DensityTable(*this); });
}

double Distribution::sf(double x) const {
    const double complement = 1 - cdf(x);
    return complement > 0.01 ? complement : table().sf(x);
}

double Distribution::hazard(double x) const {
    const double surviving = sf(x);
    return surviving > 0 ? pdf(x) / surviving : infinity;
}

double Distribution::ppf(double p) const {
    if (probability("q", p) == 1) return isf(0);
    if (p > 0) return quantile([&](double x) { return cdf(x); }, [&](double x) { return pdf(x); }, 1, p);
    double start = 0;
    for (const double point : breakpoints()) {
        if (cdf(std::nextafter(point, 0)) > 0) break;
        start = point;
    }
    return start;
}

double Distribution::isf(double q) const {
    if (probability("q", q) > 0.5) return ppf(1 - q);
    if (q > 0) return quantile([&](double x) { return sf(x); }, [&](double x) { return pdf(x); }, -1, q);
    for (const double point : breakpoints()) {
        if (cdf(point) >= 1 && sf(point) == 0) return point;
    }
    return infinity;
}

double Distribution::mean() const { return table().moment(1, 0); }

double Distribution::var() const {
    const double centre = mean();
    return std::isfinite(centre) ? table().moment(2, centre) : infinity;
}

Complex Distribution::laplace(Complex s) const { return s == 0.0 ? 1 : table()(*this, s).laplace; }
Complex Distribution::sf_laplace(Complex s) const { return s == 0.0 ? mean() : table()(*this, s).sf_laplace; }

std::vector<double> Distribution::breakpoints() const {
    std::vector<double> points;
    for (const Atom& atom : atoms()) {
        if (atom.time > 0) points.push_back(atom.time);
    }
    return points;
}

std::vector<Atom> Distribution::atoms() const { return {}; }
std::optional<Phases> Distribution::phases() const { return {}; }
std::string Distribution::describe() const { return "a user's distribution"; }

std::vector<double> Distribution::sample(std::size_t size, std::uint64_t seed) const {
    constexpr std::size_t max_sample_size = 100'000'000;
    if (size > max_sample_size) reject("size", "at most " + std::to_string(max_sample_size), static_cast<double>(size));
    std::mt19937_64 bits(seed);
    std::vector<double> values(size);
    for (std::size_t i = 0; i < size; ++i) {
        if (i % 256 == 0) poll_interrupt();
        values[i] = isf((static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52);
    }
    return values;
}

}  // namespace standfast
