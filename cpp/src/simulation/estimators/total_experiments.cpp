// Totals over a whole path: up to the first failure, or per unit time in the long run.
//
// The long run needs no regeneration points. Each of some independent paths is watched for a long stretch after a
// warm-up, and the interval comes from the differences between the paths. The stretch starts at a random time, so that
// a periodic system shows its phase as variance and not as bias. If the first halves of the stretches differ
// from the second, the start was not forgotten after all, and that gap is added to the interval.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "simulation/estimators/experiment.hpp"
#include "simulation/estimators/tails.hpp"
#include "system/output/flows.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

class Totals : public Experiment {
  public:
    Totals(const Subject& subject, const Query& query)
        : subject_(subject),
          states_(subject.states),
          query_(query),
          steady_(traits(query.measure).horizon == Horizon::steady),
          per_state_(traits(query.measure).per_state() || traits(query.measure).per_level()),
          warm_up_(steady_ ? subject.warm_up->length : 0),
          rates_(traits(query.measure).per_level() ? query.rewards.size() : states_.down.size()) {
        if (query.term) {
            term_ = {subject.process, query};
            return;
        }
        if (is_about_outages(query.measure)) rates_ = states_.down;
        if (query.measure == total_idle_time) rates_[0] = 1;
        if (query.measure == steady_reward) {
            term_.usual = query.rewards[0];
            for (std::size_t k = 0; k < rates_.size(); ++k) rates_[k] = query.rewards[k] - query.rewards[0];
        }
    }

    [[nodiscard]] std::size_t size() const override { return 2 * columns() * Ratio::size; }

    double run(const Batch& batch, std::vector<double>& sums) const override {
        if (!steady_) {
            Observer observer(*this, batch.seed[1], infinity, sums);
            return subject_.histories->paths({batch.seed[0], batch.runs, batch.most_events}, Watch::until_failure,
                                             observer);
        }
        // Where early outcomes persist (`keeps_start`), the variance is chiefly between the paths, so they are as many
        // and short as can be.
        const double length = static_cast<double>(batch.runs) * states_.cycle;
        const double shortest = std::max(warm_up_, states_.cycle);
        // A longer stretch saves next to nothing of the warm-ups, and rounds its times more coarsely.
        constexpr double longest_stretch = 1e3;  // in warm-ups
        // A batch of many runs is one of many batches (`split_runs`), which together still have over a hundred paths.
        constexpr double runs_of_eight_batches = 4608;
        const double fewest = std::clamp<double>(
            std::ceil(fewest_histories * runs_of_eight_batches / static_cast<double>(batch.runs)), 2, fewest_histories);
        const double singly = std::max(fewest, std::floor(length / (longest_stretch * shortest)));
        const double usual = subject_.histories->runs_singly() ? singly : lane_count;
        const double paths = states_.keeps_start ? std::max<double>(std::floor(length / shortest), lane_count) : usual;
        const double stretch = states_.keeps_start ? shortest : std::max(length / paths, warm_up_);
        Observer observer(*this, batch.seed[1], stretch, sums);
        return subject_.histories->paths({batch.seed[0], static_cast<std::uint64_t>(paths), batch.most_events}, watch(),
                                         observer);
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        const double rate = per_state_ ? 1 : counts_events() ? 0 : std::max(term_.step, range_of(rates_));
        double stay = std::isfinite(states_.sojourn) ? states_.sojourn : warm_up_;
        if (states_.keeps_start) stay = std::max(warm_up_, states_.cycle);
        if (query_.measure == total_idle_time) {
            stay = std::max(stay, unseen_contribution(subject_.mechanics, query_.measure, tally.runs, tally.events));
        }
        const auto [relative, absolute] = steady_ ? bias(tally) : UnseenBias();
        std::vector<Interval> result;
        const std::size_t first = counts_events() ? 1 : 0;
        for (std::size_t k = first; k < (per_state_ ? columns() : first + 1); ++k) {
            const Interval found = Ratio::interval(
                std::span(tally.sums).subspan(k * Ratio::size),
                counts_events() ? event_size() * (states_.keeps_start ? stay / states_.cycle : 1) : rate * stay);
            const double gap = steady_ ? gap_of_halves(tally, k) : 0;
            result.push_back(found.widened(relative * std::abs(found.value) + rate * absolute + gap));
        }
        if (query_.measure == steady_availability) result[0] = complement(result[0]);
        if (query_.measure == steady_reward) result[0] = result[0].mapped(term_.usual, 1);
        return result;
    }

  private:
    /// The time in each state, or at each level; or else the integral of the rates, and the number of events.
    [[nodiscard]] std::size_t columns() const { return per_state_ ? rates_.size() : 2; }

    [[nodiscard]] Watch watch() const {
        return query_.term ? watch_of_term(query_) : is_about_outages(query_.measure) ? Watch::outages : Watch::states;
    }

    /// Bounds on the bias that the variance between the paths does not show.
    [[nodiscard]] UnseenBias bias(const Tally& tally) const {
        UnseenBias found = unseen_bias(subject_, Ratio::length(tally.sums) / states_.cycle);
        // A path ends within three stretches of its start, and the time of each event is rounded at that size.
        found.share_of_time += 3 * epsilon * tally.events / Ratio::samples(tally.sums);
        return found;
    }

