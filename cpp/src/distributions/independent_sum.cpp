// The sum is split into point masses and a continuous rest. Only the rest is tabulated, and with its shifts taken out,
// so that poles lie at 0, where doubles can follow them. partial_sums.hpp says why the solvers' sums are tabulated
// apart.
#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

#include "distributions/law_kernels.hpp"
#include "distributions/tabulated.hpp"
#include "distributions/traits.hpp"
#include "numerics/integral/overlap.hpp"
#include "standfast/distributions/families.hpp"
#include "standfast/distributions/renewal.hpp"
#include "support/checks.hpp"
#include "support/double_double.hpp"
#include "support/parallel.hpp"

namespace standfast {

using namespace detail;

namespace {

constexpr long long max_terms = 1000;
constexpr double max_pairs = 1e7;
constexpr std::size_t max_kinks = 128;
constexpr std::size_t max_panel_pairs = 400'000;
constexpr double negligible_sum_mass = 1e-22;
constexpr double convolution_rounding = 16 * epsilon;  ///< of a sum over 16 coefficients

std::vector<Atom> add_atoms(const std::vector<Atom>& left, const std::vector<Atom>& right) {
    if (const double pairs = static_cast<double>(left.size()) * static_cast<double>(right.size()); pairs > max_pairs) {
        reject("the number of pairs of discrete values in laws", "at most 1e7 (round the samples to a common unit)",
               pairs);
    }
    std::vector<Atom> sums;
    for (const Atom& first : left) {
        for (const Atom& second : right) sums.push_back({first.time + second.time, first.mass * second.mass});
    }
    poll_interrupt();
    std::ranges::sort(sums, {}, &Atom::time);
    std::vector<Atom> merged;
    for (const Atom& atom : sums) {
        if (merged.empty() || atom.time > merged.back().time * (1 + same_instant)) merged.push_back({atom.time, 0});
        merged.back().mass += atom.mass;
    }
    return merged;
}

/// The kinks of a sum, from its terms' breakpoints. Where they are too many to list they are also weak, or else the
/// table finds them by itself.
std::vector<double> kinks_of_sum(std::vector<double> left, std::vector<double> right) {
    if (left.size() * right.size() > max_kinks * max_kinks) return {};
    left.push_back(0);
    right.push_back(0);
    std::vector<double> kinks = sorted_edges(pairwise_sums(left, right));
    if (kinks.size() > max_kinks) kinks.clear();
    return kinks;
}

struct ContinuousSum {
    Law law;
    Kernel kernel;
    double error = 0;  ///< of its cdf
};

ContinuousSum add_two(const ContinuousSum& one, const ContinuousSum& other, double relative) {
    const auto& [left, first, left_error] = one;
    const auto& [right, second, right_error] = other;
    const double start = left->ppf(0) + right->ppf(0);
    const double bound = left->isf(0) + right->isf(0);
    const double end = std::min(bound, first.density.edges().back() + second.density.edges().back());

    std::vector<double> kinks = kinks_of_sum(left->breakpoints(), right->breakpoints());
    kinks.insert(kinks.end(), {start, bound});
    std::erase_if(kinks, [&](double x) { return x <= 0 || x < start || x > end; });
    kinks = sorted_edges(std::move(kinks));

    std::vector<double> edges{left->ppf(0.5) + right->ppf(0.5)};
    for (const double p : {1e-20, 1e-16, 1e-12, 1e-8, 1e-4, 0.1})
        edges.insert(edges.end(), {left->ppf(p) + right->ppf(p), left->isf(p) + right->isf(p)});
    std::erase_if(edges, [&](double x) { return x - start < 1e-6 * start + 1e-250 || x > end * (1 - 1e-6); });
    edges.insert(edges.end(), kinks.begin(), kinks.end());
    edges.insert(edges.end(), {start, end});

    const Overlap overlap(second);
    const auto affordable = max_panel_pairs / (first.density.panels() + second.density.panels());
    const Piecewise density([&](double t) { return overlap(one.kernel.density, t); }, sorted_edges(std::move(edges)),
                            {.relative = relative,
                             .negligible_mass = negligible_sum_mass,
                             .max_panels = std::clamp<std::size_t>(affordable, 400, 2000)});
    LawTable table{.density = density, .breakpoints = std::move(kinks), .errors = interpolation_errors(density)};
    // The terms' kernels leave out far tails, and resolve no mass that is negligible.
    table.errors.front() += negligible_sum_mass;
    table.errors.back() +=
        negligible_sum_mass + left->sf(first.density.edges().back()) + right->sf(second.density.edges().back());
    const Tabulated sum(std::move(table), "a sum", {left, right});
    return {
        sum, {density}, left_error + right_error + density.error() + std::abs(sum.mass() - 1) + convolution_rounding};
}

/// Sums in a balanced tree. Equal halves share one table.
ContinuousSum add_all(std::span<const Law> laws, double relative) {
    if (laws.size() == 1) return {laws[0], law_kernel(laws[0])};
    const auto left = laws.first(laws.size() / 2);
    const auto right = laws.subspan(left.size(), left.size());
    const ContinuousSum first = add_all(left, relative);
    const bool same = std::ranges::equal(left, right, [](const Law& a, const Law& b) { return &*a == &*b; });
    const ContinuousSum even = add_two(first, same ? first : add_all(right, relative), relative);
    return laws.size() % 2 == 0 ? even : add_two(even, add_all(laws.last(1), relative), relative);
}

template <class Term>
double over_atoms(std::span<const Atom> atoms, double x, Term term) {
    double sum = 0;
    for (auto atom = atoms.begin(); atom != atoms.end() && atom->time <= x; ++atom)
        sum += atom->mass * term(x - atom->time);
    return sum;
}

std::size_t atoms_passed(std::span<const Atom> atoms, double x, double slack) {
    return static_cast<std::size_t>(std::ranges::upper_bound(atoms, x * (1 + slack), {}, &Atom::time) - atoms.begin());
}

}  // namespace

const std::optional<Law>& detail::continuous_part(const IndependentSum& sum) { return sum.continuous_; }

IndependentSum::IndependentSum(Parameters parameters) : laws_(std::move(parameters.laws)), atoms_{{0, 1}}, below_{0} {
    const auto count = static_cast<double>(between("the number of laws", std::ssize(laws_), 1, max_terms));
    const double relative = std::clamp(tolerance(parameters.rtol) / (100 * count), 1e-14, 1e-13);
    std::vector<Law> densities;
    for (std::vector<Law> pending(laws_.rbegin(), laws_.rend()); !pending.empty();) {
        const Law law = duration_law("laws", pending.back());
        pending.pop_back();
        if (const auto* shifted = dynamic_cast<const Shifted*>(&*law)) {
            atoms_ = add_atoms(atoms_, {{shifted->shift(), 1}});
            pending.push_back(shifted->law());
        } else if (const auto* sum = dynamic_cast<const IndependentSum*>(&*law)) {
            atoms_ = add_atoms(atoms_, sum->atoms_);
            error_ += sum->error_;
            if (sum->continuous_) pending.push_back(*sum->continuous_);
        } else if (is_discrete(law)) {
            atoms_ = add_atoms(atoms_, law->atoms());
        } else if (law->atoms().empty()) {
            densities.push_back(law);
        } else {
            throw std::invalid_argument("each of laws must be either continuous or discrete, got " + law->describe());
        }
    }
    if (!densities.empty()) {
        const ContinuousSum all = add_all(densities, relative);
        continuous_ = all.law;
        error_ += all.error;
    }
    error_ += 2 * count * epsilon;

    DoubleDouble sum = 0;
    for (const Atom& atom : atoms_) below_.push_back((sum += atom.mass).value());
    above_.resize(below_.size());
    sum = 0;
    for (std::size_t k = atoms_.size(); k-- > 0;) above_[k] = (sum += atoms_[k].mass).value();
    below_.back() = above_.front() = 1;
}

double IndependentSum::pdf(double x) const {
    return continuous_ ? over_atoms(atoms_, x, [&](double rest) { return (*continuous_)->pdf(rest); }) : 0;
}

double IndependentSum::cdf(double x) const {
    if (!continuous_) return below_[atoms_passed(atoms_, x, same_instant)];
    const double sum = over_atoms(atoms_, x, [&](double rest) { return (*continuous_)->cdf(rest); });
    return sum > 0.9 ? 1 - sf(x) : sum;
}

double IndependentSum::sf(double x) const {
    if (!continuous_) return above_[atoms_passed(atoms_, x, same_instant)];
    const double sum = over_atoms(atoms_, x, [&](double rest) { return (*continuous_)->sf(rest); });
    return std::min(sum + above_[atoms_passed(atoms_, x, 0)], 1.0);
}

// A search would stop where `cdf` jumps, which is `same_instant` before the point mass.
double IndependentSum::ppf(double p) const {
    if (continuous_) return Distribution::ppf(p);
    if (probability("q", p) == 1) return atoms_.back().time;
    const auto passed = std::lower_bound(below_.begin() + 1, below_.end() - 1, p) - (below_.begin() + 1);
    return atoms_[static_cast<std::size_t>(passed)].time;
}

double IndependentSum::isf(double q) const {
    if (continuous_) return Distribution::isf(q);
    const auto first = above_.begin() + 1;
    const auto passed = std::lower_bound(first, above_.end() - 1, probability("q", q), std::greater()) - first;
    return atoms_[static_cast<std::size_t>(passed)].time;
}

double IndependentSum::mean() const {
    double sum = 0;
    for (const Law& law : laws_) sum += law->mean();
    return sum;
}

double IndependentSum::var() const {
    double sum = 0;
    for (const Law& law : laws_) sum += law->var();
    return sum;
}

Complex IndependentSum::laplace(Complex s) const {
    Complex product = 1;
    for (const Law& law : laws_) product = times(product, law->laplace(s));
    return product;
}

Complex IndependentSum::sf_laplace(Complex s) const {
    if (s == 0.0) return mean();
    // A sum outlasts x if its first term does, or else if the others outlast what that leaves of x.
    Complex sum = 0;
    for (const Law& law : laws_) sum = law->sf_laplace(s) + times(law->laplace(s), sum);
    return sum;
}

std::vector<double> IndependentSum::breakpoints() const {
    if (!continuous_) return Distribution::breakpoints();
    std::vector<double> own = (*continuous_)->breakpoints();
    if ((*continuous_)->ppf(0) == 0) own.push_back(0);
    std::vector<double> points = pairwise_sums(times_of_atoms(atoms_), own);
    std::erase(points, 0.0);
    return sorted_edges(std::move(points));
}

std::vector<Atom> IndependentSum::atoms() const { return continuous_ ? std::vector<Atom>() : atoms_; }
std::string IndependentSum::describe() const { return "IndependentSum(" + std::to_string(laws_.size()) + " laws)"; }

}  // namespace standfast
