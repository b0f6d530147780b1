// One unit with its own repair crew, and with preventive maintenance or a non-zero initial age. Its curves have jumps
// and kinks in every period, so they are computed by time-stepping (marching), never by Laplace inversion.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "numerics/panels/running_mean.hpp"
#include "renewal/proof_tests.hpp"
#include "support/budget.hpp"

namespace standfast::detail {

struct Replacement {
    Law first_life;  ///< the residual life at time 0
    Law life;
    std::optional<Law> repair;    ///< without one, a failure is permanent
    std::optional<Law> duration;  ///< of the preventive maintenance
    double first;                 ///< when maintenance is first due; infinite, like `period`, without any
    double period;                ///< the age limit, or the time between dates
};

/// What each failure and each preventive maintenance adds to a count.
struct EventWeights {
    double failure = 0;
    double planned = 0;

    auto operator<=>(const EventWeights&) const = default;
};

/// An instant without a side is just after its events. Errors are infinite where there is a `limit`.
class ReplacedUnit {
  public:
    virtual ~ReplacedUnit() = default;

    /// The unavailability, including downtime for preventive maintenance. The instants ascend.
    [[nodiscard]] virtual Solution down(std::span<const Instant> instants) = 0;
    /// The expected count so far; in the long run, since the last date.
    [[nodiscard]] virtual Solution count(EventWeights weights, std::span<const Instant> instants) = 0;
    /// The count per unit of time in the long run.
    [[nodiscard]] virtual Approximate rate(EventWeights weights) = 0;
    /// The mean time to its failure, if it has no repair.
    [[nodiscard]] virtual Approximate mean_life() = 0;
    /// Times up to this one between which its curves are smooth; nothing if there are more than `most`.
    [[nodiscard]] virtual std::optional<std::vector<double>> edges(double until, std::size_t most) = 0;

    std::string limit;
};

struct ReplacementGoal {
    bool is_long_run;  ///< the instants are then those of any period in it
    double horizon;    ///< up to which it is likely to be asked, if that is known; else 0
    double rtol;
    Budget* budget;
};

std::unique_ptr<ReplacedUnit> replaced_by_age(Replacement unit, ReplacementGoal goal);
/// The lives must have no point masses.
std::unique_ptr<ReplacedUnit> replaced_by_calendar(Replacement unit, ReplacementGoal goal);

/// A time just beside the instant, on its side of any jump there.
double sided_time(Instant instant);
/// A table's value at an instant.
Approximate read_at(const Piecewise& values, const Piecewise& errors, Instant instant);

}  // namespace standfast::detail
