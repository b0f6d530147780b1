#include "numerics/clocks/mode_graph.hpp"

#include <algorithm>

namespace standfast::detail {

RunningClocks clocks_of_kind(std::span<const RunningClocks> clocks, std::size_t kind) {
    const auto found = std::ranges::lower_bound(clocks, kind, {}, &RunningClocks::kind);
    return found != clocks.end() && found->kind == kind ? *found : RunningClocks{kind, 0};
}

std::size_t ModeGraph::kept(std::size_t mode, const ClockMove& move, std::size_t kind) const {
    const auto dropped = std::ranges::find(move.kept, kind, &RunningClocks::kind);
    if (dropped != move.kept.end()) return dropped->count;
    const std::size_t left = modes[mode].count(kind) - (move.expired == kind ? 1 : 0);
    return move.target < size() ? std::min(left, modes[move.target].count(kind)) : left;
}

bool ModeGraph::is_whole() const {
    return std::ranges::none_of(
        modes, [](const ListedMode& mode) { return std::ranges::any_of(mode.moves, &ClockMove::is_undone); });
}

double ModeGraph::lost_at_start() const {
    double lost = 0;
    for (const ClockMove& start : starts) lost += start.target < size() ? 0 : start.chance;
    return lost;
}

ModeGraph ModeGraph::until_failure() const {
    ModeGraph working{kinds, {modes.begin(), modes.begin() + static_cast<std::ptrdiff_t>(up_modes)}, up_modes, starts};
    for (ClockMove& start : working.starts) start.target = std::min(start.target, up_modes);
    for (ListedMode& mode : working.modes) {
        for (ClockMove& move : mode.moves) move.target = std::min(move.target, up_modes);
    }
    return working;
}

double arrangements(std::size_t clocks, std::size_t phases) {
    const std::size_t more = std::max(clocks, phases - 1);
    double ways = 1;
    for (std::size_t k = 1; k <= std::min(clocks, phases - 1); ++k) {
        ways = ways * static_cast<double>(more + k) / static_cast<double>(k);
    }
    return ways;
}

double mode_states(const ListedMode& mode, const std::vector<std::size_t>& phases) {
    double states = 1;
    for (const RunningClocks& clocks : mode.clocks) states *= arrangements(clocks.count, phases[clocks.kind]);
    return states;
}

double chain_states(const ModeGraph& graph, const std::vector<std::size_t>& phases) {
    double states = 0;
    for (const ListedMode& mode : graph.modes) states += mode_states(mode, phases);
    return states;
}

std::vector<std::size_t> most_clocks(const ModeGraph& graph) {
    std::vector<std::size_t> most(graph.kinds);
    for (const ListedMode& mode : graph.modes) {
        for (const RunningClocks& clocks : mode.clocks) most[clocks.kind] = std::max(most[clocks.kind], clocks.count);
    }
    return most;
}

}  // namespace standfast::detail
