#include "solvers/phases/plant_chain.hpp"

#include <array>
#include <utility>

#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

std::size_t clocks_at(const Plant& plant, std::size_t level, std::size_t kind) {
    const Roles roles(plant, level);
    return std::array{roles.running, plant.standby_life ? roles.standby : 0, roles.repairing}[kind];
}

std::vector<ClockMove> moves_at(const Plant& plant, std::size_t level) {
    const Roles roles(plant, level);
    std::vector<ClockMove> moves;
    moves.reserve(4);
    // Running units have failed: one move for each number of standbys that then fail to start.
    const auto add_failures = [&](std::size_t vacancies, ClockMove move) {
        const std::vector<double> chances = false_starts(vacancies, roles.standby, plant.switch_success);
        for (std::size_t extra = 0; extra < chances.size(); ++extra) {
            if (chances[extra] == 0) continue;
            moves.push_back(
                {move.target + vacancies + extra, move.factor * chances[extra], move.expired, move.cleared});
        }
    };
    if (roles.running > 0) add_failures(1, {.target = level, .expired = life_clock});
    if (roles.running > 0 && plant.common_cause_rate > 0) {
        add_failures(roles.running, {.target = level, .factor = plant.common_cause_rate, .cleared = life_clock});
    }
    if (roles.standby > 0 && plant.standby_life) moves.push_back({.target = level + 1, .expired = standby_clock});
    if (roles.repairing > 0) moves.push_back({.target = level - 1, .expired = repair_clock});
    return moves;
}

}  // namespace

ClockProcess plant_process(const Plant& plant, std::size_t levels) {
    return {.modes = levels,
            .inner_modes = up_levels(plant),
            .first_mode = static_cast<std::size_t>(plant.initially_failed),
            .clocks = [&plant](std::size_t level, std::size_t kind) { return clocks_at(plant, level, kind); },
            .moves = [&plant](std::size_t level) { return moves_at(plant, level); }};
}

std::vector<std::optional<Law>> clock_laws(const Plant& plant) {
    return {plant.life, plant.standby_life, plant.repair};
}

std::optional<ExactChain> plant_chain(const Plant& plant, std::size_t levels) {
    std::vector<Phases> phases;
    for (const std::optional<Law>& law : clock_laws(plant)) {
        std::optional<Phases> own = law ? (*law)->phases() : std::nullopt;
        phases.push_back(own ? std::move(*own) : Phases{{1}, {{0}}});  // else one phase that never ends
    }
    return exact_chain(plant_process(plant, levels), std::move(phases));
}

}  // namespace standfast::detail
