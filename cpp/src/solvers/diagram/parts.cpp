#include "solvers/diagram/parts.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "distributions/table_error.hpp"
#include "distributions/traits.hpp"
#include "solvers/law_error.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"
#include "system/diagram.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {

void PartQuestions::give_up(std::string why) {
    if (!has(Status::unreached)) limit_ = std::move(why);
    statuses_.add(Status::unreached);
}

void PartQuestions::note_limit(const std::string& limit) {
    if (limit_.empty()) limit_ = limit;
}

Solution PartQuestions::ask(const Solvers& part, const std::string& name, Query query) {
    poll_interrupt();
    if (has(Status::unreached)) return Solution::unreached(query.rows());
    query.until = Until::first_outage;
    query.shared_budget = &budget_;
    query.part_simulator = simulator_;
    const std::tuple key{&part, query.measure, rtol, query.t};
    const auto earlier = kept_.find(key);
    const double start = budget_.spent;
    Attempts attempts = earlier != kept_.end() ? earlier->second : Attempts(query.rows(), 1, rtol);
    if (earlier == kept_.end()) part.attempt(query, "auto", attempts);
    if (simulator_ != nullptr) statuses_.add(simulator_->improve(part.system(), query, simulation_rtol, attempts));
    constexpr double worth_keeping = 1e6;  // of work
    if (keeps_answers && budget_.spent - start > worth_keeping) kept_.insert_or_assign(key, attempts);

    Solution found = attempts.best();
    add_law_errors(part.system(), query, found);
    worst_error_ = std::max(worst_error_, found.worst_relative_error());
    bool reached = false;
    bool simulated = false;
    for (std::size_t row = 0; row < found.size(); ++row) {
        const Status status = attempts.status(row);
        statuses_.add(status == Status::unreached ? Status::at_limit : status);
        reached = reached || found.error[row] < infinity;
        simulated = simulated || attempts.source(row) == simulation_name;
    }
    const std::string who = name.empty() ? "a block" : name;
    if (!reached) {
        give_up("no solver gives the " + std::string(traits(query.measure).name) + " of " + who);
    } else if (simulated) {
        limit_ = who + " had to be simulated";
    } else if (found.worst_relative_error() > rtol) {
        note_limit("for " + who + ", " + found.cause());
    }
    return found;
}

void PartQuestions::conclude(Solution& solution) const {
    if (!limit_.empty()) solution.limit = limit_;
    solution.shortfall = has(Status::out_of_budget) ? Status::out_of_budget
                         : has(Status::simulated)   ? Status::simulated
                                                    : Status::at_limit;
}

Solution to_tolerance(const Query& query, double rtol, std::size_t in_series,
                      const std::function<Solution(PartQuestions&)>& from_parts) {
    // A first simulation at this tolerance costs a sixteenth of one at the default, and shows how much the part
    // matters.
    constexpr double pilot_rtol = 4 * default_simulation_rtol;
    // Within this factor of the tolerance, parts are asked again even if some are at their limit: those may not be the
    // ones that matter.
    constexpr double near_miss = 30;
    const Budget& budget = query.budget();
    const double start = budget.spent;
    PartQuestions questions(query, rtol / static_cast<double>(std::max<std::size_t>(in_series, 4)));
    questions.quadrature_rtol = rtol / 2;
    questions.keeps_answers = true;
    questions.simulation_rtol = std::max(pilot_rtol, budget.simulation_rtol);
    Solution solution = from_parts(questions);
    questions.conclude(solution);

    const bool simulated = questions.has(Status::simulated);
    const double miss = solution.worst_relative_error() / (simulated ? budget.simulation_rtol : budget.relaxed(rtol));
    const bool can_improve =
        simulated || (!questions.has(Status::out_of_budget) && (!questions.has(Status::at_limit) || miss < near_miss));
    if (miss <= 1 || miss == infinity || !can_improve || budget.left() < budget.spent - start) return solution;
    if (simulated) {
        questions.simulation_rtol /= 1.2 * miss;
    } else {
        questions.rtol = std::max(questions.rtol / (2 * miss), 16 * epsilon);
    }
    questions.start_again();
    const Solution finer = from_parts(questions);
    for (std::size_t row = 0; row < solution.size(); ++row) solution.keep_better(row, finer, row);
    questions.conclude(solution);
    return solution;
}

DiagramParts::DiagramParts(const Diagram& whole, bool only_until_failure)
    : DiagramParts(whole, Modules(whole, only_until_failure), only_until_failure) {}

