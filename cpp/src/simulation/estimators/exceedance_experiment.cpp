// The probability that the downtime in a period exceeds a limit, estimated by the fraction of histories in which it
// does.
#include <algorithm>
#include <array>
#include <numeric>
#include <tuple>
#include <utility>

#include "distributions/traits.hpp"
#include "simulation/estimators/experiment.hpp"

namespace standfast::detail {
namespace {

class Exceedance : public Experiment {
  public:
    Exceedance(const Subject& subject, const Query& query) : subject_(subject), rows_(query.t.size()) {
        std::iota(rows_.begin(), rows_.end(), 0);
        std::ranges::sort(rows_, {},
                          [&](std::size_t row) { return std::tuple(query.t[row], query.lag[row], query.limits[row]); });
        for (const std::size_t row : rows_) {
            const double end = query.t[row] + query.lag[row];
            if (periods_.empty() || periods_.back().start != query.t[row] || periods_.back().end != end)
                periods_.push_back({query.t[row], end, std::ssize(limits_), 0});
            limits_.push_back(limit_to_pass(query, row));
            periods_.back().end_row = std::ssize(limits_);
            horizon_ = std::max(horizon_, end);
        }
    }

    [[nodiscard]] std::size_t size() const override { return rows_.size() + 1; }

    double run(const Batch& batch, std::vector<double>& sums) const override {
        Observer observer(*this, sums);
        return subject_.histories->paths(batch, Watch::outages, observer);
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        std::vector<Interval> result(rows_.size());
        double beyond = 0;
        for (std::size_t k = 0; k < rows_.size(); ++k)
            result[rows_[k]] = proportion(beyond += tally.sums[k], tally.runs);
        return result;
    }

  private:
    struct Period {
        double start;
        double end;
        std::ptrdiff_t first_row;
        std::ptrdiff_t end_row;
    };

    class Observer : public PathObserver {
      public:
        Observer(const Exceedance& question, std::vector<double>& sums) : question_(question), sums_(sums) {}

        double begin(int /*lane*/) override { return question_.horizon_; }

        void change(int lane, double time, int from, int to) override {
            if (is_down(to) && !is_down(from)) down_since_[lane] = time;
            if (is_down(from) && !is_down(to)) add_outage(lane, time);
        }

        void end(int lane, int state) override {
            if (is_down(state)) add_outage(lane, infinity);
            const auto limits = question_.limits_.begin();
            for (std::size_t k = 0; k < downtimes_[lane].size(); ++k) {
                const Period& period = question_.periods_[k];
                ++sums_.begin()[period.first_row];
                --sums_.begin()[std::lower_bound(limits + period.first_row, limits + period.end_row,
                                                 downtimes_[lane][k]) -
                                limits];
            }
            downtimes_[lane].clear();
        }

      private:
        [[nodiscard]] bool is_down(int state) const { return question_.subject_.states.is_down(state); }

        void add_outage(int lane, double until) {
            downtimes_[lane].resize(question_.periods_.size());
            for (std::size_t k = 0; k < question_.periods_.size(); ++k) {
                const Period& period = question_.periods_[k];
                downtimes_[lane][k] +=
                    std::max(std::min(until, period.end) - std::max(down_since_[lane], period.start), 0.0);
            }
        }

        const Exceedance& question_;
        std::vector<double>& sums_;
        std::array<double, lane_count> down_since_{};
        std::array<std::vector<double>, lane_count> downtimes_;  ///< in each period; empty until there is an outage
    };

    const Subject& subject_;
    std::vector<std::size_t> rows_;  ///< of the query, by period and then by limit
    std::vector<double> limits_;
    std::vector<Period> periods_;
    double horizon_ = 0;
};

}  // namespace

double limit_to_pass(const Query& query, std::size_t row) {
    // Each end of an outage may be off by four times `same_instant` of its time, and this allows for a hundred outages.
    constexpr double rounding = 1e3 * same_instant;
    return query.limits[row] + rounding * (query.t[row] + query.lag[row]);
}

ExperimentPointer exceedance(const Subject& subject, const Query& query) {
    return std::make_unique<Exceedance>(subject, query);
}

}  // namespace standfast::detail
