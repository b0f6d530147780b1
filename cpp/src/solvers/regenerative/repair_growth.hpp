// With exponential lives, the number of failed units only grows during a repair, as a Markov chain G of its own. The
// discounted time at level j during a repair that began at level i is entry (i, j) of
//
//     ∫ exp(-s y) P(Y > y) exp(G y) dy = Σ weight_k(s) (1 + G / rate)^k,
//
// by uniformisation (see numerics/markov/transient.hpp), a sum of positive terms at s = 0. The powers do not depend on
// s, and each is kept only where it is above rounding.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "distributions/poisson_weights.hpp"
#include "numerics/markov/markov_chain.hpp"

namespace standfast::detail {

class RepairGrowth {
  public:
    /// `growth` moves upwards only, and no repair begins in its state 0. None if the tables would be too large.
    static std::optional<RepairGrowth> make(const MarkovChain& growth, const Law& repair);

    [[nodiscard]] Matrix<Complex> operator()(Complex s) const;
    [[nodiscard]] double error() const { return weights_.error(); }  ///< relative
    [[nodiscard]] double cost() const;                               ///< microseconds for one s

  private:
    /// One row of one power.
    struct Band {
        std::size_t first;
        std::size_t count;
        double arrived;  ///< the probability of entering an absorbing last level at this tick
    };
    struct Row {
        std::vector<Band> bands;  ///< by ticks
        std::vector<double> entries;
    };

    RepairGrowth(PoissonWeights weights, double rate) : weights_(std::move(weights)), rate_(rate) {}
    [[nodiscard]] Row powers(const MarkovChain& growth, std::size_t start) const;

    PoissonWeights weights_;
    double rate_;  ///< the uniformisation rate; a tick is one event of that Poisson process
    std::vector<Row> rows_;
    std::size_t size_ = 0;  ///< of all rows, in doubles
};

}  // namespace standfast::detail
