#include "solvers/transform_solver.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/laplace/inversion.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

/// A time-independent measure is a ratio of two sums of products of transform values, each of which has their
/// `precision`.
constexpr double constant_roundings = 4;
/// The error of a level is its distance from the one before. If errors fell as slowly as by a third a level, as an
/// unresolved singularity can make them, that distance would be half the error.
constexpr double level_margin = 2;
/// Two levels can agree by chance, so the error of one that aims at d digits is at least this factor times 10^-d,
/// relative to the value.
constexpr double least_share_of_aim = 0.3;
/// Levels that never settled may both have hit the solver's limits, and then differ by less than their errors.
/// Empirical, from the accuracy sweep.
constexpr double unsettled_margin = 3;

constexpr double work_per_microsecond = 1e3;

/// The number of terms that `work` pays for, if each takes `microseconds`.
std::size_t terms_within(double work, double microseconds) {
    return std::bit_floor(
        static_cast<std::size_t>(std::clamp(work / work_per_microsecond / microseconds, 1024.0, 65536.0)));
}

/// The measures of one set of equations.
class Derived {
  public:
    Derived(const Equations& equations, std::size_t columns, double rtol)
        : equations_(equations), columns_(columns), rtol_(rtol) {}

    [[nodiscard]] Inverse operator()(const Query& query) const {
        switch (query.measure) {
            case mttf:
                return constants({at(query, reliability, 0).real()});
            case lifetime_std:
                return standard_deviation(query);
            case total_idle_time:
                return constants({at(query, idle_probability, 0).real()});
            case total_repairs: {
                const double s = 1e-18 / at(query, reliability, 0).real();
                return constants({s * at(query, expected_repairs, s).real()});
            }
            case reliability:
                return survival(query);
            case unreliability:
                return curve(query, failure_density, true);
            case availability:
                return complement(query, unavailability, false);
            case mean_availability:
                return complement(query, unavailability, true);
            case mean_unavailability:
                return mean_downtime(query);
            case expected_idle_time:
                return curve(query, idle_probability, true);
            case expected_failures:
            case count_mean:
                return curve(query, event_rate, true);
            case accumulated_reward:
                return curve(query, reward, true);
            default:
                if (traits(query.measure).times == 0) return constants(equations_.steady(query));
                if (traits(query.measure).times == 2) return lag_by_lag(query);
                return curve(query, query.measure, false);
        }
    }

  private:
    [[nodiscard]] Complex at(const Query& query, Measure measure, Complex s) const {
        Complex value;
        equations_.transform(query.about(measure), s, {&value, 1});
        return value;
    }

    [[nodiscard]] Inverse constants(const std::vector<double>& values) const {
        Inverse result(values.size());
        result.solution.value = values;
        for (std::size_t i = 0; i < values.size(); ++i) {
            result.solution.error[i] =
                std::isinf(values[i]) ? 0 : constant_roundings * equations_.precision() * std::abs(values[i]);
        }
        return result;
    }

    /// R*(iε) = E[T] - iε E[T²] / 2 + O(ε²), and nothing is subtracted to get the second term: Squire and Trapp (1998),
    /// "Using complex variables to estimate derivatives of real functions". A step ε is sensitive to lifetimes only up
    /// to 1 / ε, so a far smaller one shows what a very heavy tail has beyond that.
    [[nodiscard]] Inverse standard_deviation(const Query& query) const {
        const double mean = at(query, reliability, 0).real();
        if (std::isinf(mean)) return constants({infinity});
        const auto moment_ratio = [&](double step) {  // E[T²] / E[T]²
            return -2 * at(query, reliability, Complex(0, step / mean)).imag() / (step * mean);
        };
        const double ratio = moment_ratio(1e-30);
        Inverse result = constants({mean * std::sqrt(std::max(0.0, ratio - 1))});
        if (std::isinf(ratio)) return result;
        constexpr double heavy_ratio = 1e3;  // below this, the tail ends before 1e30 E[T]
        const double unseen = ratio > heavy_ratio ? std::abs(moment_ratio(1e-45) - ratio) : 0;
        constexpr double constants_used = 4;  // E[T²], and the mean twice in the ratio and once before the root
        constexpr double tail_margin = 2;     // what lies beyond the smaller step is taken as no more than `unseen`
        const double slack =
            constants_used * constant_roundings * equations_.precision() * ratio + tail_margin * unseen;
        result.solution.error[0] =
            unseen < ratio / 100 ? mean * slack / std::sqrt(std::max(ratio - 1, slack)) : infinity;
        if (unseen > 0) result.solution.limit = "the lifetime's tail is too heavy for its second moment to be found";
        return result;
    }

    /// The inverse transform, with the error floor of the query's own measure.
    [[nodiscard]] Inverse curve(const Query& query, Measure source, bool integrated) const {
        const bool density = query.measure == failure_density && query.t.back() > 0;
        const double floor = density ? traits(unreliability).floor / query.t.back() : traits(query.measure).floor;
        return inverse(query, source, integrated, rtol_, floor);
    }

