// Preventive maintenance on calendar dates, which is skipped if the unit is down.
//
// Each date at which the unit works is a regeneration point. The time up to the next such date is called a stretch, and
// lasts one or more periods. Within one period, let n and a be the expected numbers of its failures and of its returns
// to service, and Q the probability that a repair or maintenance from before the period is still in progress:
//
//     n = F * a,     a = Q(0) - Q + G * n.
//
// It is down with the probability Q(0) + n - a, which at the period's end is Q(0) for the next. The probabilities P of
// preventive maintenance at each date obey a discrete renewal equation, and a curve is the sum over the dates of P
// times that of a stretch.
#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "numerics/integral/overlap.hpp"
#include "numerics/integral/volterra.hpp"
#include "renewal/oscillation.hpp"
#include "renewal/replaced_unit.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

// Limits on the cost.
constexpr std::size_t most_periods_down = 60;
constexpr double most_dates_followed = 2e6;
/// The unavailability is a difference of expected counts, which may exceed it by this factor before digits are lost.
constexpr double allowed_cancellation = 1e3;
constexpr double closest_march = 1e-12;
/// An error in the counts of one period is carried into the next with at most this factor: it enters Q once through
/// each end of a repair.
constexpr double carried_errors = 2;

struct Period {
    double start;  ///< within its stretch
    double length;
    double pending;  ///< Q(0)
    double inherited_error;
    Marched counts = {};  ///< n and a
    Approximate all_failures = {};

    [[nodiscard]] Approximate read(std::size_t unknown, Instant since) const {
        if (length == 0 || (since.time == 0 && unknown == 0)) return {};
        return read_at(counts.values[unknown], counts.errors[unknown], since);
    }
    [[nodiscard]] Approximate failures(Instant since) const {
        const auto [value, error] = read(0, since);
        return {value, error + (since.time > 0
                                    ? inherited_error * std::max(all_failures.value / std::max(pending, 1e-300), 1.0)
                                    : 0)};
    }
    [[nodiscard]] Approximate down(Instant since) const {
        if (since.time == 0) return {pending, inherited_error};
        const Approximate failed = read(0, since);
        const Approximate back = read(1, since);
        return {pending + failed.value - back.value,
                inherited_error + failed.error + back.error + 4 * epsilon * (pending + failed.value)};
    }
};

/// The kernels that all periods share.
struct CalendarKernels {
    explicit CalendarKernels(const Replacement& unit)
        : life(law_kernel(unit.life)), repair(unit.repair ? law_kernel(*unit.repair) : Kernel()), of_repair(repair) {}
    CalendarKernels(const CalendarKernels&) = delete;
    CalendarKernels& operator=(const CalendarKernels&) = delete;
    ~CalendarKernels() = default;

    Kernel life;
    Kernel repair;
    Overlap of_repair;
};

/// From time 0, or from preventive maintenance, until the first date at which the unit works.
class DownAtDates {
  public:
    /// The arguments must outlive it. It is followed for at most the time `longest`.
    DownAtDates(const Replacement& unit, const CalendarKernels& kernels, const ReplacementGoal& goal, bool from_start,
                double longest)
        : unit_(unit), kernels_(kernels), goal_(goal) {
        if (!from_start && unit.duration && (*unit.duration)->sf(0) > 0) work_ = unit.duration;
        Period next{0, from_start ? unit.first : unit.period, work_ ? (*work_)->sf(0) : 0, 0};
        while (solve(next, from_start ? unit.first_life : unit.life)) {
            const Period& last = periods.emplace_back(std::move(next));
            const double end = last.start + last.length;
            const double own_error = unit.repair ? carried_errors * largest_error(last) : 0;
            next = {end, unit.period, std::max(still_down(end), 0.0), last.inherited_error + own_error};
            left = {next.pending, next.inherited_error};
            const double downtime = std::max(periods[0].pending * std::min(mean_work() / unit.period, 1.0),
                                             periods.size() > 1 ? periods[1].pending : next.pending);
            constexpr double share_of_tolerance = 0.01;
            if (next.pending <= std::max(share_of_tolerance * goal.rtol * downtime, next.inherited_error) ||
                end > longest || periods.size() == most_periods_down ||
                (or_unlimited(goal.budget).left() == 0 && periods.size() > 2))
                return;
        }
        is_solved = false;
    }

