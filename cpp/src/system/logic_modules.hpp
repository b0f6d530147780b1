// A module is a node that shares nothing under it with the rest (Dutuit and Rauzy 1996, "A linear-time algorithm to
// find modules of fault trees").
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "system/logic.hpp"

namespace standfast::detail {

using Nodes = std::vector<std::size_t>;

/// For each node, the top of the smallest module that contains it.
Nodes least_modules(const Logic& logic);
/// The same where blocks lead on to a number of `resources`, whose numbers come after those of the nodes.
Nodes least_modules(const Logic& logic, std::size_t resources, const std::function<Nodes(std::size_t)>& children_of);

/// The gates from one node down to some others, which are its blocks.
struct LocalLogic {
    LocalLogic(const Logic& whole, std::size_t own_top, const std::function<bool(std::size_t)>& is_variable);

    /// Whether it is one vote on different variables.
    [[nodiscard]] bool is_vote() const;

    std::size_t top;
    Nodes variables;  ///< ascending
    std::shared_ptr<const Logic> logic;
};

}  // namespace standfast::detail
