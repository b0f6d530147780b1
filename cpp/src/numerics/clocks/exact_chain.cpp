#include "numerics/clocks/exact_chain.hpp"

#include <algorithm>
#include <utility>

#include "numerics/clocks/phase_counts.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// Its rate from one state to another is the product of a factor and one entry of each change.
struct Transition {
    ClockMove move;
    std::vector<CountChange> changes;  ///< by axis
};

/// A kind of one phase only multiplies rates. Each other kind is an axis of the states of a mode.
class ExactBuilder {
  public:
    ExactBuilder(const ClockProcess& process, std::vector<Phases> phases) : process_(process), rates_(phases.size()) {
        std::vector<std::size_t> orders(phases.size());
        for (std::size_t kind = 0; kind < phases.size(); ++kind) {
            auto& [initial, generator, signed_weights] = phases[kind];
            orders[kind] = initial.size();
            if (orders[kind] == 1) {
                rates_[kind] = -generator[0][0];
            } else {
                axes_.push_back({kind, {std::move(initial), std::move(generator), most_clocks(process, kind)}});
            }
        }
        for (std::size_t mode = 0; mode < process.modes; ++mode) {
            first_states_.push_back(first_states_.back() +
                                    static_cast<std::size_t>(mode_states(process, mode, orders)));
            for (const Axis& axis : axes_) extents_.push_back(axis.counts.size(process.clocks(mode, axis.kind)));
        }
    }

    std::optional<ExactChain> build() && {
        std::vector<std::size_t> indices(axes_.size());
        for (std::size_t mode = 0; mode < process_.modes; ++mode) {
            const std::vector<Transition> all = transitions(mode);
            for (std::size_t state = first_states_[mode]; state < first_states_[mode + 1]; ++state) {
                if (state % 256 == 0) poll_interrupt();
                add_state(mode, all, indices);
                if (result_.chain.moves() > max_chain_moves) return {};
                for (std::size_t axis = axes_.size(); axis-- > 0;) {
                    if (++indices[axis] < extent(mode, axis)) break;
                    indices[axis] = 0;
                }
            }
            result_.chain.end_group();
        }
        Transition begin{{process_.first_mode}, {}};
        for (const Axis& axis : axes_) begin.changes.push_back(axis.counts.same(0));
        arrive(begin);
        result_.start.resize(result_.chain.size());
        outcomes(begin, indices, [this](std::size_t state, double chance) { result_.start[state] += chance; }, 1);
        return std::move(result_);
    }

  private:
    struct Axis {
        std::size_t kind;
        PhaseCounts counts;
    };

    [[nodiscard]] std::size_t extent(std::size_t mode, std::size_t axis) const {
        return extents_[mode * axes_.size() + axis];
    }

    /// Calls visit(state, rate) for each state that the transition leads to from the state with these `indices` on the
    /// axes.
    template <class Visit>
    void outcomes(const Transition& transition, const std::vector<std::size_t>& indices, const Visit& visit,
                  double rate, std::size_t axis = 0, std::size_t index = 0) const {
        const std::size_t target = transition.move.target;
        if (axis == axes_.size()) return visit(first_states_[target] + index, rate);
        for (const auto& [arrangement, weight] : transition.changes[axis][indices[axis]]) {
            outcomes(transition, indices, visit, rate * weight, axis + 1, index * extent(target, axis) + arrangement);
        }
    }

    void add_state(std::size_t mode, const std::vector<Transition>& all, const std::vector<std::size_t>& indices) {
        double exit = 0;
        double leaving = 0;
        const auto add = [this](std::size_t target, double rate) { result_.chain.add_move(target, rate); };
        for (const Transition& transition : all) {
            const ClockMove& move = transition.move;
            if (move.target < process_.modes) outcomes(transition, indices, add, move.factor);
            if (move.target < process_.inner_modes) continue;
            double rate = move.factor;
            for (std::size_t axis = 0; axis < axes_.size(); ++axis)
                rate *= transition.changes[axis].total(indices[axis]);
            leaving += rate;
            if (move.target >= process_.modes) exit += rate;
        }
        result_.chain.end_state(exit);
        if (mode < process_.inner_modes) result_.leaving_rates.push_back(leaving);
    }

    [[nodiscard]] std::vector<Transition> transitions(std::size_t mode) const {
        const std::vector<ClockMove> moves = process_.moves(mode);
        std::vector<Transition> all;
        all.reserve(axes_.size() + moves.size());
        for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
            all.push_back(departure(mode, {mode}));
            all.back().changes[axis] = axes_[axis].counts.ageing(process_.clocks(mode, axes_[axis].kind));
        }
        for (std::size_t k = 0; k < moves.size(); ++k) {
            Transition transition = departure(mode, moves[k]);
            if (moves[k].target < process_.modes) {
                if (k > 0) resume_dropping(mode, all.back(), transition);
                arrive(transition);
            }
            all.push_back(std::move(transition));
        }
        return all;
    }

    /// The first half of a move, in which its clocks expire or are cleared.
    [[nodiscard]] Transition departure(std::size_t mode, ClockMove move) const {
        if (move.expired != no_kind && rates_[move.expired]) {
            move.factor *= static_cast<double>(process_.clocks(mode, move.expired)) * *rates_[move.expired];
        }
        Transition transition{move, {}};
        for (const auto& [kind, counts] : axes_) {
            const std::size_t clocks = process_.clocks(mode, kind);
            transition.changes.push_back(kind == move.expired   ? counts.ending(clocks)
                                         : kind == move.cleared ? counts.clearing(clocks)
                                                                : counts.same(clocks));
        }
        return transition;
    }

    /// Starts the `next` move from the clocks that the `last` has dropped already. A run of moves that each drop one
    /// more would otherwise take a time that is quadratic in its length.
    void resume_dropping(std::size_t mode, const Transition& last, Transition& next) const {
        for (std::size_t axis = 0; axis < axes_.size() && last.move.target < process_.modes; ++axis) {
            const std::size_t kind = axes_[axis].kind;
            const auto only_drops = [kind](const ClockMove& move) {
                return move.expired != kind && move.cleared != kind;
            };
            const std::size_t left = process_.clocks(last.move.target, kind);
            if (only_drops(last.move) && only_drops(next.move) && left <= process_.clocks(mode, kind) &&
                left >= process_.clocks(next.move.target, kind)) {
                next.changes[axis] = last.changes[axis];
            }
        }
    }

    /// The second half of a move, in which clocks are dropped or started.
    void arrive(Transition& transition) const {
        for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
            const auto& [kind, counts] = axes_[axis];
            counts.resize(transition.changes[axis], process_.clocks(transition.move.target, kind));
        }
    }

    const ClockProcess& process_;
    std::vector<std::optional<double>> rates_;  ///< of the kinds with one phase
    std::vector<Axis> axes_;
    std::vector<std::size_t> first_states_{0};
    std::vector<std::size_t> extents_;  ///< by mode and axis
    ExactChain result_;
};

}  // namespace

std::optional<ExactChain> exact_chain(const ClockProcess& process, std::vector<Phases> phases) {
    return ExactBuilder(process, std::move(phases)).build();
}

}  // namespace standfast::detail