    /// The expected time for which the repair or maintenance in progress after the last period will last.
    [[nodiscard]] double time_left() const {
        const auto beyond = [](const Law& law, double time) {
            const auto [within, error] = limited_mean(law, time);
            return law->sf(time) == 0 ? 0 : std::max(law->mean() - within, 0.0) + error;
        };
        const double end = periods.back().start + periods.back().length;
        if (left.value == 0) return 0;
        double time = work_ ? beyond(*work_, end) : 0;
        for (const Period& period : periods) {
            if (unit_.repair)
                time += period.all_failures.value * beyond(*unit_.repair, end - period.start - period.length);
        }
        return time;
    }

    std::vector<Period> periods;
    Approximate left;  ///< the probability that it outlasts them
    bool is_solved = true;

  private:
    [[nodiscard]] double mean_work() const { return work_ ? typical_duration(*work_) : 0; }

    static double largest_error(const Period& period) {
        double largest = 0;
        for (std::size_t panel = 0; period.length > 0 && panel < period.counts.errors[0].panels(); ++panel)
            largest = std::max(largest, period.counts.errors[0].coefficients(panel)[0]);
        return largest;
    }

    /// The probability that a repair or maintenance begun in the periods so far is still in progress at `time`. One
    /// that ends exactly then counts as finished.
    [[nodiscard]] double still_down(double time) const {
        double chance = work_ ? (*work_)->sf(time * tie_factor(*work_)) : 0;
        for (const Period& period : periods) {
            if (!unit_.repair || period.length == 0) continue;
            const double since = time - period.start;
            // The end of the period meets a point mass of the repair just as it does in the convolution.
            chance +=
                period.all_failures.value * (*unit_.repair)->sf(since * (1 + time_resolution / 2) - period.length) -
                kernels_.of_repair(period.counts.values[0], since);
        }
        return chance;
    }

    void add_features(const Law& law, double elapsed, Volterra& problem) const {
        for (const double point : law->breakpoints()) {
            problem.delays.push_back(point);
            if (point > elapsed) problem.kinks.push_back(point - elapsed);
        }
        std::ranges::copy(peak_times(law), std::back_inserter(problem.peaks));
    }

    bool solve(Period& period, const Law& first_life) {
        if (period.length == 0) return true;
        Volterra problem{.forcing = std::vector<BatchFunction<double>>(2),
                         .terms = {{0, 1, kernels_.life}},
                         .cycle = typical_duration(unit_.life),
                         .outputs = 2,
                         .everywhere = true,
                         .negligible = 2 * negligible_kernel_mass,
                         .floor = periods.empty() ? 1e-12 : std::max(periods[0].all_failures.value, 1e-12),
                         .budget = goal_.budget};
        add_features(unit_.life, 0, problem);
        if (unit_.repair) problem.terms.push_back({1, 0, kernels_.repair});
        if (unit_.repair) add_features(*unit_.repair, periods.empty() ? 0 : period.start - periods[0].length, problem);
        if (work_) add_features(*work_, period.start, problem);
        // The share that is at work from the start has its failures as a forcing.
        if (const double working = periods.empty() ? 1 - period.pending : 0; working > 0) {
            problem.forcing[0] = batch_of([&, working](double t) { return working * first_life->cdf(t); });
            add_features(first_life, 0, problem);
        }
        if (periods.empty() && work_) {
            problem.forcing[1] = batch_of([this](double t) { return (*work_)->cdf(t) - (*work_)->cdf(0); });
            problem.floor = std::max(unit_.life->cdf(period.length) / allowed_cancellation, problem.floor);
        } else if (period.pending > 0) {
            problem.forcing[1] = batch_of([&](double t) { return period.pending - still_down(period.start + t); });
            problem.floor = std::max(problem.floor, period.pending);
        }
        period.counts =
            march(problem, std::array{period.length}, std::max(goal_.rtol / allowed_cancellation, closest_march));
        const std::vector<Piecewise>& values = period.counts.values;
        if (values.empty() || values[0].panels() == 0 || values[0].edges().back() < period.length) return false;
        period.all_failures = period.read(0, {period.length, -1, 0});
        return true;
    }

