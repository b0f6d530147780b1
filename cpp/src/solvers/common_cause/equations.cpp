#include "solvers/common_cause/equations.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "numerics/integral/kernel_algebra.hpp"
#include "numerics/laplace/double_inversion.hpp"
#include "solvers/plant_measures.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

using enum Measure;
using enum Event;

/// The process started in state 0 or in state 1. Each result is s times a transform, and so at s = 0 a long-run value.
template <class T>
class Process {
  public:
    /// From (3.4), 1 - f11*(s) = s · cycle / (s + b).
    Process(const CommonCause& system, const RepairTransforms<T>& repair, bool from_one_down)
        : system_(system), repair_(repair) {
        const T leaving = repair.s + system.idle_rate;
        const T cycle = leaving * repair.lasting + repair.safe_ends * (1.0 + system.shock_rate * repair.lasting);
        starts = (from_one_down ? leaving : system.single_rate + system.shock_rate * repair.ends) / cycle;
        idle = (from_one_down ? repair.safe_ends : repair.s * repair.lasting + repair.safe_ends) / cycle;
    }

    [[nodiscard]] std::array<T, 3> states() const {
        return {idle, starts * repair_.lasting_up,
                starts * repair_.lasting_down + system_.shock_rate * idle * repair_.lasting};
    }

    [[nodiscard]] T up() const { return idle + starts * repair_.lasting_up; }

    /// (6.1) to (6.11).
    [[nodiscard]] T rate(Event event) const {
        if (event == all_up) return starts * repair_.safe_ends;
        if (event == one_down) return system_.single_rate * idle + outages_ended(system_failure);
        return by_cause(event, system_.shock_rate * idle, system_.lone_rate * starts * repair_.lasting_up);
    }

    /// The rate at which the outages of this kind end.
    [[nodiscard]] T outages_ended(Event failure) const {
        return by_cause(failure, system_.shock_rate * idle * repair_.ends, starts * repair_.fatal_ends);
    }

    T starts;  ///< of repairs in state 1, with the one at time 0
    T idle;    ///< the probability of state 0

  private:
    static T by_cause(Event failure, const T& common, const T& sequential) {
        return failure == system_failure ? common + sequential : failure == sequential_failure ? sequential : common;
    }

    const CommonCause& system_;
    const RepairTransforms<T>& repair_;
};

/// The rate of `second` from the next regeneration point at or after a `first` event. For a system failure that is the
/// end of the outage, which is itself an E1 event. Pairs of events, (6.2) and (6.12) to (6.17), follow from it.
template <class T>
T rate_after_regeneration(const CommonCause& system, const RepairTransforms<T>& repair, Event first, Event second) {
    const Process<T> process(system, repair, first != all_up);
    return is_failure(first) && second == one_down ? process.starts : process.rate(second);
}

Complex expected_reward(const Query& query, const std::array<Complex, 3>& states) {
    return std::inner_product(states.begin(), states.end(), query.rewards.begin(), Complex());
}

/// R*(s) and E exp(-s T) from state 0, (4.2) to (4.5).
std::pair<Complex, Complex> lifetime_from_all_up(const CommonCause& system, Complex s, Complex lasting_up) {
    const Complex failure = system.shock_rate + system.single_rate * system.lone_rate * lasting_up;
    const Complex survival = 1.0 + system.single_rate * lasting_up;
    const Complex total = failure + s * survival;
    return {survival / total, failure / total};
}

/// The double transform of a measure of two times has two terms. The first is the product of the two `regenerated`
/// transforms. The second is for a repair that is running at the first time: `starts` times the transform, in the
/// repair's age x and in the lag, of exp(-ax) times what the other three fields of LagSide describe.
struct TimeSide {
    Complex regenerated;
    Complex starts;
};
struct LagSide {
    Complex regenerated;
    Complex after_safe_end = 0;  ///< for the end of the repair at a lag y, with the weight exp(-ay)
    Complex after_end = 0;       ///< for the end of the repair, whatever has happened
    bool up_meanwhile = false;   ///< for no end and no failure within the lag
};

TimeSide time_side(const CommonCause& system, const Query& query, const RepairTransforms<Complex>& repair) {
    const Process process(system, repair, system.starts_one_down);
    if (query.measure != product_density) return {process.idle / repair.s, process.starts / repair.s};
    const Event first = query.first == system_failure ? common_cause_failure : query.first;
    const bool sequential = query.first == system_failure || query.first == sequential_failure;
    return {first == sequential_failure ? 0 : process.rate(first) / repair.s,
            sequential ? system.lone_rate * process.starts / repair.s : 0};
}

