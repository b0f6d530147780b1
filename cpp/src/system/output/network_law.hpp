// The law of a network's maximum flow, from those of its independent inputs.
//
// The states of the inputs are split into boxes: Doulliez and Jamoulle (1972), "Transportation networks with random arc
// capacities". A flow that is the greatest with every input at the top of its range stays so while each input can carry
// its part of it. What is left of the box is split again.
#pragma once

#include <functional>
#include <span>

#include "system/output/capacity_table.hpp"
#include "system/output/maximum_flow.hpp"

namespace standfast::detail {

struct NetworkLaw {
    CapacityTable table;
    double left_out = 0;  ///< a bound on the chance of the boxes that were less likely than the least
};

/// Flows are held to at most `enough`. The last argument is told of the work, and may throw.
NetworkLaw network_law(const FlowNetwork& network, std::span<const CapacityTable> inputs, double enough,
                       double least_chance, const std::function<void(double)>& charge);

}  // namespace standfast::detail