    const Replacement& unit_;
    const CalendarKernels& kernels_;
    const ReplacementGoal& goal_;
    std::optional<Law> work_;  ///< with which it starts
};

void add_product(Approximate& sum, Approximate first, Approximate second) {
    sum.value += first.value * second.value;
    sum.error += std::abs(first.value) * second.error + first.error * (std::abs(second.value) + second.error);
}

class CalendarReplacement final : public ReplacedUnit {
  public:
    CalendarReplacement(Replacement unit, ReplacementGoal goal)
        : unit_(std::move(unit)),
          goal_(goal),
          kernels_(unit_),
          from_work_(unit_, kernels_, goal_, false, goal.horizon > 0 ? goal.horizon - unit_.first : infinity) {
        const bool starts_alike = !unit_.duration && unit_.first == unit_.period && &*unit_.first_life == &*unit_.life;
        if (!goal.is_long_run && !starts_alike)
            own_start_.emplace(unit_, kernels_, goal_, true, goal.horizon > 0 ? goal.horizon : infinity);
        is_solved_ = from_work_.is_solved && from_start().is_solved;
        if (!is_solved_) limit = "a unit has too many kinks or failures between two dates of planned work";
        if (is_solved_ && goal.is_long_run) find_long_run();
    }

    Solution down(std::span<const Instant> instants) override {
        return read(instants, [this](std::ptrdiff_t date, Instant since) {
            Approximate sum = over_stretches(date, [&](const Period& period) { return period.down(since); });
            if (!unit_.repair && date >= 0) add_product(sum, {1, 0}, dates_[static_cast<std::size_t>(date)].failures);
            sum.error += left_out(date);
            return sum;
        });
    }

    Solution count(EventWeights weights, std::span<const Instant> instants) override {
        return read(instants, [&](std::ptrdiff_t date, Instant since) {
            Approximate failures = over_stretches(date, [&](const Period& period) { return period.failures(since); });
            failures.error += left_out(date) * failures_per_period();
            Approximate sum;
            add_product(sum, {weights.failure, 0}, failures);
            if (goal_.is_long_run || date < 0) return sum;
            add_product(sum, {weights.failure, 0}, dates_[static_cast<std::size_t>(date)].failures);
            add_product(sum, {weights.planned, 0}, dates_[static_cast<std::size_t>(date)].works);
            return sum;
        });
    }

    Approximate rate(EventWeights weights) override {
        if (!is_solved_) return {0, infinity};
        Approximate sum;
        add_product(sum, {weights.failure / unit_.period, 0}, failures_after(0));
        add_product(sum, {weights.planned / unit_.period, 0}, steady_);
        return sum;
    }

    /// A stretch that starts with preventive maintenance ends in a failure or in the next such stretch.
    Approximate mean_life() override {
        if (!is_solved_) return {0, infinity};
        const Period& first = from_start().periods[0];
        Approximate mean = time_not_failed(first, 1);
        Approximate length{0, from_work_.time_left() + from_work_.left.value * unit_.period};
        Approximate ends{0, from_work_.left.value * failures_per_period()};
        for (const Period& period : from_work_.periods) {
            add_product(length, {1, 0}, time_not_failed(period, period.start == 0 ? 1 : period.pending));
            add_product(ends, {1, 0}, period.all_failures);
        }
        if (unit_.life->cdf(unit_.period) == 0 && first.all_failures.value < 1) return {infinity, 0};
        if (!(ends.error < ends.value / 2)) return {0, infinity};
        Approximate later;
        add_product(later, length, {1 / ends.value, 2 * ends.error / (ends.value * ends.value)});
        add_product(mean, {1 - first.all_failures.value, first.all_failures.error}, later);
        return mean;
    }

