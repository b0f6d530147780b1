// Two units in parallel with discrete lifetimes, whose finitely many values are multiples of a common time unit. It
// gives the time-independent measures.
//
// Let n(v) be the reward still to come when one unit is new and the other has v left to live, and m(w) that when a
// repair starts and the survivor has w left. Up to the next system failure,
//
//     n(v) = E[reward + m(|v - X|)],     m(w) = reward + E[n(w - Y); Y <= w].
//
// If the repairs are multiples of the time unit too, these are the equations of a finite Markov chain. If they have a
// density, n is taken to be linear between the nodes of a lattice, and the result is extrapolated to step 0. The method
// fails if lifetimes exceed about ten thousand time units or repair times.
#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <utility>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "numerics/halving.hpp"
#include "numerics/linear/fft.hpp"
#include "numerics/linear/gmres.hpp"
#include "renewal/lattice.hpp"
#include "solvers/general_parallel/solvers.hpp"
#include "solvers/plant_measures.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

using enum Measure;
using Values = std::vector<double>;

constexpr double most_nodes = 140'000;
constexpr double most_products = 3e7;  ///< nodes times point masses
constexpr double most_basis = 6e6;     ///< nodes times steps of the iteration

/// The equations above on the lattice of one step.
class ResidualChain {
  public:
    ResidualChain(const Plant& plant, const Kernel& repair, double step)
        : repair_law_(*plant.repair), lives_(plant.life->atoms()), step_(step), late_(node(lives_.back().time) + 1) {
        const std::size_t nodes = late_.size();
        const bool discrete = !repair.atoms.empty();
        repair_ = discrete ? Lattice{step, nodes}.masses(repair_law_) : repair.hat_weights(step, nodes);

        std::array<double, 2> excess{};
        for (std::size_t w = 0; w < nodes && !discrete; ++w) {
            late_[w] = repair.moments(time(w), time(w + 1), excess);
            late_[w] -= excess[1] / 2;
        }
    }

    /// `idle_probability` stands for its long-run value.
    [[nodiscard]] Approximate operator()(Measure measure) const {
        if (measure == total_idle_time) return from_start(idle_times());
        if (measure == total_repairs) return from_start(expected(Values(size()), Values(size(), 1)));
        const Totals later = expected(per_life([](double v, double x) { return std::max(x - v, 0.0); }));
        if (measure == mttf) return {mean(later), later.error};
        if (measure == lifetime_std) return deviation(later);
        // An outage ends with a new unit and a repair that starts, which is the state v = 0.
        const Totals outage = expected(Values(size()), outages());
        const double cycle = later.values[0] + outage.values[0];
        const double slack = (later.error + outage.error) / cycle;
        if (measure == failure_frequency) return {1 / cycle, slack / cycle};
        const Totals part = measure == steady_availability ? later
                            : measure == idle_probability  ? idle_times()
                                                           : outage;
        return {part.values[0] / cycle, (part.error + slack * part.values[0]) / cycle};
    }

  private:
    struct Totals {
        Values values;  ///< of n
        double error;
    };

    [[nodiscard]] std::size_t size() const { return repair_.size(); }
    [[nodiscard]] std::size_t node(double time) const { return static_cast<std::size_t>(std::round(time / step_)); }
    [[nodiscard]] double time(std::size_t node) const { return step_ * static_cast<double>(node); }

    /// E reward(v, X) at each node v.
    template <class Reward>
    [[nodiscard]] Values per_life(const Reward& reward) const {
        Values sums(size());
        for (const Atom life : lives_) {
            for (std::size_t v = 0; v < size(); ++v) sums[v] += life.mass * reward(time(v), time(node(life.time)));
        }
        return sums;
    }

    /// E m(|v - X|)
    [[nodiscard]] Values before_life(const Values& m) const {
        Values n(size());
        for (const Atom life : lives_) {
            const std::size_t x = node(life.time);
            for (std::size_t v = 0; v < x; ++v) n[v] += life.mass * m[x - v];
            for (std::size_t v = x; v < size(); ++v) n[v] += life.mass * m[v - x];
        }
        return n;
    }

