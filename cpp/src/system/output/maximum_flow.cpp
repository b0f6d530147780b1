#include "system/output/maximum_flow.hpp"

#include <algorithm>

#include "support/checks.hpp"

namespace standfast::detail {

FlowNetwork::FlowNetwork(const Gate& network) : leaving_(2 * network.inputs.size() + 2) {
    const auto add_edge = [this](std::size_t from, std::size_t to) {
        leaving_[from].push_back(heads_.size());
        leaving_[to].push_back(heads_.size() + 1);
        heads_.insert(heads_.end(), {to, from});
    };
    for (std::size_t input = 0; input < network.inputs.size(); ++input) add_edge(2 * input, 2 * input + 1);
    for (std::size_t source = 0; source < network.arrows.size(); ++source) {
        for (const std::size_t target : network.arrows[source]) add_edge(2 * source + 1, 2 * target);
    }
}

double FlowNetwork::maximum(std::span<const double> capacities, double enough, std::span<double> through) const {
    thread_local std::vector<double> room;
    thread_local std::vector<std::size_t> came_by;
    thread_local std::vector<std::size_t> reached;
    room.assign(heads_.size(), 0);
    for (std::size_t edge = 0; edge < room.size(); edge += 2)
        room[edge] = edge / 2 < capacities.size() ? capacities[edge / 2] : infinity;
    const std::size_t entrance = leaving_.size() - 1;
    const std::size_t exit = entrance - 1;
    const std::size_t unseen = heads_.size();
    double total = 0;
    while (total < enough * (1 - same_flow)) {
        came_by.assign(leaving_.size(), unseen);
        reached.assign(1, entrance);
        for (std::size_t k = 0; k < reached.size() && came_by[exit] == unseen; ++k) {
            for (const std::size_t edge : leaving_[reached[k]]) {
                const std::size_t next = heads_[edge];
                if (next == entrance || came_by[next] != unseen || room[edge] <= epsilon * total) continue;
                came_by[next] = edge;
                reached.push_back(next);
            }
        }
        if (came_by[exit] == unseen) break;
        double added = enough - total;
        for (std::size_t point = exit; point != entrance; point = heads_[came_by[point] ^ 1])
            added = std::min(added, room[came_by[point]]);
        for (std::size_t point = exit; point != entrance; point = heads_[came_by[point] ^ 1]) {
            room[came_by[point]] -= added < infinity ? added : 0;
            room[came_by[point] ^ 1] += added;
        }
        total += added;
    }
    for (std::size_t input = 0; input < through.size(); ++input) through[input] = room[2 * input + 1];
    return total;
}

}  // namespace standfast::detail
