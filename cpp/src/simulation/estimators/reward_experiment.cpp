// The mean of a net's expression at each of many times, or of the firings of a transition or a diagram's costs up to
// each; and the chance of each level of a diagram's capacity at one time.
#include <algorithm>
#include <cmath>

#include "simulation/estimators/experiment.hpp"
#include "simulation/estimators/grid.hpp"
#include "system/output/flows.hpp"
#include "system/process/mode_lister.hpp"

namespace standfast::detail {
namespace {

/// Sums the steps of the value and of its square at the first time that each reaches.
class ShownValues : public Experiment {
  public:
    ShownValues(const Subject& subject, const Query& query)
        : histories_(*subject.histories),
          scale_(subject.process, query),
          watch_(watch_of_term(query)),
          grid_(query.t) {}

    [[nodiscard]] std::size_t size() const override { return 2 * (grid_.size() + 1); }

    double run(const Batch& batch, std::vector<double>& sums) const override {
        Observer observer(*this, sums);
        return histories_.paths(batch, watch_, observer);
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        const double n = tally.runs;
        double sum = 0;
        double square = 0;
        std::vector<Interval> result;
        for (std::size_t row = 0; row < grid_.size(); ++row) {
            sum += tally.sums[2 * row];
            square += tally.sums[2 * row + 1];
            const double scatter = std::max(square - sum * sum / n, 0.0);
            const double seen = scatter > 0 ? std::min(scatter / std::abs(sum), 2 * std::sqrt(scatter)) : 0;
            result.push_back(
                around(sum / n, scatter / n / n, n, std::max(seen, scale_.step) / n).mapped(scale_.usual, 1));
        }
        return result;
    }

  private:
    class Observer : public PathObserver {
      public:
        Observer(const ShownValues& values, std::vector<double>& sums) : values_(values), sums_(sums) {}

        double begin(int lane) override {
            last_ = 0;
            show(lane, 0, 0);
            return values_.grid_.last();
        }
        void show(int /*lane*/, double time, double value) override {
            const double next = value - values_.scale_.usual;
            const std::size_t row = values_.grid_.before(time);
            sums_[2 * row] += next - last_;
            sums_[2 * row + 1] += next * next - last_ * last_;
            last_ = next;
        }
        void change(int /*lane*/, double /*time*/, int /*from*/, int /*to*/) override {}
        void end(int /*lane*/, int /*state*/) override {}

      private:
        const ShownValues& values_;
        std::vector<double>& sums_;
        double last_ = 0;
    };

    const Histories& histories_;
    TermScale scale_;
    Watch watch_;
    Grid grid_;
};

class ShownLevels : public Experiment {
  public:
    ShownLevels(const Subject& subject, const Query& query) : histories_(*subject.histories), query_(query) {}

    [[nodiscard]] std::size_t size() const override { return query_.rewards.size(); }

    double run(const Batch& batch, std::vector<double>& sums) const override {
        Observer observer(query_, sums);
        return histories_.paths(batch, Watch::reward, observer);
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        std::vector<Interval> result;
        result.reserve(size());
        for (const double hits : tally.sums) {
            const Interval whole = proportion(std::round(hits), tally.runs);
            result.push_back({hits / tally.runs, whole.low, whole.high});
        }
        return result;
    }

  private:
    class Observer : public PathObserver {
      public:
        Observer(const Query& query, std::vector<double>& sums) : query_(query), sums_(sums) {}

        double begin(int /*lane*/) override {
            flow_ = 0;
            return query_.t[0];
        }
        void show(int /*lane*/, double /*time*/, double value) override { flow_ = value; }
        void change(int /*lane*/, double /*time*/, int /*from*/, int /*to*/) override {}
        void end(int /*lane*/, int /*state*/) override {
            const auto [lower, upper_share] = Rounded(flow_, query_.rewards);
            sums_[lower] += 1 - upper_share;
            if (upper_share > 0) sums_[lower + 1] += upper_share;
        }

      private:
        const Query& query_;
        std::vector<double>& sums_;
        double flow_ = 0;
    };

    const Histories& histories_;
    const Query& query_;
};

}  // namespace

TermScale::TermScale(const ClockProcess& process, const Query& query)
    : usual(query.term == share_term ? 1 : 0), step(process.largest_step) {
    if (step > 0) return;
    constexpr double most_work = 2e6;
    ModeLister lister(process, false, most_work);
    for (std::size_t mode = 0; mode < lister.modes().size() && !lister.is_exhausted(); ++mode) lister.expand(mode);
    const std::vector<ListedMode>& modes = lister.modes();
    usual = modes.empty() ? 0 : modes[0].reward;
    for (const ListedMode& mode : modes) {
        for (const ClockMove& move : mode.moves)
            step = std::max({step, move.earned, std::abs(modes[move.target].reward - mode.reward)});
    }
    for (const ClockMove& start : lister.starts()) step = std::max(step, std::abs(modes[start.target].reward - usual));
    if (is_event_count(query.measure) || (step == 0 && lister.is_exhausted())) step = std::max(step, 1.0);
}

ExperimentPointer shown_levels(const Subject& subject, const Query& query) {
    return std::make_unique<ShownLevels>(subject, query);
}

ExperimentPointer shown_values(const Subject& subject, const Query& query) {
    return std::make_unique<ShownValues>(subject, query);
}

}  // namespace standfast::detail
