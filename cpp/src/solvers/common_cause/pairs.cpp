// After the first time or event, the process runs on to a regeneration point: at once from state 0 or an E1 event, and
// else at the end of the repair in progress. From there a curve of one time applies, so each measure is the convolution
// of that curve with the distribution of the regeneration point: (5.1) to (5.4), and (6.2) to (6.17).
#include "solvers/common_cause/pairs.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "distributions/law_kernels.hpp"
#include "numerics/integral/kernel_algebra.hpp"
#include "numerics/integral/overlap.hpp"
#include "numerics/times.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/common_cause/tables.hpp"
#include "solvers/common_cause/time_domain.hpp"
#include "solvers/plant_measures.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

using enum Measure;
using enum Event;

/// The point masses of a convolution that lie after `after`.
std::vector<PointMass> convolved_atoms(std::span<const PointMass> first, std::span<const PointMass> second,
                                       double after) {
    std::vector<PointMass> atoms;
    for (const PointMass one : first) {
        for (const PointMass other : second) {
            if (one.at + other.at > after) atoms.push_back({one.at + other.at, one.mass * other.mass});
        }
    }
    std::ranges::sort(atoms, {}, &PointMass::at);
    return atoms;
}

/// The distribution of the residual time of the repair that is in progress in state 1 at a given time.
class RunningRepair {
  public:
    RunningRepair(TimeDomainTables& tables, const Sources& solved, double time, const std::vector<double>& lags)
        : system_(tables.system) {
        const Overlap whole_repair(system_.ends());
        const double reach = whole_repair.reach();
        // A repair older than 50 mean lifetimes of the other unit has a weight under exp(-50).
        ages_ = exponentially_weighted(recent(solved.starts, time, std::min(reach, 50 / system_.lone_rate)),
                                       system_.lone_rate);
        const double in_state = convolve(system_.lasting(), ages_, 0);
        if (in_state <= 0) return;
        std::vector<double> kinks;
        for (const double length : system_.repair->breakpoints()) {
            for (const double start : ages_.density.edges()) kinks.push_back(start + length);
            for (const PointMass start : ages_.atoms) kinks.push_back(start.at + length);
        }
        std::erase_if(kinks, [](double kink) { return kink <= 0; });
        const double end = std::min(lags.back(), reach);
        // The median of a narrow distribution is wanted too, so that its peak is not stepped over.
        const double typical = typical_duration(system_.repair);
        std::vector<double> times = lags;
        times.insert(times.end(), {typical - time, end / 2, end});
        std::erase_if(times, [end](double y) { return y <= 0 || y > end; });
        const auto density = [&](double y) {
            double sum = whole_repair(ages_.density, y);
            for (const PointMass start : ages_.atoms) sum += start.mass * system_.ends().density(y - start.at);
            return sum;
        };
        ends =
            tables.table(density, distinct_times(times), {1e-2 * in_state / std::max(end, typical)}, std::move(kinks));
        ends.atoms = convolved_atoms(ages_.atoms, system_.ends().atoms, time_resolution / 2 * time);
    }

    /// The probability that the repair is in progress, and still is after `lag` without a failure.
    [[nodiscard]] double lasts(double lag) const {
        return std::exp(-system_.lone_rate * lag) * convolve(system_.lasting(), ages_, lag);
    }

    Kernel ends;

  private:
    const CommonCause& system_;
    Kernel ages_;  ///< when it started, as a negative time
};

/// The rate of one event from the end of an outage, which is an E1 event.
class AfterOutage {
  public:
    AfterOutage(TimeDomainTables& tables, Event event, const std::vector<double>& lags) : system_(tables.system) {
        const Sources solved = tables.sources(true, true, lags);
        const TableFloor floor{1e-3 * system_.rate_scale(event)};
        if (event == one_down) {
            rate_ = solved.starts;
        } else if (event == all_up) {
            // The density of the repairs that start at fixed times may have a pole, and is kept out of the table.
            const Overlap safe_ends(system_.safe_ends());
            rate_ = tables.table([&](double t) { return safe_ends(solved.starts.density, t); }, lags, floor);
            rate_.atoms = convolved_atoms(solved.starts.atoms, system_.safe_ends().atoms, -1);
            if (system_.ends().density.panels() > 0) fixed_starts_ = solved.starts.atoms;
        } else {
            rate_ = tables.table([&](double t) { return solved.rate(system_, event, t); }, lags, floor);
        }
    }

    /// The rate at `lag`, if the remaining outage time has the distribution `ends`.
    [[nodiscard]] double after(const Kernel& ends, double lag) const {
        double sum = without_atoms(ends, lag);
        for (const PointMass atom : rate_.atoms)
            sum += atom.mass * ends.density(lag * (1 + time_resolution / 2) - atom.at);
        return sum;
    }

    /// The rate at `lag`, if the outage lasts one full repair time.
    [[nodiscard]] double after_repair(double lag) const {
        const bool smooth = system_.ends().density.panels() > 0;
        return without_atoms(system_.ends(), lag) + (smooth ? ends_after(system_.repair, rate_.atoms, 0, lag) : 0);
    }

