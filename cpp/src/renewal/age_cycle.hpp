// One renewal cycle under age replacement at T: the lifetime truncated at T, followed by a repair G or by preventive
// maintenance H.
#pragma once

#include <optional>

#include "numerics/integral/periodic_renewal.hpp"
#include "renewal/replaced_unit.hpp"

namespace standfast::detail {

/// A lifetime that ends exactly at the age limit counts as a failure.
double survival_to(const Law& life, double limit);
double failure_by(const Law& life, double limit);
Kernel kernel_until(const Law& life, double limit);

inline bool starts_new(const Replacement& unit) {
    return &*unit.first_life == &*unit.life && unit.first == unit.period;
}

/// The answer at the time t is the solution of the `problem` at t + `shift`, plus `of_first_cycle(t)` for a unit whose
/// first cycle differs from the later ones.
struct CycleEquation {
    PeriodicRenewal problem;
    double shift = 0;
    std::function<Approximate(double)> of_first_cycle = [](double /*time*/) { return Approximate(); };
    std::vector<double> edges_of_first_cycle = {};  ///< `of_first_cycle` is smooth between these
};

/// The equation for the unit's expected event count, or without `weights` for its unavailability. Units that have not
/// failed stay synchronized, with the period T + E H. Returns nothing if the curve may have narrow pulses elsewhere.
std::optional<CycleEquation> cycle_equation(const Replacement& unit, std::optional<EventWeights> weights);

}  // namespace standfast::detail
