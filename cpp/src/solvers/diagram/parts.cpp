#include "solvers/diagram/parts.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "solvers/law_error.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"
#include "system/diagram.hpp"
#include "system/modules.hpp"

namespace standfast::detail {

void Effort::give_up(std::string why) {
    if (!std::exchange(hopeless, true)) limit = std::move(why);
}

Solution Effort::ask(const Solvers& part, const std::string& name, Query query) {
    poll_interrupt();
    if (hopeless) return Solution::unreached(query.rows());
    query.until = Until::first_outage;
    query.insists = insists;
    query.part_simulator = simulator;
    Attempts attempts(query.rows(), 1, rtol);
    part.attempt(query, "auto", attempts);
    const bool met = attempts.finished();
    const bool tried =
        !met && simulator != nullptr && simulator->improve(part.system(), query, simulation_rtol, attempts);
    Solution found = attempts.best();
    add_law_errors(part.system(), query, found);
    bool reached = false;
    for (std::size_t row = 0; row < found.size(); ++row) {
        const bool budgeted = found.relative_error(row) > rtol && is_budgeted(attempts.source(row));
        lenient = lenient || tried || budgeted || std::isinf(found.floor[row]);
        reached = reached || found.error[row] < infinity;
    }
    simulated = simulated || tried;
    fell_short = fell_short || (!met && !tried);
    const std::string who = name.empty() ? "a block" : name;
    if (!reached) give_up("no solver gives the " + std::string(traits(query.measure).name) + " of " + who);
    if (reached && found.worst_relative_error() > rtol && (tried || limit.empty())) {
        limit = tried ? who + " had to be simulated"
                      : "for " + who + ", " + (found.limit.empty() ? "rounding errors dominate" : found.limit);
    }
    return found;
}

void excuse(const Effort& effort, Solution& solution) {
    for (std::size_t i = 0; effort.lenient && !effort.insists && i < solution.size(); ++i) {
        if (solution.relative_error(i) <= default_simulation_rtol) solution.floor[i] = infinity;
    }
}

DiagramParts::DiagramParts(Diagram whole, bool only_until_failure)
    : diagram(std::move(whole)), until_failure(only_until_failure), of_block(diagram.blocks.size()) {
    Modules modules(diagram, until_failure);
    in_series = modules.in_series;
    for (Diagram& system : modules.systems) {
        std::string name = "blocks '" + system.blocks[2].name + "' to '" + system.blocks.back().name + "' together";
        parts.push_back({std::move(name), nullptr, Solvers(std::move(system))});
    }
    std::map<const Component*, std::size_t> indices;
    for (std::size_t block = 0; block < of_block.size(); ++block) {
        if (!modules.alone[block]) continue;
        const auto& [name, component, team] = diagram.blocks[block];
        const auto [entry, is_new] = indices.emplace(component.get(), parts.size());
        of_block[block] = entry->second;
        if (!is_new) continue;
        parts.push_back({name.empty() ? name : "block '" + name + "'", component.get(), {}});
        if (std::optional<Mechanics> system = system_of(*component)) parts.back().solvers.emplace(*std::move(system));
    }
}

}  // namespace standfast::detail
