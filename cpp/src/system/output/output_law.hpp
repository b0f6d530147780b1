// The distribution of a structure's output, from those of independent nodes under it.
//
// A gate folds in its inputs one by one. A node that several gates share is handled by conditioning: it is fixed at
// each of its outputs in turn, at the lowest gate through which all its uses lead. Every probability is a sum of
// products, so small ones keep their digits.
#pragma once

#include <cstddef>
#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "system/output/capacity_table.hpp"
#include "system/output/flows.hpp"

namespace standfast::detail {

struct OutputTable {
    CapacityTable down;
    CapacityTable up;

    CapacityTable& of(bool is_up) { return is_up ? up : down; }
    [[nodiscard]] const CapacityTable& of(bool is_up) const { return is_up ? up : down; }
    /// Whether it is up or down.
    [[nodiscard]] CapacityTable joined() const;
};

/// A node whose distribution will be given, with all the outputs that it can have, ascending.
struct OutputSource {
    std::size_t node;
    std::vector<Output> outputs;
};

/// The outputs of a block alone.
std::vector<Output> outputs_of(const Diagram::Block& block);

/// The limits within which a distribution is computed, followed by the work done and the approximations made.
struct TableResolution {
    std::size_t most_levels;
    double least_chance = 0;  ///< cases that are less likely are left out
    double most_work = infinity;
    Merging merging = Merging::onto_grid;

    double work = 0;
    double left_out = 0;  ///< a bound on the chance of those cases
    bool has_merged = false;
};

/// The work would pass its limit, or the method does not apply.
struct NoOutputLaw : std::exception {};

class OutputLaw {
  public:
    /// Of the diagram's top. With a finite `demand`, the distribution is right only as far as the mean of `lost_share`
    /// can tell, and has far fewer levels.
    OutputLaw(const Diagram& diagram, std::span<const OutputSource> sources, double demand = infinity);

    /// From a table for each source. Throws NoOutputLaw.
    [[nodiscard]] OutputTable table(std::span<const OutputTable> of_sources, TableResolution& resolution) const;

    /// The flow beyond which more from this node changes nothing.
    [[nodiscard]] double enough(std::size_t node) const { return nodes_[node].enough; }

    /// Every output that the diagram can have, ascending, and perhaps some that it cannot. Its blocks need not be
    /// independent. None if there are more than `most`, or too hard to find.
    static std::optional<std::vector<Output>> possible_outputs(const Diagram& diagram, std::size_t most);

  private:
    class Evaluation;

    struct Node {
        std::optional<std::size_t> source = {};
        std::size_t uses = 0;
        std::vector<std::size_t> conditions = {};  ///< the nodes that are fixed at this gate, ascending
        bool is_module = true;                     ///< whether no node under it is fixed above it
        bool is_counted = false;                   ///< whether a gate above passes nothing while it is down
        double greatest = 0;
        double least_positive = infinity;
        double enough = 0;
        double linear_below = infinity;  ///< the loss is linear in this node's flow up to here
    };

    void find_conditions();
    void find_ranges(std::span<const OutputSource> sources);
    void pass_down_ranges(std::size_t node);
    [[nodiscard]] bool is_gate(std::size_t node) const { return nodes_[node].uses > 0 && !nodes_[node].source; }

    std::shared_ptr<const Logic> logic_;
    Flows flows_;
    std::vector<Node> nodes_;
    bool lists_outputs_ = false;  ///< for `possible_outputs`, whose chances mean nothing
};

}  // namespace standfast::detail
