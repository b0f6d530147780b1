#include "standfast/models/block_diagram.hpp"

#include <stdexcept>
#include <utility>

#include "distributions/traits.hpp"
#include "models/analysis.hpp"
#include "models/explanation.hpp"
#include "models/part_simulation.hpp"
#include "models/structures.hpp"
#include "solvers/plant_measures.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"

namespace standfast {
namespace detail {
namespace {

std::shared_ptr<const Analysis> unit_analysis(const Unit::Parameters& given) {
    SingleUnit unit{life_law("life", given.life)};
    if (given.repair) unit.repair = duration_law("repair", *given.repair);
    if (given.first_test && !given.test_interval) throw std::invalid_argument("first_test needs a test_interval");
    if (given.test_interval) {
        const double interval = positive("test_interval", *given.test_interval);
        if (!given.repair) {
            throw std::invalid_argument("test_interval needs a repair law, which may be Deterministic(value=0)");
        }
        unit.tests = {interval, non_negative("first_test", given.first_test.value_or(interval))};
    }
    const Diagram block = diagram_of(unit);
    return std::make_shared<const Analysis>(unit.tests ? block : *system_of(unit), block);
}

template <class Rank>
auto ranking_of(const Diagram& whole, std::optional<double> t, const Rank& rank) {
    if (t) non_negative("t", *t);
    Budget budget = default_budget();
    PartSimulation simulation;
    PartQuestions questions({.shared_budget = &budget, .part_simulator = &simulation}, default_solver_rtol);
    Ranking<typename decltype(rank(questions))::value_type> found{rank(questions),
                                                                  simulation.with_method("block_diagram"), ""};
    if (shares_crews(whole)) {
        found.warning =
            "the blocks are ranked as if each unit had a crew of its own, which leaves out their waits for the shared "
            "crews";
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

Unit::Unit(const Parameters& parameters) : RepairableModel(detail::unit_analysis(parameters)) {}

FixedProbability::FixedProbability(double failure)
    : RepairableModel(std::make_shared<const Analysis>(
          detail::diagram_of(detail::FixedChance{detail::probability("failure", failure)}))) {}

BlockDiagram::BlockDiagram(const Parameters& parameters)
    : BlockDiagram(std::make_shared<const detail::Composition>(detail::composition_of(parameters)), parameters.crews) {}

BlockDiagram::BlockDiagram(std::shared_ptr<const detail::Composition> given, std::optional<int> crews)
    : RepairableModel(std::make_shared<const Analysis>(detail::spelled_out(*given, crews))), given_(std::move(given)) {}

Ranking<BlockImportance> BlockDiagram::importance(std::optional<double> t) const {
    const auto& whole = detail::mechanics_of<detail::Diagram>(*this);
    if (!t && !is_always_down(whole) && is_always_down(in_the_long_run(whole))) {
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
    std::string text = explanation(Analysis::of(*this).solvers(), detail::questions_about(detail::diagram_measures));
    const auto& whole = detail::mechanics_of<detail::Diagram>(*this);
    if (whole.logic->decisions() == nullptr) return text;
    return text + detail::methods_of_parts(whole, Measure::unavailability) +
           detail::methods_of_parts(whole, Measure::unreliability);
}

}  // namespace standfast
