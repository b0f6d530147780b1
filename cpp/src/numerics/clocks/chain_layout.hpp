// The states and moves of a process whose clocks have signed phases. Its matrix is never stored.
//
// The states of a mode are an array with an axis for each kind of several phases. Each state is a run of complex
// numbers: one in the full chain (signed_chain.hpp), and more where lives are kept as deviations (deviation_chain.hpp).
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "numerics/clocks/ageing.hpp"
#include "numerics/clocks/mode_graph.hpp"

namespace standfast::detail {

class ChainLayout {
  public:
    /// The graph must outlive it. A kind without any phases is left to the caller, and has no rate here.
    ChainLayout(const ModeGraph& listed, std::vector<SignedPhases> laws, std::size_t run_length);
    ChainLayout(const ChainLayout&) = delete;  // its axes point into it
    ChainLayout& operator=(const ChainLayout&) = delete;

    /// One clock is started or dropped, on an axis with `blocks` before it and `width` entries after it.
    struct Step {
        std::size_t kind;
        std::size_t clocks;  ///< the larger number
        bool raises;
        std::size_t blocks;
        std::size_t width;
    };
    /// A move that stays within the graph. If a clock of several phases expires, the move carries a flow which
    /// `solve_ageing` finds. The flow of any other move is proportional to the states themselves.
    struct Move {
        std::size_t source;
        const ClockMove* listed;
        double factor;                    ///< its probability, times the rate of any single phase
        std::optional<std::size_t> flow;  ///< its offset among the flows
        std::size_t size;
        std::vector<Step> steps;
    };
    struct Mode {
        std::vector<std::size_t> clocks;
        std::vector<AgeingAxis> axes = {};
        double decay = 0;  ///< the total rate of the clocks that have a single phase
    };

    /// Adds to `into` what the steps make of `size` entries, times a factor.
    void pour(std::span<const Step> steps, double factor, const Complex* from, std::size_t size, Complex* into,
              std::vector<Complex>& scratch) const;
    /// Adds the initial distribution to the states. Each state's run is a multiple of `first_run`.
    void start(const Complex* first_run, Complex* states) const;
    /// The weight of each state of these clocks: its mass, or if a kind is given, the rate at which a clock of that
    /// kind expires.
    [[nodiscard]] std::vector<Complex> weights(const std::vector<std::size_t>& clocks,
                                               std::size_t expired = no_kind) const;
    /// The time in which the slowest phase of any clock decays.
    [[nodiscard]] double slowest_time() const;
    [[nodiscard]] std::size_t size_of(std::size_t mode) const { return offsets[mode + 1] - offsets[mode]; }

    const ModeGraph& graph;
    std::vector<SignedPhases> phases;
    std::size_t run;
    std::vector<Mode> modes;
    std::vector<Move> moves;              ///< in the order of the graph
    std::vector<std::size_t> offsets{0};  ///< where each mode starts, and last the number of entries
    std::size_t flows = 0;                ///< the number of entries of all flows

  private:
    void add_mode(const ListedMode& listed);
    void add_moves(std::size_t mode);
    [[nodiscard]] std::vector<Step> steps_of(std::vector<std::size_t> clocks, const ClockMove& move) const;

    std::vector<std::vector<Arrangements>> arrangements_;  ///< empty for a single phase
};

}  // namespace standfast::detail
