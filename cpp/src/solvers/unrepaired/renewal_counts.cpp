// Cold spares where every active unit is needed. Until the system fails, each slot is a renewal process of its own,
// whose count of failures has P(N >= j) = F_j(t), the distribution function of a sum of j lives. The system is up while
// the counts of all slots together do not exceed the spares that start when called, a binomial number.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/binomial.hpp"
#include "solvers/unrepaired/lifetime_solver.hpp"
#include "support/cache.hpp"

namespace standfast::detail {
namespace {

/// The probabilities of 0, 1, ... failures; the last entry, at index k, is that of k or more.
using Counts = std::vector<double>;

Counts combined(const Counts& first, const Counts& second) {
    const std::size_t last = first.size() - 1;
    Counts sum(first.size());
    double overflowing = 0;  // the chance that `second` has at least last - i
    for (std::size_t i = 0; i <= last; ++i) {
        overflowing += second[last - i];
        if (first[i] == 0) continue;
        for (std::size_t j = 0; i + j < last; ++j) sum[i + j] += first[i] * second[j];
        sum[last] += first[i] * overflowing;
    }
    return sum;
}

Counts of_slots(Counts one, std::size_t slots) {
    Counts sum(one.size());
    sum[0] = 1;
    for (; slots > 0; slots /= 2) {
        if (slots % 2 == 1) sum = combined(sum, one);
        if (slots > 1) one = combined(one, one);
    }
    return sum;
}

/// Identical lives in any number of slots.
class RenewalCounts : public Lifetime {
  public:
    RenewalCounts(const UnitSequence& sequence, const TableGoal& goal)
        : sequence_(sequence),
          life_(sequence.lives[0]),
          starting_(binomial(sequence.spares(), sequence.switch_success, 1 - sequence.switch_success)),
          sums_{PartialSum(life_, goal)} {
        while (sums_.size() <= sequence.spares() && complete()) sums_.push_back(sums_.back() + sums_.front());
    }

    [[nodiscard]] bool complete() const { return sums_.back().complete(); }

    [[nodiscard]] Chances at(double t) const override {
        const auto [one, errors] = one_slot(t);
        const Counts others = of_slots(one, sequence_.active - 1);
        const Counts all = combined(others, one);
        Chances result;
        double up = 0;
        double down = 0;
        for (std::size_t spares = 0, last = starting_.size(); spares < last; ++spares) {
            up += all[spares];
            down += all[last - spares];
            result.working.value += starting_[spares] * up;
            result.failed.value += starting_[last - 1 - spares] * down;
        }
        double error = 0;
        for (std::size_t j = 0; j < sums_.size(); ++j) {
            // The chance that failure j + 1 of a slot is fatal, times the slots: the derivative by F_{j+1}.
            const double weight = static_cast<double>(sequence_.active) *
                                  std::inner_product(starting_.begin() + static_cast<std::ptrdiff_t>(j),
                                                     starting_.end(), others.begin(), 0.0);
            if (weight == 0) continue;
            const Approximate density = j == 0 ? Approximate{life_->pdf(t), 0} : sums_[j].pdf(t);
            error += weight * errors[j];
            result.density.value += weight * density.value;
            result.density.error += weight * density.error;
        }
        const double rounding = rounding_per_unit * static_cast<double>(sequence_.lives.size());
        result.failed.error = error + rounding * result.failed.value;
        result.working.error = error + rounding * result.working.value;
        // The weights have errors too, relatively about as large as that of the smaller tail. The margin is empirical.
        constexpr double weight_margin = 4;
        const double tail = std::max(std::min(result.failed.value, result.working.value), 1e-300);
        result.density.error += result.density.value *
                                (rounding + (sequence_.active > 1 ? std::min(1.0, weight_margin * error / tail) : 0));
        return result;
    }

