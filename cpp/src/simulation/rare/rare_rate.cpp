// The rate of rare failures, or the share of down time, over regenerative cycles or else over stretches after a
// warm-up.
//
// Over cycles cut off at a failure, the inverse of that rate is the MTTF exactly: Goyal, Shahabuddin, Heidelberger,
// Nicola and Glynn (1992), "A unified framework for simulating Markovian models of highly dependable systems". After a
// warm-up, the trunks that have survived it fail at a constant rate, so MTTF = E[min(lifetime, warm-up)] + P(surviving
// the warm-up) / rate.
#include <algorithm>
#include <cmath>

#include "simulation/estimators/tails.hpp"
#include "simulation/rare/trunks.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

class RareRate : public RareExperiment {
  public:
    using RareExperiment::RareExperiment;

    [[nodiscard]] std::size_t size() const override { return 4 * Ratio::size; }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        const auto sums = [&](Part part) { return std::span(tally.sums).subspan(part * Ratio::size); };
        const Part rate = counts_time() ? down_time : failures;
        const double unit = unit_ * (counts_time() ? states_.cycle : 1);
        const double unseen = sums(rate)[0] > 0 ? 0 : unseen_score;
        const Interval sampled = Ratio::interval(sums(rate), unseen).mapped(0, unit / states_.cycle);
        const double bias = unseen_bias(subject_, Ratio::length(sums(rate))).relative;
        const Interval found = sampled.widened(bias * sampled.value);
        if (!until_failure_) return std::vector(plan_.query.rows(), as_asked(found));

        const bool cycles = regenerates(levels_);
        const Interval lost = cycles ? exactly(0) : Ratio::interval(sums(early_failures), 0).mapped(0, unit_);
        const Interval lead = cycles ? exactly(0) : Ratio::interval(sums(early_time), 0).mapped(0, states_.cycle);
        const double slack = lead_slack(cycles, found, lost, lead);
        std::vector<Interval> result;
        for (std::size_t row = 0; row < plan_.query.rows(); ++row) {
            const double x = measure_ == mttf || measure_ == lifetime_std ? 0 : plan_.query.t[row];
            const auto [low, high] = std::minmax({of_lifetime(x, found.low, lost.low, lead.value + slack),
                                                  of_lifetime(x, found.high, lost.high, lead.value - slack)});
            const Interval interval{of_lifetime(x, found.value, lost.value, lead.value), low, high};
            result.push_back(as_asked(interval));
        }
        return result;
    }

  private:
    enum Part : std::uint8_t { failures, down_time, early_failures, early_time };

    /// How far the lifetime may be shifted from that of `of_lifetime`.
    [[nodiscard]] double lead_slack(bool cycles, const Interval& rate, const Interval& lost,
                                    const Interval& lead) const {
        if (measure_ == mttf) return lead.error();
        // Taking the whole lifetime as exponential may shift it by as long as the system remembers its start, which is
        // at most the two warm-ups after which a stretch begins.
        if (cycles || (measure_ != reliability && measure_ != unreliability)) return 2 * warm_up_;
        // Later than that, the reliability is exponential, and two shifts remain. The share of trunks that fail early
        // shortens the lead, each by two warm-ups at most. And the stretches begin evenly over a warm-up, with a
        // variance of a twelfth of its square, which to second order is a shift by the rate times half of that
        // variance. Between proof tests the failures come unevenly, which shifts it by up to their interval.
        double interval = 0;
        for (const ClockKind& kind : subject_.process.kinds)
            interval = std::max(interval, kind.dates ? kind.dates->interval : 0);
        return lead.error() + warm_up_ * (2 * lost.high + rate.high * warm_up_ / 24) + interval;
    }

    /// The measure at a time or level x, for a system that fails by the time `lead` with probability `lost`, and then
    /// at a constant rate.
    [[nodiscard]] double of_lifetime(double x, double failure_rate, double lost, double lead) const {
        lost = std::clamp(lost, 0.0, 1 - epsilon);
        failure_rate = std::max(failure_rate, 0.0);
        if (measure_ == reliability || measure_ == unreliability)
            return -std::expm1(std::log1p(-lost) - failure_rate * (x - lead));
        if (measure_ == reliable_life) return lead + std::max(std::log1p(-lost) - std::log(x), 1e-300) / failure_rate;
        if (measure_ == lifetime_std) return lead + std::sqrt(1 - lost * lost) / failure_rate;
        return lead + (1 - lost) / failure_rate;
    }

    void run(Branching& paths, std::uint64_t runs, std::vector<double>& sums) const override {
        const auto add = [&](Part part, double amount, double length) {
            Ratio::add(std::span(sums).subspan(part * Ratio::size), amount, length);
        };
        const auto add_rate = [&](const TotalScores& totals, double time) {
            add(failures, totals.failures / unit_, time / states_.cycle);
            add(down_time, totals.down_time / states_.cycle / unit_, time / states_.cycle);
            paths.counter().run_ended(0);
        };
        Path trunk;
        if (regenerates(levels_)) {
            for (std::uint64_t done = 0; done < runs; ++done) {
                TotalScores totals;
                paths.start(trunk, nullptr);
                do paths.step(trunk, infinity, &totals);
                while (paths.alive(trunk) && trunk.level > 0);
                add_rate(totals, trunk.now);
            }
            return;
        }
        const double stretch = std::max(static_cast<double>(runs) / trunks_per_batch * states_.cycle, warm_up_);
        for (int done = 0; done < trunks_per_batch; ++done) {
            TotalScores early;
            TotalScores late;
            paths.start(trunk, until_failure_ ? &early : nullptr);
            const double start = warm_up_ * (1 + paths.uniform());
            while (paths.alive(trunk) && trunk.now < start) paths.step(trunk, start, until_failure_ ? &early : nullptr);
            const double lead = trunk.now;
            while (paths.alive(trunk) && trunk.now < start + stretch) paths.step(trunk, start + stretch, &late);
            add(early_failures, early.failures / unit_, 1);
            add(early_time, lead / states_.cycle, 1);
            add_rate(late, trunk.now - lead);
        }
    }
};

}  // namespace

ExperimentPointer rare_rate(Subject& subject, const Plan& plan) { return std::make_unique<RareRate>(subject, plan); }

}  // namespace standfast::detail
