// A diagram's independent parts, as its output needs them.
//
// A block that passes all or nothing is one part. A group whose running units count, or a module of blocks that depend
// on each other, is a part for each step between its outputs: the same system, which is down while it is below that
// step. So each has the solvers of any system, and its small probabilities keep their digits.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "solvers/diagram/parts.hpp"
#include "system/output/output_law.hpp"

namespace standfast::detail {

struct OutputParts {
    /// None if a module has too many outputs. See OutputLaw for the `demand`.
    static std::optional<OutputParts> of(const Diagram& diagram, double demand);

    DiagramParts parts;
    std::vector<OutputSource> sources;
    std::vector<std::vector<std::size_t>> steps;  ///< of each source: a part for each output after the first
    OutputLaw law;
};

/// Why the output cannot be had from such parts, if so.
Reasons output_obstacles(const Diagram& diagram, bool long_run);

}  // namespace standfast::detail