    /// All the states in which the system is down are counted in the first of them.
    [[nodiscard]] std::vector<Approximate> states(double t) const override {
        const auto [one, errors] = one_slot(t);
        const Counts all = of_slots(one, sequence_.active);
        // The chance of a count in one slot is the difference of two of the F_j, and the errors of the slots add.
        const double error = 2 * static_cast<double>(sequence_.active) * std::ranges::max(errors) +
                             rounding_per_unit * static_cast<double>(sequence_.lives.size());
        std::vector<Approximate> result(sequence_.lives.size() + 1, {0, error});
        result[0].value = all[0];
        // Failure j leaves i units failed if spare i is the j-th to start. `started` counts among the first i - 1.
        const double success = sequence_.switch_success;
        std::vector<double> started(starting_.size());
        started[0] = 1;
        for (std::size_t i = 1; i <= sequence_.spares(); ++i) {
            result[i].value = success * std::inner_product(started.begin(), started.end(), all.begin() + 1, 0.0);
            for (std::size_t j = i; j > 0; --j) started[j] = (1 - success) * started[j] + success * started[j - 1];
            started[0] *= 1 - success;
        }
        const Approximate failed = at(t).failed;
        result[sequence_.spares() + 1] = {failed.value, std::max(error, failed.error)};
        return result;
    }

    [[nodiscard]] std::vector<double> breakpoints() const override {
        std::vector<double> points;
        for (const PartialSum& sum : sums_)
            points.insert(points.end(), sum.breakpoints().begin(), sum.breakpoints().end());
        return points;
    }

  private:
    /// The counts of one slot, and the errors of F_1, F_2, ...
    [[nodiscard]] std::pair<Counts, std::vector<double>> one_slot(double t) const {
        Counts counts(sums_.size() + 1);
        std::vector<double> errors(sums_.size());
        const double now = sums_[0].atoms().empty() ? t : t * (1 + same_instant);
        double reached = life_->cdf(now);
        double short_of = counts[0] = life_->sf(now);
        errors[0] = rounding_per_unit * (std::min(reached, short_of) + std::min(t * life_->pdf(t), most_steepness));
        for (std::size_t j = 1; j < sums_.size(); ++j) {
            Approximate next = sums_[j].cdf(t);
            double next_short = 1 - next.value;
            if (next_short < 1e3 * next.error) {
                // Far out, where the tables are only noise: a sum of n lives exceeds t only if one exceeds t / n.
                const auto terms = static_cast<double>(j + 1);
                const double bound = std::max(short_of, terms * life_->sf(t / terms));
                next_short = std::clamp(next_short, short_of, bound);
                if (bound < next.error) next = {1 - next_short, bound};
            }
            counts[j] = std::max(0.0, reached < 0.5 ? reached - next.value : next_short - short_of);
            errors[j] = next.error;
            reached = next.value;
            short_of = next_short;
        }
        counts.back() = reached;
        return {std::move(counts), std::move(errors)};
    }

    const UnitSequence& sequence_;
    const Law& life_;
    std::vector<double> starting_;  ///< the distribution of the number of spares that start
    std::vector<PartialSum> sums_;
};

/// Different lives, one after another.
class SumOfLives : public Lifetime {
  public:
    SumOfLives(const UnitSequence& sequence, const TableGoal& goal) : sum_(sequence.lives[0], goal) {
        for (std::size_t unit = 1; unit < sequence.lives.size() && complete(); ++unit) {
            sum_ = sum_ + PartialSum(sequence.lives[unit], goal);
        }
    }

    [[nodiscard]] bool complete() const { return sum_.complete(); }

    [[nodiscard]] Chances at(double t) const override {
        const Approximate failed = sum_.cdf(t);
        return {failed, {1 - failed.value, failed.error + epsilon}, sum_.pdf(t)};
    }

    [[nodiscard]] std::vector<double> breakpoints() const override { return sum_.breakpoints(); }

  private:
    PartialSum sum_;
};

class ConvolutionSolver : public LifetimeSolver {
  public:
    using LifetimeSolver::LifetimeSolver;

