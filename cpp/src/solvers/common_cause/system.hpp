// Two units in parallel with exponential lives, common-cause shocks and one crew: what its three solvers share.
// Equation numbers in this folder are those of Pijnenburg, Ravichandran and Regterschot 1993, "Stochastic analysis of a
// dependent parallel system".
//
// In the paper's notation, with λ the failure rate and λ12 that of the shocks, a lone unit fails at a = λ + λ12 and
// state 0 is left at b = 2λ + λ12. G is the repair distribution and Ḡ its survival function. A state is the number of
// failed units. An E1 event is an entry to state 1, an α event a system failure by a shock in state 0, and a β event
// one from state 1.
#pragma once

#include <string_view>
#include <vector>

#include "numerics/integral/kernel.hpp"
#include "solvers/solver.hpp"
#include "standfast/detail/once.hpp"
#include "support/checks.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// The measures that count events, or give their rates.
inline constexpr Measures event_measures{Measure::event_rate,
                                         Measure::count_mean,
                                         Measure::count_covariance,
                                         Measure::product_density,
                                         Measure::steady_event_rate,
                                         Measure::steady_count_covariance,
                                         Measure::steady_product_density};

/// What all three solvers declare: the system of CommonCauseParallel, and all its measures.
Declaration common_cause_declaration(std::string_view name, SharedSolver (*make)(const Mechanics&));

/// The relative error of a sum of a few convolutions of tables, each accurate to a few rounding errors.
inline constexpr double convolution_rounding = 64 * epsilon;
/// A product density's floor, as a share of the product of the two events' `rate_scale`.
inline constexpr double product_floor_share = 1e-3;

inline bool is_product_density(Measure measure) {
    return measure == Measure::product_density || measure == Measure::steady_product_density;
}

inline bool is_failure(Event event) { return event != Event::all_up && event != Event::one_down; }

/// The events of which this one is the union: a system failure is an α or a β event.
std::vector<Event> parts(Event event);

/// The events that both counts include.
std::vector<Event> shared_parts(Event first, Event second);

struct CommonCause {
    explicit CommonCause(const Plant& plant);

    double single_rate;  ///< 2λ, at which one of two units fails alone
    double shock_rate;   ///< λ12
    double lone_rate;    ///< a
    double idle_rate;    ///< b
    Law repair;
    bool starts_one_down;

    // A repair that starts in state 1 is safe if the other unit outlasts it, and otherwise fatal: the system fails.
    // Each table is made on its first use.
    [[nodiscard]] const Kernel& ends() const;          ///< dG(x)
    [[nodiscard]] const Kernel& safe_ends() const;     ///< exp(-ax) dG(x)
    [[nodiscard]] const Kernel& fatal_ends() const;    ///< (1 - exp(-ax)) dG(x)
    [[nodiscard]] const Kernel& lasting() const;       ///< Ḡ(x) dx
    [[nodiscard]] const Kernel& lasting_up() const;    ///< exp(-ax) Ḡ(x) dx
    [[nodiscard]] const Kernel& lasting_down() const;  ///< (1 - exp(-ax)) Ḡ(x) dx
    /// The density of the time from a β event to the end of its repair, in the long run and per start in state 1.
    [[nodiscard]] const Kernel& rest_of_repair() const;

    /// The expected number of these events at time 0, which counts leave out: a first repair may take no time.
    [[nodiscard]] double uncounted(Event event) const;

    /// Approximately the highest sustained rate of an event, which sets the size of the rounding errors in its rates.
    [[nodiscard]] double rate_scale(Event event) const;

    /// Adds rounding to the errors of an event rate or a product density, and raises its floors. Other measures are
    /// left alone.
    void bound_density(const Query& query, Solution& solution) const;

  private:
    struct Tables {
        Once<Kernel> ends, safe_ends, fatal_ends, lasting, lasting_up, lasting_down, rest_of_repair;
    };
    Tables tables_;
};

/// The error floor of a covariance: 1% of the geometric mean of the two expected counts, which is usually close to the
/// product of their standard deviations.
double covariance_floor(double first_mean, double second_mean);

/// The covariances of counts from the expected products and the two means.
Solution covariance_of(const Solution& products, const Solution& first, const Solution& second);

}  // namespace standfast::detail
