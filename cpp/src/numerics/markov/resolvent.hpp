// The expected discounted time in each state of a Markov chain: x (shift - Q) = source.
//
// A generator of small bandwidth is factored by GTH elimination, in which each pivot is a sum of rates (Grassmann,
// Taksar and Heyman 1985, "Regenerative analysis and steady state distributions for Markov chains"). One of large
// bandwidth is solved by Gauss-Seidel sweeps, rescaled so that total outflow equals total inflow; a sweep carries the
// chain through any number of moves to later states and one move back, so stiffness costs nothing if the states are in
// the order in which they tend to follow. Neither subtracts, so every entry has relative accuracy. It fails on a chain
// that is too wide to eliminate and also needs a great many moves back to forget its start.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "numerics/markov/markov_chain.hpp"

namespace standfast::detail {

/// With this shift, x is the time until the exit, or else the stationary distribution divided by the shift.
inline constexpr double vanishing_shift = 1e-280;
/// Past this, a time cannot be told from an infinite one.
inline constexpr double longest_time = 1e-15 / vanishing_shift;

/// The factors of shift - Q within the envelope of its moves. The last state is eliminated first.
class Elimination {
  public:
    explicit Elimination(const MarkovChain& chain);  ///< finds the envelope only

    [[nodiscard]] std::size_t entries() const { return row_start_.back(); }
    [[nodiscard]] double work() const { return work_; }  ///< multiplications needed to factor

    void factor(const MarkovChain& chain, double shift);
    [[nodiscard]] std::vector<double> solve(std::vector<double> source) const;

  private:
    [[nodiscard]] std::size_t index(std::size_t from, std::size_t to) const {
        return row_start_[from] + to - lowest_[from];
    }

    std::vector<std::size_t> lowest_;  ///< the targets of each state, fill included
    std::vector<std::size_t> highest_;
    std::vector<std::size_t> row_start_{0};
    double work_ = 0;
    std::vector<double> rates_;  ///< the pivots are on the diagonal
};

/// For one thread. The chain must outlive it.
class Resolvent {
  public:
    /// Solves for the probabilities `start`. The number of further `solves` to come decides on the method.
    Resolvent(const MarkovChain& chain, double shift, const std::vector<double>& start, int solves = 0);

    [[nodiscard]] const std::vector<double>& times() const { return first_.times; }
    /// The same for another source, which may have both signs.
    [[nodiscard]] std::vector<double> solve(const std::vector<double>& source);
    /// The relative error of the sum over any group, in every solve so far; infinite if one did not converge.
    [[nodiscard]] double precision() const { return precision_; }

  private:
    struct Iterate {
        std::vector<double> times;
        std::vector<double> inflow;  ///< by moves back, to be taken up in the next sweep
    };
    double sweep(const std::vector<double>& source, Iterate& iterate) const;
    [[nodiscard]] std::optional<Iterate> converge(const std::vector<double>& source, double most_sweeps);

    const MarkovChain& chain_;
    double shift_;
    std::optional<Elimination> elimination_;
    std::vector<double> stays_;  ///< the mean discounted length of one visit to each state
    Iterate first_;
    double precision_;
};

}  // namespace standfast::detail
