// The measures of a plant without repair other than those of its lifetime. The plant stays down after its first
// failure.
#include <algorithm>
#include <functional>

#include "numerics/times.hpp"
#include "solvers/registry.hpp"
#include "solvers/unrepaired/unit_sequence.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// Answers the `reliability_synonyms` from the reliability or the unreliability.
class Synonyms : public Solver {
  public:
    explicit Synonyms(SharedSolver solver) : solver_(std::move(solver)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        if (!reliability_synonyms.has(query.measure)) return solver_->solve(query, rtol);
        const bool failed = query.measure == Measure::unavailability || query.measure == Measure::expected_failures;
        Query asked = query.about(failed ? Measure::unreliability : Measure::reliability);
        if (query.measure != Measure::interval_reliability) return solver_->solve(asked, rtol);
        std::vector<double> ends = query.t;
        std::ranges::transform(query.t, query.lag, ends.begin(), std::plus());
        asked.t = distinct_times(ends);
        const std::vector<double> distinct = asked.t;
        // The solvers do not take t = 0, where all is up.
        std::erase(asked.t, 0);
        Solution solution = distinct[0] == 0 ? Solution::scalar(1, 0) : Solution();
        const Solution later = asked.t.empty() ? Solution() : solver_->solve(asked, rtol);
        solution.append(later);
        solution.limit = later.limit;
        solution.scatter(distinct, ends);
        return solution;
    }

  private:
    SharedSolver solver_;
};

/// With two active units, the counts of the two slots give the states up to the last spare's end. The lifetime of the
/// plant that needs only one unit then tells one unit left from none.
class TwoActiveStates : public Solver {
  public:
    explicit TwoActiveStates(const Plant& plant)
        : counts_(convolution_solver(std::make_shared<const UnitSequence>(sequence_of(plant)))),
          last_unit_(needing_one(plant)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        Solution states = counts_->solve(query, rtol / 4);
        // Both of the last two states are to meet the tolerance down to their floor.
        const Solution up =
            last_unit_.solve(query.about(Measure::reliability), rtol * traits(Measure::state_probabilities).floor / 2);
        const std::size_t columns = state_count(last_unit_.system());
        for (std::size_t row = 0, last = columns - 1; row < query.t.size(); ++row, last += columns) {
            states.value[last] = 1 - up.value[row];
            states.error[last] = up.error[row] + epsilon;
            states.value[last - 1] -= 1 - up.value[row];
            states.error[last - 1] += up.error[row];
        }
        if (!up.limit.empty()) states.limit = up.limit;
        return states;
    }

  private:
    static Plant needing_one(Plant plant) {
        plant.required = 1;
        return plant;
    }

    SharedSolver counts_;
    Solvers last_unit_;
};

}  // namespace

SharedSolver with_synonyms(SharedSolver solver) { return std::make_shared<const Synonyms>(std::move(solver)); }

Declaration two_active_states() {
    return {.name = "convolution",
            .scope = "the states of two active units without repair",
            .measures = {Measure::state_probabilities},
            .allows = any_k_out_of_n | any_life | Features{Feature::imperfect_switch},
            .layout = {.active = 2},
            .make = made_from<Plant, TwoActiveStates>};
}

}  // namespace standfast::detail
