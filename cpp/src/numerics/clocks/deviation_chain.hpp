// The chain of a process whose lives are kept as deviations (deviations.hpp), and whose other clocks have signed
// phases. Its rates change with time, so it is solved on one panel of time after another, at Radau points.
//
// A sweep of block Gauss-Seidel takes the modes in their order. It solves exactly for the phases, the decay of the
// deviations and the mean rate of expiries. All else is deferred to the next sweep: the flows to earlier modes, and the
// rest of P F. deviation_steps.hpp iterates on those deferred flows.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "numerics/clocks/chain_layout.hpp"
#include "numerics/clocks/deviations.hpp"
#include "numerics/panels/radau.hpp"

namespace standfast::detail {

/// What a chain is made of. The kinds that deviate have no `phases`, nor have those that expire at dates.
struct DeviationModel {
    const ModeGraph& graph;
    std::vector<SignedPhases> phases;
    std::vector<DeviatingKind> deviating;
    std::size_t degree = 0;
    std::size_t points = radau_points;
    bool counts_earnings = false;  ///< or else the failures

    /// The number of complex entries in a state vector, and the estimated nanoseconds of a sweep. Neither builds the
    /// chain.
    [[nodiscard]] double entries() const;
    [[nodiscard]] double sweep_cost() const;
};

class DeviationChain {
  public:
    /// The graph must outlive it.
    explicit DeviationChain(const DeviationModel& model);

    [[nodiscard]] const ChainLayout& layout() const { return layout_; }
    [[nodiscard]] const RadauRule& rule() const { return rule_; }
    [[nodiscard]] std::vector<Complex> start() const;

    /// The points of the panel may stand for other `times` than their own, as in the long run.
    void set_panel(double width, std::span<const double> times);

    /// Expires the one clock of this kind, in each mode that has it. That must cause no failure, and start no life.
    void pass_date(std::size_t kind, std::vector<Complex>& states);

    struct Sweep {
        std::vector<Complex> states;
        std::vector<Complex> deferred;
        /// At each point: a row for the probability of each mode, and one for the rate of the counted events.
        Matrix<double> observed;
        std::vector<double> mass;  ///< of all modes
        std::vector<double> exit_rate;
        std::vector<double> inflow_sizes;  ///< of the constant terms that moves bring to each mode, if there is a start
    };
    /// One sweep, given the flows that an earlier one `deferred`. The panel starts from the states at the last point of
    /// `before`, or from zero if `before` is empty.
    void sweep(std::span<const Complex> before, std::span<const Complex> deferred, Sweep& result);

    /// The sum of the states over all modes changes only by ageing and by exits from the graph, and sweeps converge
    /// slowly in it. Returns the correction to that sum that balances a `residual` of the deferred flows. For the
    /// constant term it balances the `lacking_mass` per unit of time, which the caller finds without cancellation, and
    /// of which the share `exit_rate` leaves the graph.
    [[nodiscard]] const std::vector<Complex>& slow_change(std::span<const Complex> residual,
                                                          std::span<const double> lacking_mass, double exit_rate);

  private:
    /// What a move does to the clocks of one deviating kind, after any expiry.
    struct Recount {
        std::size_t kind;
        std::size_t clocks;
        std::size_t kept;
        std::size_t wanted;
    };
    /// The clocks of one kind in one mode.
    struct Source {
        RunningClocks clocks;
        std::size_t deviating;  ///< its index among those kinds, or `no_kind`
        std::size_t end_move;
        double exit_share = 0;
        double counted_share = 0;
        const AgeingAxis* axis = nullptr;
        std::vector<Complex> flow_masses = {};  ///< if it has an axis, and either share is not 0
    };
    struct Mode {
        std::vector<Complex> masses;
        std::vector<Source> sources = {};
        bool has_own_speeds = false;  ///< other than those of the reference clocks
    };

    void add_mode(std::size_t mode, bool counts_earnings);
    void find_offsets(const Mode* mode, std::vector<Complex>& offsets) const;
    void add_start(std::size_t mode, std::span<const Complex> before, Sweep& result) const;
    void solve_mode(std::size_t mode, Sweep& result);
    void leave_mode(std::size_t mode, std::size_t& move, Sweep& result);
    void carry(std::size_t move, const Complex* flow, Sweep& result);
    void add_masses(std::span<const Complex> masses, const Complex* states, double factor,
                    std::span<double> sums) const;

    const RadauRule& rule_;
    Deviations deviations_;
    ChainLayout layout_;
    std::vector<std::size_t> deviating_;  ///< of each kind, as in Source
    std::vector<Mode> modes_;
    std::vector<Recount> recounts_;
    std::vector<std::size_t> first_recounts_{0};  ///< of each move
    double width_ = 0;
    std::vector<Complex> offsets_;  ///< of the shift of each entry of a run, at the speeds of the reference clocks
    // Workspace.
    std::vector<Complex> own_offsets_;
    std::vector<Complex> flows_;
    std::vector<Complex> coordinates_;
    std::vector<Complex> flow_;
    std::vector<Complex> recounted_;
    std::vector<Complex> scratch_;
    std::vector<Complex> slow_;
};

}  // namespace standfast::detail
