#include "solvers/unrepaired/unit_sequence.hpp"

#include <algorithm>
#include <iterator>
#include <stdexcept>
#include <unordered_map>

#include "numerics/panels/piecewise.hpp"
#include "support/by_kind.hpp"

namespace standfast::detail {

std::pair<std::vector<Law>, std::vector<std::size_t>> UnitSequence::kinds() const {
    std::unordered_map<const Distribution*, std::size_t> seen;
    std::vector<Law> laws;
    std::vector<std::size_t> indices;
    for (const Law& life : lives) {
        const auto [entry, added] = seen.emplace(&*life, laws.size());
        if (added) laws.push_back(life);
        indices.push_back(entry->second);
    }
    return {std::move(laws), std::move(indices)};
}

bool UnitSequence::identical() const {
    return std::ranges::all_of(lives, [this](const Law& life) { return &*life == &*lives[0]; });
}

std::vector<double> UnitSequence::breakpoints() const {
    std::vector<double> points;
    for (const Law& life : kinds().first) std::ranges::copy(life->breakpoints(), std::back_inserter(points));
    return sorted_edges(std::move(points));
}

UnitSequence sequence_of(const Mechanics& system) {
    const auto of_pool = [](const Pool& pool) -> UnitSequence {
        // Every field is named: `best_order` comes here too, and no declaration guards it.
        const auto& [any_lives, active] = pool;
        const auto& lives = std::get<std::vector<Law>>(any_lives);
        return {lives, std::min(lives.size(), static_cast<std::size_t>(active))};
    };
    const auto of_plant = [](const Plant& plant) -> UnitSequence {
        return {.lives = std::vector<Law>(static_cast<std::size_t>(plant.units), plant.life),
                .active = static_cast<std::size_t>(plant.active),
                .required = static_cast<std::size_t>(plant.required),
                .switch_success = plant.switch_success,
                .common_cause_rate = plant.common_cause_rate};
    };
    const auto of_priority = [](const Priority&) -> UnitSequence { throw std::logic_error("its units are repaired"); };
    const auto of_diagram = [](const Diagram&) -> UnitSequence {
        throw std::logic_error("its blocks are no sequence");
    };
    const auto of_net = [](const Net&) -> UnitSequence { throw std::logic_error("it has no units"); };
    return by_kind(system, of_pool, of_plant, of_priority, of_diagram, of_net);
}

}  // namespace standfast::detail