    /// E[n(w - Y); Y <= w]
    [[nodiscard]] Values before_repair(const Values& n) const {
        Values m = convolve(repair_, n, size());
        for (std::size_t w = 0; w < size(); ++w) m[w] -= late_[w] * n[0];
        return m;
    }

    /// n, for rewards at the start of a life and of a repair. The number of lives to come, by which errors are
    /// magnified, is carried in the imaginary part of the same solve.
    [[nodiscard]] Totals expected(Values rewards, const Values& at_repair = {}) const {
        if (!at_repair.empty()) std::ranges::transform(rewards, before_life(at_repair), rewards.begin(), std::plus());
        const double scale = std::max(std::ranges::max(rewards), 1e-300);
        std::vector<Complex> known;
        for (const double reward : rewards) known.emplace_back(reward / scale, 1);
        const auto cycle = [this](const std::vector<Complex>& n) {
            std::array<Values, 2> parts{Values(size()), Values(size())};
            for (std::size_t v = 0; v < size(); ++v) {
                parts[0][v] = n[v].real();
                parts[1][v] = n[v].imag();
            }
            for (Values& part : parts) part = before_life(before_repair(part));
            std::vector<Complex> image(size());
            for (std::size_t v = 0; v < size(); ++v) image[v] = {parts[0][v], parts[1][v]};
            return image;
        };
        const auto steps = static_cast<std::size_t>(std::min(250.0, most_basis / static_cast<double>(size())));
        const auto found = gmres(cycle, known, steps, 1e-12);
        if (!found) return {rewards, infinity};
        const auto image = cycle(*found);
        double residual = 0;
        double lives = 0;
        for (std::size_t v = 0; v < size(); ++v) {
            residual = std::max(residual, std::abs(known[v] + image[v] - (*found)[v]));
            lives = std::max(lives, std::abs((*found)[v].imag()));
            rewards[v] = scale * (*found)[v].real();
        }
        // The residual, and the rounding of one step, recur once for each life to come. A chain that can avoid failure
        // for ever has no solution, and shows it by a product that is no longer small.
        constexpr double most_magnified = 1e-3;
        const double magnified = lives * (residual + 32 * epsilon * lives);
        return {std::move(rewards), magnified < most_magnified ? scale * magnified : infinity};
    }

    [[nodiscard]] Totals idle_times() const {
        return expected(per_life([](double v, double x) { return std::min(v, x); }));
    }

    [[nodiscard]] Approximate from_start(const Totals& totals) const {
        Approximate sum{0, totals.error};
        for (const Atom life : lives_) sum.value += life.mass * totals.values[node(life.time)];
        return sum;
    }

    /// The lifetime is the first life, plus each X - v > 0 by which a new life postpones the later of the two failure
    /// times.
    [[nodiscard]] double mean(const Totals& later) const {
        double sum = from_start(later).value;
        for (const Atom life : lives_) sum += life.mass * life.time;
        return sum;
    }

    [[nodiscard]] Approximate deviation(const Totals& later) const {
        const Values after_move = before_repair(later.values);
        const auto square = [&](double move, double rest) { return move * (move + 2 * rest); };
        Approximate second = from_start(
            expected(per_life([&](double v, double x) { return x > v ? square(x - v, after_move[node(x - v)]) : 0; })));
        for (const Atom life : lives_) second.value += life.mass * square(life.time, later.values[node(life.time)]);
        const double first = mean(later);
        const double value = std::sqrt(second.value - first * first);
        // An error e in `later` moves the square of the mean by 2 · mean · e. It moves the second moment by as much, as
        // the moves that multiply it there add up to the lifetime.
        constexpr double mean_gain = 4;
        return {value, (second.error + mean_gain * first * later.error + 16 * epsilon * second.value) / value};
    }

    /// E max(Y - w, 0)
    [[nodiscard]] Values outages() const {
        const Kernel survival = survival_kernel(repair_law_);
        std::array<double, 2> excess{};
        Values lengths(size());
        double sum = 0;
        for (std::size_t w = size(); w-- > 0;) {
            lengths[w] = sum += survival.moments(time(w), w + 1 < size() ? time(w + 1) : 1e300, excess);
        }
        return lengths;
    }

