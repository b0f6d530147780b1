// Which sets of failed blocks bring a system down: gates over the blocks and over one another.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "standfast/detail/once.hpp"

namespace standfast::detail {

class DecisionDiagram;

/// A vote, which is up while `needed` of its inputs are, or else a network.
struct Gate {
    std::vector<std::size_t> inputs;  ///< nodes: the blocks come first, and then the gates
    std::size_t needed = 0;
    /// For a network, `arrows[k]` has the positions among the inputs to which arrows lead from input k. The position
    /// after the last input stands for the entrance as a source, and for the exit as a target.
    std::vector<std::vector<std::size_t>> arrows = {};

    [[nodiscard]] bool is_network() const { return !arrows.empty(); }
    [[nodiscard]] bool is_series() const { return !is_network() && needed == inputs.size(); }
};

/// Each gate comes after its inputs, and the last one is the system.
class Logic {
  public:
    Logic(std::size_t blocks, std::vector<Gate> gates);

    [[nodiscard]] std::size_t blocks() const { return blocks_; }
    [[nodiscard]] std::size_t nodes() const { return blocks_ + gates_.size(); }
    [[nodiscard]] std::size_t top() const { return nodes() - 1; }
    [[nodiscard]] const std::vector<Gate>& gates() const { return gates_; }
    [[nodiscard]] const Gate& gate(std::size_t node) const { return gates_[node - blocks_]; }

    /// Made on first use; null if it would pass its limit of nodes.
    [[nodiscard]] const DecisionDiagram* decisions() const;

  private:
    friend class LogicState;
    struct Use {
        std::uint32_t node;
        std::uint32_t position;  ///< among its inputs
    };

    std::size_t blocks_;
    std::vector<Gate> gates_;
    std::vector<std::vector<Use>> uses_;  ///< of each node
    Once<DecisionDiagram> decisions_;
};

/// The state of every gate, updated as one block at a time changes. All start up, and the logic must outlive it.
class LogicState {
  public:
    explicit LogicState(const Logic& logic);

    [[nodiscard]] bool is_down(std::size_t node) const { return nodes_[node].down; }
    [[nodiscard]] bool is_down() const { return nodes_.back().down; }

    /// The number of arrows that searches for a path have followed since this was last asked.
    [[nodiscard]] std::size_t take_searched() { return std::exchange(searched_, 0); }

    void set(std::size_t node, bool down) {
        if (nodes_[node].down == down) return;
        nodes_[node].down = down;
        for (const Logic::Use use : logic_->uses_[node]) {
            Node& gate = nodes_[use.node];
            if (gate.first_mark == no_marks) {
                gate.spare += down ? -1 : 1;
                if ((gate.spare < 0) != gate.down) set(use.node, down);
            } else if (down ? !gate.down && on_path_[gate.first_mark + use.position] != 0 : gate.down) {
                set(use.node, !find_path(use.node));
            }
        }
    }

  private:
    static constexpr std::uint32_t no_marks = UINT32_MAX;
    struct Node {
        bool down = false;
        std::int32_t spare = 0;               ///< the further inputs that a vote can lose
        std::uint32_t first_mark = no_marks;  ///< where a network's inputs start in `on_path_`
    };

    /// Whether a network has a working path. It marks one, and need not look again until that is broken.
    bool find_path(std::size_t node);

    const Logic* logic_;
    std::vector<Node> nodes_;
    std::vector<std::uint8_t> on_path_;
    std::vector<std::size_t> came_from_;
    std::vector<std::size_t> reached_;
    std::size_t searched_ = 0;
};

/// The positions of a network's inputs in the order of their distance from its entrance, as far as they can be reached.
/// The exit is among them if it can.
std::vector<std::size_t> by_distance(const Gate& network);

}  // namespace standfast::detail
