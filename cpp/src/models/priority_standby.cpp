#include "standfast/models/priority_standby.hpp"

#include "models/analysis.hpp"
#include "models/priority_rewards.hpp"
#include "support/checks.hpp"

namespace standfast {
namespace detail {
namespace {

std::shared_ptr<const Analysis> analyse_priority(const PriorityStandby::Parameters& parameters) {
    const Priority system{parameters.degradation,
                          parameters.failure,
                          parameters.standby,
                          probability("switch_success", parameters.switch_success),
                          positive("switch_repair_rate", parameters.switch_repair_rate),
                          parameters.coupling == PriorityStandby::Coupling::realized};
    return std::make_shared<const Analysis>(system);
}

}  // namespace

std::vector<double> mode_rewards(PriorityStandby::Mode mode) {
    using enum PriorityStandby::Mode;
    const auto share = [mode](PriorityStandby::Mode other) { return mode == other ? 1.0 : 0.0; };
    return profit_rewards({share(normal), share(degraded), share(standby)}, {});
}

std::vector<double> job_rewards(PriorityStandby::Job job) {
    using enum PriorityStandby::Job;
    const auto refund = [job](PriorityStandby::Job other) { return job == other ? -1.0 : 0.0; };
    return profit_rewards({}, {refund(degraded), refund(failed), refund(standby), refund(switch_repair)});
}

// By state, from S0 to S5.
std::vector<double> profit_rewards(const PriorityStandby::Revenue& revenue, const PriorityStandby::Cost& cost) {
    const double on_standby = finite("revenue of standby", revenue.standby) - finite("cost of failed", cost.failed);
    return {finite("revenue of normal", revenue.normal),
            finite("revenue of degraded", revenue.degraded) - finite("cost of degraded", cost.degraded),
            on_standby,
            -finite("cost of switch", cost.switch_repair),
            -finite("cost of standby", cost.standby),
            on_standby};
}

}  // namespace detail

using detail::ask;
using detail::job_rewards;
using detail::Measure;
using detail::mode_rewards;
using detail::profit_rewards;

PriorityStandby::PriorityStandby(const Parameters& parameters)
    : RepairableModel(detail::analyse_priority(parameters)) {}

Estimates PriorityStandby::state_probabilities(const Times& t, const Options& options) const {
    return ask(*this, {Measure::state_probabilities, t}, options);
}

Estimates PriorityStandby::steady_state_probabilities(const Options& options) const {
    return ask(*this, {Measure::steady_state_probabilities}, options);
}

Estimates PriorityStandby::mode_availability(Mode mode, const Times& t, const Options& options) const {
    return ask(*this, {.measure = Measure::reward, .t = t, .rewards = mode_rewards(mode)}, options);
}

Estimate PriorityStandby::steady_mode_availability(Mode mode, const Options& options) const {
    return ask(*this, {.measure = Measure::steady_reward, .rewards = mode_rewards(mode)}, options)[0];
}

Estimates PriorityStandby::expected_up_time(Mode mode, const Times& t, const Options& options) const {
    return ask(*this, {.measure = Measure::accumulated_reward, .t = t, .rewards = mode_rewards(mode)}, options);
}

Estimates PriorityStandby::crew_load(Job job, const Times& t, const Options& options) const {
    return ask(*this, {.measure = Measure::reward, .t = t, .rewards = job_rewards(job)}, options);
}

Estimate PriorityStandby::steady_crew_load(Job job, const Options& options) const {
    return ask(*this, {.measure = Measure::steady_reward, .rewards = job_rewards(job)}, options)[0];
}

Estimates PriorityStandby::expected_busy_time(Job job, const Times& t, const Options& options) const {
    return ask(*this, {.measure = Measure::accumulated_reward, .t = t, .rewards = job_rewards(job)}, options);
}

Estimate PriorityStandby::profit_rate(const Revenue& revenue, const Cost& cost, const Options& options) const {
    return ask(*this, {.measure = Measure::steady_reward, .rewards = profit_rewards(revenue, cost)}, options)[0];
}

Estimates PriorityStandby::expected_profit(const Times& t, const Revenue& revenue, const Cost& cost,
                                           const Options& options) const {
    return ask(*this, {.measure = Measure::accumulated_reward, .t = t, .rewards = profit_rewards(revenue, cost)},
               options);
}

}  // namespace standfast