  private:
    [[nodiscard]] double without_atoms(const Kernel& ends, double lag) const {
        const Overlap overlap(ends);
        double sum = overlap(rate_.density, lag);
        for (const PointMass start : fixed_starts_) {
            if (start.at <= lag) sum += start.mass * overlap(system_.safe_ends().density, lag - start.at);
        }
        return sum;
    }

    const CommonCause& system_;
    Kernel rate_;
    std::vector<PointMass> fixed_starts_;
};

class Pairs {
  public:
    Pairs(const CommonCauseEquations& equations, const Query& query, double rtol)
        : system_(equations.system()),
          equations_(equations),
          query_(query),
          steady_(is_long_run(query)),
          tables_(system_, rtol),
          times_(marching_times(system_, query.t)),
          lags_(traits(query.measure).times == 2 ? marching_times(system_, query.lag) : times_),
          result_(query.rows()) {
        if (!steady_) solution_ = tables_.sources(system_.starts_one_down, true, times_);
    }

    Solution solve() && {
        if (query_.measure == interval_reliability || query_.measure == joint_availability) {
            up_twice();
        } else if (is_product_density(query_.measure)) {
            product_densities();
        } else {
            covariances();
        }
        if (result_.limit.empty()) result_.limit = tables_.limit;
        return std::move(result_);
    }

  private:
    /// A value whose error is the tables' relative error times |value| + size. The size is needed because time-domain
    /// solutions have absolute errors: a rate can be off by a share of its `rate_scale`, however small it is itself.
    struct Sized {
        double value;
        double size;
    };

    /// Sets each row to value(row, its lag, the repair running at its time).
    template <class Value>
    void by_rows(bool needs_running, Value value) {
        const double shared_error = tables_.error;
        std::optional<RunningRepair> running;
        for (std::size_t row = 0; row < query_.rows(); ++row) {
            poll_interrupt();
            const double time = query_.t[row];
            if (std::isfinite(shared_error) && needs_running && (row == 0 || time != query_.t[row - 1])) {
                tables_.error = shared_error;
                running.emplace(tables_, solution_, time, lags_);
            }
            result_.error[row] = infinity;
            if (std::isinf(tables_.error)) continue;
            // A lag found as the difference of two times carries their rounding. The lag is increased by that rounding
            // error, so that one meant to lie on a jump is read after it.
            const double lag = steady_ ? time : query_.lag[row] + 2 * epsilon * std::min(time, 1e4 * query_.lag[row]);
            const auto [found, size] = value(row, lag, running);
            result_.value[row] = found;
            result_.error[row] =
                std::isinf(found) ? 0 : (tables_.error + convolution_rounding) * (std::abs(found) + size);
        }
    }

    Kernel up_curve(bool from_one_down, bool through_outages) {
        const Sources solved = tables_.sources(from_one_down, through_outages, lags_);
        const auto up = [&](double t) { return solved.state(system_, 0, t) + solved.state(system_, 1, t); };
        return tables_.table(up, lags_, {0.1});
    }

    /// The interval reliability or the joint availability.
    void up_twice() {
        const bool joint = query_.measure == joint_availability;
        const Kernel from_all_up = up_curve(false, joint);
        const Kernel from_one_down = joint ? up_curve(true, true) : Kernel();
        const auto value = [&](std::size_t row, double lag, const std::optional<RunningRepair>& running) {
            const Kernel& ends = running.value().ends;
            const double up =
                solution_.state(system_, 0, query_.t[row]) * from_all_up.density(lag * (1 + time_resolution / 2)) +
                running.value().lasts(lag) +
                convolve(exponentially_weighted(ends, system_.lone_rate), from_all_up, lag) +
                (joint ? convolve(complement_weighted(ends, system_.lone_rate), from_one_down, lag) : 0);
            return Sized{up, 1};
        };
        by_rows(true, value);
    }

    void product_densities() {
        const auto rate = [&](Event event, std::size_t row) {
            return steady_ ? equations_.steady_rate(event) : solution_.rate(system_, event, query_.t[row]);
        };
        const double second_scale = system_.rate_scale(query_.second);
        const auto regenerated = [&](Event first, std::size_t row, double later) {
            const double now = rate(first, row);
            if (now == 0 || later == 0) return Sized{0, system_.rate_scale(first) * second_scale};
            return Sized{now * later, system_.rate_scale(first) * std::abs(later) + std::abs(now) * second_scale};
        };
        for (std::size_t row = 0; row < query_.rows(); ++row) {
            poll_interrupt();
            result_.floor[row] = equations_.density_floor(query_, row);
        }
        if (!is_failure(query_.first)) {
            const Sources later = tables_.sources(query_.first == one_down, true, lags_);
            return by_rows(false, [&](std::size_t row, double lag, const auto& /*running*/) {
                return regenerated(query_.first, row, later.rate(system_, query_.second, lag));
            });
        }
        const AfterOutage later(tables_, query_.second, lags_);
        const bool sequential = query_.first != common_cause_failure;
        const auto value = [&](std::size_t row, double lag, const std::optional<RunningRepair>& running) {
            Sized sum{0, 0};
            if (query_.first != sequential_failure)
                sum = regenerated(common_cause_failure, row, later.after_repair(lag));
            if (!sequential) return sum;
            sum.value += steady_ ? rate(one_down, row) * later.after(system_.rest_of_repair(), lag)
                                 : system_.lone_rate * later.after(running.value().ends, lag);
            sum.size += system_.rate_scale(sequential_failure) * second_scale + result_.floor[row];
            return sum;
        };
        by_rows(sequential && !steady_, value);
    }