DiagramParts::DiagramParts(Diagram whole, Modules given, bool only_until_failure)
    : diagram(std::move(whole)),
      until_failure(only_until_failure),
      modules(std::move(given)),
      of_block(diagram.blocks.size()) {
    for (const Diagram& system : modules.systems) {
        std::string name = system.blocks.size() == 3 ? "block '" + system.blocks[2].name + "'"
                                                     : "blocks '" + system.blocks[2].name + "' to '" +
                                                           system.blocks.back().name + "' together";
        parts.push_back({std::move(name), nullptr, Solvers(as_one_system(system)), true});
    }
    for (const auto [block, system] : modules.nested) of_block[block] = system;
    std::map<const Component*, std::size_t> indices;
    for (std::size_t block = 0; block < of_block.size(); ++block) {
        if (!modules.alone[block]) continue;
        const std::string& name = diagram.blocks[block].name;
        const Component& component = *diagram.blocks[block].component;
        const auto [entry, is_new] = indices.emplace(&component, parts.size());
        of_block[block] = entry->second;
        if (!is_new) continue;
        Part& part = parts.emplace_back(Part{name.empty() ? name : "block '" + name + "'", &component, {}});
        std::optional<Mechanics> system = system_of(component);
        const bool is_first_life = is_aged(component) && (until_failure || !is_repaired(component));
        part.is_replaced = planned_work_of(component) != nullptr ||
                           (is_aged(component) && !is_first_life && tests_of(component) == nullptr);
        if (is_first_life && !part.is_replaced) system = system_of(SingleUnit{first_life(*unit_in(component))});
        if (system) part.solvers.emplace(*std::move(system));
        const std::optional<Plant> plant = plant_in(component);
        part.is_costly =
            plant ? plant->units > 1 : std::holds_alternative<Pool>(component) || net_in(component) != nullptr;
    }
}

namespace {

/// Until the first failure, instantaneous age-based maintenance also falls on fixed dates, like calendar-based
/// maintenance.
bool goes_by_dates(const SingleUnit& unit, bool is_repaired) {
    return unit.planned && (unit.planned->dates || (!is_repaired && !unit.planned->duration && !has_atoms(unit.life)));
}

}  // namespace

std::unique_ptr<ReplacedUnit> replaced_unit(const SingleUnit& unit, bool until_failure, ReplacementGoal goal) {
    const Replacement replacement{first_life(unit),
                                  unit.life,
                                  until_failure ? std::nullopt : unit.repair,
                                  unit.planned ? unit.planned->duration : std::nullopt,
                                  unit.planned ? first_due(unit) : infinity,
                                  unit.planned ? period_of(*unit.planned) : infinity};
    return goes_by_dates(unit, replacement.repair.has_value()) ? replaced_by_calendar(replacement, goal)
                                                               : replaced_by_age(replacement, goal);
}

Reasons replacement_obstacles(const SingleUnit& unit, Measure measure, bool is_only_block) {
    if (!unit.planned) return {};
    const auto& [at_age, dates, duration, defer, cost] = *unit.planned;
    const Horizon horizon = traits(measure).horizon;
    if (unit.tests) return {"a unit has both proof tests and planned work"};
    if (dates && has_atoms(unit.life))
        return {"a unit with planned work on dates needs a continuous life distribution"};
    if (measure == Measure::failure_density) return {"it has no density for units with planned work"};
    const bool is_moment = horizon == Horizon::lifetime && traits(measure).times == 0;
    if (is_moment && !goes_by_dates(unit, false) && (measure != Measure::mttf || !is_only_block))
        return {"a unit that is stopped at an age would have to be followed through too many periods"};
    if (horizon == Horizon::steady && dates && duration && (*duration)->cdf(dates->interval * (1 - same_instant)) == 0)
        return {"planned work that outlasts its interval may stay in step with its start"};
    return {};
}

void add_law_errors(const SingleUnit& unit, const Query& query, Solution& solution) {
    const auto add = [&](const Law& life, const std::optional<Law>& repair) {
        add_law_errors(system_of(SingleUnit{life, repair}).value(), query, solution);
    };
    add(unit.life, unit.repair);
    if (unit.age > 0 && is_tabulated(unit.life)) add(first_life(unit), {});
    if (unit.planned && unit.planned->duration && is_tabulated(*unit.planned->duration))
        add(unit.life, unit.planned->duration);
}

}  // namespace standfast::detail
