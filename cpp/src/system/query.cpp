#include "system/query.hpp"

#include <algorithm>
#include <array>

namespace standfast::detail {
namespace {

using enum Measure;
using enum Horizon;
using enum Range;

// The floors of probabilities that are usually large, and of the measures that are asked for because they are small.
constexpr double usual = 1e-2;
constexpr double tiny = 1e-12;

constexpr auto table = std::to_array<MeasureTraits>({
    {mttf, "mttf", lifetime, non_negative, 0, 1, 0, {}},
    {lifetime_std, "lifetime_std", lifetime, non_negative, 0, 1, 0, {}, true},
    {reliability, "reliability", lifetime, probability, 1, 0, usual, 1},
    {unreliability, "unreliability", lifetime, probability, 1, 0, tiny, 0},
    {failure_density, "failure_density", lifetime, density, 1, -1, 0, {}},
    {reliable_life, "reliable_life", lifetime, non_negative, 1, 1, 0, {}},
    {idle_probability, "idle_probability", lifetime, probability, 1, 0, usual, 1},
    {expected_idle_time, "expected_idle_time", lifetime, non_negative, 1, 1, 0, 0},
    {expected_repairs, "expected_repairs", lifetime, non_negative, 1, 0, tiny, 0},
    {total_idle_time, "total_idle_time", lifetime, non_negative, 0, 1, 0, {}},
    {total_repairs, "total_repairs", lifetime, non_negative, 0, 0, 0, {}},
    {availability, "availability", transient, probability, 1, 0, usual, 1},
    {unavailability, "unavailability", transient, probability, 1, 0, tiny, 0},
    {mean_availability, "mean_availability", transient, probability, 1, 0, usual, 1},
    {mean_unavailability, "mean_unavailability", transient, probability, 1, 0, tiny, 0},
    {state_probabilities, "state_probabilities", transient, probability, 1, 0, usual, {}},
    {reward, "reward", transient, any, 1, 0, 0, {}},
    {accumulated_reward, "accumulated_reward", transient, any, 1, 1, 0, 0},
    {interval_reliability, "interval_reliability", transient, probability, 2, 0, usual, {}},
    {joint_availability, "joint_availability", transient, probability, 2, 0, usual, {}},
    {event_rate, "event_rate", transient, density, 1, -1, 0, {}},
    {recovery_rate, "recovery_rate", transient, density, 1, -1, 0, {}},
    {count_mean, "count_mean", transient, non_negative, 1, 0, tiny, 0},
    {count_covariance, "count_covariance", transient, any, 1, 0, 0, 0, true},
    {product_density, "product_density", transient, density, 2, -2, 0, {}},
    {steady_availability, "steady_availability", steady, probability, 0, 0, 0, {}},
    {steady_unavailability, "steady_unavailability", steady, probability, 0, 0, 0, {}},
    {failure_frequency, "failure_frequency", steady, non_negative, 0, -1, 0, {}},
    {mean_up_time, "mean_up_time", steady, non_negative, 0, 1, 0, {}},
    {mean_down_time, "mean_down_time", steady, non_negative, 0, 1, 0, {}},
    {steady_state_probabilities, "steady_state_probabilities", steady, probability, 0, 0, 1e-200, {}},
    {steady_reward, "steady_reward", steady, any, 0, 0, 0, {}},
    {steady_event_rate, "steady_event_rate", steady, non_negative, 0, -1, 0, {}},
    {steady_count_covariance, "steady_count_covariance", steady, any, 1, 0, 0, 0, true},
    {steady_product_density, "steady_product_density", steady, density, 1, -2, 0, {}},
});
static_assert(std::ranges::is_sorted(table, {}, &MeasureTraits::measure) &&
                  table.size() == static_cast<std::size_t>(steady_product_density) + 1,
              "each Measure needs its row, in order, and the last one is named here");

}  // namespace

const MeasureTraits& traits(Measure measure) { return table.at(static_cast<std::size_t>(measure)); }

std::span<const MeasureTraits> all_measures() { return table; }

Query Query::about(Measure other) const {
    Query result = *this;
    result.measure = other;
    if (traits(other).times < 2) result.lag.clear();
    if (traits(other).times < 1) result.t.clear();
    return result;
}

std::size_t Query::rows() const { return traits(measure).times == 0 ? 1 : t.size(); }

}  // namespace standfast::detail
