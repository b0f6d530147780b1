#include "numerics/clocks/process.hpp"

#include <algorithm>

namespace standfast::detail {

double arrangements(std::size_t clocks, std::size_t phases) {
    const std::size_t more = std::max(clocks, phases - 1);
    double ways = 1;
    for (std::size_t k = 1; k <= std::min(clocks, phases - 1); ++k) {
        ways = ways * static_cast<double>(more + k) / static_cast<double>(k);
    }
    return ways;
}

double mode_states(const ClockProcess& process, std::size_t mode, const std::vector<std::size_t>& phases) {
    double states = 1;
    for (std::size_t kind = 0; kind < phases.size(); ++kind) {
        if (phases[kind] > 1) states *= arrangements(process.clocks(mode, kind), phases[kind]);
    }
    return states;
}

double chain_states(const ClockProcess& process, const std::vector<std::size_t>& phases) {
    double states = 0;
    for (std::size_t mode = 0; mode < process.modes; ++mode) states += mode_states(process, mode, phases);
    return states;
}

std::size_t most_clocks(const ClockProcess& process, std::size_t kind) {
    std::size_t most = 0;
    for (std::size_t mode = 0; mode < process.modes; ++mode) most = std::max(most, process.clocks(mode, kind));
    return most;
}

}  // namespace standfast::detail
