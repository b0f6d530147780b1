// The minimal cut sets of a system, the most probable first. There may be billions, so they are kept as a
// zero-suppressed decision diagram (Rauzy 1993, "New algorithms for fault trees analysis") and drawn one by one.
#pragma once

#include <cstddef>
#include <optional>
#include <queue>
#include <span>
#include <vector>

#include "system/decision_diagram.hpp"

namespace standfast::detail {

class MinimalCutSets {
  public:
    /// `chances` has each block's probability of being down. `decisions` must outlive this object. Throws if the limit
    /// on the nodes of a decision diagram is exceeded.
    MinimalCutSets(const DecisionDiagram& decisions, std::span<const double> chances);

    /// The blocks of the next cut set, ascending; empty when all have been drawn.
    std::vector<std::size_t> next();

  private:
    /// The sets that have these blocks, and then go on from a node.
    struct Branch {
        double best;  ///< the logarithm of the chance of the likeliest
        NodeIndex node;
        std::vector<std::size_t> blocks;

        bool operator<(const Branch& other) const { return best < other.best; }
    };
    void put_aside(NodeIndex node, std::vector<std::size_t> blocks);

    const DecisionDiagram& decisions_;
    std::vector<double> logarithms_;  ///< of the blocks' chances
    std::vector<DecisionNode> families_;
    std::vector<double> best_;  ///< of each family
    std::priority_queue<Branch> open_;
};

/// For each block, the event that all the other blocks of some minimal cut set with it are down: Fussell (1975), "How
/// to hand-calculate system reliability and safety characteristics".
struct CutSetUnions {
    /// None if they are too large.
    static std::optional<CutSetUnions> of(const Logic& logic);

    std::vector<DecisionNode> nodes;  ///< in the order of the logic's own decisions
    std::vector<NodeIndex> roots;
};

/// For each node up to `root`, whether it can be reached from `root`.
std::vector<bool> reached_from(const std::vector<DecisionNode>& nodes, NodeIndex root);

}  // namespace standfast::detail