    [[nodiscard]] double count_scale(Event event, double t) const { return system_.rate_scale(event) * t; }
    [[nodiscard]] TableFloor count_floor(Event event) const { return {.slope = 1e-2 * system_.rate_scale(event)}; }

    /// The expected number of `second` events within a time of the regeneration point that a `first` event leads to.
    Kernel later_count(Event first, Event second) {
        const Sources counts = tables_.sources(first != all_up, true, times_).integrated(times_.back());
        const double outage_end = is_failure(first) && second == one_down ? 1 : 0;
        return tables_.table([&](double t) { return outage_end + counts.rate(system_, second, t); }, times_,
                             count_floor(second));
    }

    /// Adds the expected number of pairs of a `first` and a later `second` event to each row of `products`. Their
    /// `error` gathers a size, as in Sized, which `covariances` then turns into an error.
    void add_pairs(Event first, Event second, Solution& products) {
        const Kernel later = later_count(first, second);
        for (std::size_t row = 0; row < products.size(); ++row) {
            const double t = query_.t[row];
            products.error[row] += count_scale(first, t) * (later.density(t) + count_floor(second)(t));
        }
        const Kernel at_once{{}, {{0, 1}}};
        for (const Event part : parts(first)) {
            if (std::isinf(tables_.error)) return;
            if (steady_) {
                const bool sequential = part == sequential_failure;
                const Kernel& delay = sequential                     ? system_.rest_of_repair()
                                      : part == common_cause_failure ? system_.ends()
                                                                     : at_once;
                const double rate = equations_.steady_rate(sequential ? one_down : part);
                add(products, rate, delay, {cumulative(later, times_.back())});
            } else if (part == one_down) {
                add(products, 1, solution_.entries, later);
            } else {
                const bool shock = part == common_cause_failure;
                const Overlap ends(shock            ? system_.ends()
                                   : part == all_up ? system_.safe_ends()
                                                    : system_.fatal_ends());
                const Kernel delayed =
                    tables_.table([&](double t) { return ends(later.density, t); }, times_, count_floor(second));
                add(products, shock ? system_.shock_rate : 1, shock ? solution_.idle : solution_.starts, delayed);
                if (part == all_up) add(products, -system_.uncounted(all_up), at_once, later);
            }
        }
    }

    void add(Solution& sums, double factor, const Kernel& first, const Kernel& second) const {
        for (std::size_t row = 0; row < sums.size(); ++row) {
            poll_interrupt();
            sums.value[row] += factor * convolve(first, second, query_.t[row]);
        }
    }

    void covariances() {
        Solution products(query_.rows());
        add_pairs(query_.first, query_.second, products);
        if (query_.first == query_.second) {
            for (double& value : products.value) value *= 2;
            for (double& size : products.error) size *= 2;
        } else {
            add_pairs(query_.second, query_.first, products);
        }
        const Sources counts = steady_ ? Sources() : solution_.integrated(times_.back());
        const auto mean = [&](Event event, double t) {
            return steady_ ? equations_.steady_rate(event) * t
                           : counts.rate(system_, event, t) - system_.uncounted(event);
        };
        Solution first(query_.rows());
        Solution second(query_.rows());
        const double accuracy = tables_.error + convolution_rounding;
        for (std::size_t row = 0; row < query_.rows(); ++row) {
            const double t = query_.t[row];
            first.value[row] = mean(query_.first, t);
            second.value[row] = mean(query_.second, t);
            for (const Event both : shared_parts(query_.first, query_.second)) {
                products.value[row] += mean(both, t);
                products.error[row] += count_scale(both, t);
            }
            // The last term is the mass that the distribution's table may miss.
            products.error[row] =
                accuracy * (std::abs(products.value[row]) + products.error[row]) + negligible_kernel_mass;
            first.error[row] = accuracy * (std::abs(first.value[row]) + count_scale(query_.first, t));
            second.error[row] = accuracy * (std::abs(second.value[row]) + count_scale(query_.second, t));
        }
        if (tables_.error > 1e-10) products.limit = tables_.limit;
        result_ = covariance_of(products, first, second);
    }

    const CommonCause& system_;
    const CommonCauseEquations& equations_;
    const Query& query_;
    bool steady_;
    TimeDomainTables tables_;
    std::vector<double> times_;
    std::vector<double> lags_;
    Sources solution_;
    Solution result_;
};

}  // namespace

Solution convolved_pairs(const CommonCauseEquations& equations, const Query& query, double rtol) {
    return Pairs(equations, query, rtol).solve();
}

}  // namespace standfast::detail
