// Interval reliability and joint availability: finds the pairs of times for which a path's outages violate them.
//
// The pairs are sorted into chains in which both times ascend; a fixed start or a fixed duration gives one chain. An
// outage affects a range of each chain, found by bisection.
#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "simulation/estimators/experiment.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

class TwoTimes : public Experiment {
  public:
    TwoTimes(const Subject& subject, const Query& query)
        : subject_(subject), throughout_(query.measure == Measure::interval_reliability), rows_(query.t.size()) {
        std::iota(rows_.begin(), rows_.end(), 0);
        std::ranges::sort(rows_, {}, [&](std::size_t row) { return std::pair(query.t[row], query.lag[row]); });
        for (const std::size_t row : rows_) {
            const double end = query.t[row] + query.lag[row];
            if (ends_.empty() || end < ends_.back()) chains_.push_back(ends_.size());
            starts_.push_back(query.t[row]);
            ends_.push_back(end);
        }
        chains_.push_back(ends_.size());
        horizon_ = std::ranges::max(ends_);
    }

    [[nodiscard]] std::size_t size() const override { return rows_.size() + 1; }

    double run(const Batch& batch, std::vector<double>& sums) const override {
        Observer observer(*this, sums);
        return subject_.histories->paths(batch, Watch::outages, observer);
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        std::vector<Interval> result(rows_.size());
        double spoilt = 0;
        for (std::size_t k = 0; k < rows_.size(); ++k) {
            spoilt += tally.sums[k];
            result[rows_[k]] = proportion(tally.runs - spoilt, tally.runs);
        }
        return result;
    }

  private:
    using Ranges = std::vector<std::pair<std::size_t, std::size_t>>;

    /// Sorts them, and joins those that overlap.
    static void unite(Ranges& ranges) {
        std::ranges::sort(ranges);
        std::size_t kept = 0;
        for (const auto& range : ranges) {
            if (kept > 0 && range.first <= ranges[kept - 1].second) {
                ranges[kept - 1].second = std::max(ranges[kept - 1].second, range.second);
            } else {
                ranges[kept++] = range;
            }
        }
        ranges.resize(kept);
    }

    /// Adds the pairs that an outage over [from, to) spoils.
    void spoil(double from, double to, Ranges& ranges) const {
        if (chains_.size() > 64) poll_interrupt();
        for (std::size_t chain = 1; chain < chains_.size(); ++chain) {
            const auto first_from = [&](const std::vector<double>& times, double time) {
                const double* found =
                    std::lower_bound(times.data() + chains_[chain - 1], times.data() + chains_[chain], time);
                return static_cast<std::size_t>(found - times.data());
            };
            const auto add = [&](std::size_t first, std::size_t end) {
                if (first < end) ranges.emplace_back(first, end);
            };
            if (throughout_) {
                add(first_from(ends_, from), first_from(starts_, to));
            } else {
                add(first_from(starts_, from), first_from(starts_, to));
                add(first_from(ends_, from), first_from(ends_, to));
            }
        }
        if (ranges.size() > rows_.size() + 16) unite(ranges);
    }

    class Observer : public PathObserver {
      public:
        Observer(const TwoTimes& pairs, std::vector<double>& sums) : pairs_(pairs), sums_(sums) {}

        double begin(int) override { return pairs_.horizon_; }

        void change(int lane, double time, int from, int to) override {
            if (is_down(to) && !is_down(from)) down_since_[lane] = time;
            if (is_down(from) && !is_down(to)) pairs_.spoil(down_since_[lane], time, spoilt_[lane]);
        }

        void end(int lane, int state) override {
            if (is_down(state)) pairs_.spoil(down_since_[lane], infinity, spoilt_[lane]);
            unite(spoilt_[lane]);
            for (const auto& [first, end] : spoilt_[lane]) {
                ++sums_[first];
                --sums_[end];
            }
            spoilt_[lane].clear();
        }

      private:
        [[nodiscard]] bool is_down(int state) const { return pairs_.subject_.states.is_down(state); }

        const TwoTimes& pairs_;
        std::vector<double>& sums_;
        std::array<double, lane_count> down_since_{};
        std::array<Ranges, lane_count> spoilt_;
    };

    const Subject& subject_;
    bool throughout_;
    std::vector<std::size_t> rows_;  ///< of the query, in the order of the chains
    std::vector<double> starts_;
    std::vector<double> ends_;
    std::vector<std::size_t> chains_;  ///< where each begins, and the end of the last
    double horizon_;
};

}  // namespace

ExperimentPointer two_times(const Subject& subject, const Query& query) {
    return std::make_unique<TwoTimes>(subject, query);
}

}  // namespace standfast::detail
