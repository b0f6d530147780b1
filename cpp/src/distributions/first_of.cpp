// The minimum of independent times. Its functions are sums of positive terms, and its moments and transforms come from
// the table of its density.
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/times.hpp"
#include "standfast/distributions/families.hpp"
#include "support/checks.hpp"

namespace standfast {

using namespace detail;

namespace {

/// Two chains that run side by side until either ends: their Kronecker sum.
Phases side_by_side(const Phases& first, const Phases& second) {
    const std::size_t inner = second.initial.size();
    const std::size_t size = first.initial.size() * inner;
    Phases both{{}, std::vector(size, std::vector<double>(size)), first.signed_weights || second.signed_weights};
    for (std::size_t phase = 0; phase < size; ++phase) {
        const std::size_t i = phase / inner;
        const std::size_t j = phase % inner;
        both.initial.push_back(first.initial[i] * second.initial[j]);
        for (std::size_t k = 0; k < size / inner; ++k) both.generator[phase][k * inner + j] += first.generator[i][k];
        for (std::size_t k = 0; k < inner; ++k) both.generator[phase][i * inner + k] += second.generator[j][k];
    }
    return both;
}

}  // namespace

FirstOf::FirstOf(Parameters parameters) : laws_(std::move(parameters.laws)), least_(infinity), most_(infinity) {
    between("the number of laws", std::ssize(laws_), 1, max_phases);
    for (const Law& law : laws_) {
        least_ = std::min(least_, duration_law("each of the laws", law)->ppf(0));
        most_ = std::min(most_, law->isf(0));
    }
}

double FirstOf::pdf(double x) const {
    double density = 0;
    double survival = 1;
    for (const Law& law : laws_) {
        const double own = law->sf(x);
        density = (own > 0 ? density * own : 0) + (survival > 0 ? survival * law->pdf(x) : 0);
        survival *= own;
    }
    return density;
}

double FirstOf::cdf(double x) const {
    double ended = 0;
    double survival = 1;
    for (const Law& law : laws_) {
        ended += survival * law->cdf(x);
        survival *= law->sf(x);
    }
    return survival < 0.5 ? 1 - survival : ended;
}

double FirstOf::sf(double x) const {
    double survival = 1;
    for (const Law& law : laws_) survival *= law->sf(x);
    return survival;
}

double FirstOf::hazard(double x) const {
    double sum = 0;
    for (const Law& law : laws_) sum += law->hazard(x);
    return sum;
}

double FirstOf::ppf(double p) const { return p == 0 ? least_ : std::clamp(Distribution::ppf(p), least_, most_); }

double FirstOf::isf(double q) const { return q == 0 ? most_ : std::clamp(Distribution::isf(q), least_, most_); }

std::vector<double> FirstOf::breakpoints() const {
    std::vector<double> all;
    for (const Law& law : laws_) {
        std::ranges::copy_if(law->breakpoints(), std::back_inserter(all),
                             [this](double time) { return time <= most_; });
    }
    return distinct_times(std::move(all));
}

std::vector<Atom> FirstOf::atoms() const {
    std::map<double, std::vector<double>> masses;  // of each distribution, by the time
    for (std::size_t k = 0; k < laws_.size(); ++k) {
        for (const auto [time, mass] : laws_[k]->atoms()) {
            if (time <= most_) masses.try_emplace(time, laws_.size()).first->second[k] = mass;
        }
    }
    std::vector<Atom> found;
    for (const auto& [time, own] : masses) {
        double mass = 0;
        double survival = 1;
        for (std::size_t k = 0; k < laws_.size(); ++k) {
            const double later = laws_[k]->sf(time);
            mass = mass * (later + own[k]) + survival * own[k];
            survival *= later;
        }
        if (mass > 0) found.push_back({time, mass});
    }
    return found;
}

std::optional<Phases> FirstOf::phases() const {
    Phases all{{1}, {{0}}};
    for (const Law& law : laws_) {
        const std::optional<Phases> own = law->phases();
        if (!own || all.initial.size() * own->initial.size() > max_phases) return {};
        all = side_by_side(all, *own);
    }
    return all;
}

std::string FirstOf::describe() const {
    std::string listed;
    for (const Law& law : laws_) listed += (listed.empty() ? "" : ", ") + law->describe();
    return "FirstOf(" + listed + ")";
}

}  // namespace standfast
