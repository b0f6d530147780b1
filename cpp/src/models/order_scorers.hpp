// Ways to score many orders of one pool's units quickly.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "solvers/unrepaired/unit_sequence.hpp"

namespace standfast::detail {

/// The units' positions in the sequence, in order of use.
using Order = std::vector<std::size_t>;

class Scorer {
  public:
    virtual ~Scorer() = default;

    /// The score increases with the MTTF, or with the reliability at the time asked for. The work on a prefix shared
    /// with the previous order is not repeated.
    [[nodiscard]] virtual double score(const Order& order) = 0;

    /// The approximate number of multiplications in all scores so far.
    [[nodiscard]] virtual double work() const = 0;
};

/// The model's own solvers at their default tolerance. They share no work.
std::unique_ptr<Scorer> exact_scorer(const UnitSequence& sequence, std::optional<double> t);

/// An approximation that improves with the refinement `level`, from 0; null if that level exceeds the memory limits.
/// With two active units it is a coarse form of their solvers, and else a simulation of all orders with common random
/// numbers.
std::unique_ptr<Scorer> quick_scorer(const UnitSequence& sequence, std::optional<double> t, unsigned level);

}  // namespace standfast::detail
