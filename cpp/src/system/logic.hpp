// The structure function, which says which sets of failed blocks bring a system down: gates over the blocks and over
// one another.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "standfast/detail/once.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

class DecisionDiagram;

/// Whether all the inputs of a vote (a k-out-of-n gate) run, or only those that are needed. If it is `reverting`, those
/// are the first that are up.
enum class Switching : std::uint8_t { none, standby, reverting };

/// The flow through a vote: the minimum or the sum of its inputs' flows, or its own full capacity regardless of them.
/// The `_while_up` kinds have no flow while the gate is down.
enum class Passing : std::uint8_t { least, sum, sum_while_up, all_while_up };

/// A vote, which is up while `needed` of its inputs are, or else a network.
///
/// A standby and a buffer are votes that also have a memory. Only the rules of the process know of that; to the
/// decision diagram and to a LogicState they are plain votes.
struct Gate {
    std::vector<std::size_t> inputs;  ///< nodes: the blocks come first, and then the gates
    std::size_t needed = 0;
    /// For a network, `arrows[k]` has the positions among the inputs to which arrows lead from input k. The position
    /// after the last input stands for the entrance as a source, and for the exit as a target.
    std::vector<std::vector<std::size_t>> arrows = {};
    Switching switching = Switching::none;
    double holds = 0;  ///< the time for which a buffer stays up after its one input has gone down
    /// Whether a buffer keeps draining if its input recovers and goes down again at the same instant.
    bool joins_outages = false;
    Passing passing = Passing::least;
    double capacity = infinity;
    double demand = 1;  ///< of the diagram whose top this is

    [[nodiscard]] bool is_network() const { return !arrows.empty(); }
    [[nodiscard]] bool is_standby() const { return switching != Switching::none; }
    [[nodiscard]] bool is_buffer() const { return holds > 0; }
    [[nodiscard]] bool has_memory() const { return is_standby() || is_buffer(); }
    [[nodiscard]] bool is_series() const { return !is_network() && !has_memory() && needed == inputs.size(); }
    [[nodiscard]] bool stops_while_down() const { return passing >= Passing::sum_while_up; }
    bool operator==(const Gate&) const = default;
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

    /// How many times a node is an input.
    [[nodiscard]] std::size_t uses(std::size_t node) const { return uses_[node].size(); }
    /// This node and all that lead to it, ascending.
    [[nodiscard]] std::vector<std::size_t> under(std::size_t node) const;
    /// For each node, whether it leads to a gate of this kind.
    [[nodiscard]] std::vector<bool> within(bool (Gate::*is_kind)() const) const;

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

/// The positions of a network's inputs in the order of their distance from its entrance, as far as they can be reached.
/// The exit is among them if it can.
std::vector<std::size_t> by_distance(const Gate& network);

}  // namespace standfast::detail
