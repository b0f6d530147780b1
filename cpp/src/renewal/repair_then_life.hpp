// The probability that a life ends within a given interval, if it starts at the end of a repair.
#pragma once

#include <optional>
#include <vector>

#include "distributions/partial_sums.hpp"
#include "distributions/residual_life.hpp"

namespace standfast::detail {

/// The distribution of a repair plus the life after it, up to `horizon`.
class RepairThenLife {
  public:
    RepairThenLife(const Law& repair, const Law& life, double horizon);

    [[nodiscard]] bool complete() const { return !table_ || table_->complete(); }
    /// As `chance_within`.
    [[nodiscard]] Approximate within(double from, double width) const;
    /// Where the distribution of the sum has kinks, unless there are thousands.
    [[nodiscard]] std::vector<double> breakpoints() const;

  private:
    // If one distribution is discrete, the sum is a mixture of shifts of the other. Otherwise it is tabulated.
    std::vector<Atom> shifts_;
    Law shifted_;
    std::optional<PartialSum> table_;
};

}  // namespace standfast::detail
