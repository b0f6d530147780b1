// The flows that the blocks and structures of a diagram can carry, given which are down.
#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <vector>

#include "system/mechanics.hpp"
#include "system/output/maximum_flow.hpp"
#include "system/process/logic_state.hpp"

namespace standfast::detail {

/// Whether anything in it has a finite capacity. Otherwise its flow is unlimited while it is up, and 0 while down.
bool has_capacities(const Diagram& diagram);

/// A block's capacity while it is up, given the number of its own failed units.
double flow_of(const Diagram::Block& block, int failed = 0);

/// The share of the demand that this flow does not meet.
inline double lost_share(double flow, double demand) {
    return flow >= demand * (1 - same_flow) ? 0 : (demand - flow) / demand;
}

/// Whether it comes before the `other` in the order of Output, by more than rounding.
inline bool is_below(const Output& output, const Output& other) {
    return output.is_up != other.is_up ? other.is_up : output.flow < other.flow * (1 - same_flow);
}

/// A flow between two ascending `levels` is shared between them, so that its mean is kept.
struct Rounded {
    Rounded(double flow, std::span<const double> levels);

    std::size_t lower = 0;
    double upper_share = 0;  ///< that goes to the next level
};

class Flows {
  public:
    explicit Flows(const Diagram& diagram);

    /// From what its inputs pass. For a standby, that is nothing unless the part runs.
    [[nodiscard]] double of_gate(std::size_t node, std::span<const double> inputs, bool is_down) const;
    /// With every block up, and the first parts of each standby running.
    [[nodiscard]] double full(std::size_t node) const { return full_[node]; }
    /// Of each node, where the first parts of each standby that are up run, and no buffer has ended.
    [[nodiscard]] std::vector<double> of_nodes(const LogicState& state) const;
    [[nodiscard]] const FlowNetwork& network(std::size_t node) const { return networks_.at(node); }
    /// The approximate time to evaluate all gates, in nanoseconds.
    [[nodiscard]] double work() const { return work_; }

  private:
    std::shared_ptr<const Logic> logic_;
    std::map<std::size_t, FlowNetwork> networks_;
    std::vector<double> full_;
    double work_ = 0;
};

}  // namespace standfast::detail
