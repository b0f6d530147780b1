#include "models/explanation.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <vector>

#include "models/part_simulation.hpp"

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

bool is_first_choice(const Verdict& solver) { return solver.reasons.empty() && !solver.partial; }

/// Of the solvers that give no measure, those with the fewest reasons that hold for every measure. The best stands for
/// all with the same reasons, and those reasons come first that keep out a general solver, late in the registry.
std::vector<Verdict> near_misses(const std::vector<std::vector<Verdict>>& all, const std::vector<std::string>& used) {
    std::vector<Verdict> misses;
    std::map<Reasons, int> place;
    int count = 0;
    for (Verdict solver : all[0]) {
        if (solver.partial || std::ranges::find(used, label(solver)) != used.end()) continue;
        Reasons always = solver.reasons;
        for (const std::vector<Verdict>& verdicts : all) {
            const Reasons& here = std::ranges::find(verdicts, label(solver), label)->reasons;
            std::erase_if(always, [&](const auto& reason) { return std::ranges::find(here, reason) == here.end(); });
        }
        if (!always.empty()) solver.reasons = always;
        if (place.insert_or_assign(solver.reasons, ++count).second) misses.push_back(solver);
    }
    std::ranges::stable_sort(
        misses, {}, [&](const Verdict& solver) { return std::pair(solver.reasons.size(), -place[solver.reasons]); });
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
    return "method '" + method + "' cannot give " + std::string(traits(query.measure).name) + ". " +
           joined(objections, ". ") + ". " +
           (alternatives.empty() ? "No method applies." : "Methods that apply: " + joined(alternatives, ", ") + ".");
}

std::string explanation(const Solvers& solvers, std::span<const std::pair<std::string, Query>> questions) {
    std::vector<std::vector<Verdict>> all;
    std::vector<std::string> used;
    for (const auto& question : questions) {
        for (const Verdict& solver : all.emplace_back(solvers.verdicts(question.second))) {
            if (solver.reasons.empty()) add_once(used, label(solver));
        }
    }
    std::vector<Route> routes;
    for (std::size_t k = 0; k < questions.size(); ++k) {
        const auto chosen = std::ranges::find_if(all[k], is_first_choice);
        const std::string first = chosen != all[k].end()              ? label(*chosen)
                                  : can_simulate(questions[k].second) ? simulation_name
                                                                      : "no method, as densities are never simulated";
        auto route = std::ranges::find(routes, first, &Route::first);
        if (route == routes.end()) route = routes.insert(route, Route{first});
        route->measures.push_back(questions[k].first);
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

}  // namespace standfast::detail
