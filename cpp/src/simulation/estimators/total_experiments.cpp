// Totals over a whole path: up to the first failure, or per unit time in the long run.
//
// The long run needs no regeneration points. Each of some independent paths is watched for a long stretch after a
// warm-up, and the interval comes from the differences between the paths. The stretch starts at a random time, so that
// a periodic system shows its phase as scatter and not as bias.
#include <algorithm>
#include <array>
#include <cmath>

#include "simulation/estimators/experiment.hpp"
#include "simulation/estimators/tails.hpp"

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
          per_state_(traits(query.measure).per_state()),
          rates_(states_.down.size()) {
        if (is_about_outages(query.measure)) rates_ = states_.down;
        if (query.measure == total_idle_time) rates_[0] = 1;
        if (query.measure == steady_reward) {
            for (std::size_t k = 0; k < rates_.size(); ++k) rates_[k] = query.rewards[k] - query.rewards[0];
        }
    }

    [[nodiscard]] std::size_t size() const override { return columns() * Ratio::size; }

    double run(const Batch& batch, std::vector<double>& sums) const override {
        if (!steady_) {
            Observer observer(*this, batch.seed[1], infinity, sums);
            return subject_.histories->paths({batch.seed[0], batch.runs, batch.most_events}, Watch::until_failure,
                                             observer);
        }
        // Where the start is kept, the scatter is chiefly between the paths, so they are as many and short as can be.
        const double length = static_cast<double>(batch.runs) * states_.cycle;
        const double shortest = std::max(states_.warm_up, states_.cycle);
        const double usual = subject_.histories->runs_singly() ? fewest_histories : lane_count;
        const double paths = states_.keeps_start ? std::max<double>(std::floor(length / shortest), lane_count) : usual;
        const double stretch = states_.keeps_start ? shortest : std::max(length / paths, states_.warm_up);
        Observer observer(*this, batch.seed[1], stretch, sums);
        return subject_.histories->paths({batch.seed[0], static_cast<std::uint64_t>(paths), batch.most_events},
                                         is_about_outages(query_.measure) ? Watch::outages : Watch::states, observer);
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        const double rate = per_state_ ? 1 : counts_events() ? 0 : range_of(rates_);
        double stay = std::isfinite(states_.sojourn) ? states_.sojourn : states_.warm_up;
        if (states_.keeps_start) stay = std::max(states_.warm_up, states_.cycle);
        if (query_.measure == total_idle_time) {
            stay = std::max(stay, unseen_contribution(subject_.mechanics, query_.measure, tally.runs, tally.events));
        }
        const auto [relative, absolute] = steady_ ? bias(tally) : std::pair(0.0, 0.0);
        std::vector<Interval> result;
        const std::size_t first = counts_events() ? 1 : 0;
        for (std::size_t k = first; k < (per_state_ ? columns() : first + 1); ++k) {
            const Interval found =
                Ratio::interval(std::span(tally.sums).subspan(k * Ratio::size),
                                counts_events() ? (states_.keeps_start ? stay / states_.cycle : 1) : rate * stay);
            result.push_back(found.widened(relative * std::abs(found.value) + rate * absolute));
        }
        if (query_.measure == steady_availability) result[0] = complement(result[0]);
        if (query_.measure == steady_reward) result[0] = result[0].mapped(query_.rewards[0], 1);
        return result;
    }

  private:
    /// The time in each state; or else the integral of the rates, and the number of events.
    [[nodiscard]] std::size_t columns() const { return per_state_ ? rates_.size() : 2; }

    /// Bounds on what the scatter between the paths does not show: a relative one, and one on a share of the time.
    [[nodiscard]] std::pair<double, double> bias(const Tally& tally) const {
        // A path ends within three stretches of its start, and the time of each event is rounded at that size.
        const double rounding = 3 * epsilon * tally.events / Ratio::samples(tally.sums);
        std::pair<double, double> sums{states_.left_in_step(), rounding};
        for (const auto& [plant, cycle, copies] : repaired_plants(subject_.mechanics, states_)) {
            const UnseenShares unseen(plant, states_, Ratio::length(tally.sums) / cycle);
            sums.first += copies * unseen.relative_bias(plant);
            // A repair that outlasts the warm-up may keep the plant down throughout, whichever unit it is of.
            sums.second += states_.warm_up_cut_short ? copies * plant.active * unseen.repairs : 0;
        }
        return sums;
    }

    [[nodiscard]] bool counts_events() const {
        return query_.measure == total_repairs || query_.measure == failure_frequency ||
               query_.measure == steady_event_rate;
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
              amounts_(lane_count * totals.columns()) {}

        double begin(int lane) override {
            since_[lane] = start_[lane] = totals_.steady_ ? totals_.states_.warm_up * (1 + uniform_.next()) : 0;
            return start_[lane] + stretch_;
        }

        void change(int lane, double time, int from, int to) override {
            // The warm-up may be 0, as with repairs that take no time. A diagram that a fixed chance has put down from
            // the start in this path then reports that at `start_`, and it is no failure of the long run.
            if (totals_.steady_ && time <= start_[lane]) return;
            stay(lane, from, time);
            if (!totals_.per_state_) amounts(lane)[1] += totals_.is_counted(from, to) ? 1 : 0;
        }

        void end(int lane, int state) override {
            if (totals_.steady_) stay(lane, state, start_[lane] + stretch_);
            for (std::size_t k = 0; k < totals_.columns(); ++k) {
                Ratio::add(std::span(sums_).subspan(k * Ratio::size), amounts(lane)[k], totals_.steady_ ? stretch_ : 1);
                amounts(lane)[k] = 0;
            }
        }

      private:
        double* amounts(int lane) { return &amounts_[static_cast<std::size_t>(lane) * totals_.columns()]; }

        void stay(int lane, int state, double until) {
            const double rate = totals_.per_state_ ? 1 : totals_.rates_[static_cast<std::size_t>(state)];
            amounts(lane)[totals_.per_state_ ? state : 0] += rate * (until - since_[lane]);
            since_[lane] = until;
        }

        const Totals& totals_;
        Variates uniform_;
        double stretch_;
        std::vector<double>& sums_;
        std::vector<double> amounts_;
        std::array<double, lane_count> start_{};
        std::array<double, lane_count> since_{};
    };

    const Subject& subject_;
    const States& states_;
    const Query& query_;
    bool steady_;
    bool per_state_;
    std::vector<double> rates_;
};

}  // namespace

bool is_about_outages(Measure measure) {
    return measure == steady_availability || measure == steady_unavailability || measure == failure_frequency;
}

ExperimentPointer totals(const Subject& subject, const Query& query) {
    return std::make_unique<Totals>(subject, query);
}

}  // namespace standfast::detail