/// (5.1) to (5.4), and (6.12) to (6.16).
LagSide lag_side(const CommonCause& system, const Query& query, const RepairTransforms<Complex>& repair) {
    if (query.measure == product_density) {
        const Complex rate = rate_after_regeneration(system, repair, query.first, query.second) / repair.s;
        return {.regenerated = is_failure(query.first) ? repair.ends * rate : rate, .after_end = rate};
    }
    if (query.measure == interval_reliability) {
        const Complex survival = lifetime_from_all_up(system, repair.s, repair.lasting_up).first;
        return {survival, survival, 0, true};
    }
    const Complex from_all_up = Process(system, repair, false).up() / repair.s;
    const Complex from_one_down = Process(system, repair, true).up() / repair.s;
    return {from_all_up, from_all_up - from_one_down, from_one_down, true};
}

}  // namespace

CommonCauseEquations::Tail::Tail(const Kernel& kernel)
    : mass(laplace(kernel, 0).real()), beyond(discounted_tail(kernel, 0)) {}

RepairTransforms<Complex> CommonCauseEquations::at(Complex s, Detail detail) const {
    const Law& law = system_.repair;
    const double a = system_.lone_rate;
    if (s.real() > limit_abscissa) {
        // Only the start of the distribution matters, which a table holds less exactly than the distribution does.
        const double density = law->pdf(1 / s.real());
        const Complex ends = law->cdf(0) + density / s;
        const Complex lasting = law->sf(0) / s;
        return {s, ends, ends, a * density / s / s, lasting, lasting, a * lasting / s};
    }
    RepairTransforms<Complex> repair{};
    repair.s = s;
    repair.lasting_up = law->sf_laplace(s + a);
    if (detail == Detail::survival) return repair;
    repair.lasting = law->sf_laplace(s);
    repair.ends = detail == Detail::availability ? 1.0 - s * repair.lasting : law->laplace(s);
    repair.safe_ends = detail == Detail::availability ? 1.0 - (s + a) * repair.lasting_up : law->laplace(s + a);
    repair.lasting_down = repair.lasting - repair.lasting_up;
    repair.fatal_ends = repair.ends - repair.safe_ends;
    if (detail == Detail::unavailability && 4 * taxicab(repair.lasting_down) < taxicab(repair.lasting)) {
        repair.lasting_down = laplace(system_.lasting_down(), s);
    }
    if (detail == Detail::events && 4 * taxicab(repair.fatal_ends) < taxicab(repair.ends)) {
        repair.fatal_ends = laplace(system_.fatal_ends(), s);
    }
    return repair;
}

RepairTransforms<DividedDifference> CommonCauseEquations::divided_at(Complex s) const {
    const Tails& tails = tails_.get([this] {
        return Tails{Tail(system_.safe_ends()), Tail(system_.fatal_ends()), Tail(system_.lasting_up()),
                     Tail(system_.lasting_down())};
    });
    const auto plain = at(s, Detail::events);
    const DividedDifference up = tails.lasting_up.with(plain.lasting_up, s);
    const DividedDifference down = tails.lasting_down.with(plain.lasting_down, s);
    return {.s = {0, s, 1},
            .ends = {1, plain.ends, -plain.lasting},
            .safe_ends = tails.safe_ends.with(plain.safe_ends, s),
            .fatal_ends = tails.fatal_ends.with(plain.fatal_ends, s),
            .lasting = up + down,
            .lasting_up = up,
            .lasting_down = down};
}

void CommonCauseEquations::transform(const Query& query, Complex s, std::span<Complex> values) const {
    if (traits(query.measure).horizon == Horizon::lifetime) {
        values[0] = lifetime_transform(query.measure, s);
    } else if (is_long_run(query)) {
        values[0] = steady_pairs_transform(query, s);
    } else if (query.measure == event_rate) {
        const auto repair = at(s, Detail::events);
        values[0] =
            Process(system_, repair, system_.starts_one_down).rate(query.first) / s - system_.uncounted(query.first);
    } else {
        const auto repair = at(s, Detail::unavailability);
        auto states = Process(system_, repair, system_.starts_one_down).states();
        for (Complex& state : states) state /= s;
        if (query.measure == state_probabilities) std::ranges::copy(states, values.begin());
        if (query.measure == unavailability) values[0] = states[2];
        if (query.measure == reward) values[0] = expected_reward(query, states);
    }
}

