#include "models/part_simulation.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "support/checks.hpp"

namespace standfast::detail {

bool worth_simulating(const Attempts& attempts, std::size_t row, std::size_t columns, double simulation_rtol) {
    const Solution& best = attempts.best();
    const double enough =
        std::max(simulation_rtol, is_budgeted(attempts.source(row)) ? 0 : 10 * default_simulation_rtol);
    if (attempts.relative_error(row) <= enough) return false;
    if (columns == 1) return !(best.error[row] < std::min(best.floor[row], traits(Measure::unreliability).floor));
    const double largest = std::ranges::max(std::span(best.error).subspan(row * columns, columns));
    return !(largest < enough * traits(Measure::state_probabilities).floor);
}

Solution as_attempt(const Estimates& found, double floor) {
    Solution solution(found.size(), floor);
    solution.value = found.value;
    // An interval without an end is still an answer, unlike a row that a solver did not reach.
    for (std::size_t i = 0; i < solution.size(); ++i) {
        solution.error[i] = std::min(found.error[i], std::numeric_limits<double>::max());
    }
    return solution;
}

bool PartSimulation::improve(const Mechanics& part, const Query& query, double rtol, Attempts& attempts) {
    bool tried = false;
    const auto by_simulation = [&](std::span<const std::size_t> rows) {
        Allowance* whole = setup_.allowance;
        // Other parts may follow, so each gets half of what is left.
        Allowance half = whole != nullptr ? *whole : Allowance{};
        half.spent = (half.events + half.spent) / 2;
        const double before = half.spent;
        const Estimates found = simulate(part, rows_of(query, rows),
                                         {.settings = setup_.settings, .allowance = whole != nullptr ? &half : nullptr},
                                         whole != nullptr && !query.insists ? std::max(rtol, whole->rtol) : rtol);
        if (whole != nullptr) {
            whole->spent += half.spent - before;
            whole->ran_out = half.ran_out;
        }
        if (found.warning.starts_with(doubtful_interval)) warning_ = found.warning;
        tried = true;
        return as_attempt(found, traits(query.measure).floor);
    };
    try {
        attempts.attempt(simulation_name, by_simulation, [&](std::size_t row) {
            return can_simulate(query) && worth_simulating(attempts, row, 1, setup_.usual_rtol());
        });
    } catch (const std::invalid_argument&) {
        return false;  // the simulation of the whole will say why
    }
    for (std::size_t row = 0; tried && row < query.rows(); ++row)
        used_ = used_ || attempts.source(row) == simulation_name;
    return tried;
}

std::string PartSimulation::with_method(const std::string& methods) const {
    return used_ && !methods.ends_with(simulation_name) ? methods + "+" + simulation_name : methods;
}

}  // namespace standfast::detail
