// The rules of Kumar and Sirohi's priority system. A repair may share its number of stages with the failure time before
// it, so on entering a state they draw how long it lasts and which follows.
#include <algorithm>
#include <cmath>

#include "system/process/clock_process.hpp"

namespace standfast::detail {
namespace {

/// A failure time and the repair that follows it. They share their number of stages if the coupling is realized.
class Fault {
  public:
    Fault(const Downton& law, bool realized)
        : realized_(realized && law.r() > 0),
          minus_log_r_(-std::log(law.r())),
          failure_rate_(law.alpha() * (realized_ ? 1 : 1 - law.r())),
          repair_rate_(law.beta() * (realized_ ? 1 : 1 - law.r())) {}

    double failure_time(Clocks& clocks) {
        if (realized_) stages_ = 1 + std::floor(clocks.erlang(1) / minus_log_r_);
        return clocks.erlang(stages_) / failure_rate_;
    }

    /// Of the failure drawn last.
    double repair_time(Clocks& clocks) const { return clocks.erlang(stages_) / repair_rate_; }

  private:
    bool realized_;
    double minus_log_r_;
    double failure_rate_;
    double repair_rate_;
    double stages_ = 1;
};

class PriorityMode final : public CopiedMode<PriorityMode> {
  public:
    using enum PriorityState;

    PriorityMode(const Priority* system, Until until, std::size_t kind)
        : system_(system),
          until_(until),
          kind_(kind),
          switch_hazard_(-std::log(system->switch_success)),
          degradation_(system->degradation, system->realized),
          failure_(system->failure, system->realized),
          standby_(system->standby, system->realized) {}

    void start(Clocks& clocks) override { enter(normal, clocks); }
    void expire(std::size_t /*kind*/, Clocks& clocks) override { enter(next_, clocks); }
    void describe(std::vector<double>& numbers) const override { numbers.push_back(state); }

  private:
    struct Stay {
        double length;
        PriorityState next;
    };

    void enter(PriorityState entered, Clocks& clocks) {
        state = static_cast<int>(entered);
        down = entered == both_failed || (entered == switch_stuck && until_ == Until::first_outage);
        const Stay stay = stay_in(entered, clocks);
        next_ = stay.next;
        clocks.start_for(kind_, stay.length);
    }

    Stay stay_in(PriorityState entered, Clocks& clocks) {
        // The priority unit's repair against a fresh time to the next fault.
        const auto race = [&](double repair, Fault& fault, PriorityState worse) {
            const double failure = fault.failure_time(clocks);
            return repair <= failure ? Stay{repair, normal} : Stay{failure, worse};
        };
        switch (entered) {
            case normal:
                return {degradation_.failure_time(clocks), degraded};
            case degraded: {
                const bool switches = clocks.erlang(1) >= switch_hazard_;
                return race(degradation_.repair_time(clocks), failure_, switches ? on_standby : switch_stuck);
            }
            case switch_stuck:
                return {clocks.erlang(1) / system_->switch_repair_rate, on_standby};
            case on_standby:
                return race(failure_.repair_time(clocks), standby_, both_failed);
            case both_failed:
                return {standby_.repair_time(clocks), repair_restarted};
            default:
                return race(clocks.erlang(1) / system_->failure.beta(), standby_, both_failed);
        }
    }

    const Priority* system_;
    Until until_;
    std::size_t kind_;
    double switch_hazard_;  ///< a unit exponential time exceeds it with the chance that the switch works
    Fault degradation_;
    Fault failure_;
    Fault standby_;
    PriorityState next_ = normal;
};

}  // namespace

AnyMode add_priority(ClockProcess& process, const Priority& system, Until until) {
    // Every field is named, so that a new one stops the build until the rules handle it.
    [[maybe_unused]] const auto& [degradation, failure, standby, switch_success, switch_repair_rate, realized] = system;
    process.event_cost = std::max(process.event_cost, 4.0);
    return AnyMode(std::make_unique<PriorityMode>(process.keep(system), until, process.add({ClockRole::life})));
}

}  // namespace standfast::detail
