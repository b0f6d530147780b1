// Checks the parameters of units, preventive maintenance, standbys, crews and stocks, and converts them into a
// diagram's mechanics.
#pragma once

#include <cstddef>
#include <span>

#include "solvers/diagram/importance.hpp"
#include "standfast/models/block_diagram.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

PlannedWork checked_work(const Preventive& given);
SpareParts checked_stock(const Stock& given);
SingleUnit checked_unit(const Unit::Parameters& given);

/// Whether the block is a Unit itself, rather than a diagram that holds one unit.
bool is_one_unit(const Diagram& block);

/// Checks that the parts of each Standby consist of units that are used nowhere else.
void check_standbys(const Composition& given);

// These add the teams and the stocks that the `units`, which are blocks of the `whole`, may have to wait for.
void share_crews(const BlockDiagram::Parameters& given, std::span<const std::size_t> units, Diagram& whole);
void share_stocks(const BlockDiagram::Parameters& given, std::span<const std::size_t> units, Diagram& whole);

/// Throws if the question has no answer: for a unit that draws on a stock but is asked outside its diagram, or for a
/// steady-state measure whose long-run limit is in doubt.
void check_answerable(const Mechanics& system, Measure measure);

}  // namespace standfast::detail
