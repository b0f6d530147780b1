// Translates the user's structures, which refer to blocks by name, into logic gates over the blocks.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "solvers/diagram/importance.hpp"
#include "standfast/models/block_diagram.hpp"
#include "system/logic.hpp"

namespace standfast::detail {

/// A name, or else a gate whose inputs are the `parts`.
struct StructureNode {
    std::string name;
    std::vector<Structure> parts = {};
    Gate gate = {};
    std::size_t depth = 0;
    std::size_t size = 1;

    static const StructureNode& of(const Structure& structure) { return *structure.node_; }
};

/// Checks the parameters.
Composition composition_of(const BlockDiagram::Parameters& parameters);

/// Warnings about preventive maintenance and capacities that are probably unintended.
std::vector<std::string> warnings_about(const Composition& given);

}  // namespace standfast::detail
