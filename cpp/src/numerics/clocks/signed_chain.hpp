// The chain of a process whose clocks have signed phases. It is known by its action alone, at a few operations a state.
//
// A vector holds the real and imaginary part of each state in turn, so that real Krylov methods can work on it.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "numerics/clocks/ageing.hpp"
#include "numerics/clocks/mode_graph.hpp"
#include "numerics/markov/markov_chain.hpp"

namespace standfast::detail {

/// About the nanoseconds that a sweep takes with so many phases of each kind, found without building anything.
double sweep_cost(const ModeGraph& graph, const std::vector<std::size_t>& phases);

class SignedChain {
  public:
    /// The graph must outlive it.
    SignedChain(const ModeGraph& graph, std::vector<SignedPhases> phases);
    SignedChain(const SignedChain&) = delete;  // its axes point into it
    SignedChain& operator=(const SignedChain&) = delete;

    [[nodiscard]] std::size_t modes() const { return modes_.size(); }
    [[nodiscard]] std::size_t up_modes() const { return graph_.up_modes; }
    /// Where each mode starts in a vector, and last the length of one.
    [[nodiscard]] const std::vector<std::size_t>& groups() const { return groups_; }
    /// The same for the flows that return to a mode no later than their own.
    [[nodiscard]] const std::vector<std::size_t>& return_groups() const { return return_groups_; }
    [[nodiscard]] std::vector<double> start() const;
    /// The time in which the slowest phase of any clock decays.
    [[nodiscard]] double slowest_time() const;

    /// The probability of the modes from `first` to before `end`.
    [[nodiscard]] Observable share(std::size_t first, std::size_t end) const;
    /// The rate of the moves from the modes before `end` to that one and later ones.
    [[nodiscard]] Observable leaving_rate(std::size_t end) const;
    [[nodiscard]] Observable earning_rate() const;
    /// The weights that give the probability in the returning flows.
    [[nodiscard]] std::vector<double> return_masses() const;

    /// What a sweep leaves behind, and room for its work.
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
    /// What leaves a mode by one move. If a clock of a `kind` with several phases expires, that is a flow which
    /// `solve_ageing` finds. For any other move it is in proportion to the states themselves.
    struct Outflow {
        std::size_t mode;
        std::size_t kind;
        std::optional<std::size_t> flow;  ///< its offset among the flows, unless it is the states themselves
        std::size_t size;
        std::optional<std::size_t> returned = {};  ///< its offset among the returns
    };
    /// One clock is started or dropped, on an axis with so many blocks before it and entries after it.
    struct Step {
        std::size_t kind;
        std::size_t clocks;  ///< the larger number
        bool raises;
        std::size_t blocks;
        std::size_t width;
    };
    struct Inflow {
        std::size_t outflow;
        double factor;
        std::vector<Step> steps;
    };
    struct Mode {
        std::vector<std::size_t> clocks;
        std::vector<AgeingAxis> axes = {};
        double decay = 0;  ///< by single phases
        std::vector<Inflow> inflows = {};
    };

    void add_mode(const ListedMode& listed);
    void add_moves(std::size_t mode);
    [[nodiscard]] std::vector<Step> steps(std::vector<std::size_t> clocks, const ClockMove& move) const;
    /// The rate of the moves from the modes before `end`, each times its weight.
    [[nodiscard]] Observable rate_of(std::size_t end, const std::function<double(const ClockMove&)>& weight) const;
    void pour(const Inflow& inflow, const Complex* from, std::size_t size, Complex* into,
              std::vector<Complex>& scratch) const;
    /// The weight of each state of these clocks: its mass, or if a kind is given, the rate at which a clock of that
    /// kind expires.
    [[nodiscard]] std::vector<Complex> weights(const std::vector<std::size_t>& clocks,
                                               std::size_t expired = no_kind) const;

    const ModeGraph& graph_;
    std::vector<SignedPhases> phases_;
    std::vector<std::vector<Arrangements>> ladders_;  ///< empty for a single phase
    std::vector<Mode> modes_;
    std::vector<Outflow> outflows_;
    std::vector<std::size_t> groups_{0};
    std::vector<std::size_t> return_groups_{0};
    std::size_t flows_ = 0;
};

/// The complex value of a vector under the weights of an Observable, which gives only the real part.
Complex complex_sum(std::span<const double> weights, std::span<const double> vector);

}  // namespace standfast::detail
