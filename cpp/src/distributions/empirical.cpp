// The discrete distributions.
#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/transforms.hpp"
#include "standfast/distributions/families.hpp"
#include "support/checks.hpp"
#include "support/double_double.hpp"

namespace standfast {

using namespace detail;

namespace {

constexpr long long max_samples = 10'000'000;

double share(std::ptrdiff_t count, const std::vector<double>& samples) {
    return static_cast<double>(count) / static_cast<double>(samples.size());
}

/// The least number of samples whose share, rounded as `cdf` and `sf` round it, is at least `level`.
std::ptrdiff_t count_for(double level, const std::vector<double>& samples) {
    auto count = static_cast<std::ptrdiff_t>(level * static_cast<double>(samples.size()));
    return share(count, samples) < level ? count + 1 : count;
}

}  // namespace

Empirical::Empirical(Parameters parameters) : samples_(std::move(parameters.samples)) {
    between("the number of samples", std::ssize(samples_), 1, max_samples);
    DoubleDouble sum = 0;
    const auto count = static_cast<double>(samples_.size());
    for (const double sample : samples_) sum += non_negative("samples", sample);
    // A sum that overflows is recomputed from scaled terms.
    const bool is_huge = sum.value() == infinity;
    mean_ = is_huge ? 0 : (sum / count).value();
    for (const double sample : is_huge ? std::span(samples_) : std::span<double>()) mean_ += sample / count;
    sum = 0;
    for (const double sample : samples_) sum += (sample - mean_) * (sample - mean_);
    var_ = sum.value() / count;
    std::ranges::sort(samples_);
}

double Empirical::pdf(double /*x*/) const { return 0; }
double Empirical::cdf(double x) const {
    return share(std::ranges::upper_bound(samples_, x) - samples_.begin(), samples_);
}
double Empirical::sf(double x) const { return share(samples_.end() - std::ranges::upper_bound(samples_, x), samples_); }

double Empirical::ppf(double p) const {
    return samples_.begin()[std::max<std::ptrdiff_t>(count_for(probability("q", p), samples_), 1) - 1];
}

double Empirical::isf(double q) const {
    const std::ptrdiff_t count = count_for(probability("q", q), samples_);
    const std::ptrdiff_t above = share(count, samples_) > q ? count - 1 : count;
    return samples_.rbegin()[std::min(above, std::ssize(samples_) - 1)];
}

double Empirical::mean() const { return mean_; }
double Empirical::var() const { return var_; }

const AtomTree& Empirical::tree() const {
    return tree_.get([&] { return AtomTree(atoms()); });
}

Complex Empirical::laplace(Complex s) const { return s == 0.0 ? 1 : tree()(s).laplace; }
Complex Empirical::sf_laplace(Complex s) const { return s == 0.0 ? mean_ : tree()(s).sf_laplace; }

std::vector<Atom> Empirical::atoms() const {
    std::vector<Atom> distinct;
    for (auto first = samples_.begin(); first != samples_.end();) {
        const auto last = std::find_if(first, samples_.end(), [&](double sample) { return sample != *first; });
        distinct.push_back({*first, share(last - first, samples_)});
        first = last;
    }
    return distinct;
}

std::string Empirical::describe() const { return "Empirical(" + std::to_string(samples_.size()) + " samples)"; }

Deterministic::Deterministic(const Parameters& parameters)
    : Empirical({.samples = {non_negative("value", parameters.value)}}) {}

std::string Deterministic::describe() const { return "Deterministic(value=" + text(value()) + ")"; }

}  // namespace standfast
