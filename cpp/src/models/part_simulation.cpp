#include "models/part_simulation.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "solvers/law_error.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

bool worth_simulating(const Attempts& attempts, std::size_t row, std::size_t columns, const Budget& budget) {
    const Solution& best = attempts.best();
    const double gain = attempts.status(row) == Status::at_limit ? 10 : 1;
    const double enough = std::max(budget.simulation_rtol, gain * default_simulation_rtol);
    if (attempts.relative_error(row) <= enough) return false;
    if (columns == 1) return !(best.error[row] < std::min(best.floor[row], traits(Measure::unreliability).floor));
    const double largest = std::ranges::max(std::span(best.error).subspan(row * columns, columns));
    return !(largest < enough * traits(Measure::state_probabilities).floor);
}

SimulationSetup with_solvers(SimulationSetup setup) {
    setup.solver = [](const Mechanics& system, Query query, double rtol) {
        query.part_simulator = nullptr;
        Solution found = Solvers(system).solve(query, rtol);
        add_law_errors(system, query, found);
        return found;
    };
    return setup;
}

Solution as_attempt(const Simulated& found, double floor) {
    Solution solution(found.estimates.size(), floor);
    solution.value = found.estimates.value;
    // An unbounded confidence interval is still an answer, unlike a row that a solver did not reach.
    for (std::size_t i = 0; i < solution.size(); ++i) {
        solution.error[i] = std::min(found.estimates.error[i], std::numeric_limits<double>::max());
    }
    const bool short_of_runs = std::ranges::any_of(found.shortfalls, [](double error) { return error > 0; });
    solution.shortfall = short_of_runs ? Status::out_of_budget : Status::simulated;
    return solution;
}

std::string doubtful_interval(const std::string& doubt) {
    return "The interval from monte_carlo may be too narrow: " + doubt + ".";
}

Status PartSimulation::improve(const Mechanics& part, const Query& query, double rtol, Attempts& attempts) {
    Status status = Status::met;
    const auto by_simulation = [&](std::span<const std::size_t> rows) {
        const Simulated found = simulate(part, rows_of(query, rows), setup_, rtol);
        if (!found.doubt.empty()) doubt_ = found.doubt;
        Solution solution = as_attempt(found, traits(query.measure).floor);
        status = solution.shortfall;
        return solution;
    };
    const auto is_wanted = [&](std::size_t row) {
        if (attempts.source(row) != simulation_name)
            return can_simulate(query) && worth_simulating(attempts, row, 1, query.budget());
        return attempts.status(row) == Status::simulated && attempts.relative_error(row) > rtol;
    };
    try {
        attempts.attempt(simulation_name, by_simulation, is_wanted);
    } catch (const std::invalid_argument&) {
        return Status::met;  // the simulation of the whole will say why
    }
    for (std::size_t row = 0; row < query.rows(); ++row) used_ = used_ || attempts.source(row) == simulation_name;
    return status;
}

std::string PartSimulation::with_method(const std::string& methods) const {
    return used_ && methods.find(simulation_name) == std::string::npos ? methods + "+" + simulation_name : methods;
}

}  // namespace standfast::detail
