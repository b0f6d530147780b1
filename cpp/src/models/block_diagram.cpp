#include "standfast/models/block_diagram.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "models/analysis.hpp"
#include "models/explanation.hpp"
#include "models/part_simulation.hpp"
#include "models/structures.hpp"
#include "models/upkeep_arguments.hpp"
#include "models/upkeep_warnings.hpp"
#include "solvers/plant_measures.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/upkeep.hpp"

namespace standfast {
namespace detail {
namespace {

/// A unit that only fails and is repaired is a plant, and has all the solvers of one.
std::shared_ptr<const Analysis> unit_analysis(const Unit::Parameters& given) {
    const SingleUnit unit = checked_unit(given);
    const bool is_plant = !unit.tests && unit.age == 0 && !unit.planned && unit.repair_cost == 0 && !unit.spares;
    const Diagram block = diagram_of(unit);
    return std::make_shared<const Analysis>(is_plant ? *system_of(unit) : block, block);
}

std::string left_out_of_ranking(const Diagram& whole) {
    const auto defers = [](const Diagram::Block& block) { return defers_work(*block.component); };
    std::string clauses;
    const auto add = [&](bool applies, const std::string& clause) {
        if (applies) clauses += (clauses.empty() ? "" : ", and as if ") + clause;
    };
    add(shares_crews(whole), "each unit had a crew of its own, which leaves out their waits for the shared crews");
    add(!whole.stocks.empty(), "spare parts were always at hand");
    add(has_standby(whole), "all the parts of each standby ran");
    add(has_buffer(whole), "there were no buffers");
    add(std::ranges::any_of(whole.blocks, defers), "planned work were never deferred");
    return clauses;
}

template <class Rank>
auto ranking_of(const Diagram& whole, std::optional<double> t, const Rank& rank) {
    if (t) non_negative("t", *t);
    check_answerable(whole, t ? Measure::unavailability : Measure::steady_unavailability);
    Budget budget = default_budget();
    PartSimulation simulation;
    PartQuestions questions({.shared_budget = &budget, .part_simulator = &simulation}, default_solver_rtol);
    Ranking<typename decltype(rank(questions))::value_type> found{rank(questions),
                                                                  simulation.with_method("block_diagram"), ""};
    if (is_coupled(whole)) {
        found.warning = "the blocks are ranked as if " + left_out_of_ranking(whole);
    } else if (!simulation.doubt().empty()) {
        found.warning = doubtful_interval(simulation.doubt());
    } else if (questions.worst_error() > default_warning_rtol) {
        found.warning =
            "the ranking rests on a relative error of " + text(questions.worst_error(), 2) + ": " + questions.limit();
    }
    return found;
}

}  // namespace
}  // namespace detail

using detail::Analysis;

Estimate MaintainedModel::cost_rate(double downtime_cost, const Options& options) const {
    return detail::ask(*this, {.measure = detail::Measure::steady_cost_rate, .rewards = {downtime_cost}}, options)[0];
}

Estimates MaintainedModel::cost_rate(const Times& t, double downtime_cost, const Options& options) const {
    return detail::ask(*this, {.measure = detail::Measure::cost_rate, .t = t, .rewards = {downtime_cost}}, options);
}

Unit::Unit(const Parameters& parameters) : MaintainedModel(detail::unit_analysis(parameters)) {}

FixedProbability::FixedProbability(double failure)
    : RepairableModel(std::make_shared<const Analysis>(
          detail::diagram_of(detail::FixedChance{detail::probability("failure", failure)}))) {}

BlockDiagram::BlockDiagram(const Parameters& parameters)
    : BlockDiagram(std::make_shared<const detail::Composition>(detail::composition_of(parameters)), parameters) {}

BlockDiagram::BlockDiagram(std::shared_ptr<const detail::Composition> given, const Parameters& parameters)
    : MaintainedModel(std::make_shared<const Analysis>(detail::spelled_out(*given, parameters))),
      given_(std::move(given)) {}

Ranking<BlockImportance> BlockDiagram::importance(std::optional<double> t) const {
    const auto& whole = detail::mechanics_of<detail::Diagram>(*this);
    if (!t && !is_down_after_buffers(whole) && is_down_after_buffers(in_the_long_run(whole))) {
        throw std::invalid_argument(
            "importance needs a time t here: in the long run the blocks without repair have failed, and the system "
            "with them");
    }
    return detail::ranking_of(
        whole, t, [&](detail::PartQuestions& questions) { return block_importances(*given_, whole, t, questions); });
}

Ranking<CutSet> BlockDiagram::cut_sets(std::size_t limit, std::optional<double> t) const {
    detail::between("limit", static_cast<long long>(limit), 1, max_cut_sets);
    const auto& whole = detail::mechanics_of<detail::Diagram>(*this);
    return detail::ranking_of(whole, t, [&](detail::PartQuestions& questions) {
        return likeliest_cut_sets(*given_, whole, t, limit, questions);
    });
}

std::string BlockDiagram::explain() const {
    using detail::Measure;
    const auto& whole = detail::mechanics_of<detail::Diagram>(*this);
    std::vector<detail::NamedQuery> questions = detail::questions_about(detail::diagram_measures);
    if (largest_cost(whole) > 0) {
        questions.push_back({"cost_rate(t)", {.measure = Measure::count_mean, .term = detail::cost_term}});
        questions.push_back({"cost_rate()", {.measure = Measure::steady_event_rate, .term = detail::cost_term}});
    }
    std::string text = explanation(Analysis::of(*this).solvers(), questions);
    if (whole.logic->decisions() != nullptr) {
        text += detail::methods_of_parts(whole, Measure::unavailability) +
                detail::methods_of_parts(whole, Measure::unreliability);
    }
    for (const std::string& warning : planning_warnings(whole)) text += "\nNote: " + warning + ".\n";
    return text;
}

}  // namespace standfast