    std::optional<std::vector<double>> edges(double until, std::size_t most) override {
        if (!is_solved_) return {};
        std::vector<double> all;
        const auto add = [&](const DownAtDates& stretch, std::size_t index, double start) {
            if (index >= stretch.periods.size() || stretch.periods[index].length == 0) return;
            for (const double edge : stretch.periods[index].counts.values[0].edges()) all.push_back(start + edge);
        };
        if (!goal_.is_long_run) add(from_start(), 0, 0);
        for (double date = 0; first_date() + date * unit_.period < until; ++date) {
            if (all.size() > most) return {};
            add(from_work_, 0, first_date() + date * unit_.period);
            add(from_work_, 1, first_date() + date * unit_.period);
        }
        return all;
    }

  private:
    /// The probability of preventive maintenance at a date, and the expected counts up to and with that date.
    struct Date {
        Approximate chance;
        Approximate works;
        Approximate failures;
    };

    [[nodiscard]] const DownAtDates& from_start() const { return own_start_ ? *own_start_ : from_work_; }

    /// In the long run, the last one at or before time 0.
    [[nodiscard]] double first_date() const {
        return goal_.is_long_run ? std::fmod(unit_.first, unit_.period) - unit_.period : unit_.first;
    }

    [[nodiscard]] double failures_per_period() const {
        return std::max(from_work_.periods[0].all_failures.value, unit_.life->cdf(unit_.period));
    }

    static Approximate time_not_failed(const Period& period, double mass) {
        if (period.length == 0) return {};
        return {mass * period.length - period.counts.values[0].integral(),
                period.counts.errors[0].integral() + 16 * epsilon * period.length};
    }

    /// The sum over the stretches that are going on in the period after a date, where -1 stands for time 0.
    template <class Term>
    [[nodiscard]] Approximate over_stretches(std::ptrdiff_t date, const Term& term) const {
        Approximate sum;
        const auto since_start = static_cast<std::size_t>(date + 1);
        if (!goal_.is_long_run && since_start < from_start().periods.size())
            sum = term(from_start().periods[since_start]);
        for (std::size_t lag = 0; lag < from_work_.periods.size() && (goal_.is_long_run || lag < since_start); ++lag)
            add_product(sum, goal_.is_long_run ? steady_ : dates_[since_start - 1 - lag].chance,
                        term(from_work_.periods[lag]));
        return sum;
    }

    /// A bound on the probability of being in a stretch that has outlasted the periods that were solved.
    [[nodiscard]] double left_out(std::ptrdiff_t date) {
        const auto since_start = static_cast<std::size_t>(date + 1);
        const bool has_outlasted = goal_.is_long_run || since_start > from_work_.periods.size();
        const double of_start =
            goal_.is_long_run || since_start < from_start().periods.size() ? 0 : from_start().left.value;
        if (!has_outlasted) return of_start;
        if (!later_periods_) {
            // Once that work has ended, the unit may be down at the next date again, as a new one may.
            const double again = from_work_.periods.size() > 1 ? from_work_.periods[1].pending : from_work_.left.value;
            const double further = unit_.duration ? std::min(again, failures_per_period()) : again;
            later_periods_ =
                (from_work_.left.value + from_work_.time_left() / unit_.period) / std::max(1 - further, epsilon);
        }
        return of_start + (goal_.is_long_run
                               ? *later_periods_
                               : std::min(*later_periods_, static_cast<double>(since_start) * from_work_.left.value));
    }

    [[nodiscard]] Approximate failures_after(std::ptrdiff_t date) {
        Approximate sum =
            over_stretches(date, [](const Period& period) { return period.failures({period.length, -1, 0}); });
        sum.error += left_out(date) * failures_per_period();
        return sum;
    }

