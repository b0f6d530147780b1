#include "standfast/models/block_diagram.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "models/analysis.hpp"
#include "models/explanation.hpp"
#include "models/ranking.hpp"
#include "models/structures.hpp"
#include "models/upkeep_arguments.hpp"
#include "solvers/plant_measures.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/output/capacity_levels.hpp"
#include "system/output/flows.hpp"
#include "system/upkeep.hpp"

namespace standfast {
namespace detail {
namespace {

/// A unit that only fails and is repaired is represented as a Plant, so that all the Plant solvers apply.
std::shared_ptr<const Analysis> unit_analysis(const Unit::Parameters& given) {
    const SingleUnit unit = checked_unit(given);
    const bool is_plant = !unit.tests && unit.age == 0 && !unit.planned && unit.repair_cost == 0 && !unit.spares;
    const Diagram block = diagram_of(unit);
    return std::make_shared<const Analysis>(is_plant ? *system_of(unit) : block, block);
}

}  // namespace
}  // namespace detail

using detail::Analysis;
using detail::Measure;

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
    : BlockDiagram(std::make_shared<const detail::Composition>(detail::composition_of(parameters))) {}

BlockDiagram::BlockDiagram(std::shared_ptr<const detail::Composition> given)
    : MaintainedModel(std::make_shared<const Analysis>(given->whole)), given_(std::move(given)) {}

Estimate BlockDiagram::production_availability(const Options& options) const {
    return detail::ask(*this, {Measure::steady_production_availability}, options)[0];
}

Estimates BlockDiagram::production_availability(const Times& t, const Options& options) const {
    return detail::ask(*this, {Measure::production_availability, t}, options);
}

Estimate BlockDiagram::production_loss(const Options& options) const {
    return detail::ask(*this, {Measure::steady_production_loss}, options)[0];
}

Estimates BlockDiagram::production_loss(const Times& t, const Options& options) const {
    return detail::ask(*this, {Measure::production_loss, t}, options);
}

CapacityDistribution BlockDiagram::capacity_distribution(std::optional<double> t, const Options& options) const {
    const detail::Query query{.measure = t ? Measure::capacity_distribution : Measure::steady_capacity_distribution,
                              .t = t ? Times{*t} : Times(),
                              .rewards = detail::capacity_levels(given_->whole)};
    return {query.rewards, detail::ask(*this, query, options)};
}

Ranking<BlockImportance> BlockDiagram::importance(std::optional<double> t) const { return importance(t, {}); }

Ranking<BlockImportance> BlockDiagram::importance(std::optional<double> t, const ImportanceOptions& asked) const {
    return detail::rank_blocks(*given_, t, asked);
}

Ranking<CutSet> BlockDiagram::cut_sets(std::size_t limit, std::optional<double> t) const {
    detail::between("limit", static_cast<long long>(limit), 1, max_cut_sets);
    return detail::rank_cut_sets(*given_, t, limit);
}

std::string BlockDiagram::explain() const {
    const auto& whole = detail::mechanics_of<detail::Diagram>(*this);
    std::vector<detail::NamedQuery> questions = detail::questions_about(detail::diagram_measures);
    if (largest_cost(whole) > 0) {
        questions.push_back({"cost_rate(t)", {.measure = Measure::count_mean, .term = detail::cost_term}});
        questions.push_back({"cost_rate()", {.measure = Measure::steady_event_rate, .term = detail::cost_term}});
    }
    if (has_capacities(whole)) {
        questions.push_back(
            {"production_loss(t)", {.measure = Measure::accumulated_reward, .term = detail::loss_term}});
        questions.push_back({"production_loss()", {.measure = Measure::steady_reward, .term = detail::loss_term}});
    }
    std::string text = explanation(Analysis::of(*this).solvers(), questions);
    if (whole.logic->decisions() != nullptr) {
        text += detail::methods_of_parts(whole, Measure::unavailability) +
                detail::methods_of_parts(whole, Measure::unreliability);
    }
    for (const std::string& warning : warnings_about(*given_)) text += "\nNote: " + warning + ".\n";
    return text;
}

}  // namespace standfast
