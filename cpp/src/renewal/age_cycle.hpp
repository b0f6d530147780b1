// The cycle of a unit that is replaced at the age T: its life up to T, and then a repair G or planned work H.
#pragma once

#include <optional>

#include "numerics/integral/periodic_renewal.hpp"
#include "renewal/replaced_unit.hpp"

namespace standfast::detail {

/// A life that ends at the limit is a failure.
double survival_to(const Law& life, double limit);
double failure_by(const Law& life, double limit);
Kernel kernel_until(const Law& life, double limit);

inline bool starts_new(const Replacement& unit) {
    return &*unit.first_life == &*unit.life && unit.first == unit.period;
}

/// The answer at the time t is the solution of the `problem` at t + `shift`, and what a first cycle of its own adds.
struct CycleEquation {
    PeriodicRenewal problem;
    double shift = 0;
    std::function<Approximate(double)> of_first_cycle = [](double /*time*/) { return Approximate(); };
    std::vector<double> edges_of_first_cycle = {};  ///< between which that is smooth
};

/// For its expected count, or without weights its chance of being down. Units that have not failed stay in step, with T
/// and the mean of H as their period. Nothing if the curve may have narrow pulses elsewhere.
std::optional<CycleEquation> cycle_equation(const Replacement& unit, std::optional<EventWeights> weights);

}  // namespace standfast::detail
