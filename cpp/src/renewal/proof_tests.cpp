#include "renewal/proof_tests.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "distributions/table_error.hpp"
#include "renewal/lattice.hpp"
#include "renewal/oscillation.hpp"
#include "support/checks.hpp"
#include "support/double_double.hpp"

namespace standfast::detail {
namespace {

constexpr double most_lags = 2e5;
constexpr double most_tests = 2e6;
/// Lags beyond this tail probability of either distribution are left out; they contribute less than the rounding error.
constexpr double spent_tail = 1e-18;

/// Gregory's formula: the sum of g(k) from K on is its integral from K plus these times g(K) and its differences.
constexpr std::array gregory{1.0 / 2,        -1.0 / 12,     1.0 / 24,           -19.0 / 720,     3.0 / 160,
                             -863.0 / 60480, 275.0 / 24192, -33953.0 / 3628800, 8183.0 / 1036800};
using FarTerms = std::array<double, gregory.size()>;

/// What is to be added to the integral. The series need not alternate, so its error is taken as several last terms.
Approximate gregory_correction(FarTerms terms) {
    constexpr double last_terms = 4;
    double sum = 0;
    for (std::size_t order = 0; order < gregory.size(); ++order) {
        sum += gregory[order] * terms[0];
        if (order + 1 == gregory.size()) break;
        for (std::size_t k = 0; k + order + 1 < terms.size(); ++k) terms[k] = terms[k + 1] - terms[k];
    }
    return {sum, last_terms * gregory.back() * std::abs(terms[0])};
}

/// The lags after which a distribution changes so little in an interval that the formula holds.
double lags_until_smooth(const Law& law, double interval) {
    constexpr double wide_gap = 16;  // in intervals, between the quantiles that show its scales
    const std::vector<double> edges = scale_edges(law, spent_tail);
    double rough = law->breakpoints().empty() ? 0 : law->breakpoints().back();
    for (std::size_t k = 1; k < edges.size(); ++k) {
        if (edges[k] - edges[k - 1] < wide_gap * interval) rough = std::max(rough, edges[k]);
    }
    for (const double peak : has_fine_structure(law) ? peak_times(law) : std::vector<double>()) {
        rough = std::max(rough, 2 * peak);
    }
    for (double lags = std::ceil(rough / interval) + 1;; lags *= 2) {
        FarTerms terms;
        for (std::size_t k = 0; k < terms.size(); ++k) terms[k] = law->sf((lags + static_cast<double>(k)) * interval);
        if (gregory_correction(terms).error < 1e-13 || lags > most_lags) return lags;
    }
}

double share_at(double node) { return (1 + node) / 2; }

}  // namespace

void TestedUnit::Smooth::add(const Smooth& term, double weight) {
    for (std::size_t m = 0; m < lobatto_order; ++m) {
        hidden[m] += weight * term.hidden[m];
        repairing[m] += weight * term.repairing[m];
    }
    error += weight * term.error;
}

TestedUnit::TestedUnit(const Law& first_life, const Law& life, const Law& repair, double interval, double first,
                       double horizon)
    : first_life_(first_life),
      life_(life),
      repair_(repair),
      interval_(interval),
      first_(horizon < infinity ? first : std::fmod(first, interval)) {
    if (horizon == infinity && std::isinf(life->mean() + repair->mean())) {
        constant_ = std::isinf(repair->mean()) ? 1 : 0;
        if (std::isinf(std::min(life->mean(), repair->mean()))) limit_ = "it needs a finite mean life or repair";
        return;
    }
    const double tests = std::max(std::floor((horizon - first) / interval), 0.0) + 2;
    const double lags =
        horizon == infinity
            ? lags_until_smooth(life, interval) + lags_until_smooth(repair, interval)
            : std::min(tests, std::ceil((life->isf(spent_tail) + repair->isf(spent_tail)) / interval) + 1);
    if (lags > most_lags || (horizon < infinity && tests > most_tests)) {
        limit_ = "a unit would have to be followed through more than " +
                 text(lags > most_lags ? most_lags : most_tests) + " proof tests";
        return;
    }
    cycle_.emplace(repair, life, (lags + (horizon == infinity ? gregory.size() + 1.0 : 1)) * interval);
    if (!cycle_->complete()) {
        limit_ = "the sum of a tested unit's repair and life is too irregular to be tabulated";
        return;
    }
    landmarks_ = repair->breakpoints();
    // A pulse that could lie between two nodes starts or ends with a repair: a short life, or an overlap with an outage
    // of another unit.
    const bool narrow = central_width(repair) < std::min(interval, typical_duration(repair)) / 4;
    for (const double level : {1 - 1e-9, 1 - 1e-3, 0.3, 1e-3, 1e-9}) {
        if (const double time = repair->isf(level); narrow || (level < 0.5 && time < interval))
            landmarks_.push_back(time);
    }
    if (has_fine_structure(repair)) std::ranges::copy(peak_times(repair), std::back_inserter(landmarks_));
    std::ranges::copy(cycle_->breakpoints(), std::back_inserter(landmarks_));
    for (double& time : landmarks_) time = std::fmod(time, interval);
    landmarks_.push_back(0);
    landmarks_ = sorted_edges(std::move(landmarks_));
    tabulate(static_cast<std::size_t>(lags));
    if (horizon == infinity) {
        find_long_run();
    } else {
        find_failures(static_cast<std::size_t>(tests));
    }
}

/// Far from its start and its kinks, a term is a polynomial in τ to within its own error. Those are added up once for
/// each period, so a value costs little more after a thousand tests than after one.
void TestedUnit::tabulate(std::size_t lags) {
    steps_ = step_errors_ = {0};
    for (std::size_t lag = 0; lag < lags; ++lag) {
        poll_interrupt();
        const double start = static_cast<double>(lag) * interval_;
        const double nudge = cycle_has_atoms_ ? same_instant * interval_ : 0;
        const Approximate step = cycle_->within(start + nudge * static_cast<double>(lag), interval_ + nudge);
        steps_.push_back(step.value);
        step_errors_.push_back(step.error);
        LobattoSeries hidden{};
        LobattoSeries repairing{};
        const double unfinished = repair_->sf(start * (1 - same_instant));
        for (std::size_t n = 0; n < lobatto_order; ++n) {
            const double since = interval_ * share_at(lobatto_nodes()[n]);
            if (step.value != 0) hidden[n] = cycle_->within(start, since).value;
            if (unfinished > 0) repairing[n] = repair_->sf(start + since);
        }
        // Only the error of the whole step is known. This empirical margin over it stands for that of the polynomial.
        constexpr double step_margin = 2;
        Smooth term{lobatto_expand(hidden), lobatto_expand(repairing),
                    step_margin * step.error + 16 * epsilon * unfinished};
        const double roughness = lobatto_roughness(term.hidden) + lobatto_roughness(term.repairing);
        const bool smooth =
            lag > 0 && roughness <= 4 * term.error + spent_tail && std::abs(hidden.back() - step.value) <= term.error;
        term.error += roughness;
        terms_.push_back(smooth ? std::optional(term) : std::nullopt);
    }
}

void TestedUnit::find_failures(std::size_t tests) {
    const double nudge = life_has_atoms_ ? 1 + same_instant : 1;
    LatticeValues first_life{std::vector<double>(tests)};
    std::vector<double> errors(tests);
    for (std::size_t test = 0; test < tests; ++test) {
        const double from = test == 0 ? 0 : nudge * (first_ + static_cast<double>(test - 1) * interval_);
        const Approximate chance = chance_within(first_life_, from, nudge * (test == 0 ? first_ : interval_));
        first_life.values[test] = chance.value;
        errors[test] = chance.error;
    }
    LatticeValues steps{steps_};
    steps.values.resize(tests);
    const LatticeValues found = lattice_renewal(steps, std::move(first_life));
    // An error in a step or in the first life counts once for each failure so far. Those of different lags are of
    // either sign, and add up as squares.
    double failures = 1;
    double largest = 0;
    double squares = 0;
    double first_error = 0;
    for (std::size_t test = 0; test < tests; ++test) {
        const double value = std::max(found.values[test], 0.0);
        if (test < step_errors_.size()) squares += step_errors_[test] * step_errors_[test];
        first_error = std::max(first_error, errors[test]);
        found_.push_back(
            {value, failures * (first_error + largest * std::sqrt(squares)) + found.relative * value + found.absolute});
        failures += value;
        largest = std::max(largest, value);
    }
}

/// The sum over all the lags past `terms_`, by Gregory's formula.
TestedUnit::Smooth TestedUnit::far_lags() const {
    const double start = static_cast<double>(terms_.size()) * interval_;
    Approximate repair_left;  // the integral of the repair's survival function from the start on
    if (repair_->sf(start) > 0) {
        const auto [before, error] = limited_mean(repair_, start);
        repair_left = {repair_->mean() - before, error + 16 * epsilon * repair_->mean()};
    }
    const GaussRule& rule = gauss_rule(lobatto_order / 2);
    LobattoSeries hidden{};
    LobattoSeries repairing{};
    double error = 0;
    for (std::size_t n = 0; n < lobatto_order; ++n) {
        const double since = interval_ * share_at(lobatto_nodes()[n]);
        FarTerms failing;
        FarTerms unfinished;
        double own_error = repair_left.error / interval_;
        for (std::size_t k = 0; k < gregory.size(); ++k) {
            const double from = start + static_cast<double>(k) * interval_;
            const Approximate chance = cycle_->within(from, since);
            failing[k] = chance.value;
            unfinished[k] = repair_->sf(from + since);
            own_error += chance.error;
        }
        const Approximate more_hidden = gregory_correction(failing);
        const Approximate more_repairing = gregory_correction(unfinished);
        hidden[n] = more_hidden.value;
        repairing[n] = more_repairing.value + repair_left.value / interval_;
        for (std::size_t g = 0; g < rule.order; ++g) {
            const double time = start + since * share_at(rule.nodes[g]);
            const double weight = rule.weights[g] / 2 * since / interval_;
            hidden[n] += weight * (1 - cycle_->within(0, time).value);
            repairing[n] -= weight * repair_->sf(time);
        }
        error = std::max(error, own_error + more_hidden.error + more_repairing.error + 4 * epsilon);
    }
    const Smooth far{lobatto_expand(hidden), lobatto_expand(repairing)};
    return {far.hidden, far.repairing, error + lobatto_roughness(far.hidden) + lobatto_roughness(far.repairing)};
}

RunningMean TestedUnit::period_mean(bool hidden, double rtol, double floor) const {
    const Period period = period_after(0, false);
    const auto sample = [&](std::span<const Subinterval> panels) {
        Solution values;
        for (const Subinterval& panel : panels) {
            poll_interrupt();
            for (const double node : lobatto_nodes()) {
                const State now = state(period, 0, panel.at(node), {0, node < 0 ? 1 : -1});
                values.value.push_back(hidden ? now.hidden : now.down.value);
                values.error.push_back(now.down.error);
            }
        }
        return values;
    };
    return running_mean(sample, landmarks_, std::array{interval_}, rtol, floor);
}

/// From one failure that is found to the next there is a repair, a life, and the time for which it stays hidden.
void TestedUnit::find_long_run() {
    far_ = far_lags();
    std::size_t stride = 0;
    for (std::size_t lag = 1; lag < steps_.size(); ++lag) {
        if (steps_[lag] > std::max(step_errors_[lag], lasting_loss)) stride = std::gcd(stride, lag);
    }
    keeps_step_ = stride > 1 && far_.hidden[0] <= std::max(far_.error, lasting_loss);
    const double tests = (life_->mean() + repair_->mean()) / interval_;
    const Solution wait = period_mean(true, 1e-12, tests).means;
    const double found = 1 / (tests + wait.value[0]);
    steady_found_ = {found, found * (found * wait.error[0] + 64 * epsilon)};
}

std::vector<double> TestedUnit::resolving_edges(double rtol) const {
    std::vector<double> edges;
    if (constant_ || !limit_.empty()) return edges;
    for (const Subinterval& panel : period_mean(false, rtol, 0).panels) edges.push_back(panel.left);
    return edges;
}

Approximate TestedUnit::frequency() const {
    return constant_ ? Approximate() : Approximate{steady_found_.value / interval_, steady_found_.error / interval_};
}

TestedUnit::Period TestedUnit::period_after(std::size_t test, bool all_rough) const {
    poll_interrupt();
    Period period;
    const auto add = [&](const Smooth& term, Approximate found) {
        period.smooth.add(term, found.value);
        // Both parts are positive and all but straight, so neither exceeds twice its mean, which is coefficient 0.
        period.smooth.error += 2 * found.error * (term.hidden[0] + term.repairing[0]);
    };
    if (long_run()) add(far_, steady_found_);
    for (std::size_t lag = 0; lag < terms_.size() && (long_run() || lag <= test); ++lag) {
        if (terms_[lag] && !all_rough) {
            add(*terms_[lag], long_run() ? steady_found_ : found_[test - lag]);
        } else {
            period.rough_lags.push_back(lag);
        }
    }
    return period;
}

Approximate TestedUnit::cycle_within(std::size_t lag, double from, double width, Instant instant) const {
    constexpr std::size_t most_kept = 20'000;
    constexpr std::size_t kept_lags = 32;
    if (instant.side == 0 || instant.time < interval_ || cycle_has_atoms_ || !has_many_atoms_ || lag >= kept_lags)
        return cycle_->within(from, width);
    // The times after a test differ by the rounding of the time itself.
    const double unit = std::ldexp(16 * epsilon, std::ilogb(instant.time) | 3);
    found_within_.resize(kept_lags);
    if (found_within_[lag].size() > most_kept) found_within_[lag].clear();
    const auto [entry, is_new] = found_within_[lag].try_emplace(std::round(width / unit) * unit);
    if (is_new) entry->second = cycle_->within(from, width);
    return entry->second;
}

TestedUnit::State TestedUnit::state(const Period& period, std::size_t test, double since, Instant instant) const {
    const double coordinate = 2 * since / interval_ - 1;
    const auto sum_of = [&](const LobattoSeries& series) { return legendre_sum(series, coordinate); };
    double hidden = sum_of(period.smooth.hidden);
    double repairing = sum_of(period.smooth.repairing);
    double error = period.smooth.error;
    // A point mass that falls on either end of a stretch, up to rounding, is put on the right side of it.
    const auto blur_at = [&](double start) { return same_instant * (instant.time + start + since); };
    const auto stretch = [&](double start, bool has_atoms) {
        const double blur = has_atoms ? blur_at(start) : 0;
        return std::pair(start + blur, instant.side < 0 ? since - 2 * blur : since);
    };
    for (const std::size_t lag : period.rough_lags) {
        const double start = static_cast<double>(lag) * interval_;
        const Approximate found = long_run() ? steady_found_ : found_[test - lag];
        const auto [from, width] = stretch(start, cycle_has_atoms_);
        const Approximate failed = cycle_within(lag, from, width, instant);
        const double blur = repair_has_atoms_ ? blur_at(start) : 0;
        const double unfinished = repair_->sf(std::max(0.0, start + since + (instant.side < 0 ? -blur : blur)));
        hidden += found.value * failed.value;
        repairing += found.value * unfinished;
        error += found.value * (failed.error + 16 * epsilon * unfinished) + found.error * (failed.value + unfinished);
    }
    if (!long_run()) {
        const auto [from, width] = stretch(first_ + static_cast<double>(test) * interval_, life_has_atoms_);
        const Approximate failed = chance_within(first_life_, from, width);
        hidden += failed.value;
        error += failed.error;
    }
    return {{hidden + repairing, error + 8 * epsilon * (hidden + repairing)}, hidden};
}

std::vector<TestedUnit::State> TestedUnit::at(std::span<const Instant> instants) {
    if (constant_ || !limit_.empty()) {
        return std::vector(instants.size(), State{{constant_.value_or(0), limit_.empty() ? 0 : infinity}, 0});
    }
    std::vector<State> states;
    for (const Instant instant : instants) {
        if (states.size() % 1024 == 0) poll_interrupt();
        const double blur = same_instant * (instant.time + (long_run() ? interval_ : 0));
        const double within = instant.side == 0 ? instant.time - blur : instant.within;
        double test = std::ceil((within - first_) / interval_) - 1;
        double since = (DoubleDouble(instant.time) - first_ - DoubleDouble(test) * interval_).value();
        since = since >= interval_ - blur ? interval_ : since <= blur ? 0 : since;
        if (long_run()) test = 0;
        if (test < 0) {
            const double nudge = !life_has_atoms_ ? 0 : instant.side < 0 ? -same_instant : same_instant;
            const Approximate failed = chance_within(first_life_, 0, instant.time * (1 + nudge));
            states.push_back({failed, failed.value});
            continue;
        }
        const auto index = static_cast<std::size_t>(test);
        auto period = periods_.find(index);
        if (period == periods_.end()) period = periods_.emplace(index, period_after(index, false)).first;
        states.push_back(state(period->second, index, since, instant));
        // Just after a test the polynomials are all rounding. That matters only to a value that is asked for itself.
        constexpr double few_digits = 1e-10;
        if (instant.side == 0 && states.back().down.error > few_digits * states.back().down.value &&
            since < interval_ / 100) {
            states.back() = state(period_after(index, true), index, since, instant);
        }
    }
    return states;
}

}  // namespace standfast::detail
