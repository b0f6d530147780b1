// The Markov chain of a process whose clocks have phase-type distributions. Its rates are stored one by one, so that
// the methods of markov/ can solve it without a subtraction.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "numerics/clocks/mode_graph.hpp"
#include "numerics/markov/markov_chain.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

inline constexpr std::size_t max_chain_moves = 20'000'000;

struct ExactChain {
    MarkovChain chain;  ///< its groups are the modes
    std::vector<double> start;
    std::vector<double> leaving_rates;  ///< of the up modes, from each of their states
    std::vector<double> earning_rates;  ///< of each state
};

/// The chain for these phases of each kind of clock. None if it would have more than `max_chain_moves` transitions.
std::optional<ExactChain> exact_chain(const ModeGraph& graph, std::vector<Phases> phases);

}  // namespace standfast::detail
