// Which blocks of a diagram must be solved together.
//
// At any one time, blocks are independent unless they share a crew, a stock, a standby or a buffer. For the time to the
// first system failure, that independence is not enough: two repairable blocks that back each other up fail the system
// only if their outages overlap, which neither's own reliability tells. Either way the system is a series of modules
// that are independent of one another. Through outages, any other structure that shares nothing with the rest can be a
// module too.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "system/logic_modules.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

struct Modules {
    /// With `until_failure`, for the time to the first system failure. The diagram must have its decisions.
    Modules(const Diagram& diagram, bool until_failure);
    /// For a caller who combines the systems itself.
    Modules(const Diagram& diagram, std::vector<bool> blocks_alone, std::vector<Diagram> other_systems);

    /// The blocks whose own answers are combined by the `logic`. The others count as up there.
    std::vector<bool> alone;
    /// The diagram's own, but that one block of each module that is not in series stands for all of it.
    std::shared_ptr<const Logic> logic;
    /// The different systems that the others form, and the index among them of each module in series. The first two
    /// blocks of each are constants that stand for the blocks outside it.
    std::vector<Diagram> systems;
    std::vector<std::size_t> in_series;
    struct Nested {
        std::size_t block;
        std::size_t system;
    };
    std::vector<Nested> nested;
    /// Whether no module was left out, as it has no bearing on whether the system is down.
    bool is_complete = true;
    /// Whether the diagram is one such system and no more.
    bool indivisible = false;
};

/// A node that shares nothing with the rest of its diagram, as a diagram of its own.
struct Module {
    /// Its first blocks: one that is up for good, and one that is down.
    static constexpr std::size_t constants = 2;

    Nodes nodes;  ///< of the whole, ascending
    Diagram diagram;

    [[nodiscard]] std::size_t top() const { return nodes.back(); }
    /// The number that one of those nodes has in the module.
    [[nodiscard]] std::size_t inner(std::size_t node) const;
};

/// For measures that continue through outages: the smallest modules that contain every dependence between blocks,
/// deferred maintenance included. `with_groups` adds each other block that can run at partial capacity. Unlike Modules,
/// these keep every gate and block as it is.
std::vector<Module> coupled_modules(const Diagram& diagram, bool with_groups);
Module module_at(const Diagram& diagram, std::size_t top);

bool are_alike(const Diagram& first, const Diagram& second);

/// One of those `systems`; as a plant if it is a k-out-of-n gate of identical units, whose Markov chain is far smaller.
Mechanics as_one_system(Diagram module);

}  // namespace standfast::detail
