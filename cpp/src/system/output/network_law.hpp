// The distribution of a network's maximum flow, from those of its independent inputs.
//
// The states of the inputs are split into boxes: Doulliez and Jamoulle (1972), "Transportation networks with random arc
// capacities". A maximum flow with every input at the top of its range remains a maximum flow in all states in which
// each input can carry its part of it. What is left of the box is split again.
#pragma once

#include <functional>
#include <span>

#include "system/output/capacity_table.hpp"
#include "system/output/maximum_flow.hpp"

namespace standfast::detail {

struct NetworkLaw {
    CapacityTable table;
    double left_out = 0;  ///< a bound on the chance of the boxes dropped as below `least_chance`
};

/// Flows are capped at `enough`. `charge` is called with the work done, and may throw.
NetworkLaw network_law(const FlowNetwork& network, std::span<const CapacityTable> inputs, double enough,
                       double least_chance, const std::function<void(double)>& charge);

}  // namespace standfast::detail