Complex CommonCauseEquations::lifetime_transform(Measure measure, Complex s) const {
    if (s == 0.0 && (system_.idle_rate == 0 || (system_.shock_rate == 0 && system_.repair->sf(0) == 0)))
        return infinity;
    const Complex lasting_up = at(s, Detail::survival).lasting_up;
    const auto [survival, failure] = lifetime_from_all_up(system_, s, lasting_up);
    if (!system_.starts_one_down) return measure == reliability ? survival : failure;
    const Complex safe_end = system_.repair->laplace(s + system_.lone_rate);
    return measure == reliability ? lasting_up + safe_end * survival
                                  : system_.lone_rate * lasting_up + safe_end * failure;
}

/// Whether some repair in the long run never ends.
bool CommonCauseEquations::ends_down() const { return system_.idle_rate > 0 && std::isinf(system_.repair->mean()); }

double CommonCauseEquations::steady_rate(Event event) const {
    if (system_.idle_rate == 0 || ends_down()) return 0;
    // Λ1 is `starts`, which unlike the sum over the ways into state 1 needs no table.
    const auto repair = at(0, Detail::ends);
    const Process process(system_, repair, true);
    return (event == one_down ? process.starts : process.rate(event)).real();
}

std::vector<double> CommonCauseEquations::steady(const Query& query) const {
    if (query.measure == failure_frequency) return {steady_rate(system_failure)};
    if (query.measure == steady_event_rate) return {steady_rate(query.first)};
    std::array<Complex, 3> states{ends_down() ? 0.0 : 1.0, 0.0, ends_down() ? 1.0 : 0.0};
    if (system_.idle_rate > 0 && !ends_down()) {  // (4.10)
        const auto repair = at(0, query.measure == steady_availability ? Detail::ends : Detail::unavailability);
        states = Process(system_, repair, true).states();
    }
    if (query.measure == steady_availability) return {(states[0] + states[1]).real()};
    if (query.measure == steady_unavailability) return {states[2].real()};
    if (query.measure == steady_reward) return {expected_reward(query, states).real()};
    return {states[0].real(), states[1].real(), states[2].real()};
}

Complex CommonCauseEquations::steady_pairs_transform(const Query& query, Complex s) const {
    if (system_.idle_rate == 0 || ends_down()) return 0;
    const auto repair = divided_at(s);
    const Process process(system_, repair, true);
    const auto regenerations = [&](Event first) {
        DividedDifference sum;
        for (const Event part : parts(first)) {
            if (part == sequential_failure) {
                const Kernel& rest = system_.rest_of_repair();
                const Tail& tail = rest_of_repair_.get([&] { return Tail(rest); });
                sum = sum + process.starts.at_zero * tail.with(laplace(rest, s), s);
            } else {
                sum = sum + process.rate(part).at_zero * (part == common_cause_failure ? repair.ends : 1.0);
            }
        }
        return sum;
    };
    const DividedDifference forwards =
        regenerations(query.first) * rate_after_regeneration(system_, repair, query.first, query.second);
    if (query.measure == steady_product_density) return forwards.value / s;
    const DividedDifference backwards =
        query.first == query.second
            ? forwards
            : regenerations(query.second) * rate_after_regeneration(system_, repair, query.second, query.first);
    Complex sum = forwards.slope + backwards.slope;
    for (const Event both : shared_parts(query.first, query.second)) sum += process.rate(both).at_zero;
    return sum / s / s;
}

void CommonCauseEquations::count_moments(const Query& query, bool centred, Complex s, std::span<Complex> values) const {
    const auto moments = [&]<class T>(const RepairTransforms<T>& repair) {
        const Process<T> process(system_, repair, system_.starts_one_down);
        const auto counted = [&](Event event) { return process.rate(event) + repair.s * -system_.uncounted(event); };
        const auto pairs = [&](Event first, Event second) {
            return (is_failure(first) ? process.outages_ended(first) : counted(first)) *
                   rate_after_regeneration(system_, repair, first, second);
        };
        T products = pairs(query.first, query.second) + pairs(query.second, query.first);
        for (const Event both : shared_parts(query.first, query.second)) products = products + repair.s * counted(both);
        return std::array{products, counted(query.first), counted(query.second)};
    };
    if (centred) {
        std::ranges::transform(moments(divided_at(s)), values.begin(),
                               [&](const DividedDifference& f) { return f.slope / s; });
    } else {
        std::ranges::transform(moments(at(s, Detail::events)), values.begin(), [&](Complex f) { return f / s / s; });
    }
    values[0] /= s;
}

