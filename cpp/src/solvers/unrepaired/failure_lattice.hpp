// The joint distribution of the times at which the two running units will fail, on the lattice 0, h, 2h, ...
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "numerics/linear/dense.hpp"

namespace standfast::detail {

/// Nothing is subtracted, so small probabilities are relatively accurate. A step costs up to nodes³ / 3 products.
class FailureLattice {
  public:
    /// Before the first unit: both slots (positions for a running unit) are empty at time 0.
    explicit FailureLattice(std::size_t nodes);

    /// After one more unit, whose life has the mass `life[k]` at node k, and `beyond` past the last node.
    [[nodiscard]] FailureLattice after(std::span<const double> life, double beyond = 0) const;

    /// For each node, the probability that the later failure falls there.
    [[nodiscard]] std::vector<double> last_failure() const;
    /// The probability that a failure falls past the last node.
    [[nodiscard]] double escaped() const { return escaped_; }
    /// The number of multiplications so far.
    [[nodiscard]] double work() const { return work_; }

  private:
    Matrix<double> mass_;  ///< by the later failure, then the earlier
    double escaped_ = 0;
    double work_ = 0;
};

}  // namespace standfast::detail
