#include "distributions/table_error.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "distributions/residual_life.hpp"
#include "distributions/tabulated.hpp"
#include "distributions/traits.hpp"
#include "standfast/distributions/families.hpp"
#include "standfast/distributions/renewal.hpp"

namespace standfast::detail {
namespace {

/// The distribution without its shifts, and without the terms of a sum that are discrete.
Law core_of(const Law& law) {
    if (const auto* shifted = dynamic_cast<const Shifted*>(&*law)) return core_of(shifted->law());
    const auto* sum = dynamic_cast<const IndependentSum*>(&*law);
    return sum != nullptr && continuous_part(*sum) ? core_of(*continuous_part(*sum)) : law;
}

const Tabulated* table_of(const Law& law) { return dynamic_cast<const Tabulated*>(&*core_of(law)); }

/// False for a user's own class, of which nothing is known.
bool has_variance(const Law& law) {
    if (const Tabulated* table = table_of(law)) {
        const PowerTail& tail = table->tabulation().upper;
        return (tail.mass == 0 || tail.curvature > 0 || tail.index > 2) &&
               std::ranges::all_of(table->terms(), has_variance);
    }
    return is_one_of<Exponential, Gamma, Weibull, LogNormal, Normal, Uniform, Empirical, ExponentialMixture, PhaseType,
                     IndependentSum>(*core_of(law));
}

TableError error_at_time(const Law& law, double time) {
    const double below = law->cdf(time);
    return below < 0.5 ? table_error(law, Tail::lower, below) : table_error(law, Tail::upper, law->sf(time));
}

/// The error of each term is weighted by the probability that the others survive.
TableError error_of_first(const FirstOf& first, double time) {
    TableError sum;
    for (const Law& term : first.laws()) {
        double others_last = 1;
        double others_hazard = 0;
        for (const Law& other : first.laws()) {
            if (&other == &term) continue;
            others_last *= other->sf(time);
            others_hazard += other->hazard(time);
        }
        const auto [tail, density] = error_at_time(term, time);
        if (others_last == 0 || tail + density == 0) continue;
        sum = {sum.tail + others_last * tail, sum.density + others_last * (density + others_hazard * tail)};
    }
    return sum;
}

/// Soon after the age, the two ends of a probability have the same error, and that of the density between them is left.
TableError error_of_residual(const ResidualLife& residual, double time, double level) {
    const double survival = residual.law()->sf(residual.age());
    const double at_age = error_at_time(residual.law(), residual.age()).tail / survival;
    const auto [tail, density] = error_at_time(residual.law(), residual.age() + time);
    return {std::min(tail / survival + at_age, time * density / survival) + level * at_age,
            density / survival + residual.pdf(time) * at_age};
}

}  // namespace

bool is_tabulated(const Law& law) {
    const Law core = core_of(law);
    if (const auto* first = dynamic_cast<const FirstOf*>(&*core))
        return std::ranges::any_of(first->laws(), is_tabulated);
    if (const auto* residual = dynamic_cast<const ResidualLife*>(&*core)) return is_tabulated(residual->law());
    return table_of(core) != nullptr;
}

TableError table_error(const Law& law, Tail side, double level) {
    if (const Tabulated* table = table_of(law)) return table->error(side, level);
    if (!is_tabulated(law)) return {};
    const Law core = core_of(law);
    const double time = side == Tail::upper ? core->isf(level) : core->ppf(level);
    if (const auto* first = dynamic_cast<const FirstOf*>(&*core)) return error_of_first(*first, time);
    return error_of_residual(dynamic_cast<const ResidualLife&>(*core), time, level);
}

// By parts, E w(X) is w at the median plus the integral of the tail's mass against dw, and its error is the same
// integral of the tail's error. Both are summed over falling levels, in units of the largest term so far, since the
// weight may overflow.
double weighted_table_error(const Law& law, Tail side, const std::function<double(double)>& log_weight) {
    if (!is_tabulated(law)) return 0;
    double log_scale = -infinity;
    double total = 0;
    double error = 0;
    double last_weight = -infinity;
    double last_time = -1;
    for (double level = 0.5; level > 1e-290; level *= level > 1e-20 ? 0.1 : 1e-3) {
        const double time = side == Tail::upper ? law->isf(level) : law->ppf(level);
        if (std::isinf(time) || time == last_time) break;
        last_time = time;
        const double weight = log_weight(time);
        if (weight == -infinity) continue;
        const double log_term = std::log(level) + weight;
        if (log_term > log_scale) {
            const double shrink = std::exp(log_scale - log_term);
            log_scale = log_term;
            total *= shrink;
            error *= shrink;
        }
        const double term = std::exp(log_term - log_scale);
        const double relative = table_error(law, side, level).tail / level;
        const double rise = std::max(0.0, -std::expm1(last_weight - weight));
        last_weight = weight;
        total += term * rise;
        error += term * rise * relative;
        if (term * std::max(1.0, relative) < 1e-3 * epsilon || (rise == 0 && level < 1e-20)) break;
    }
    constexpr double margin = 2;  // empirical, over sums whose levels are a factor of 10 or more apart
    return total > 0 ? margin * error / total : 0;
}

double moment_error(const Law& law, int power, double horizon) {
    if (!is_tabulated(law)) return 0;
    const double centre = power == 2 ? law->ppf(0.5) : 0;
    const auto log_weight = [&](double x) {
        return power * std::log(std::max(std::abs(std::min(x, horizon) - centre), 1e-300));
    };
    const double lower = power == 2 ? weighted_table_error(law, Tail::lower, log_weight) : 0;
    return lower + weighted_table_error(law, Tail::upper, log_weight);
}

double density_error(const Law& law, double t, double size) {
    return error_at_time(law, t).density * std::min(1.0, size / std::max(law->pdf(t), 1e-300));
}

// Tail probabilities under `size` are too small to account for a result of that size.
double survival_error(const Law& law, double t, double size) {
    const double level = law->sf(t);
    return level > 0.5 ? 0 : table_error(law, Tail::upper, std::clamp(size, level, 0.5)).tail;
}

double central_width(const Law& law) { return law->isf(0.1) - law->ppf(0.1); }

double cycle_gain(double cycle, double width, double horizon) {
    return 1 + (cycle > 0 ? std::min(std::sqrt(horizon / cycle), cycle / width) : 0);
}

double ErrorsByHorizon::operator()(double horizon) {
    const double below = horizon > 0 ? std::exp2(std::floor(std::log2(horizon))) : infinity;
    for (const double end : {below, 2 * below}) {
        if (!known_.contains(end)) known_[end] = error_(end);
    }
    return std::max(known_[below], known_[2 * below]);
}

std::vector<double> table_seams(const Distribution& law) {
    if (const auto* shifted = dynamic_cast<const Shifted*>(&law)) {
        std::vector<double> seams = table_seams(*shifted->law());
        for (double& seam : seams) seam += shifted->shift();
        return seams;
    }
    if (const auto* residual = dynamic_cast<const ResidualLife*>(&law)) {
        std::vector<double> seams = table_seams(*residual->law());
        for (double& seam : seams) seam -= residual->age();
        std::erase_if(seams, [](double seam) { return seam <= 0; });
        return seams;
    }
    if (const auto* first = dynamic_cast<const FirstOf*>(&law)) {
        std::vector<double> seams;
        for (const Law& term : first->laws()) std::ranges::copy(table_seams(*term), std::back_inserter(seams));
        return seams;
    }
    const auto* table = dynamic_cast<const Tabulated*>(&law);
    return table != nullptr && table->tabulation().differentiated ? table->tabulation().density.edges()
                                                                  : std::vector<double>();
}

double checked_variance(const Law& law) {
    const double variance = law->var();
    if (std::isfinite(variance) || !has_variance(law)) return variance;
    throw std::invalid_argument("the variance of " + law->describe() +
                                " is finite but above 1e308, the range of doubles; use a larger unit of time");
}

}  // namespace standfast::detail
