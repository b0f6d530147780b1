// Raises the orders of all fits together until the answers converge or a budget is spent, and estimates their error. A
// level is one set of orders with its solution; the misfit is the weighted error of a fit.
#pragma once

#include <cstddef>
#include <vector>

#include "distributions/reduced_law.hpp"
#include "solvers/phases/reduced_measures.hpp"

namespace standfast::detail {

/// The work that one set of fits may take, out of the budget of its question.
struct WorkLimits {
    double cheap;  ///< beyond which the budget's relaxed tolerance is aimed at
    double usual;
    double most;  ///< for a tolerance that then seems within reach
};

/// Whether the three lowest orders, which are the fewest that give an error, fit into this much work.
bool is_affordable(const ModeGraph& graph, const std::vector<bool>& ageing, Measure measure, double work);

struct ReducedSolution {
    Solution solution;
    std::vector<SignedPhases> phases;  ///< the last ones tried
};

ReducedSolution solve_by_rising_orders(const ReducedQuestion& question, std::vector<ReducedLaw> laws,
                                       std::size_t entries, double rtol, WorkLimits limits);

}  // namespace standfast::detail
