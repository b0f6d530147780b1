// An estimator as a sum: each batch of runs yields a few numbers, and the answer follows from their totals. So memory
// does not grow with the runs, and batches can run on any thread or machine.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "simulation/estimators/intervals.hpp"
#include "simulation/subject.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// The fewest independent histories for a mean's confidence interval. More are taken at first only if vectorised.
inline constexpr int fewest_histories = 16;

struct Tally {
    double runs = 0;
    double events = 0;
    std::vector<double> sums;
};

class Experiment {
  public:
    virtual ~Experiment() = default;
    /// The number of sums. A curve over time drops its last times as they are settled, and then keeps only the first
    /// sums (`is_time_curve` in simulation/rounds.cpp). So those for a time must not need the ones for later times.
    [[nodiscard]] virtual std::size_t size() const = 0;
    /// Adds to `sums`, which start at 0, and returns the number of events.
    virtual double run(const Batch& batch, std::vector<double>& sums) const = 0;
    /// One interval for each row of the query, not yet clamped to the range of the measure.
    [[nodiscard]] virtual std::vector<Interval> conclude(const Tally& tally) const = 0;

    [[nodiscard]] Tally tally(const Batch& batch) const {
        Tally result{static_cast<double>(batch.runs), 0, std::vector<double>(size())};
        result.events = run(batch, result.sums);
        return result;
    }
};

using ExperimentPointer = std::unique_ptr<const Experiment>;

// Each keeps references to its arguments. The first two take ascending lifetimes from a pilot. The first also counts
// the lifetimes between the query's times, if it has any.
ExperimentPointer lifetime_moments(const Subject& subject, const Query& query, const std::vector<double>& pilot);
ExperimentPointer lifetime_quantiles(const Subject& subject, const Query& query, const std::vector<double>& pilot);
ExperimentPointer lifetime_curve(const Subject& subject, const Query& query);
/// From a tally of `lifetime_moments` at the times `all`, that of `lifetime_curve` at `some` of them.
Tally lifetime_counts(const Tally& moments, std::span<const double> all, std::span<const double> some);

ExperimentPointer occupancy(const Subject& subject, const Query& query);
ExperimentPointer accumulation(const Subject& subject, const Query& query);
ExperimentPointer event_counts(const Subject& subject, const Query& query);
ExperimentPointer two_times(const Subject& subject, const Query& query);
ExperimentPointer exceedance(const Subject& subject, const Query& query);
ExperimentPointer totals(const Subject& subject, const Query& query);
/// For a query with a `term`.
ExperimentPointer shown_values(const Subject& subject, const Query& query);
ExperimentPointer shown_levels(const Subject& subject, const Query& query);

/// The limit of a row of `downtime_exceedance`, raised so that a downtime which equals it but for rounding is within
/// it.
double limit_to_pass(const Query& query, std::size_t row);

inline Watch watch_of_term(const Query& query) {
    return is_event_count(query.measure) ? Watch::earnings : Watch::reward;
}

/// What the first modes of a net show of the query's `term`.
struct TermScale {
    TermScale() = default;
    TermScale(const ClockProcess& process, const Query& query);

    double usual = 0;  ///< its value at the start, from which it is measured, so that what is rare stands out
    double step = 0;   ///< the most by which one event changes it
};

/// Whether it is the long-run share of time up or down, or the frequency of outages. These have the same sums.
bool is_about_outages(Measure measure);

}  // namespace standfast::detail
