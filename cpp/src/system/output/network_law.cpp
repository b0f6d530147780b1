#include "system/output/network_law.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace standfast::detail {
namespace {

/// Of each input, some rows that follow one another.
using Box = std::vector<std::span<const CapacityRow>>;

CapacityRow chance_of(const Box& box, double flow) {
    CapacityRow all{flow, 1, 1};
    for (const std::span<const CapacityRow> rows : box) {
        double chance = 0;
        double most = 0;
        for (const CapacityRow& row : rows) {
            chance += row.chance;
            most += row.most;
        }
        all = {flow, all.chance * chance, all.most * most};
    }
    return all;
}

}  // namespace

NetworkLaw network_law(const FlowNetwork& network, std::span<const CapacityTable> inputs, double enough,
                       double least_chance, const std::function<void(double)>& charge) {
    constexpr std::size_t unsorted_rows = 4096;
    NetworkLaw law;
    if (std::ranges::any_of(inputs, &CapacityTable::empty)) return law;
    double work_per_box = 50;
    for (const CapacityTable& input : inputs) work_per_box += 2 * static_cast<double>(input.size());
    std::vector<CapacityRow> found;
    std::vector<Box> open{{inputs.begin(), inputs.end()}};
    std::vector<double> capacities(inputs.size());
    std::vector<double> through(inputs.size());
    while (!open.empty()) {
        Box box = std::move(open.back());
        open.pop_back();
        charge(network.work() + work_per_box);
        for (std::size_t k = 0; k < box.size(); ++k) capacities[k] = box[k].back().flow;
        const double flow = network.maximum(capacities, enough, through);
        for (std::size_t k = 0; k < box.size(); ++k) {
            const std::span<const CapacityRow> rows = box[k];
            const double needed = std::min(through[k] * (1 - same_flow), capacities[k]);
            const auto first = std::ranges::lower_bound(rows, needed, {}, &CapacityRow::flow);
            if (first == rows.begin()) continue;
            charge(work_per_box);
            box[k] = {rows.begin(), first};
            const double most = chance_of(box, 0).most;
            most < least_chance ? void(law.left_out += most) : open.push_back(box);
            box[k] = {first, rows.end()};
        }
        found.push_back(chance_of(box, flow));
        if (open.empty() || found.size() > std::max(law.table.size(), unsorted_rows))
            add_table(law.table, sorted_table(std::exchange(found, {})));
    }
    return law;
}

}  // namespace standfast::detail
