// The maximum flow of a network from its entrance to its exit, where each input has a capacity and arrows have none. By
// shortest augmenting paths: Edmonds and Karp (1972), "Theoretical improvements in algorithmic efficiency for network
// flow problems".
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "system/logic.hpp"

namespace standfast::detail {

/// The relative tolerance within which two flows are equal. It is far above the rounding of a sum of 10,000 decimal
/// capacities in practice, so that ten times 0.1 meets a demand of 1.
inline constexpr double same_flow = 1e-12;

class FlowNetwork {
  public:
    explicit FlowNetwork(const Gate& network);

    /// It stops at `enough`. Unless `through` is empty, it gets the flow through each input.
    double maximum(std::span<const double> capacities, double enough, std::span<double> through = {}) const;

    /// The approximate time of a call of `maximum`, in nanoseconds.
    [[nodiscard]] double work() const { return 12 * static_cast<double>(heads_.size()); }

  private:
    /// Input k is the edge 2k, from the point 2k to the point 2k + 1. The reverse of an edge has the next number.
    std::vector<std::size_t> heads_;
    std::vector<std::vector<std::size_t>> leaving_;  ///< each point; the last two are the exit and the entrance
};

}  // namespace standfast::detail