  private:
    /// The tables together get a small share of the tolerance, as probabilities down to 0.01 are to meet it.
    [[nodiscard]] TableGoal goal(const Query& query, double rtol) const {
        const auto units = static_cast<double>(sequence().lives.size());
        const double share = query.measure == Measure::lifetime_std ? 1e-4 : 1e-3;
        TableGoal goal{.horizon = 0, .relative = std::clamp(rtol * share / units, 1e-14, 1e-8), .absolute = 0};
        for (std::size_t unit = 0; unit <= sequence().spares(); ++unit)
            goal.horizon += sequence().lives[unit]->isf(1e-18);
        goal.horizon = std::min(goal.horizon, 1e290);
        // Times are rounded to powers of two, so that similar queries share the tables.
        const auto rounded = [](double time) { return std::exp2(std::ceil(std::log2(std::max(time, 1e-250)))); };
        const bool curve = !query.t.empty() && query.measure != Measure::mean_availability &&
                           query.measure != Measure::mean_unavailability;
        if (curve) goal.horizon = std::min(goal.horizon, rounded(query.t.back()));
        goal.absolute = goal.relative / 4;
        if (query.measure == Measure::unreliability || query.measure == Measure::mean_unavailability)
            goal.absolute = goal.relative * 1e-12;
        if (query.measure == Measure::failure_density) {
            goal.relative = std::max(goal.relative / 100, 1e-14);
            const double earliest = query.t[query.t[0] == 0 && query.t.size() > 1 ? 1 : 0];
            goal.absolute = goal.relative * 1e-13 * std::clamp(rounded(earliest) / goal.horizon, 1e-20, 1.0);
        }
        return goal;
    }

    [[nodiscard]] std::shared_ptr<const Lifetime> lifetime(const Query& query, double rtol) const override {
        const TableGoal wanted = goal(query, rtol);
        const bool counted =
            sequence().active > 1 || sequence().switch_success < 1 || query.measure == Measure::state_probabilities;
        const auto if_complete = [](const auto& made) { return made->complete() ? made : nullptr; };
        return *tables_.get({wanted, counted}, [&]() -> std::shared_ptr<const Lifetime> {
            if (counted) return if_complete(std::make_shared<const RenewalCounts>(sequence(), wanted));
            return if_complete(std::make_shared<const SumOfLives>(sequence(), wanted));
        });
    }

    [[nodiscard]] std::string limit() const override {
        return "the sums of lives have too many terms, discrete values or kinks to tabulate";
    }

    [[nodiscard]] std::optional<Approximate> exact_moment(Measure measure) const override {
        if (sequence().active > 1) return {};
        double sum = 0;
        for (std::size_t unit = 0; unit < sequence().lives.size(); ++unit) {
            const double starts = sequence().start_chance(unit);
            const double mean = sequence().lives[unit]->mean();
            sum +=
                starts * (measure == Measure::mttf ? mean : sequence().lives[unit]->var() + (1 - starts) * mean * mean);
        }
        const double value = measure == Measure::mttf ? sum : std::sqrt(sum);
        // What tabulate_density asks of a distribution with no formula for its moments.
        constexpr double moment_accuracy = 1e-13;
        return Approximate{value, value * (moment_accuracy + epsilon * static_cast<double>(sequence().lives.size()))};
    }

    Cache<std::pair<TableGoal, bool>, std::shared_ptr<const Lifetime>> tables_{3};
};

Reasons one_slot_limits(const Mechanics& system, const Query& query) {
    if (query.measure != Measure::state_probabilities || describe(system).layout.active == 1) return {};
    return {"it cannot follow the units that outlast the system"};
}

}  // namespace

SharedSolver convolution_solver(SharedSequence sequence) {
    return std::make_shared<const ConvolutionSolver>(std::move(sequence));
}

Declaration renewal_counts() {
    return {.name = "convolution",
            .scope = "no repair, and every active unit needed",
            .measures = unrepaired_measures | Measures{Measure::state_probabilities},
            .allows = any_sequence | Features{Feature::several_required},
            .limits = one_slot_limits,
            .make = made_from_sequence<ConvolutionSolver>};
}

}  // namespace standfast::detail
