// Limiting cases of a plant: a long run that is spent in one state, instantaneous repairs, and the times before any
// repair can end.
#include <algorithm>
#include <cmath>
#include <utility>

#include "solvers/plant_measures.hpp"
#include "solvers/registry.hpp"
#include "support/checks.hpp"
#include "system/degenerate.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

bool repairs_instantly(const Plant& plant) { return plant.repair && (*plant.repair)->sf(0) == 0; }

/// Whether one event, with the switching failures that may follow it, can bring down a plant with no failed units.
bool one_event_can_fail(const Plant& plant) {
    if (plant.switch_success < 1) return plant.common_cause_rate > 0 || plant.required == plant.active;
    return (plant.common_cause_rate > 0 ? plant.active : 1) > plant.units - plant.required;
}

/// A plant in which no unit is ever in the failed state. The registry itself answers for a long run that is spent in
/// one state.
class WholePlantSolver : public Solver {
  public:
    explicit WholePlantSolver(Plant plant) : plant_(std::move(plant)) {}

    [[nodiscard]] Solution solve(const Query& query, double /*rtol*/) const override {
        if (query.measure == mttf || query.measure == lifetime_std) return Solution::scalar(infinity, 0);
        const bool lasts = query.measure == reliability || query.measure == interval_reliability;
        if (!lasts && !Measures{unreliability, failure_density, expected_failures}.has(query.measure))
            return in_one_state(plant_, query, 0);
        Solution solution(query.rows());
        std::ranges::fill(solution.value, lasts ? 1 : 0);
        return solution;
    }

  private:
    Plant plant_;
};

Reasons extreme_limits(const Plant& plant, const Query& query) {
    if (repairs_instantly(plant)) {
        const bool sees_instants = traits(query.measure).horizon == Horizon::lifetime ||
                                   query.measure == failure_frequency || query.measure == expected_failures ||
                                   query.measure == interval_reliability;
        return sees_instants && one_event_can_fail(plant) ? Reasons{"one event can fail the whole plant"} : Reasons();
    }
    if (is_long_run(query) && long_run_state(plant)) return {};
    return {"it needs repairs of no length, or the long run with one infinite mean"};
}

Plant without_repair(Plant plant) {
    plant.repair.reset();
    plant.crews = 1;
    return plant;
}

/// Until the shortest repair can end, the plant is one without repair. That time is the first kink of every curve, and
/// the one at which an inversion converges worst.
class BeforeRepairs : public Solver {
  public:
    explicit BeforeRepairs(const Plant& plant)
        : unrepaired_(without_repair(plant)), until_(plant.repair.value()->ppf(0)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        Attempts attempts(query.rows(), columns_of(query, unrepaired_.system()), rtol);
        attempts.attempt(
            "unrepaired", [&](auto rows) { return unrepaired_.solve(rows_of(query, rows), rtol); },
            [&](std::size_t row) { return query.t[row] <= until_; });
        Solution solution = attempts.best();
        solution.shortfall = Status::at_limit;  // so that the next method gets the later rows
        if (query.t.back() > until_) solution.limit = "it holds only up to t = " + text(until_);
        return solution;
    }

  private:
    Solvers unrepaired_;
    double until_;
};

Reasons before_repair_limits(const Plant& plant, const Query& query) {
    if (plant.repair.value()->ppf(0) == 0) return {"it needs a repair time with a minimum above 0"};
    const auto applies = [](const Verdict& verdict) { return verdict.reasons.empty(); };
    if (std::ranges::any_of(Solvers(without_repair(plant)).verdicts(query), applies)) return {};
    return {"no solver takes this plant without its repairs"};
}

/// What RedundantSystem can state.
constexpr Features whole_plant = any_k_out_of_n | any_life | any_standby | any_repair | any_crews |
                                 Features{Feature::imperfect_switch, Feature::common_cause};

}  // namespace

Declaration extreme_plant() {
    return {.name = "closed_form",
            .scope = "no unit failed in the long run, or all",
            .measures = plant_measures,
            .needs = {Feature::repair},
            .allows = whole_plant,
            .limits = for_plant<extreme_limits>,
            .make = made_from<Plant, WholePlantSolver>};
}

Declaration final_state() {
    return {.name = "closed_form",
            .scope = "the long run without repair",
            .measures = long_run_measures,
            .allows = whole_plant - any_repair - any_crews,
            .make = made_from<Plant, WholePlantSolver>};
}

Declaration before_repairs() {
    return {.name = "before_repairs",
            .scope = "until a repair can end",
            .measures = outage_curves | Measures{reliability, unreliability, failure_density, expected_failures},
            .needs = {Feature::repair},
            .allows = whole_plant,
            .partial = true,
            .limits = for_plant<before_repair_limits>,
            .make = made_from<Plant, BeforeRepairs>};
}

}  // namespace standfast::detail
