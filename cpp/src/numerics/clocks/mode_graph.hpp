// The modes of a process of clocks, listed with the moves between them. system/process/ has the processes themselves. A
// clock is a lifetime, repair or other delay in progress, and a mode is the discrete state without the clocks' ages.
// Each mode has a number of running clocks of each kind. Clocks of one kind share a distribution and are exchangeable.
//
// Given phases for each distribution, it is a linear chain whose states count the clocks in each phase: a Markov chain
// if the distributions are phase-type (exact_chain.hpp), and else one with signed rates (signed_chain.hpp).
#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <vector>

namespace standfast::detail {

inline constexpr std::size_t no_kind = std::numeric_limits<std::size_t>::max();

struct RunningClocks {
    std::size_t kind;
    std::size_t count;
    double speed = 1;  ///< at 0 the clocks are paused, and keep their age
};

/// The entry for a kind, which has a count of 0 if it is not among them.
RunningClocks clocks_of_kind(std::span<const RunningClocks> clocks, std::size_t kind);

/// A change of mode. First the expired clock goes. Then clocks are dropped at random or started new, until there are as
/// many of each kind as the target has.
struct ClockMove {
    std::size_t target;  ///< one past the last mode if it leaves the graph
    double chance = 1;   ///< given that a clock of this kind has expired
    std::size_t expired = no_kind;
    /// The kinds that drop to these counts on the way, below those at both ends.
    std::vector<RunningClocks> kept = {};
    double earned = 0;       ///< the mean of what the question counts, such as the firings of one transition
    bool is_undone = false;  ///< whether it stands for a move to a mode that is left out, and only restarts its clock
};

struct ListedMode {
    std::vector<RunningClocks> clocks;  ///< by ascending kind
    std::vector<ClockMove> moves = {};
    int failed = 0;  ///< units, where the process knows of them
    double reward = 0;

    [[nodiscard]] std::size_t count(std::size_t kind) const { return clocks_of_kind(clocks, kind).count; }
    [[nodiscard]] double speed(std::size_t kind) const { return clocks_of_kind(clocks, kind).speed; }
};

/// Solving is quickest if most moves go to later modes.
struct ModeGraph {
    std::size_t kinds = 0;
    std::vector<ListedMode> modes;
    std::size_t up_modes = 0;       ///< the modes with a lower index are up
    std::vector<ClockMove> starts;  ///< with new clocks

    [[nodiscard]] std::size_t size() const { return modes.size(); }
    /// How many clocks of a kind keep their age through a move from this mode.
    [[nodiscard]] std::size_t kept(std::size_t mode, const ClockMove& move, std::size_t kind) const;
    /// Whether no mode was left out, so that no move has `is_undone` set.
    [[nodiscard]] bool is_whole() const;
    /// The probability that the process starts outside the graph.
    [[nodiscard]] double lost_at_start() const;
    /// The modes that are up, which a failure leaves.
    [[nodiscard]] ModeGraph until_failure() const;
};

/// The number of ways to put n clocks into m phases, C(n + m - 1, n); infinite if it overflows.
double arrangements(std::size_t clocks, std::size_t phases);

/// The number of states of one mode, and of all modes, for given numbers of phases of each kind.
double mode_states(const ListedMode& mode, const std::vector<std::size_t>& phases);
double chain_states(const ModeGraph& graph, const std::vector<std::size_t>& phases);

/// The most clocks of each kind that ever run at once.
std::vector<std::size_t> most_clocks(const ModeGraph& graph);

}  // namespace standfast::detail
