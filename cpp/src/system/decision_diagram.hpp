// The structure function of a system as a binary decision diagram (BDD) on its blocks (Bryant 1986, "Graph-based
// algorithms for Boolean function manipulation"). Its paths are disjoint events, so for independent blocks a
// probability is a sum of products, with nothing subtracted and no block counted twice. The importance of a block is
// that of Birnbaum (1969), "On the importance of different components in a multicomponent system".
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "system/logic.hpp"
#include "system/node_store.hpp"

namespace standfast::detail {

/// The chances of being down and up. Both are kept, since 1 minus the larger would lose the digits of the smaller.
struct Probabilities {
    double down = 0;
    double up = 1;
};

class DecisionDiagram {
  public:
    /// Building a BDD of this many nodes takes about a second and 100 MB.
    static constexpr std::size_t max_nodes = 2'000'000;
    /// The reason to report if the BDD is too large to build.
    static std::string too_large();

    /// The BDD is left empty if it would exceed `max_nodes`.
    explicit DecisionDiagram(const Logic& logic);

    [[nodiscard]] const std::vector<DecisionNode>& nodes() const { return nodes_; }
    [[nodiscard]] NodeIndex root() const { return static_cast<NodeIndex>(nodes_.size() - 1); }
    [[nodiscard]] std::size_t block_of(const DecisionNode& node) const { return order_[node.level]; }

    // These take the probabilities of each block, and leave in `chances` those of each node.

    /// The probability that the system is down if `down` is set, and otherwise that it is up.
    double chance(std::span<const Probabilities> blocks, bool down, std::vector<double>& chances) const;
    /// Birnbaum's importance: for each block, the chance that the system is down if the block is, and up if it is not.
    /// Returns a bound on the absolute rounding of each if they had to be found as differences, and else 0.
    double critical_chances(std::span<const Probabilities> blocks, std::span<double> critical,
                            std::vector<double>& chances) const;
    /// For other `nodes` that decide on the blocks in the same order.
    void fill_chances(const std::vector<DecisionNode>& nodes, std::span<const Probabilities> blocks, bool down,
                      std::vector<double>& chances) const;

  private:
    /// The same nodes and further ones, among which is for each of them the event that its decision matters.
    struct Critical {
        std::vector<DecisionNode> nodes;
        std::vector<NodeIndex> events;
    };
    [[nodiscard]] Critical find_critical() const;

    std::vector<std::size_t> order_;  ///< the block at each level
    std::vector<DecisionNode> nodes_;
    Once<Critical> critical_;
};

}  // namespace standfast::detail
