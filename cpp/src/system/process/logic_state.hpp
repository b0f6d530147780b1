// Which gates of a diagram are down, as its blocks change.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "system/logic.hpp"

namespace standfast::detail {

/// The state of every gate, updated as one block at a time changes. All start up, and the logic must outlive it.
class LogicState {
  public:
    explicit LogicState(const Logic& logic);

    [[nodiscard]] bool is_down(std::size_t node) const { return nodes_[node].down; }
    [[nodiscard]] bool is_down() const { return nodes_.back().down; }

    /// The number of arrows that searches for a path have followed since this was last asked.
    [[nodiscard]] std::size_t take_searched() { return std::exchange(searched_, 0); }

    void set(std::size_t node, bool down) {
        Node* own = &nodes_[node];
        if (own->down == down) return;
        for (own->down = down; own->has_one_use; own->down = down) {
            const Logic::Use use = own->only_use;
            own = &nodes_[node = use.node];
            if (is_down_after(use, down) == own->down) return;
        }
        pass_to_all_uses(node, down);
    }

  private:
    /// A network of up to this many inputs has a table of whether it is down, by the set of those that are.
    static constexpr std::size_t most_tabled_inputs = 6;
    enum class Rule : std::uint8_t { vote, table, search };

    struct Node {
        bool down = false;
        Rule rule = Rule::vote;
        bool has_one_use = false;
        /// The further inputs that a vote can lose; a bit for each input of a table that is down; or where a searched
        /// network's inputs start in `on_path_`.
        std::int32_t count = 0;
        std::uint64_t table = 0;
        Logic::Use only_use = {};
    };

    /// Takes in the change of one input of a gate.
    bool is_down_after(Logic::Use use, bool down) {
        Node& gate = nodes_[use.node];
        if (gate.rule == Rule::vote) return (gate.count += down ? -1 : 1) < 0;
        if (gate.rule == Rule::table) return (gate.table >> (gate.count ^= 1 << use.position) & 1) != 0;
        const bool may_change =
            down ? !gate.down && on_path_[static_cast<std::size_t>(gate.count) + use.position] != 0 : gate.down;
        return may_change ? !find_path(use.node) : gate.down;
    }

    void pass_to_all_uses(std::size_t node, bool down);

    /// Whether a network has a working path. It marks one, and need not look again until that is broken.
    bool find_path(std::size_t node);

    const Logic* logic_;
    std::vector<Node> nodes_;
    std::vector<std::uint8_t> on_path_;
    std::vector<std::size_t> came_from_;
    std::vector<std::size_t> reached_;
    std::size_t searched_ = 0;
};

}  // namespace standfast::detail
