// A continuous-time Markov chain with sparse rates, which may have exits to an implicit absorbing state. A "move" is a
// transition between two of its states. The diagonal of its generator Q is never formed by subtraction, so small
// probabilities and stiff rates lose nothing.
//
// resolvent.hpp gives its long-run behaviour, and transient.hpp its transient solution.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace standfast::detail {

class MarkovChain {
  public:
    /// States are added in order: the moves of one, then `end_state`. A move to the state itself is dropped.
    void add_move(std::size_t target, double rate) {
        if (rate == 0 || target == size()) return;
        targets_.push_back(static_cast<std::uint32_t>(target));
        rates_.push_back(rate);
    }
    void end_state(double exit_rate) {
        first_move_.push_back(targets_.size());
        const auto moves = rates(size());
        totals_.push_back(std::accumulate(moves.begin(), moves.end(), exit_rate));
        exits_.push_back(exit_rate);
    }
    /// A group is a run of states whose joint probability is wanted to relative accuracy, however small it is.
    void end_group() { groups_.push_back(size()); }

    [[nodiscard]] std::size_t size() const { return exits_.size(); }
    [[nodiscard]] std::size_t moves() const { return targets_.size(); }
    [[nodiscard]] std::span<const std::uint32_t> targets(std::size_t state) const {
        return {targets_.data() + first_move_[state], targets_.data() + first_move_[state + 1]};
    }
    [[nodiscard]] std::span<const double> rates(std::size_t state) const {
        return {rates_.data() + first_move_[state], rates_.data() + first_move_[state + 1]};
    }
    [[nodiscard]] const std::vector<double>& exits() const { return exits_; }    ///< rates of leaving for good
    [[nodiscard]] const std::vector<double>& totals() const { return totals_; }  ///< of moves and exit
    /// The first state of each group, and last the number of states.
    [[nodiscard]] const std::vector<std::size_t>& groups() const { return groups_; }

    /// Adds `amount` times the rate of each move from `state` to the entry of its target.
    template <class T>
    void push(std::size_t state, T amount, std::vector<T>& into) const {
        for (std::size_t move = first_move_[state]; move < first_move_[state + 1]; ++move) {
            into[targets_[move]] += amount * rates_[move];
        }
    }
    /// The sum over the moves from `state` of the rate times the target's value.
    [[nodiscard]] double pull(std::size_t state, const std::vector<double>& values) const {
        double sum = 0;
        for (std::size_t move = first_move_[state]; move < first_move_[state + 1]; ++move) {
            sum += rates_[move] * values[targets_[move]];
        }
        return sum;
    }

  private:
    std::vector<std::size_t> first_move_{0};
    std::vector<std::uint32_t> targets_;
    std::vector<double> rates_;
    std::vector<double> exits_;
    std::vector<double> totals_;
    std::vector<std::size_t> groups_{0};
};

/// A sum of probabilities with non-negative weights over a run of states, or its integral from time 0.
struct Observable {
    std::size_t first = 0;
    std::vector<double> weights;
    bool integrated = false;

    [[nodiscard]] double operator()(std::span<const double> probabilities) const {
        return std::inner_product(weights.begin(), weights.end(), probabilities.subspan(first).begin(), 0.0);
    }
};

}  // namespace standfast::detail
