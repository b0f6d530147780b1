// Importance measures of a diagram's independent blocks for its unavailability, and its likeliest cut sets.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "solvers/diagram/parts.hpp"
#include "standfast/models/block_diagram.hpp"
#include "system/logic.hpp"

namespace standfast::detail {

/// A diagram as it was given, in which another diagram is one block.
struct Composition {
    struct Named {
        std::string name;
        std::size_t node;
    };

    std::vector<std::string> names;
    std::vector<std::shared_ptr<const Diagram>> blocks;  ///< equal blocks share one pointer
    std::vector<double> capacities;                      ///< of the blocks
    std::vector<Named> structures;
    std::shared_ptr<const Logic> logic;
    Diagram whole;  ///< with the blocks of inner diagrams in their place
    Nodes nodes;    ///< of the whole, for each of these

    static const Composition& of(const BlockDiagram& diagram) { return *diagram.given_; }
};

/// At a time, as a mean up to one, or with neither in the long run.
struct RankingTime {
    std::optional<double> at = {};
    std::optional<double> over = {};
};

/// What one node means to the system's unavailability, or to its loss of production.
struct Influence {
    double down = 0;  ///< the node's own probability of being down
    double system_if_up = 0;
    double critical = 0;  ///< the rise from `system_if_up` if the node is down (Birnbaum importance)
    double gain = 0;      ///< the fall in the system's value if the node were never down
    double blamed = 0;    ///< the part of the system's value in which a minimal cut set with the node is down
};

struct Influences {
    double system = 0;
    std::vector<std::optional<Influence>> of_nodes;  ///< for each block, and each gate that is a module
    bool is_blame_bound = false;                     ///< whether some cut sets were too many, and `blamed` is too high
};

// Both take the blocks as independent, and throw if one has no answer.
Influences independent_influences(const Composition& given, RankingTime time, PartQuestions& questions);
std::vector<CutSet> likeliest_cut_sets(const Composition& given, std::optional<double> time, std::size_t limit,
                                       PartQuestions& questions);

[[noreturn]] void refuse_ranking(const std::string& why);

}  // namespace standfast::detail