auto CommonCauseEquations::along(const std::vector<Complex>& points, Detail detail) const
    -> std::shared_ptr<const Line> {
    return lines_.get({points, detail}, [&] {
        Line line;
        for (const Complex s : points) {
            poll_interrupt();
            line.push_back(at(s, detail));
        }
        return line;
    });
}

Matrix<Complex> CommonCauseEquations::double_transform(const Query& query, const std::vector<Complex>& for_time,
                                                       const std::vector<Complex>& for_lag) const {
    const Detail detail = query.measure == product_density ? Detail::events : Detail::availability;
    const auto early = along(for_time, detail);
    Line late = *along(for_lag, query.measure == interval_reliability ? Detail::survival : detail);
    for (std::size_t k = 0; k < for_lag.size(); ++k) {
        auto mirrored = late[k];
        for (Complex* part : {&mirrored.s, &mirrored.ends, &mirrored.safe_ends, &mirrored.fatal_ends, &mirrored.lasting,
                              &mirrored.lasting_up}) {
            *part = std::conj(*part);
        }
        late.push_back(mirrored);
    }
    std::vector<LagSide> lags;
    for (const auto& repair : late) lags.push_back(lag_side(system_, query, repair));

    const double a = system_.lone_rate;
    Matrix<Complex> values(for_time.size(), late.size());
    for (std::size_t j = 0; j < values.rows(); ++j) {
        const RepairTransforms<Complex>& age = (*early)[j];
        const TimeSide time = time_side(system_, query, age);
        const Complex ended = (age.s + a) * age.lasting_up;  // 1 - safe_ends
        for (std::size_t k = 0; k < values.columns(); ++k) {
            const RepairTransforms<Complex>& lag = late[k];
            Complex running = 0;
            if (lags[k].up_meanwhile) {
                const Complex lasts = times(lag.lasting_up - age.lasting_up, inverse(age.s - lag.s));
                running = lasts + times(age.lasting_up - times(lag.s + a, lasts), lags[k].after_safe_end);
            }
            if (lags[k].after_end != 0.0) {
                const bool near_one = taxicab(ended) < taxicab(age.safe_ends);
                const Complex change = near_one ? ended - times(lag.s, lag.lasting) : lag.ends - age.safe_ends;
                running += times(times(change, inverse(age.s + a - lag.s)), lags[k].after_end);
            }
            values(j, k) = times(time.regenerated, lags[k].regenerated) + times(time.starts, running);
        }
    }
    return values;
}

double CommonCauseEquations::density_floor(const Query& query, std::size_t row) const {
    const auto abscissa = [](double time) { return time > 0 ? 2 / time : 1e10 * limit_abscissa; };
    const Complex s = abscissa(query.t[row]);
    if (query.measure == product_density) {
        const Complex for_lag = std::numbers::sqrt2 * abscissa(query.lag[row]);
        const double size = std::abs(s * for_lag * double_transform(query, {s}, {for_lag})(0, 0));
        return std::isfinite(size) ? 1e-2 * size : 0;
    }
    Complex value;
    transform(query, s, {&value, 1});
    return 1e-2 * std::abs(s * value);
}

FrequencyBound CommonCauseEquations::oscillation(const Query& query) const {
    FrequencyBound bound =
        bound_.get([this] { return crew_bound(system_.repair, system_.lone_rate, system_.idle_rate); });
    const double typical = typical_duration(system_.repair);
    // A repair starts at a known time only with the start, or with the first of two events or times.
    if (!system_.starts_one_down && traits(query.measure).times == 1 && !is_long_run(query)) {
        bound.smooth_over(typical);
    }
    // Rates are pulses as narrow as the repair distribution's peaks, but its point masses are no part of their density.
    if (traits(query.measure).range != Range::density || bound.pulse_width == 0) bound.pulse_width = typical;
    return bound;
}

double CommonCauseEquations::cost() const {
    const auto atoms = static_cast<double>(system_.repair->atoms().size());
    return atoms > 0 ? 1 + 0.4 * atoms : 15;
}

}  // namespace standfast::detail
