// A question about a system, in the one form that solvers and the simulator both take.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "standfast/simulation/events.hpp"
#include "support/budget.hpp"

namespace standfast::detail {

enum class Measure : std::uint8_t {
    // Up to the first system failure.
    mttf,
    lifetime_std,
    reliability,
    unreliability,
    failure_density,
    reliable_life,  ///< `t` holds the reliability levels
    idle_probability,
    expected_idle_time,
    expected_repairs,
    total_idle_time,
    total_repairs,
    // Through outages.
    availability,
    unavailability,
    mean_availability,
    mean_unavailability,
    expected_failures,  ///< of the system in (0, t]
    cost_rate,          ///< over (0, t], with rewards[0] as the cost of downtime; no solver sees it
    production_loss,    ///< over (0, t]; solvers see these two as rewards
    production_availability,
    capacity_distribution,  ///< over the levels in `rewards`, with `capacity_term`
    state_probabilities,
    reward,                ///< the expected rewards[state] at t
    accumulated_reward,    ///< its integral over (0, t]
    interval_reliability,  ///< up throughout [t, t + lag]
    joint_availability,    ///< up at t and at t + lag
    downtime_exceedance,   ///< more downtime than the row's limit in (t, t + lag]
    event_rate,            ///< of `first`
    recovery_rate,         ///< of the ends of outages; solvers ask it of themselves, with the longest duration as a lag
    count_mean,            ///< of `first` in (0, t]
    count_covariance,      ///< of `first` and `second` in (0, t]; the variance if they are the same
    product_density,       ///< `first` at t, `second` at t + lag
    // In the long run.
    steady_availability,
    steady_unavailability,
    failure_frequency,
    outage_frequency,  ///< includes the outages that preventive maintenance begins
    mean_up_time,      ///< these two are ratios of the four above, and no solver sees them
    mean_down_time,
    steady_cost_rate,  ///< as `cost_rate`
    steady_production_loss,
    steady_production_availability,
    steady_capacity_distribution,
    steady_state_probabilities,
    steady_reward,
    steady_event_rate,
    steady_count_covariance,  ///< `t` holds the durations
    steady_product_density,   ///< `t` holds the lags
};

/// The `method` of a result that was simulated.
inline const std::string simulation_name = "monte_carlo";

/// The events that a diagram counts are its failures of units and its preventive maintenance, each weighted by its
/// cost.
inline const std::string cost_term = "cost";
/// A diagram's reward: the fraction of its demand that is met, the fraction that is lost, or its available capacity.
/// None of these strings is a valid expression of a net.
inline const std::string share_term = "production availability";
inline const std::string loss_term = "production loss";
inline const std::string capacity_term = "capacity distribution";

class PartSimulator;

/// A state is the number of failed units, S0 to S5 of the priority system, or up and down for a diagram or a net.
struct Query {
    Measure measure = Measure::mttf;
    std::vector<double> t = {};    ///< the abscissae of the curve: times, unless the measure says otherwise
    std::vector<double> lag = {};  ///< as long as `t`, for the measures of two times
    Event first = Event::system_failure;
    Event second = Event::system_failure;
    std::vector<double> rewards = {};  ///< per state
    Until until = Until::both_failed;
    /// For a net: the expression that is its reward, or the transition whose firings are the events. For a diagram,
    /// one of the terms above.
    std::optional<std::string> term = {};
    std::vector<double> limits = {};  ///< as long as `t`, for `downtime_exceedance`
    /// For `failure_frequency`. Solvers and the simulator see another system in its place: see `asked_system`.
    std::optional<double> longer_than = {};
    /// An integral over a curve needs its early rows only to the absolute accuracy of a later one, of this size.
    struct {
        double time = 0;
        double size = 0;
    } reference_row = {};
    /// A block's reliability matters less where the rest of its diagram has probably failed. This raises its floor.
    const std::function<double(double time)>* raised_floor = nullptr;
    Budget* shared_budget = nullptr;          ///< of the call that this question serves
    PartSimulator* part_simulator = nullptr;  ///< for the parts of a diagram, if they may be simulated

    /// The magnitude below which the tolerance is absolute, not relative.
    [[nodiscard]] double floor() const;
    /// Gives the rows of a curve with one column their `raised_floor`.
    void raise_floors(std::span<double> floors) const;
    /// The shared budget, or else one without a limit.
    [[nodiscard]] Budget& budget() const { return or_unlimited(shared_budget); }
    /// The same question about another measure.
    [[nodiscard]] Query about(Measure other) const;
    /// What the user has asked for, for messages.
    [[nodiscard]] std::string name() const;
    /// The number of result rows: the times, or one.
    [[nodiscard]] std::size_t rows() const;
};

enum class Horizon : std::uint8_t {
    lifetime,   ///< nothing after the instant of the first system failure counts, so solvers may get a simpler system
    transient,  ///< it goes on through outages, even if only through the first
    steady,
};
enum class Range : std::uint8_t { probability, non_negative, density, any };

struct MeasureTraits {
    Measure measure;
    std::string_view name;
    Horizon horizon;
    Range range;
    int times;      ///< the number of time arguments: 0, 1 or 2
    int dimension;  ///< the power of time in its unit, apart from that of any rewards
    /// The magnitude below which the tolerance is absolute, not relative. It is 0 for measures with a unit, whose
    /// solver may set Solution::floor to a hundredth of the measure's usual size.
    double floor;
    /// The value at t = 0, where it is the same for all systems that start up. For the others, a probability with 1
    /// here is taken to start at the availability, and one with 0 at the unavailability.
    std::optional<double> at_zero;
    // These two say how the error of a tabulated distribution propagates into the measure.
    bool second_moment;   ///< it rests on the distributions' variances, and not only on their means
    bool counts_repairs;  ///< its early values may be the small chance that a repair has ended

    [[nodiscard]] bool per_state() const {
        return measure == Measure::state_probabilities || measure == Measure::steady_state_probabilities;
    }
    [[nodiscard]] bool per_level() const {
        return measure == Measure::capacity_distribution || measure == Measure::steady_capacity_distribution;
    }
};

/// Whether it counts the `first` event, or the firings of a net's transition.
inline bool is_event_count(Measure measure) {
    return measure == Measure::count_mean || measure == Measure::steady_event_rate;
}

/// Whether it is a value at one instant, and no integral or mean over the time up to it.
inline bool is_of_an_instant(Measure measure) {
    return measure == Measure::availability || measure == Measure::unavailability ||
           measure == Measure::failure_density;
}

const MeasureTraits& traits(Measure measure);
std::span<const MeasureTraits> all_measures();

/// Whether the measure counts only system failures, and not the outages that preventive maintenance begins.
inline bool counts_failures(Measure measure) {
    return traits(measure).horizon == Horizon::lifetime || measure == Measure::expected_failures ||
           measure == Measure::failure_frequency;
}

inline bool is_until_failure(const Query& query) { return traits(query.measure).horizon == Horizon::lifetime; }

}  // namespace standfast::detail
