// A diagram's independent parts, as its output needs them.
//
// A two-state block is one part. A multi-state source (a group whose output depends on its running units, or a module
// of dependent blocks) has one part for each output level above the lowest: the same system, counted as down while its
// output is below that level. So each part may use any solver, and small probabilities keep their relative accuracy.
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
