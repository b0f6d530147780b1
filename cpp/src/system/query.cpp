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

// The columns are the fields of MeasureTraits.
constexpr auto table = std::to_array<MeasureTraits>({
    {mttf, "mttf", lifetime, non_negative, 0, 1, 0, {}, false, false},
    {lifetime_std, "lifetime_std", lifetime, non_negative, 0, 1, 0, {}, true, false},
    {reliability, "reliability", lifetime, probability, 1, 0, usual, 1, false, false},
    {unreliability, "unreliability", lifetime, probability, 1, 0, tiny, 0, false, false},
    {failure_density, "failure_density", lifetime, density, 1, -1, 0, {}, false, false},
    {reliable_life, "reliable_life", lifetime, non_negative, 1, 1, 0, {}, false, false},
    {idle_probability, "idle_probability", lifetime, probability, 1, 0, usual, 1, false, false},
    {expected_idle_time, "expected_idle_time", lifetime, non_negative, 1, 1, 0, 0, false, false},
    {expected_repairs, "expected_repairs", lifetime, non_negative, 1, 0, tiny, 0, false, true},
    {total_idle_time, "total_idle_time", lifetime, non_negative, 0, 1, 0, {}, false, false},
    {total_repairs, "total_repairs", lifetime, non_negative, 0, 0, 0, {}, false, false},
    {availability, "availability", transient, probability, 1, 0, usual, 1, false, false},
    {unavailability, "unavailability", transient, probability, 1, 0, tiny, 0, false, false},
    {mean_availability, "mean_availability", transient, probability, 1, 0, usual, 1, false, false},
    {mean_unavailability, "mean_unavailability", transient, probability, 1, 0, tiny, 0, false, false},
    {expected_failures, "expected_failures", transient, non_negative, 1, 0, tiny, 0, false, false},
    {cost_rate, "cost_rate", transient, non_negative, 1, -1, 0, {}, false, false},
    {production_loss, "production_loss", transient, probability, 1, 0, tiny, {}, false, false},
    {production_availability, "production_availability", transient, probability, 1, 0, usual, {}, false, false},
    {capacity_distribution, "capacity_distribution", transient, probability, 1, 0, tiny, {}, false, false},
    {state_probabilities, "state_probabilities", transient, probability, 1, 0, usual, {}, false, false},
    {reward, "reward", transient, any, 1, 0, 0, {}, false, false},
    {accumulated_reward, "accumulated_reward", transient, any, 1, 1, 0, 0, false, false},
    {interval_reliability, "interval_reliability", transient, probability, 2, 0, usual, {}, false, false},
    {joint_availability, "joint_availability", transient, probability, 2, 0, usual, {}, false, false},
    {downtime_exceedance, "downtime_exceedance", transient, probability, 2, 0, tiny, {}, false, false},
    {event_rate, "event_rate", transient, density, 1, -1, 0, {}, false, true},
    {recovery_rate, "recovery_rate", transient, density, 1, -1, 0, {}, false, false},
    {count_mean, "count_mean", transient, non_negative, 1, 0, tiny, 0, false, true},
    {count_covariance, "count_covariance", transient, any, 1, 0, 0, 0, true, true},
    {product_density, "product_density", transient, density, 2, -2, 0, {}, false, true},
    {steady_availability, "steady_availability", steady, probability, 0, 0, 0, {}, false, false},
    {steady_unavailability, "steady_unavailability", steady, probability, 0, 0, 0, {}, false, false},
    {failure_frequency, "failure_frequency", steady, non_negative, 0, -1, 0, {}, false, false},
    {outage_frequency, "outage_frequency", steady, non_negative, 0, -1, 0, {}, false, false},
    {mean_up_time, "mean_up_time", steady, non_negative, 0, 1, 0, {}, false, false},
    {mean_down_time, "mean_down_time", steady, non_negative, 0, 1, 0, {}, false, false},
    {steady_cost_rate, "steady_cost_rate", steady, non_negative, 0, -1, 0, {}, false, false},
    {steady_production_loss, "steady_production_loss", steady, probability, 0, 0, 0, {}, false, false},
    {steady_production_availability, "steady_production_availability", steady, probability, 0, 0, 0, {}, false, false},
    {steady_capacity_distribution, "steady_capacity_distribution", steady, probability, 0, 0, tiny, {}, false, false},
    {steady_state_probabilities, "steady_state_probabilities", steady, probability, 0, 0, 1e-200, {}, false, false},
    {steady_reward, "steady_reward", steady, any, 0, 0, 0, {}, false, false},
    {steady_event_rate, "steady_event_rate", steady, non_negative, 0, -1, 0, {}, false, false},
    {steady_count_covariance, "steady_count_covariance", steady, any, 1, 0, 0, 0, true, false},
    {steady_product_density, "steady_product_density", steady, density, 1, -2, 0, {}, false, false},
});
static_assert(std::ranges::is_sorted(table, {}, &MeasureTraits::measure) &&
                  table.size() == static_cast<std::size_t>(steady_product_density) + 1,
              "each Measure needs its row, in order, and the last one is named here");

}  // namespace

const MeasureTraits& traits(Measure measure) { return table.at(static_cast<std::size_t>(measure)); }

std::span<const MeasureTraits> all_measures() { return table; }

double Query::floor() const { return std::max(traits(measure).floor, reference_row.size); }

void Query::raise_floors(std::span<double> floors) const {
    for (std::size_t row = 0; raised_floor != nullptr && row < floors.size(); ++row)
        floors[row] = std::max(floors[row], (*raised_floor)(t[row]));
}

Query Query::about(Measure other) const {
    Query result = *this;
    result.measure = other;
    if (traits(other).times < 2) result.lag.clear();
    if (traits(other).times < 1) result.t.clear();
    return result;
}

std::string Query::name() const {
    const bool is_of_output = term == share_term || term == loss_term || term == capacity_term;
    std::string found = is_of_output ? *term : std::string(traits(measure).name);
    std::ranges::replace(found, ' ', '_');
    return found;
}

std::size_t Query::rows() const { return traits(measure).times == 0 ? 1 : t.size(); }

}  // namespace standfast::detail
