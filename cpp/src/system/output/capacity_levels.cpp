#include "system/output/capacity_levels.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>
#include <string>

#include "system/output/output_law.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t most_listed_levels = 100'000;
constexpr double most_grid_steps = 1000;

/// No finite flow of the top is greater.
double greatest_finite_flow(const Diagram& diagram, bool& may_be_unlimited) {
    const Flows flows(diagram);
    std::vector<double> greatest;
    double all = 0;
    for (const Diagram::Block& block : diagram.blocks) {
        greatest.push_back(flow_of(block));
        all += greatest.back() < infinity ? greatest.back() : 0;
    }
    for (const Gate& gate : diagram.logic->gates()) {
        std::vector<double> inputs;
        inputs.reserve(gate.inputs.size());
        for (const std::size_t input : gate.inputs) inputs.push_back(greatest[input]);
        if (gate.is_standby()) {
            std::ranges::sort(inputs, std::greater());
            inputs.resize(gate.needed);
        }
        greatest.push_back(flows.of_gate(greatest.size(), inputs, false));
        all += gate.capacity < infinity ? gate.capacity : 0;
    }
    may_be_unlimited = greatest.back() == infinity;
    return may_be_unlimited ? all : greatest.back();
}

/// Without the rounding of its sums, so that 0.1 and 0.2 make 0.3.
double as_written(double flow) {
    const std::string digits = text(flow, 14);
    std::from_chars(digits.data(), digits.data() + digits.size(), flow);
    return flow;
}

}  // namespace

std::vector<double> capacity_levels(const Diagram& diagram) {
    std::vector<double> levels;
    if (const auto outputs = OutputLaw::possible_outputs(diagram, most_listed_levels)) {
        std::vector<CapacityRow> rows;
        for (const Output& output : *outputs) rows.push_back({output.flow, 0, 0});
        for (const CapacityRow& row : sorted_table(std::move(rows))) levels.push_back(as_written(row.flow));
        return levels;
    }
    bool may_be_unlimited = false;
    const double top = greatest_finite_flow(diagram, may_be_unlimited);
    if (top > 0) {
        const double power = std::pow(10, std::ceil(std::log10(top / most_grid_steps)));
        const double step = power / (top <= most_grid_steps * power / 5   ? 5
                                     : top <= most_grid_steps * power / 2 ? 2
                                                                          : 1);
        for (double k = 0; k * step < top * (1 - same_flow); ++k) levels.push_back(as_written(k * step));
    }
    levels.push_back(as_written(top));
    if (may_be_unlimited) levels.push_back(infinity);
    return levels;
}

}  // namespace standfast::detail