    /// The difference between the means over the first and the second halves of the stretches; 0 if chance can explain
    /// it.
    [[nodiscard]] double gap_of_halves(const Tally& tally, std::size_t column) const {
        constexpr double beyond_chance = 1.5;  // times the 95% interval, or about three standard errors
        const std::span<const double> sums = std::span(tally.sums).subspan((columns() + column) * Ratio::size);
        const double length = Ratio::length(sums);
        const double gap = std::abs(sums[0]) / length;
        const double scatter = std::max(sums[2] - sums[0] * sums[0] / Ratio::samples(sums), 0.0);
        return gap > beyond_chance * around(gap, scatter / length / length, Ratio::samples(sums), 0).error() ? gap : 0;
    }

    [[nodiscard]] bool counts_events() const {
        return query_.measure == total_repairs || query_.measure == failure_frequency ||
               query_.measure == outage_frequency || query_.measure == steady_event_rate;
    }

    [[nodiscard]] double event_size() const {
        return query_.term && subject_.process.largest_step > 0 ? term_.step : 1;
    }

    [[nodiscard]] bool is_counted(int from, int to) const {
        if (query_.measure == total_repairs) return states_.starts_repair(from, to);
        return states_.is_event(query_.measure == steady_event_rate ? query_.first : Event::system_failure, from, to);
    }

    class Observer : public PathObserver {
      public:
        Observer(const Totals& totals, Seed seed, double stretch, std::vector<double>& sums)
            : totals_(totals),
              uniform_(Sampler(), seed),
              stretch_(stretch),
              sums_(sums),
              amounts_(2 * lane_count * totals.columns()) {}

        double begin(int lane) override {
            since_[lane] = start_[lane] = totals_.steady_ ? totals_.warm_up_ * (1 + uniform_.next()) : 0;
            shown_ = 0;
            return start_[lane] + stretch_;
        }

        void change(int lane, double time, int from, int to) override {
            // The warm-up may be 0, as with repairs that take no time. A diagram that a fixed chance has put down from
            // the start in this path then reports that at `start_`, and it is no failure of the long run.
            if (totals_.steady_ && time <= start_[lane]) return;
            stay(lane, from, time);
            if (!totals_.per_state_ && totals_.is_counted(from, to)) count(lane, time, 1);
        }

        void show(int lane, double time, double value) override {
            if (time > start_[lane]) {
                stay(lane, 0, time);
                if (!totals_.per_state_) count(lane, time, value - shown_);
            }
            shown_ = value;
        }

        void end(int lane, int state) override {
            if (totals_.steady_) stay(lane, state, start_[lane] + stretch_);
            const double length = totals_.steady_ ? stretch_ : 1;
            for (std::size_t k = 0; k < totals_.columns(); ++k) {
                const double first = std::exchange(amounts(lane, k)[0], 0);
                const double second = std::exchange(amounts(lane, k)[1], 0);
                Ratio::add(std::span(sums_).subspan(k * Ratio::size), first + second, length);
                Ratio::add(std::span(sums_).subspan((totals_.columns() + k) * Ratio::size), first - second, length / 2);
            }
        }

      private:
        /// In the two halves of the stretch.
        double* amounts(int lane, std::size_t column) {
            return &amounts_[2 * (static_cast<std::size_t>(lane) * totals_.columns() + column)];
        }
        [[nodiscard]] double middle(int lane) const { return start_[lane] + stretch_ / 2; }

        void count(int lane, double time, double events) { amounts(lane, 1)[time > middle(lane) ? 1 : 0] += events; }

        void stay(int lane, int state, double until) {
            const auto own = static_cast<std::size_t>(state);
            const double split = std::min(std::max(middle(lane), since_[lane]), until);
            const auto add = [&](std::size_t column, double rate) {
                amounts(lane, column)[0] += rate * (split - since_[lane]);
                amounts(lane, column)[1] += rate * (until - split);
            };
            if (!totals_.per_state_) {
                add(0, totals_.query_.term ? shown_ - totals_.term_.usual : totals_.rates_[own]);
            } else if (!totals_.query_.term) {
                add(own, 1);
            } else {
                const auto [lower, upper_share] = Rounded(shown_, totals_.query_.rewards);
                add(lower, 1 - upper_share);
                if (upper_share > 0) add(lower + 1, upper_share);
            }
            since_[lane] = until;
        }

        const Totals& totals_;
        Variates uniform_;
        double stretch_;
        std::vector<double>& sums_;
        std::vector<double> amounts_;
        std::array<double, lane_count> start_{};
        std::array<double, lane_count> since_{};
        double shown_ = 0;  ///< only a walk shows values, and it has one lane
    };

    const Subject& subject_;
    const States& states_;
    const Query& query_;
    bool steady_;
    bool per_state_;
    double warm_up_;
    TermScale term_;
    std::vector<double> rates_;
};

}  // namespace

bool is_about_outages(Measure measure) {
    return measure == steady_availability || measure == steady_unavailability || measure == failure_frequency ||
           measure == outage_frequency;
}

ExperimentPointer totals(const Subject& subject, const Query& query) {
    return std::make_unique<Totals>(subject, query);
}

}  // namespace standfast::detail
