// The full chain of signed phases, whose rates are constant. It is matrix-free: applying it takes a few operations per
// state.
//
// A vector holds the real and imaginary part of each state in turn, so that real Krylov methods can work on it.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "numerics/clocks/chain_layout.hpp"
#include "numerics/markov/markov_chain.hpp"

namespace standfast::detail {

/// The estimated nanoseconds of a sweep for given numbers of phases, found without building the chain.
double sweep_cost(const ModeGraph& graph, const std::vector<std::size_t>& phases);

class SignedChain {
  public:
    /// The graph must outlive it.
    SignedChain(const ModeGraph& graph, std::vector<SignedPhases> phases);

    [[nodiscard]] std::size_t modes() const { return graph_.size(); }
    [[nodiscard]] std::size_t up_modes() const { return graph_.up_modes; }
    /// Where each mode starts in a vector, and last the length of one.
    [[nodiscard]] const std::vector<std::size_t>& groups() const { return groups_; }
    /// The same for the flows that return to a mode no later than their own.
    [[nodiscard]] const std::vector<std::size_t>& return_groups() const { return return_groups_; }
    [[nodiscard]] std::vector<double> start() const;
    [[nodiscard]] double slowest_time() const { return layout_.slowest_time(); }

    /// The probability of the modes from `first` to before `end`.
    [[nodiscard]] Observable share(std::size_t first, std::size_t end) const;
    /// The rate of the moves from the modes before `end` to that one and later ones.
    [[nodiscard]] Observable leaving_rate(std::size_t end) const;
    [[nodiscard]] Observable earning_rate() const;
    /// The weights that give the probability in the returning flows.
    [[nodiscard]] std::vector<double> return_masses() const;

    /// The results of a sweep, and its workspace.
    struct Sweep {
        std::vector<double> times;  ///< discounted, in each state
        std::vector<double> returns;
        std::vector<Complex> flows;
        std::vector<Complex> scratch;
    };
    /// Carries a `source` in the states and the `returns` of an earlier sweep, either of which may be empty, through
    /// the modes in their order: one step of block Gauss-Seidel for x (shift - Q) = source.
    void sweep(double shift, std::span<const double> source, std::span<const double> returns, Sweep& result) const;

  private:
    struct Inflow {
        const ChainLayout::Move* move;
        std::optional<std::size_t> returned;  ///< its offset among the returns
    };

    /// The rate of the moves from the modes before `end`, each times its weight.
    [[nodiscard]] Observable rate_of(std::size_t end, const std::function<double(const ClockMove&)>& weight) const;

    const ModeGraph& graph_;
    ChainLayout layout_;
    std::vector<std::vector<Inflow>> inflows_;  ///< of each mode
    std::vector<const ChainLayout::Move*> returning_;
    std::vector<std::size_t> groups_;
    std::vector<std::size_t> return_groups_{0};
};

/// The complex value of a vector under the weights of an Observable, which gives only the real part.
Complex complex_sum(std::span<const double> weights, std::span<const double> vector);

}  // namespace standfast::detail
