#include "standfast/models/block_diagram.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

#include "distributions/traits.hpp"
#include "models/analysis.hpp"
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
    const SimulationSetup setup;
    PartSimulation simulation(setup);
    Effort effort{default_solver_rtol, default_simulation_rtol, false, &simulation};
    Ranking<typename decltype(rank(effort))::value_type> found{rank(effort), simulation.with_method("block_diagram"),
                                                               simulation.doubt()};
    if (shares_crews(whole)) {
        found.warning =
            "the blocks are ranked as if each unit had a crew of its own, which leaves out their waits for the shared "
            "crews";
    } else if (found.warning.empty() && effort.fell_short && !effort.lenient) {
        found.warning = "the ranking has fewer digits than usual: " + effort.limit;
    }
    return found;
}

/// The method that is tried first for each part, with the number of different parts that have it and the first of them.
std::string methods_of_parts(const Diagram& diagram, Measure measure) {
    const bool lifetime = traits(measure).horizon == Horizon::lifetime;
    std::map<std::string, std::vector<std::string>> users;
    for (const Part& part : DiagramParts(diagram, lifetime).parts) {
        std::string method = part.solvers ? "monte_carlo" : "closed_form";
        if (!lifetime && part.component != nullptr && tests_of(*part.component) != nullptr) {
            method = "renewal from test to test";
        } else if (part.solvers) {
            const bool lasting = part.component != nullptr && !is_repaired(*part.component);
            const std::vector<Verdict> verdicts = part.solvers->verdicts({lasting ? Measure::unreliability : measure});
            const auto first =
                std::ranges::find_if(verdicts, [](const Verdict& one) { return one.reasons.empty() && !one.partial; });
            if (first != verdicts.end()) method = first->name;
        }
        users[method].push_back(part.name);
    }
    std::string lines = "\nIts parts, for the " + std::string(traits(measure).name) + ":\n";
    for (const auto& [method, names] : users) {
        constexpr std::size_t most_named = 3;
        lines += "  " + method + ": " + names[0];
        for (std::size_t k = 1; k < std::min(names.size(), most_named); ++k) lines += ", " + names[k];
        lines += names.size() > most_named ? " and " + std::to_string(names.size() - most_named) + " more\n" : "\n";
    }
    return lines;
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
    const auto& whole = std::get<detail::Diagram>(Analysis::of(*this).mechanics());
    if (!t && !is_always_down(whole) && is_always_down(in_the_long_run(whole))) {
        throw std::invalid_argument(
            "importance needs a time t here: in the long run the blocks without repair have failed, and the system "
            "with them");
    }
    return detail::ranking_of(whole, t,
                              [&](detail::Effort& effort) { return block_importances(*given_, whole, t, effort); });
}

Ranking<CutSet> BlockDiagram::cut_sets(std::size_t limit, std::optional<double> t) const {
    detail::between("limit", static_cast<long long>(limit), 1, max_cut_sets);
    const auto& whole = std::get<detail::Diagram>(Analysis::of(*this).mechanics());
    return detail::ranking_of(
        whole, t, [&](detail::Effort& effort) { return likeliest_cut_sets(*given_, whole, t, limit, effort); });
}

std::string BlockDiagram::explain() const {
    using detail::Measure;
    std::vector<std::pair<std::string, detail::Query>> questions;
    for (const detail::MeasureTraits& traits : detail::all_measures()) {
        if (detail::diagram_measures.has(traits.measure) || traits.measure == Measure::reliable_life) {
            questions.emplace_back(traits.name, detail::Query{traits.measure});
        }
    }
    std::string text = Analysis::of(*this).explain(questions);
    const auto& whole = std::get<detail::Diagram>(Analysis::of(*this).mechanics());
    if (whole.logic->decisions() == nullptr) return text;
    return text + detail::methods_of_parts(whole, Measure::unavailability) +
           detail::methods_of_parts(whole, Measure::unreliability);
}

}  // namespace standfast
