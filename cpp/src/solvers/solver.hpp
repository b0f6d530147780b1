// A deterministic method, and its declaration of the measures and systems that it is for.
#pragma once

#include <memory>
#include <string_view>

#include "numerics/solution.hpp"
#include "system/features.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// Made for one system when it is first needed, and called from several threads at once. What it computes it keeps in
/// a Cache or Once. It never sees `reliable_life`, which is found from its `mttf`, `reliability` and `unreliability`.
class Solver {
  public:
    virtual ~Solver() = default;

    /// One row per time. One-time queries arrive ascending and distinct, without t = 0 where `traits` knows the value.
    /// Floors left at 0 become those of `traits`. Entries out of its reach get an infinite error and a `limit`; under
    /// "auto", rows that miss the tolerance go on to the next method, and the better answer is kept. A method whose
    /// work can run to seconds charges it to the query's budget, and stops when that is spent.
    [[nodiscard]] virtual Solution solve(const Query& query, double rtol) const = 0;
};
using SharedSolver = std::shared_ptr<const Solver>;

using Measures = EnumSet<Measure>;

/// What follows from the distribution of the time to the first system failure.
inline constexpr Measures lifetime_measures{Measure::mttf, Measure::lifetime_std, Measure::reliability,
                                            Measure::unreliability, Measure::failure_density};

/// Whatever is not named here is refused for the solver.
struct Declaration {
    std::string_view name;   ///< what users pass as `method`; solvers of different systems may share one
    std::string_view scope;  ///< the systems that it is for, in a few words
    Measures measures;
    Features needs = {};
    Features allows = {};  ///< besides those that it needs
    Layout layout = {};
    bool partial = false;  ///< it gives only some times of a curve
    /// Further reasons to refuse, such as a size, found quickly and without regard to the times. This and `make` see
    /// only systems that meet the above.
    Reasons (*limits)(const Mechanics&, const Query&) = nullptr;
    SharedSolver (*make)(const Mechanics&) = nullptr;
};

/// The `make` of a solver that is constructed from one kind of system.
template <class Kind, class Made>
SharedSolver made_from(const Mechanics& system) {
    return std::make_shared<const Made>(std::get<Kind>(system));
}

/// The `limits` that are written for a Plant.
template <Reasons (*Limits)(const Plant&, const Query&)>
Reasons for_plant(const Mechanics& system, const Query& query) {
    return Limits(std::get<Plant>(system), query);
}

}  // namespace standfast::detail
