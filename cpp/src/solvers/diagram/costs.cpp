#include "solvers/diagram/costs.hpp"

#include <algorithm>

#include "numerics/linear/basis.hpp"
#include "solvers/diagram/part_curves.hpp"
#include "solvers/plant_measures.hpp"
#include "system/diagram.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

Solution cost_of_unit(const Part& part, const Query& query, PartQuestions& questions) {
    const SingleUnit& unit = *unit_in(*part.component);
    const bool long_run = is_long_run(query);
    const Query of_failures{long_run ? Measure::failure_frequency : Measure::expected_failures, query.t};
    if (!unit.planned) {
        Solution found = questions.ask(Solvers(diagram_of(unit)), part.name, of_failures);
        scale(found.value, unit.repair_cost);
        scale(found.error, unit.repair_cost);
        return found;
    }
    const auto replaced =
        replaced_unit(unit, false, {long_run, long_run ? 0 : query.t.back(), questions.rtol, &questions.budget()});
    const EventWeights costs{unit.repair_cost, unit.planned->cost};
    const Approximate rate = long_run ? replaced->rate(costs) : Approximate();
    Solution found = long_run ? Solution::scalar(rate.value, rate.error) : replaced->count(costs, instants_at(query.t));
    add_law_errors(unit, of_failures, found);
    if (found.worst_relative_error() > questions.rtol) questions.note_limit(replaced->limit);
    return found;
}

}  // namespace

Solution cost_of_parts(const DiagramParts& parts, const Query& query, double rtol) {
    std::vector<double> uses(parts.parts.size());
    for (const std::size_t module : parts.modules.in_series) ++uses[module];
    for (const std::optional<std::size_t> part : parts.of_block) {
        if (part) ++uses[*part];
    }
    PartQuestions questions(query, rtol);
    questions.simulation_rtol = query.budget().simulation_rtol;
    Solution total(query.rows());
    for (std::size_t index = 0; index < uses.size(); ++index) {
        const Part& part = parts.parts[index];
        const Diagram alone = part.component == nullptr ? parts.modules.systems[index] : diagram_of(*part.component);
        if (largest_cost(alone) == 0) continue;
        const BudgetShare share(query.budget(), 2 / static_cast<double>(uses.size() - index + 1));
        const Solution found =
            part.component == nullptr
                ? questions.ask(Solvers(alone), part.name, {.measure = query.measure, .t = query.t, .term = cost_term})
                : cost_of_unit(part, query, questions);
        add_multiple(total.value, uses[index], found.value);
        add_multiple(total.error, uses[index], found.error);
        add_multiple(total.error, 2 * epsilon, total.value);
    }
    questions.conclude(total);
    return total;
}

}  // namespace standfast::detail
