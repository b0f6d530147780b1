#include "numerics/clocks/exact_chain.hpp"

#include <algorithm>
#include <utility>

#include "numerics/clocks/phase_counts.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// Its rate from one state to another is the product of a factor and one entry of each change.
struct Transition {
    std::size_t target;
    double factor;
    double earned = 0;
    std::vector<CountChange> changes = {};  ///< by axis
};

/// A kind of one phase only multiplies rates. Each other kind is an axis of the states of a mode.
class ExactBuilder {
  public:
    ExactBuilder(const ModeGraph& graph, std::vector<Phases> phases) : graph_(graph), rates_(phases.size()) {
        std::vector<std::size_t> orders(phases.size());
        const std::vector<std::size_t> most = most_clocks(graph);
        for (std::size_t kind = 0; kind < phases.size(); ++kind) {
            auto& [initial, generator, signed_weights] = phases[kind];
            orders[kind] = initial.size();
            if (orders[kind] == 1) {
                rates_[kind] = -generator[0][0];
            } else if (most[kind] > 0) {
                axes_.push_back({kind, {std::move(initial), std::move(generator), most[kind]}});
            }
        }
        for (const ListedMode& mode : graph.modes) {
            first_states_.push_back(first_states_.back() + static_cast<std::size_t>(mode_states(mode, orders)));
            for (const Axis& axis : axes_) extents_.push_back(axis.counts.size(mode.count(axis.kind)));
        }
    }

    std::optional<ExactChain> build() && {
        std::vector<std::size_t> indices(axes_.size());
        for (std::size_t mode = 0; mode < graph_.size(); ++mode) {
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
        result_.start.resize(result_.chain.size());
        for (const ClockMove& start : graph_.starts) {
            if (start.target == graph_.size()) continue;
            Transition begin{start.target, start.chance};
            for (const Axis& axis : axes_) begin.changes.push_back(axis.counts.same(0));
            arrive(begin);
            outcomes(
                begin, indices, [this](std::size_t state, double chance) { result_.start[state] += chance; },
                begin.factor);
        }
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
        const std::size_t target = transition.target;
        if (axis == axes_.size()) return visit(first_states_[target] + index, rate);
        for (const auto& [arrangement, weight] : transition.changes[axis][indices[axis]]) {
            outcomes(transition, indices, visit, rate * weight, axis + 1, index * extent(target, axis) + arrangement);
        }
    }

    void add_state(std::size_t mode, const std::vector<Transition>& all, const std::vector<std::size_t>& indices) {
        double exit = 0;
        double leaving = 0;
        double earning = 0;
        const auto add = [this](std::size_t target, double rate) { result_.chain.add_move(target, rate); };
        for (const Transition& transition : all) {
            if (transition.target < graph_.size()) outcomes(transition, indices, add, transition.factor);
            if (transition.target < graph_.up_modes && transition.earned == 0) continue;
            double rate = transition.factor;
            for (std::size_t axis = 0; axis < axes_.size(); ++axis)
                rate *= transition.changes[axis].total(indices[axis]);
            earning += rate * transition.earned;
            if (transition.target >= graph_.up_modes) leaving += rate;
            if (transition.target == graph_.size()) exit += rate;
        }
        result_.chain.end_state(exit);
        result_.earning_rates.push_back(earning);
        if (mode < graph_.up_modes) result_.leaving_rates.push_back(leaving);
    }

    [[nodiscard]] std::vector<Transition> transitions(std::size_t mode) const {
        const ListedMode& from = graph_.modes[mode];
        std::vector<Transition> all;
        for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
            const auto [kind, count, speed] = clocks_of_kind(from.clocks, axes_[axis].kind);
            if (count == 0 || speed == 0) continue;
            all.push_back(departure(mode, {mode, speed}));
            all.back().changes[axis] = axes_[axis].counts.ageing(count);
        }
        for (std::size_t k = 0; k < from.moves.size(); ++k) {
            Transition transition = departure(mode, from.moves[k]);
            if (transition.target < graph_.size()) {
                if (k > 0) resume_dropping(mode, from.moves[k - 1], all.back(), from.moves[k], transition);
                arrive(transition);
            }
            all.push_back(std::move(transition));
        }
        return all;
    }

    /// The first half of a move, in which a clock expires, and others may go that are then started anew.
    [[nodiscard]] Transition departure(std::size_t mode, const ClockMove& move) const {
        const ListedMode& from = graph_.modes[mode];
        Transition transition{move.target, move.chance, move.earned};
        if (move.expired != no_kind) {
            const auto [kind, count, speed] = clocks_of_kind(from.clocks, move.expired);
            transition.factor *= rates_[kind] ? speed * static_cast<double>(count) * *rates_[kind] : speed;
        }
        for (const auto& [kind, counts] : axes_) {
            const std::size_t clocks = from.count(kind);
            const auto kept = std::ranges::find(move.kept, kind, &RunningClocks::kind);
            const bool clears = kept != move.kept.end() && kept->count == 0;
            CountChange& change = transition.changes.emplace_back(kind == move.expired ? counts.ending(clocks)
                                                                  : clears             ? counts.clearing(clocks)
                                                                                       : counts.same(clocks));
            if (kept != move.kept.end()) counts.resize(change, kept->count);
        }
        return transition;
    }

    /// Starts the `next` move from the clocks that the `last` has dropped already. A run of moves that each drop one
    /// more would otherwise take a time that is quadratic in its length.
    void resume_dropping(std::size_t mode, const ClockMove& last, const Transition& made, const ClockMove& next,
                         Transition& transition) const {
        for (std::size_t axis = 0; axis < axes_.size() && last.target < graph_.size(); ++axis) {
            const std::size_t kind = axes_[axis].kind;
            const auto only_drops = [&](const ClockMove& move) {
                return move.expired != kind && graph_.kept(mode, move, kind) == graph_.modes[move.target].count(kind);
            };
            if (only_drops(last) && only_drops(next) && graph_.kept(mode, last, kind) >= graph_.kept(mode, next, kind))
                transition.changes[axis] = made.changes[axis];
        }
    }

    /// The second half of a move, in which clocks are dropped or started.
    void arrive(Transition& transition) const {
        for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
            const auto& [kind, counts] = axes_[axis];
            counts.resize(transition.changes[axis], graph_.modes[transition.target].count(kind));
        }
    }

    const ModeGraph& graph_;
    std::vector<std::optional<double>> rates_;  ///< of the kinds with one phase
    std::vector<Axis> axes_;
    std::vector<std::size_t> first_states_{0};
    std::vector<std::size_t> extents_;  ///< by mode and axis
    ExactChain result_;
};

}  // namespace

std::optional<ExactChain> exact_chain(const ModeGraph& graph, std::vector<Phases> phases) {
    return ExactBuilder(graph, std::move(phases)).build();
}

}  // namespace standfast::detail