    Law repair_law_;
    std::vector<Atom> lives_;
    double step_;
    Values late_;  ///< the part of the repairs' mass at node w that comes from times beyond w, and so ends too late
    Values repair_;
};

class PairAtoms final : public Solver {
  public:
    explicit PairAtoms(Plant plant) : plant_(std::move(plant)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        if (query.measure != steady_state_probabilities && query.measure != steady_reward) return constant(query, rtol);
        const Solution idle = constant({idle_probability}, rtol / 4);
        const Solution down = constant({steady_unavailability}, rtol / 4);
        const Values shares{idle.value[0], 1 - idle.value[0] - down.value[0], down.value[0]};
        const Values errors{idle.error[0], idle.error[0] + down.error[0] + epsilon, down.error[0]};
        Solution result = Solution::unreached(query.measure == steady_reward ? 1 : shares.size(), 0, idle.limit);
        if (std::isinf(errors[1])) return result;
        result.value = values_from_shares(plant_.required, query, shares, 0);
        result.error = values_from_shares(plant_.required, query, errors, 0);
        return result;
    }

  private:
    [[nodiscard]] Solution constant(const Query& query, double rtol) const {
        const double longest = plant_.life->isf(0);
        const auto atoms = static_cast<double>(plant_.life->atoms().size());
        const Law& repair = *plant_.repair;
        if (atoms == 1 && repair->cdf(0) == 0 && traits(query.measure).times == 0 && !is_long_run(query)) {
            // Both units fail together, just as the first repair starts.
            return Solution::scalar(query.measure == total_repairs  ? 1
                                    : query.measure == lifetime_std ? 0
                                                                    : longest,
                                    0);
        }
        const bool discrete = is_discrete(repair);
        const double least = longest / std::min(most_nodes, most_products / atoms);
        std::vector<double> points = repair->breakpoints();
        std::erase_if(points, [longest](double x) { return x > longest * (1 + same_instant); });
        std::ranges::copy(plant_.life->breakpoints(), std::back_inserter(points));
        const auto aligned = common_unit(points, discrete ? least : 16 * least);
        const auto unit = aligned || discrete ? aligned : common_unit(plant_.life->breakpoints(), least);

        Solution result = Solution::scalar(0, infinity);
        result.limit =
            "the lives are too many times longer than the repairs or than their own common unit, or the pair may never "
            "fail";
        if (!unit) return result;
        const Kernel repair_kernel = law_kernel(repair);
        if (discrete) {
            const Approximate found = ResidualChain(plant_, repair_kernel, *unit)(query.measure);
            result.value[0] = found.value;
            result.error[0] = found.error;
            return result;
        }
        double step = *unit;
        while (step >= least && step > std::min(interquartile_range(repair), longest / 8)) step /= 2;
        if (step / 4 < least) return result;
        Values levels;
        double noise = 0;
        const auto refine = [&] {
            if (step < least) return false;
            const Approximate found = ResidualChain(plant_, repair_kernel, step)(query.measure);
            levels.push_back(found.value);
            noise = found.error;
            step /= 2;
            return std::isfinite(noise);
        };
        const auto read = [&](std::size_t /*row*/) {
            const Approximate limit = extrapolate(levels, std::array{2.0, 4.0, 6.0}, noise);
            return Approximate{limit.value, (aligned ? regular_margin : erratic_margin) * limit.error};
        };
        refine_by_halving(refine, read, 0, 1, rtol, result);
        return result;
    }

    Plant plant_;
};

Reasons unmixed_repair_limits(const Plant& plant, const Query& /*query*/) {
    if (is_discrete(plant.repair.value()) || plant.repair.value()->atoms().empty()) return {};
    return {"it needs a repair distribution that is either continuous or discrete, not a mix"};
}

}  // namespace

Declaration pair_atoms() {
    Declaration solver = pair_declaration("embedded_chain", made_from<Plant, PairAtoms>);
    solver.scope = "two units in parallel with discrete lives";
    solver.measures = long_run_measures | Measures{mttf, lifetime_std, total_idle_time, total_repairs};
    solver.needs.add(Feature::discrete_life);
    solver.allows = solver.allows | any_life;
    solver.limits = for_plant<unmixed_repair_limits>;
    return solver;
}

}  // namespace standfast::detail
