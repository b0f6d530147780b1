// Discrete lifetimes with finitely many values, such as Deterministic and Empirical ones. Every combination of failure
// times is listed, unit by unit, and equal ones are merged. It is exact until their number passes a few million.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

#include "distributions/traits.hpp"
#include "solvers/unrepaired/lifetime_solver.hpp"
#include "standfast/detail/once.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t most_times = 4'000'000;  ///< held at once
constexpr std::size_t most_outcomes = 20'000'000;

/// Rows of ascending times at which the slots fall empty, each with its probability.
class Schedules {
  public:
    explicit Schedules(std::size_t slots) : slots_(slots) {}

    [[nodiscard]] std::size_t size() const { return chances_.size(); }
    [[nodiscard]] double chance(std::size_t row) const { return chances_[row].sum - chances_[row].excess; }
    [[nodiscard]] std::span<const double> failure_times(std::size_t row) const {
        return {&failure_times_[row * slots_], slots_};
    }

    /// Adds to the row with the same times, up to rounding, if there is one.
    void add(std::span<const double> times, double chance) {
        if (2 * size() >= index_.size()) grow();
        std::uint32_t& entry = entry_of(times);
        if (entry == 0) {
            failure_times_.insert(failure_times_.end(), times.begin(), times.end());
            chances_.emplace_back();
            entry = static_cast<std::uint32_t>(size());
        }
        auto& [sum, excess] = chances_[entry - 1];
        const double before = std::exchange(sum, sum + (chance - excess));
        excess = (sum - before) - (chance - excess);
    }

  private:
    /// The time rounded to a multiple of 64 units in the last place, so that most sums that differ by rounding agree.
    static std::uint64_t leading_bits(double time) { return (std::bit_cast<std::uint64_t>(time) + 32) >> 6U; }

    std::uint32_t& entry_of(std::span<const double> times) {
        std::uint64_t hash = 0;
        for (const double time : times)
            hash = std::rotl((hash ^ leading_bits(time)) * 0x9E3779B97F4A7C15U, 32) * 0x9E3779B97F4A7C15U;
        for (hash >>= 32U;; ++hash) {
            std::uint32_t& entry = index_[hash & (index_.size() - 1)];
            if (entry == 0 || std::ranges::equal(times, failure_times(entry - 1), {}, leading_bits, leading_bits))
                return entry;
        }
    }

    void grow() {
        index_.assign(std::max<std::size_t>(8, 4 * index_.size()), 0);
        for (std::size_t row = 0; row < size(); ++row)
            entry_of(failure_times(row)) = static_cast<std::uint32_t>(row + 1);
    }

    std::size_t slots_;
    std::vector<double> failure_times_;
    /// Millions of outcomes may meet in one row, so the rounding of their sum is carried along, as by Kahan (1965).
    struct CompensatedSum {
        double sum = 0;
        double excess = 0;
    };
    std::vector<CompensatedSum> chances_;
    std::vector<std::uint32_t> index_;  ///< an open-addressed index: row + 1, or 0 if free
};

/// The point masses of the lifetime, ascending; none if there are too many schedules.
std::vector<Atom> enumerate(const UnitSequence& sequence) {
    std::vector<double> failure_times(sequence.active);
    Schedules schedules(sequence.active);
    schedules.add(failure_times, 1);
    std::size_t work = 0;
    for (std::size_t unit = 0; unit < sequence.lives.size(); ++unit) {
        std::vector<Atom> lives = sequence.lives[unit]->atoms();
        const double starts = sequence.start_chance(unit);
        for (Atom& life : lives) life.mass *= starts;
        if (starts < 1) lives.push_back({0, 1 - starts});
        work += schedules.size() * lives.size() * (1 + sequence.active / 8);
        if (work > most_outcomes) return {};
        // After the last unit only the time at which too few are left matters.
        const bool last = unit + 1 == sequence.lives.size();
        const std::span<const double> kept =
            last ? std::span(failure_times).subspan(sequence.active - sequence.required, 1) : failure_times;
        Schedules next(kept.size());
        for (std::size_t row = 0; row < schedules.size(); ++row) {
            poll_interrupt();
            if (next.size() * kept.size() > most_times) return {};
            for (const Atom life : lives) {
                std::ranges::copy(schedules.failure_times(row), failure_times.begin());
                start_next_unit(failure_times, life.time);
                next.add(kept, schedules.chance(row) * life.mass);
            }
        }
        schedules = std::move(next);
    }
    std::vector<Atom> atoms(schedules.size());
    for (std::size_t row = 0; row < atoms.size(); ++row)
        atoms[row] = {schedules.failure_times(row)[0], schedules.chance(row)};
    std::ranges::sort(atoms, {}, &Atom::time);
    return atoms;
}

