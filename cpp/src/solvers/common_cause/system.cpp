#include "solvers/common_cause/system.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "numerics/integral/kernel_algebra.hpp"
#include "solvers/plant_measures.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

using enum Measure;

Declaration common_cause_declaration(std::string_view name, SharedSolver (*make)(const Mechanics&)) {
    return {.name = name,
            .scope = "two units in parallel, exponential lives, common causes",
            .measures = plant_measures | event_measures | Measures{joint_availability, reward, accumulated_reward},
            .needs = {Feature::repair},
            .allows = any_repair | Features{Feature::active_redundancy, Feature::shared_crews, Feature::common_cause,
                                            Feature::failed_start},
            .layout = {.units = 2, .active = 2},
            .make = make};
}

std::vector<Event> parts(Event event) {
    if (event == Event::system_failure) return {Event::common_cause_failure, Event::sequential_failure};
    return {event};
}

std::vector<Event> shared_parts(Event first, Event second) {
    std::vector<Event> shared;
    std::ranges::set_intersection(parts(first), parts(second), std::back_inserter(shared));
    return shared;
}

CommonCause::CommonCause(const Plant& plant)
    : single_rate(2 * exponential_rate(plant.life).value()),
      shock_rate(plant.common_cause_rate),
      lone_rate(single_rate / 2 + shock_rate),
      idle_rate(single_rate + shock_rate),
      repair(plant.repair.value()),
      starts_one_down(plant.initially_failed > 0) {}

const Kernel& CommonCause::ends() const {
    return tables_.ends.get([this] { return law_kernel(repair); });
}

const Kernel& CommonCause::safe_ends() const {
    return tables_.safe_ends.get([this] { return exponentially_weighted(ends(), lone_rate); });
}

const Kernel& CommonCause::fatal_ends() const {
    return tables_.fatal_ends.get([this] { return complement_weighted(ends(), lone_rate); });
}

const Kernel& CommonCause::lasting() const {
    return tables_.lasting.get([this] { return survival_kernel(repair); });
}

const Kernel& CommonCause::lasting_up() const {
    return tables_.lasting_up.get([this] { return exponentially_weighted(lasting(), lone_rate); });
}

const Kernel& CommonCause::lasting_down() const {
    return tables_.lasting_down.get([this] { return complement_weighted(lasting(), lone_rate); });
}

const Kernel& CommonCause::rest_of_repair() const {
    return tables_.rest_of_repair.get([this] { return scaled({discounted_tail(ends(), lone_rate)}, lone_rate); });
}

double CommonCause::uncounted(Event event) const {
    return starts_one_down && event == Event::all_up ? repair->cdf(0) : 0;
}

double CommonCause::rate_scale(Event event) const {
    if (event == Event::all_up || event == Event::one_down) return idle_rate;
    const double sequential = lone_rate > 0 ? lone_rate * idle_rate * repair->sf_laplace(lone_rate).real() : 0;
    return (event == Event::sequential_failure ? 0 : shock_rate) +
           (event == Event::common_cause_failure ? 0 : std::min(sequential, lone_rate));
}

void CommonCause::bound_density(const Query& query, Solution& solution) const {
    if (traits(query.measure).range != Range::density || query.measure == failure_density) return;
    const bool product = is_product_density(query.measure);
    const double scale = rate_scale(query.first) * (product ? rate_scale(query.second) : 1);
    for (std::size_t row = 0; row < solution.size(); ++row) {
        if (std::isinf(solution.value[row])) continue;
        solution.error[row] += convolution_rounding * scale;
        solution.floor[row] = std::max(solution.floor[row], (product ? product_floor_share : 1e-4) * scale);
    }
}

double covariance_floor(double first_mean, double second_mean) {
    return std::max(1e-2 * std::sqrt(std::abs(first_mean * second_mean)), traits(count_mean).floor);
}

Solution covariance_of(const Solution& products, const Solution& first, const Solution& second) {
    Solution result = products;
    for (std::size_t row = 0; row < result.size(); ++row) {
        const double product = first.value[row] * second.value[row];
        result.value[row] -= product;
        result.error[row] += first.error[row] * (std::abs(second.value[row]) + second.error[row]) +
                             second.error[row] * std::abs(first.value[row]) + 4 * epsilon * std::abs(product);
        if (std::isnan(result.error[row])) result.error[row] = infinity;
        result.floor[row] = covariance_floor(first.value[row], second.value[row]);
    }
    if (result.limit.empty())
        result.limit =
            "after this many events the covariance is a small difference of large moments, and loses its digits";
    return result;
}

}  // namespace standfast::detail
