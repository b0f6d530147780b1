// Kumar and Sirohi's priority system, one history at a time on variates drawn in vectors.
#include <algorithm>
#include <cmath>
#include <utility>

#include "simulation/engines/group_walk.hpp"
#include "simulation/engines/histories.hpp"
#include "simulation/estimators/states.hpp"

namespace standfast::detail {
namespace {

using enum PriorityState;

/// A failure time and the repair that follows it. They share their number of stages if the coupling is realized.
class Fault {
  public:
    Fault(const Downton& law, bool realized)
        : realized_(realized && law.r() > 0),
          minus_log_r_(-std::log(law.r())),
          failure_rate_(law.alpha() * (realized_ ? 1 : 1 - law.r())),
          repair_rate_(law.beta() * (realized_ ? 1 : 1 - law.r())) {}

    double failure_time(CompoundDraws& draws) {
        if (realized_) stages_ = draws.stages(minus_log_r_);
        return draws.erlang(stages_) / failure_rate_;
    }

    /// Of the failure drawn last.
    double repair_time(CompoundDraws& draws) const { return draws.erlang(stages_) / repair_rate_; }

  private:
    bool realized_;
    double minus_log_r_;
    double failure_rate_;
    double repair_rate_;
    double stages_ = 1;
};

struct Move {
    double after;
    PriorityState to;
};

class Walk {
  public:
    Walk(const Priority& system, Seed seed)
        : system_(system),
          draws_(seed),
          degradation_(system.degradation, system.realized),
          failure_(system.failure, system.realized),
          standby_(system.standby, system.realized) {}

    Move from(PriorityState state) {
        switch (state) {
            case normal:
                return {degradation_.failure_time(draws_), degraded};
            case degraded: {
                const double repair = degradation_.repair_time(draws_);
                return race(repair, failure_, draws_.uniform() < system_.switch_success ? on_standby : switch_stuck);
            }
            case switch_stuck:
                return {draws_.exponential() / system_.switch_repair_rate, on_standby};
            case on_standby:
                return race(failure_.repair_time(draws_), standby_, both_failed);
            case both_failed:
                return {standby_.repair_time(draws_), repair_restarted};
            default:
                return race(draws_.exponential() / system_.failure.beta(), standby_, both_failed);
        }
    }

  private:
    /// The priority unit's repair against a fresh time to the next fault.
    Move race(double repair, Fault& fault, PriorityState worse) {
        const double failure = fault.failure_time(draws_);
        return repair <= failure ? Move{repair, normal} : Move{failure, worse};
    }

    const Priority& system_;
    CompoundDraws draws_;
    Fault degradation_;
    Fault failure_;
    Fault standby_;
};

class PriorityWalk : public GroupWalk {
  public:
    PriorityWalk(const Priority& system, Seed seed) : walk_(system, seed) {}

    Status start() override {
        next_ = {0, normal};
        next_time_ = 0;
        return step();
    }

    Status step() override {
        const PriorityState state = next_.to;
        next_ = walk_.from(state);
        next_time_ += next_.after;
        return {state == switch_stuck || state == both_failed, next_time_};
    }

  private:
    Walk walk_;
    Move next_{0, normal};
    double next_time_ = 0;
};

class PriorityHistories : public Histories {
  public:
    PriorityHistories(const Priority& system, Until until) : system_(system), until_(until) {}

    double lifetimes(const Batch& batch, double horizon, const LifetimeSink& sink) const override {
        double lifetime = infinity;
        const auto change = [&](double time, PriorityState, PriorityState to) {
            if (is_fatal(to)) lifetime = time;
            return !is_fatal(to);
        };
        const auto begin = [&] {
            lifetime = infinity;
            return horizon;
        };
        return run(batch, begin, change, [&](PriorityState) { sink({&lifetime, 1}); });
    }

    double paths(const Batch& batch, Watch watch, PathObserver& observer) const override {
        const auto change = [&](double time, PriorityState from, PriorityState to) {
            observer.change(0, time, static_cast<int>(from), static_cast<int>(to));
            return watch != Watch::until_failure || !is_fatal(to);
        };
        const auto end = [&](PriorityState state) { observer.end(0, static_cast<int>(state)); };
        return run(batch, [&] { return observer.begin(0); }, change, end);
    }

    [[nodiscard]] double event_cost() const override { return 4; }

  private:
    [[nodiscard]] bool is_fatal(PriorityState state) const {
        return state == both_failed || (state == switch_stuck && until_ == Until::first_outage);
    }

    /// `change` returns whether the history goes on.
    template <class Begin, class Change, class End>
    double run(const Batch& batch, Begin begin, Change change, End end) const {
        Walk walk(system_, batch.seed);
        EventCounter counter(batch, event_cost());
        for (std::uint64_t done = 0; done < batch.runs; ++done) {
            const double horizon = std::min(begin(), longest_horizon);
            PriorityState state = normal;
            for (double now = 0;;) {
                if (!counter.add(1)) return counter.total();
                const Move move = walk.from(state);
                now += move.after;
                if (now > horizon || !change(now, std::exchange(state, move.to), move.to)) break;
            }
            end(state);
            counter.run_ended(0);
        }
        return counter.total();
    }

    Priority system_;
    Until until_;
};

}  // namespace

GroupWalks priority_walks(const Priority& system) {
    return [system](Seed seed) { return std::make_unique<PriorityWalk>(system, seed); };
}

std::unique_ptr<const Histories> priority_histories(const Priority& priority, Until until) {
    // Every field is named, so that a new one stops the build until this file and the warm-up have learnt it.
    [[maybe_unused]] const auto& [degradation, failure, standby, switch_success, switch_repair_rate, realized] =
        priority;
    return std::make_unique<PriorityHistories>(priority, until);
}

}  // namespace standfast::detail