class DiscreteLifetime : public Lifetime {
  public:
    explicit DiscreteLifetime(const UnitSequence& sequence)
        : atoms_(enumerate(sequence)),
          before_(atoms_.size() + 1),
          after_(atoms_.size() + 1),
          rounding_(4 * epsilon *
                    (static_cast<double>(sequence.lives.size()) + 64 + static_cast<double>(atoms_.size()) / 64)) {
        for (std::size_t k = 0, last = atoms_.size(); k < last; ++k) {
            before_[k + 1] = before_[k] + atoms_[k].mass;
            after_[last - 1 - k] = after_[last - k] + atoms_[last - 1 - k].mass;
        }
    }

    [[nodiscard]] bool complete() const { return !atoms_.empty(); }

    [[nodiscard]] Chances at(double t) const override {
        const auto passed = static_cast<std::size_t>(
            std::ranges::upper_bound(atoms_, t * (1 + same_instant), {}, &Atom::time) - atoms_.begin());
        return {{before_[passed], rounding_ * before_[passed]}, {after_[passed], rounding_ * after_[passed]}, {}};
    }

    [[nodiscard]] std::vector<double> breakpoints() const override { return times_of_atoms(atoms_); }

    [[nodiscard]] Approximate moment(Measure measure) const {
        double mean = 0;
        double variance = 0;
        for (const Atom atom : atoms_) mean += atom.mass * atom.time;
        for (const Atom atom : atoms_) variance += atom.mass * (atom.time - mean) * (atom.time - mean);
        if (measure == Measure::mttf) return {mean, rounding_ * mean};
        return atoms_.size() == 1 ? Approximate{0, 0}
                                  : Approximate{std::sqrt(variance), rounding_ * (mean + std::sqrt(variance))};
    }

  private:
    std::vector<Atom> atoms_;
    std::vector<double> before_;  ///< entry k is the mass of the first k atoms
    std::vector<double> after_;   ///< and of the others
    double rounding_;
};

class EnumerationSolver : public LifetimeSolver {
  public:
    using LifetimeSolver::LifetimeSolver;

  private:
    [[nodiscard]] std::shared_ptr<const DiscreteLifetime> enumerated() const {
        const auto& found = lifetime_.share([this] { return DiscreteLifetime(sequence()); });
        return found->complete() ? found : nullptr;
    }

    [[nodiscard]] std::shared_ptr<const Lifetime> lifetime(const Query& /*query*/, double /*rtol*/) const override {
        return enumerated();
    }
    [[nodiscard]] std::string limit() const override { return "the lives combine in more than a few million ways"; }

    [[nodiscard]] std::optional<Approximate> exact_moment(Measure measure) const override {
        const auto found = enumerated();
        return found ? std::optional(found->moment(measure)) : std::nullopt;
    }

    Once<DiscreteLifetime> lifetime_;
};

}  // namespace

Declaration enumeration() {
    return {.name = "enumeration",
            .scope = "no repair, and lives with finitely many values",
            .measures = unrepaired_measures,
            .needs = {Feature::discrete_life},
            .allows = any_sequence | any_k_out_of_n,
            .make = made_from_sequence<EnumerationSolver>};
}

}  // namespace standfast::detail