    /// Inverts the transform of `source`, integrated from 0 if asked.
    [[nodiscard]] Inverse inverse(const Query& query, Measure source, bool integrated, double rtol,
                                  double floor) const {
        if (query.t.empty()) return Inverse();
        Query asked = query.about(source);
        asked.t.clear();
        Budget& budget = query.budget();
        Inversion problem{
            .transform = [&](auto s, auto values) { evaluate(asked, integrated, s, values); },
            .columns = columns_,
            .rtol = rtol,
            .floor = floor,
            .floor_fraction = traits(query.measure).floor == 0 ? 1e-2 : 0,
            .precision = equations_.precision() / term_cancellation,
            .max_terms = std::min(equations_.max_terms(), terms_within(budget.left(), equations_.cost())),
            .is_spent = [&budget, end = budget.spent + budget.left() / 2] { return budget.leaves_rows(end); },
            .bound = equations_.oscillation(query),
            .monotone = integrated || source == reliability || source == expected_repairs};
        problem.known = equations_.known_part(source, integrated, query.t.back());
        return invert(problem, query.t);
    }

    void evaluate(const Query& query, bool integrated, std::span<const Complex> s, std::span<Complex> values) const {
        constexpr double microseconds_per_thread = 400;
        const double work = equations_.cost() * static_cast<double>(s.size()) / microseconds_per_thread;
        const auto threads = work < 2 ? 1 : static_cast<unsigned>(std::min<double>(work, default_threads()));
        query.budget().spent += work_per_microsecond * equations_.cost() * static_cast<double>(s.size());
        constexpr std::size_t batch = 16;
        parallel_for((s.size() + batch - 1) / batch, threads, [&](std::size_t k) {
            const std::size_t count = std::min(batch, s.size() - k * batch);
            equations_.transforms(query, s.subspan(k * batch, count),
                                  values.subspan(k * batch * columns_, count * columns_));
        });
        for (std::size_t index = 0; integrated && index < values.size(); ++index) values[index] /= s[index / columns_];
    }

    [[nodiscard]] Inverse mean_downtime(const Query& query) const {
        const double floor = traits(query.measure).floor;
        Inverse result = inverse(query, unavailability, true, rtol_, query.t.empty() ? 0 : floor * query.t.front());
        for (std::size_t i = 0; i < query.t.size(); ++i) {
            result.solution.value[i] /= query.t[i];
            result.solution.error[i] /= query.t[i];
            result.solution.floor[i] = floor;
            result.conjugate[i].value /= query.t[i];
        }
        return result;
    }

    /// One minus the inverse of `source`; with `averaged`, one minus its mean over (0, t].
    [[nodiscard]] Inverse complement(const Query& query, Measure source, bool averaged) const {
        const double floor = traits(query.measure).floor;
        Inverse result;
        // The tolerance is on the complement, which is first taken to be large.
        for (const double size : {0.3, floor}) {
            const double scale = averaged && !query.t.empty() ? query.t.front() : 1;
            result = inverse(query, source, averaged || source == failure_density, rtol_ * size, scale);
            double least = 1;
            for (std::size_t i = 0; i < query.t.size(); ++i) {
                const double span = averaged ? query.t[i] : 1;
                result.solution.value[i] = 1 - result.solution.value[i] / span;
                result.solution.error[i] = result.solution.error[i] / span + epsilon;
                result.solution.floor[i] = floor;
                result.conjugate[i].value /= -span;
                least = std::min(least, result.solution.value[i]);
            }
            if (least >= size || result.solution.worst_relative_error() <= rtol_) break;
        }
        return result;
    }

    /// While R is close to 1 it is most accurate as 1 minus the small failure probability. Later it is inverted from
    /// its own transform.
    [[nodiscard]] Inverse survival(const Query& query) const {
        const auto split = std::ranges::upper_bound(query.t, at(query, reliability, 0).real() / 1000);
        Query early = query;
        Query late = query;
        early.t.assign(query.t.begin(), split);
        late.t.assign(split, query.t.end());
        Inverse result(query.t.size());
        std::size_t row = 0;
        for (const Inverse& part : {complement(early, failure_density, false), curve(late, reliability, false)}) {
            for (std::size_t i = 0; i < part.solution.size(); ++i) result.take(row++, part, i);
        }
        return result;
    }

