// How much each block of a diagram matters to its unavailability, and its likeliest cut sets.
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
    std::vector<std::string> names;
    std::vector<std::shared_ptr<const Diagram>> blocks;  ///< equal ones are the same
    std::shared_ptr<const Logic> logic;
};

// Both are at a time or else in the long run, take the blocks as independent, and throw if one has no answer. The
// `whole` is the same diagram with its blocks spelled out.
std::vector<BlockImportance> block_importances(const Composition& given, const Diagram& whole,
                                               std::optional<double> time, PartQuestions& questions);
std::vector<CutSet> likeliest_cut_sets(const Composition& given, const Diagram& whole, std::optional<double> time,
                                       std::size_t limit, PartQuestions& questions);

}  // namespace standfast::detail
