// Reduced phases for any process whose clocks are those of one or several plants.
#pragma once

#include <functional>
#include <vector>

#include "numerics/clocks/process.hpp"
#include "solvers/solver.hpp"

namespace standfast::detail {

struct ClockedSystem {
    /// Each has the three kinds of clock of plant_chain.hpp, in turn. Its counts are those of the whole system, from
    /// which follows what its laws must be right about.
    std::vector<Plant> plants;
    /// The modes that a measure depends on. The inner ones are up.
    std::function<ClockProcess(Measure)> process;
};

Reasons reduced_limits(const ClockedSystem& system, const Query& query);
SharedSolver reduced_solver(ClockedSystem system);

}  // namespace standfast::detail