    [[nodiscard]] Inverse lag_by_lag(const Query& query) const {
        std::vector<std::size_t> order(query.t.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::sort(order, {}, [&](std::size_t row) { return std::pair(query.lag[row], query.t[row]); });
        Inverse result(order.size());
        Query part = query;
        for (std::size_t first = 0, last = 0; first < order.size(); first = last) {
            part.lag = {query.lag[order[first]]};
            part.t.clear();
            for (; last < order.size() && query.lag[order[last]] == part.lag[0]; ++last) {
                if (part.t.empty() || part.t.back() != query.t[order[last]]) part.t.push_back(query.t[order[last]]);
            }
            const Inverse found = curve(part, query.measure, false);
            for (std::size_t k = first, row = 0; k < last; ++k) {
                if (part.t[row] != query.t[order[k]]) ++row;
                result.take(order[k], found, row);
            }
        }
        return result;
    }

    const Equations& equations_;
    std::size_t columns_;
    double rtol_;
};

/// The level's answers from the row `first` on. Those before it are left as they were in `coarse`.
Inverse from_row(const Derived& level, Query query, std::size_t first, Inverse coarse) {
    if (first == 0) return level(query);
    query.t.erase(query.t.begin(), query.t.begin() + static_cast<std::ptrdiff_t>(first));
    const Inverse found = level(query);
    coarse.solution.limit.clear();
    const std::size_t skipped = coarse.solution.size() - found.solution.size();
    for (std::size_t i = 0; i < found.solution.size(); ++i) coarse.take(skipped + i, found, i);
    return coarse;
}

/// Keeps the entries from `first` on that the finer level improves or contradicts. Returns whether a further level
/// could help an entry that misses the tolerance. The `changes` are those since the level before.
bool keep_better(Solution& best, std::size_t first, const Solution& found, std::span<const double> changes, int digits,
                 double rtol) {
    bool helps = false;
    for (std::size_t i = first; i < best.size(); ++i) {
        const double aim =
            std::isinf(found.value[i]) ? 0 : least_share_of_aim * std::pow(10.0, -digits) * std::abs(found.value[i]);
        const double change = level_margin * changes[i] + aim;
        if (found.error[i] + change < best.error[i] || std::abs(found.value[i] - best.value[i]) > best.error[i]) {
            best.value[i] = found.value[i];
            best.error[i] = found.error[i] + change;
            best.floor[i] = found.floor[i];
        }
        helps = helps || (best.relative_error(i) > rtol && change > found.error[i] / 4);
    }
    return helps;
}

}  // namespace

std::size_t Equations::max_terms() const {
    constexpr double work_per_window = 1.5e9;
    return terms_within(work_per_window, cost());
}

void Equations::transforms(const Query& query, std::span<const Complex> s, std::span<Complex> values) const {
    const std::size_t columns = values.size() / s.size();
    for (std::size_t k = 0; k < s.size(); ++k) {
        poll_interrupt();
        transform(query, s[k], values.subspan(k * columns, columns));
    }
}

Solution TransformSolver::solve(const Query& query, double rtol) const {
    const std::size_t columns = traits(query.measure).per_state() ? states() : 1;
    Solution best(query.rows() * columns);
    std::ranges::fill(best.error, infinity);
    best.limit = "a finer mesh would pass the solver's limits";
    if (exact()) {
        const auto only = equations(query, finest_level);
        return only ? Derived(*only, columns, rtol)(query).solution : best;
    }
    // The inversion gets a quarter of the tolerance. Near its rounding, that would cost several times the terms of a
    // half.
    const double inversion_rtol = std::clamp(5e-10, rtol / 4, rtol / 2);
    Inverse coarse;
    const double ratio = erratic_ratio(query);
    const int wanted = 2 * static_cast<int>(std::ceil(-std::log10(rtol) / 2 - 0.01));
    const int first = std::clamp(ratio > 0 ? wanted - 2 : wanted, 4, finest_level - 4);
    std::vector<double> distances(best.size(), infinity);
    for (int digits = first; digits <= finest_level; digits += 2) {
        const auto level = equations(query, digits);
        if (!level) break;
        // The earliest times are the nearest to kinks, and cost the most. Leading rows that meet the tolerance are
        // skipped, which does not affect the later ones.
        std::size_t open = 0;
        while (traits(query.measure).times == 1 && open + 1 < best.size() && best.relative_error(open) <= rtol) ++open;
        const std::size_t row = open / columns;
        Inverse fine = from_row(Derived(*level, columns, inversion_rtol), query, row, coarse);
        const double before = best.worst_relative_error();
        std::vector<double> changes(best.size());
        for (std::size_t i = 0; digits > first && i < best.size(); ++i) {
            const double earlier = std::exchange(distances[i], fine.distance(coarse, i));
            changes[i] = std::max(distances[i], ratio > 0 ? ratio * earlier : 0);
        }
        if (digits > first && (!keep_better(best, row * columns, fine.solution, changes, digits, rtol) ||
                               best.worst_relative_error() > before / 2)) {
            best.limit = fine.solution.limit.empty() ? "finer meshes do not converge any further" : fine.solution.limit;
            break;
        }
        if (digits > first && query.budget().left() == 0) {
            best.limit = "a finer mesh would take too long";
            break;
        }
        coarse = std::move(fine);
    }
    for (std::size_t i = 0; i < best.size(); ++i) best.error[i] *= best.relative_error(i) > rtol ? unsettled_margin : 1;
    return best;
}

}  // namespace standfast::detail
