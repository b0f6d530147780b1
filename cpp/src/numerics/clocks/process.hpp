// A process that is driven by clocks (Glynn 1989, "A GSMP formalism for discrete event systems"). In each of its modes
// so many clocks of each kind run. The clocks of one kind have one law, and are not told apart.
//
// Given phases for each law, it is a linear chain whose states count the clocks in each phase: a Markov chain if the
// laws are phase-type (exact_chain.hpp), and else one with signed rates (signed_chain.hpp).
#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <vector>

namespace standfast::detail {

inline constexpr std::size_t no_kind = std::numeric_limits<std::size_t>::max();

/// A change of mode. First the expired and the cleared clocks go. Then clocks are dropped at random or started new,
/// until there are as many of each kind as the target has.
struct ClockMove {
    std::size_t target;
    double factor = 1;              ///< a probability if a clock expires, and else a rate
    std::size_t expired = no_kind;  ///< the kind of which one clock has run out
    std::size_t cleared = no_kind;  ///< a kind whose clocks are all taken away
};

struct ClockProcess {
    std::size_t modes;        ///< a move to this number or a higher one leaves the process
    std::size_t inner_modes;  ///< the first so many, whose rate of being left is wanted
    std::size_t first_mode;   ///< where it starts, with new clocks
    std::function<std::size_t(std::size_t mode, std::size_t kind)> clocks;
    /// The factors of all moves in which the same kind expires add up to 1. Solving is quickest if most moves go to
    /// later modes.
    std::function<std::vector<ClockMove>(std::size_t mode)> moves;
};

/// The number of ways to put so many clocks into so many phases; infinite if it overflows.
double arrangements(std::size_t clocks, std::size_t phases);

/// The states of one mode, and of all, with so many phases for each kind.
double mode_states(const ClockProcess& process, std::size_t mode, const std::vector<std::size_t>& phases);
double chain_states(const ClockProcess& process, const std::vector<std::size_t>& phases);

/// The most clocks of a kind that ever run at once.
std::size_t most_clocks(const ClockProcess& process, std::size_t kind);

}  // namespace standfast::detail
