// The distribution of a flow as a table of its levels (possible values), and that of the sum or the minimum of two
// independent ones: the capacity outage table of Billinton and Allan (1996), "Reliability evaluation of power systems".
//
// A plant's loss of production is a convex function of each flow within it. So merging close levels into their mean can
// only lower the expected loss (Jensen's inequality), and sharing each level between its neighbours on a grid can only
// raise it. The truth lies between the two, whose gap falls as the square of the grid's step.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace standfast::detail {

struct CapacityRow {
    double flow;
    double chance;
    double most;  ///< the chance if all the probabilities that it was made of are at the top of their errors
};

/// By ascending flow, which may end with infinity.
using CapacityTable = std::vector<CapacityRow>;

enum class Operation : std::uint8_t { sum, least };
enum class Merging : std::uint8_t { into_means, onto_grid };

/// Adds to `total` the rows of `table`, each combined with the `other` row and capped at `enough`.
void add_combined(CapacityTable& total, const CapacityTable& table, const CapacityRow& other, Operation operation,
                  double enough);
void add_table(CapacityTable& total, const CapacityTable& table);
/// For rows in any order.
CapacityTable sorted_table(std::vector<CapacityRow> rows);

/// Moves the probability of the levels up to `flow` onto 0 and the greatest of them, keeping the mean. That is exact
/// for a function that is linear there.
void merge_below(CapacityTable& table, double flow);
/// Leaves about `most_rows` rows, and at least half as many if they fill their range.
void merge_levels(CapacityTable& table, std::size_t most_rows, Merging merging);

}  // namespace standfast::detail