    void find_long_run() {
        Approximate periods{1, left_out(0)};
        for (std::size_t lag = 1; lag < from_work_.periods.size(); ++lag)
            add_product(periods, {1, 0}, from_work_.periods[lag].down({0}));
        steady_ = {1 / periods.value, periods.error / periods.value + 4 * epsilon};
    }

    /// The unit works at a date unless a stretch goes on through it, or it has failed for good. An error in those
    /// probabilities comes back through the later dates as often as the probability of preventive maintenance swings.
    void add_date() {
        const std::size_t date = dates_.size();
        Date next = dates_.empty() ? Date{} : dates_.back();
        add_product(next.failures, {1, 0}, failures_after(static_cast<std::ptrdiff_t>(date) - 1));
        const std::vector<Period>& first = from_start().periods;
        Approximate down =
            date + 1 < first.size() ? first[date + 1].down({0}) : Approximate{0, from_start().left.error};
        for (std::size_t lag = 1; lag < from_work_.periods.size() && lag <= date; ++lag)
            add_product(down, {dates_[date - lag].chance.value, 0}, from_work_.periods[lag].down({0}));
        down.error += left_out(static_cast<std::ptrdiff_t>(date)) + from_work_.left.error;
        const double chance = std::max(1 - down.value - (unit_.repair ? 0 : next.failures.value), 0.0);
        swings_ += std::abs(chance - next.chance.value);
        next.chance = {chance, (1 + swings_) * (down.error + 2 * epsilon)};
        // Each period's share of failures has one relative error, and so has their sum.
        const Approximate ends = from_work_.periods[0].all_failures;
        if (!unit_.repair)
            next.chance.error += first[0].all_failures.error * chance + static_cast<double>(date) * ends.error * chance;
        add_product(next.works, {1, 0}, next.chance);
        dates_.push_back(next);
    }

    template <class Value>
    Solution read(std::span<const Instant> instants, const Value& value) {
        Solution found = Solution::unreached(instants.size());
        for (std::size_t k = 0; k < instants.size() && is_solved_; ++k) {
            if (k % 1024 == 0) poll_interrupt();
            const auto [time, side, within] = instants[k];
            const double blur = same_instant * (time + (goal_.is_long_run ? unit_.period : 0));
            const double date =
                std::max(std::floor(((side == 0 ? time + blur : within) - first_date()) / unit_.period), -1.0);
            if (date > most_dates_followed) {
                limit = "a unit would have to be followed through more than " + text(most_dates_followed) + " dates";
                break;
            }
            while (!goal_.is_long_run && static_cast<double>(dates_.size()) <= date) add_date();
            const double start = date < 0 ? 0 : first_date() + date * unit_.period;
            const double since = time - start <= blur ? 0 : time - start;
            // The rounding of the time may have moved it across the end of a fixed duration.
            const Approximate own =
                value(static_cast<std::ptrdiff_t>(date),
                      Instant{since, side == 0 ? 1 : side, side == 0 ? since + blur : within - start});
            found.value[k] = own.value;
            found.error[k] = own.error + 8 * epsilon * std::abs(own.value);
        }
        return found;
    }

    Replacement unit_;
    ReplacementGoal goal_;
    CalendarKernels kernels_;
    DownAtDates from_work_;
    std::optional<DownAtDates> own_start_;
    bool is_solved_;
    std::optional<double> later_periods_;  ///< that a stretch is expected to have beyond those that were solved
    std::vector<Date> dates_;
    double swings_ = 0;   ///< the total variation of their probabilities
    Approximate steady_;  ///< the probability of preventive maintenance at a date in the long run
};

}  // namespace

std::unique_ptr<ReplacedUnit> replaced_by_calendar(Replacement unit, ReplacementGoal goal) {
    return std::make_unique<CalendarReplacement>(std::move(unit), goal);
}

}  // namespace standfast::detail
