// One unit that starts new and is repaired after each failure: an alternating renewal process. With the life F and the
// repair G, its unavailability U, and its unavailability V measured from the start of a repair, obey
//
//     U = F * V,     V = (1 - G) + G * U,     U* = f* Ḡ* / (s (F̄* + f* Ḡ*)).
//
// With 1 in place of 1 - G, and 1 / s in place of Ḡ*, the same equations give the expected number N of its failures.
//
// Nothing is subtracted, so a tiny U keeps its relative accuracy, except on long lattices, which are solved by FFT.
#pragma once

#include <span>
#include <string>

#include "numerics/panels/running_mean.hpp"
#include "numerics/solution.hpp"
#include "standfast/distributions/law.hpp"
#include "support/budget.hpp"

namespace standfast::detail {

struct Alternation {
    Law life;
    Law repair;
    Budget* budget = nullptr;  ///< once exhausted, times already solved to 3% are not time-stepped

    /// Whether the process is periodic (all cycle lengths are multiples of one span) so that it has no usable steady
    /// state. If the lifetimes are not multiples of the span too, U has no limit. If they are, it has one, but several
    /// such units can fail at the same instant, which counts if `ties_matter`.
    [[nodiscard]] bool keeps_step(bool ties_matter) const;

    /// U at positive ascending times.
    [[nodiscard]] Solution downtime(std::span<const double> times, double rtol, double floor) const;

    /// N at positive ascending times.
    [[nodiscard]] Solution failures(std::span<const double> times, double rtol, double floor) const;

    /// U from 0 to the last of the times, or as far as it can be solved, good for integrals up to each of them.
    [[nodiscard]] CurveTable downtime_table(std::span<const double> times, double rtol, double floor) const;
};

}  // namespace standfast::detail
