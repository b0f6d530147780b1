// Importance measures and minimal cut sets: which blocks cause a system's downtime or lost production.
#pragma once

#include <cstddef>
#include <optional>

#include "solvers/diagram/importance.hpp"

namespace standfast::detail {

struct RankedBlocks : Ranking<BlockImportance> {
    double criticality_error = 0;  ///< the largest, as far as it is known
};

/// A caller with many questions may give it a `budget`.
RankedBlocks rank_blocks(const Composition& given, std::optional<double> t, const ImportanceOptions& asked,
                         const Budget* budget = nullptr);

Ranking<CutSet> rank_cut_sets(const Composition& given, std::optional<double> t, std::size_t limit);

}  // namespace standfast::detail
