// The unique table and the cache of computed results with which binary decision diagrams are built (Brace, Rudell and
// Bryant 1990, "Efficient implementation of a BDD package").
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <vector>

namespace standfast::detail {

using NodeIndex = std::uint32_t;

/// The first two nodes are the terminals: the system is up, and it is down. Every other comes after those that it leads
/// to.
inline constexpr NodeIndex up_node = 0;
inline constexpr NodeIndex down_node = 1;

struct DecisionNode {
    std::uint32_t level;  ///< its block's position in the variable order; greatest for the terminals
    NodeIndex if_up;
    NodeIndex if_down;

    bool operator==(const DecisionNode&) const = default;
};

/// Thrown past a store's limit of nodes, or of work in proportion to it.
struct TooManyNodes : std::exception {};

class NodeStore {
  public:
    explicit NodeStore(std::size_t most_nodes);

    [[nodiscard]] const std::vector<DecisionNode>& nodes() const { return nodes_; }
    NodeIndex node(DecisionNode wanted);

    /// `if_down` where the condition is down, and else `if_up`.
    NodeIndex choose(NodeIndex condition, NodeIndex if_down, NodeIndex if_up);

    // A node can also stand for a family of sets of blocks: those of `if_up`, and those of `if_down` with its own block
    // added (Minato 1993, "Zero-suppressed BDDs for set manipulation in combinatorial problems"). `up_node` is then the
    // empty family, and `down_node` the family that holds only the empty set. One store serves one of the two readings.
    NodeIndex family(DecisionNode wanted) { return wanted.if_down == up_node ? wanted.if_up : node(wanted); }
    NodeIndex without(NodeIndex sets, NodeIndex others);

  private:
    using Operands = std::array<NodeIndex, 3>;
    struct Result {
        Operands operands{};  ///< never all 0
        NodeIndex node = 0;
    };

    /// An operation is known at once, or else is a node at some level over the same operation on two simpler operands.
    struct Split {
        std::uint32_t level;
        Operands if_up;
        Operands if_down;
    };

    /// It keeps its own stack, as a path may pass through every block. `known` may simplify the operands.
    template <class Known, class Divide, class Join>
    NodeIndex apply(Operands operands, const Known& known, const Divide& divide, const Join& join);
    [[nodiscard]] std::size_t slot_of(const DecisionNode& wanted) const;

    std::size_t most_nodes_;
    std::size_t work_ = 0;
    std::vector<DecisionNode> nodes_;
    std::vector<NodeIndex> slots_;  ///< a hash table of the nodes, with 0 where it is free
    struct Frame {
        Operands operands;
        Split split;
        std::optional<NodeIndex> if_up = {};  ///< once that branch is done
    };
    std::vector<Frame> stack_;
    std::vector<Result> results_;  ///< a new one replaces any that has its hash
};

}  // namespace standfast::detail
