#include "models/explanation.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <utility>

#include "models/part_simulation.hpp"
#include "solvers/diagram/parts.hpp"
#include "system/diagram.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t most_near_misses = 2;
constexpr std::size_t line_width = 110;

std::string joined(const std::vector<std::string>& parts, const std::string& separator) {
    std::string result;
    for (const auto& part : parts) result += (result.empty() ? "" : separator) + part;
    return result;
}

void add_once(std::vector<std::string>& list, const std::string& entry) {
    if (std::ranges::find(list, entry) == list.end()) list.push_back(entry);
}

std::string label(const Verdict& solver) { return solver.name + " (" + solver.scope + ")"; }

std::string objection(const Verdict& solver) { return label(solver) + ": " + joined(solver.reasons, "; "); }

/// The measures that go first to one method.
struct Route {
    std::string first;
    std::vector<std::string> measures = {};
    std::vector<std::string> later = {};
    std::vector<std::string> refusals = {};  ///< by the solvers that come before it, and give other measures

    [[nodiscard]] std::string text() const {
        std::string found;
        for (const std::string& measure : measures) {
            const std::size_t column = found.size() - (found.rfind('\n') + 1);
            found += (found.empty() ? "" : column + measure.size() > line_width ? ",\n" : ", ") + measure;
        }
        found += ": " + first + "\n";
        if (!later.empty()) found += "  then, if that falls short: " + joined(later, ", ") + "\n";
        for (const std::string& refusal : refusals) found += "  not " + refusal + "\n";
        return found;
    }
};

/// Of the solvers that give no measure, those with the fewest reasons that hold for every measure. Of solvers with the
/// same reasons only the best is kept. Where the numbers of reasons tie, the reasons come first that keep out a solver
/// late in the registry, since that is a general one.
std::vector<Verdict> near_misses(const std::vector<std::vector<Verdict>>& all, const std::vector<std::string>& used) {
    std::vector<Verdict> misses;
    std::map<Reasons, int> last_rank;
    int count = 0;
    for (Verdict solver : all[0]) {
        if (solver.partial || std::ranges::find(used, label(solver)) != used.end()) continue;
        Reasons always = solver.reasons;
        for (const std::vector<Verdict>& verdicts : all) {
            const Reasons& here = std::ranges::find(verdicts, label(solver), label)->reasons;
            if (std::ranges::find(solver.reasons, no_formula) != solver.reasons.end()) solver.reasons = here;
            std::erase_if(always, [&](const auto& reason) { return std::ranges::find(here, reason) == here.end(); });
        }
        if (std::ranges::find(always, no_formula) != always.end()) continue;
        if (!always.empty()) solver.reasons = always;
        if (last_rank.insert_or_assign(solver.reasons, ++count).second) misses.push_back(solver);
    }
    std::ranges::stable_sort(misses, {}, [&](const Verdict& solver) {
        return std::pair(solver.reasons.size(), -last_rank[solver.reasons]);
    });
    misses.resize(std::min(misses.size(), most_near_misses));
    return misses;
}

}  // namespace

std::string refusal(const Solvers& solvers, const Query& query, const std::string& method) {
    std::vector<std::string> objections;
    std::vector<std::string> alternatives;
    // Only the solvers that come nearest to applying are quoted.
    std::size_t fewest_reasons = std::numeric_limits<std::size_t>::max();
    std::vector<Verdict> verdicts = solvers.verdicts(query);
    std::ranges::stable_sort(verdicts, {}, [](const Verdict& solver) { return solver.reasons.size(); });
    for (const Verdict& solver : verdicts) {
        if (solver.reasons.empty()) {
            add_once(alternatives, "'" + solver.name + "'");
        } else if ((method == "auto" || method == solver.name) && solver.reasons.size() <= fewest_reasons) {
            fewest_reasons = solver.reasons.size();
            objections.push_back(objection(solver));
        }
    }
    if (can_simulate(query)) alternatives.emplace_back("MonteCarlo()");
    if (method == simulation_name || method == "auto") objections.emplace_back("Densities are never simulated");
    if (objections.empty()) objections.emplace_back("This model has no such method");
    return "method '" + method + "' cannot give " + query.name() + ". " + joined(objections, ". ") + ". " +
           (alternatives.empty() ? "No method applies." : "Methods that apply: " + joined(alternatives, ", ") + ".");
}

std::vector<NamedQuery> questions_about(Measures measures) {
    measures.add(Measure::reliable_life);
    std::vector<NamedQuery> questions;
    for (const MeasureTraits& one : all_measures()) {
        if (measures.has(one.measure)) questions.push_back({std::string(one.name), {one.measure}});
    }
    return questions;
}

std::string explanation(const Solvers& solvers, const std::vector<NamedQuery>& questions) {
    std::vector<std::vector<Verdict>> all;
    std::vector<std::string> used;
    for (const auto& question : questions) {
        for (const Verdict& solver : all.emplace_back(solvers.verdicts(question.query))) {
            if (solver.reasons.empty()) add_once(used, label(solver));
        }
    }
    std::vector<Route> routes;
    for (std::size_t k = 0; k < questions.size(); ++k) {
        const auto chosen = std::ranges::find_if(all[k], &Verdict::suffices);
        const std::string first = chosen != all[k].end()             ? label(*chosen)
                                  : can_simulate(questions[k].query) ? simulation_name
                                                                     : "no method, as densities are never simulated";
        auto route = std::ranges::find(routes, first, &Route::first);
        if (route == routes.end()) route = routes.insert(route, Route{first});
        route->measures.push_back(questions[k].name);
        for (auto solver = all[k].begin(); solver != all[k].end(); ++solver) {
            if (solver > chosen && solver->reasons.empty()) add_once(route->later, solver->name);
            if (solver < chosen && !solver->reasons.empty() && !solver->partial &&
                std::ranges::find(used, label(*solver)) != used.end()) {
                add_once(route->refusals, objection(*solver));
            }
        }
    }
    std::string text;
    for (const Route& route : routes) text += route.text();
    const std::vector<Verdict> misses = near_misses(all, used);
    if (!misses.empty()) text += "The nearest that do not apply (any other says why if it is named as the method):\n";
    for (const Verdict& solver : misses) text += "  not " + objection(solver) + "\n";
    return text;
}

std::string methods_of_parts(const Diagram& diagram, Measure measure) {
    const bool lifetime = traits(measure).horizon == Horizon::lifetime;
    std::map<std::string, std::vector<std::string>> users;
    const DiagramParts parts(diagram, lifetime);
    if (std::ranges::any_of(parts.modules.systems, has_planned_work)) return "";
    for (const Part& part : parts.parts) {
        std::string method = part.solvers ? simulation_name : "closed_form";
        if (part.is_replaced) {
            const SingleUnit& unit = *unit_in(*part.component);
            if (!replacement_obstacles(unit, measure, false).empty()) return "";
            method = unit.planned ? "renewal with planned work" : "renewal from a present age";
        } else if (!lifetime && part.component != nullptr && tests_of(*part.component) != nullptr) {
            method = "renewal from test to test";
        } else if (part.solvers) {
            const bool unrepaired = part.component != nullptr && !is_repaired(*part.component);
            const std::vector<Verdict> verdicts =
                part.solvers->verdicts({unrepaired ? Measure::unreliability : measure});
            const auto first = std::ranges::find_if(verdicts, &Verdict::suffices);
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

}  // namespace standfast::detail
