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

DiagramParts::DiagramParts(Diagram whole, bool only_until_failure)
    : diagram(std::move(whole)), until_failure(only_until_failure), of_block(diagram.blocks.size()) {
    Modules modules(diagram, until_failure);
    in_series = modules.in_series;
    for (Diagram& system : modules.systems) {
        std::string name = "blocks '" + system.blocks[2].name + "' to '" + system.blocks.back().name + "' together";
        parts.push_back({std::move(name), nullptr, Solvers(as_one_system(std::move(system))), true});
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
        const std::optional<Plant> plant = plant_in(*component);
        parts.back().is_costly =
            plant ? plant->units > 1 : std::holds_alternative<Pool>(*component) || net_in(*component) != nullptr;
    }
}

}  // namespace standfast::detail
