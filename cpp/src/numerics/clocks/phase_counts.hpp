// Independent copies of one absorbing chain, known only by how many are in each phase.
//
// The arrangements of n copies are numbered from 0, in such a way that the move of a copy to a later phase raises
// the number. That is the order that Gauss-Seidel sweeps need.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace standfast::detail {

/// For each arrangement, the arrangements that it becomes, each with a rate or a probability.
class CountChange {
  public:
    struct Outcome {
        std::size_t arrangement;
        double weight;
    };

    [[nodiscard]] std::span<const Outcome> operator[](std::size_t from) const {
        return {outcomes_.data() + (from == 0 ? 0 : ends_[from - 1]), outcomes_.data() + ends_[from]};
    }
    [[nodiscard]] double total(std::size_t from) const;

  private:
    friend class PhaseCounts;
    void end_row();

    std::size_t copies_ = 0;  ///< afterwards
    std::vector<std::size_t> ends_;
    std::vector<Outcome> outcomes_;
};

class PhaseCounts {
  public:
    /// For up to `most` copies, each of which starts by `initial` and moves by the sub-generator.
    PhaseCounts(std::vector<double> initial, std::vector<std::vector<double>> generator, std::size_t most);

    [[nodiscard]] std::size_t size(std::size_t copies) const;

    [[nodiscard]] CountChange same(std::size_t copies) const;
    [[nodiscard]] CountChange ageing(std::size_t copies) const;    ///< one copy changes its phase
    [[nodiscard]] CountChange ending(std::size_t copies) const;    ///< one is absorbed
    [[nodiscard]] CountChange clearing(std::size_t copies) const;  ///< all are removed

    /// Follows `change` by starting new copies, or by removing ones picked at random, until there are `copies`.
    void resize(CountChange& change, std::size_t copies) const;

  private:
    using Counts = std::vector<std::size_t>;
    [[nodiscard]] std::size_t number(const Counts& counts) const;
    void arrange(std::size_t number, std::size_t copies, Counts& counts) const;
    template <class Step>
    [[nodiscard]] CountChange after(const CountChange& change, std::size_t copies, Step step) const;

    std::vector<double> initial_;
    std::vector<std::vector<double>> generator_;
    std::vector<double> exits_;
    /// offsets_[p][n]: the arrangements of fewer than n copies in the phases after p.
    std::vector<std::vector<std::size_t>> offsets_;
};

}  // namespace standfast::detail
