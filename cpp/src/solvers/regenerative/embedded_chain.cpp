// Exponential lives, one crew and any repair distribution. The number of failed units (the level) at the start of each
// repair is a Markov chain that goes down by at most one, so it is eliminated level by level from the top, with pivots
// that are sums, as in numerics/markov/resolvent.hpp. That code cannot serve here, where the entries are complex and
// fill a triangle.
//
// Long-run values and moments keep relative accuracy at any size. Curves come from their transforms, which converge
// slowly at the kinks that point masses of the repair time leave, unless repair_lattice.hpp can take those times.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/markov/resolvent.hpp"
#include "numerics/panels/piecewise.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/phases/plant_chain.hpp"
#include "solvers/plant_measures.hpp"
#include "solvers/regenerative/regenerative_solver.hpp"
#include "solvers/regenerative/repair_growth.hpp"
#include "solvers/regenerative/repair_lattice.hpp"
#include "solvers/registry.hpp"
#include "standfast/detail/once.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t max_levels = 1001;
constexpr std::size_t max_breakpoints = 100'000;
// Multiplications on the repairs' lattice: about as many as an inversion takes, and a few seconds' worth.
constexpr double cheap_steps = 2e7;
constexpr double most_steps = 5e9;

/// E exp(-rate Y) = rate ∫ exp(-rate y) P(Y <= y) dy, to relative accuracy however small it is.
double undisturbed(const Law& repair, const std::vector<double>& repair_edges, double rate) {
    const auto integrand = [&](double y) { return std::exp(-rate * y) * repair->cdf(y); };
    std::vector<double> edges = repair_edges;
    std::erase_if(edges, [rate](double y) { return rate * y > 700; });
    for (int step = 1; step <= 35; ++step) edges.push_back(20 * step / rate);
    edges = sorted_edges(std::move(edges));
    double least = 1e-280;  // each value of the integrand is a lower bound of the result
    for (const double y : edges) least = std::max(least, integrand(y));
    return rate * Piecewise(integrand, edges, {.negligible_mass = 1e-16 * least / rate}).integral();
}

class EmbeddedEquations : public LevelEquations {
  public:
    EmbeddedEquations(const Plant& plant, ExactChain growth, RepairGrowth during_repair)
        : LevelEquations(plant),
          repair_(plant.repair.value()),
          has_atoms_(!repair_->atoms().empty()),
          growth_(std::move(growth.chain)),
          failure_rates_(std::move(growth.leaving_rates)),
          during_repair_(std::move(during_repair)) {}

    [[nodiscard]] double precision() const override { return epsilon * (16 + 2 * std::sqrt(levels())); }
    [[nodiscard]] double table_error() const override {
        return during_repair_.error() + 4 * epsilon * static_cast<double>(levels());
    }

    [[nodiscard]] double cost() const override {
        return 1 + during_repair_.cost() + static_cast<double>(levels() * (10 * levels() + growth_.moves())) / 2000;
    }

    /// The kinks caused by point masses of the repair time would use up any number of terms for little gain.
    [[nodiscard]] std::size_t max_terms() const override {
        return std::max<std::size_t>(LevelEquations::max_terms() / (has_atoms_ ? 4 : 1), 1024);
    }

    /// Repairs of nearly equal length make the curves oscillate for as long as they follow one another closely.
    [[nodiscard]] FrequencyBound oscillation(const Query& query) const override {
        FrequencyBound bound = bound_.get([this] { return cycle_bound({repair_}); });
        if (bound.silent_from(query.t.front())) return {};
        const double typical = typical_duration(repair_);
        bound.end_at(typical * repairs_in_step_.get([&] { return repairs_in_step(typical); }));
        // The first repair of such a run starts at a random failure, unless the plant starts with it.
        if (plant().initially_failed == 0) bound.smooth_over(typical);
        return bound;
    }

  private:
    /// What happens from the start of a repair at each level, or of an idle spell at level 0, to the next such start.
    struct Steps {
        Matrix<Complex> times;  ///< at each level
        Matrix<Complex> next;   ///< the discounted probability that the next start is at each level
    };

    [[nodiscard]] std::size_t levels() const { return growth_.size(); }

    /// A repair ends at level j with what flows into j during it, less what flows out or is discounted. The rounding of
    /// that difference is relative to the chance of reaching j at all, which is all that higher levels need.
    [[nodiscard]] Steps steps(Complex s) const {
        Steps result{during_repair_(s), {levels(), levels()}};
        result.times(0, 0) = 1.0 / (s + growth_.totals()[0]);
        std::vector<Complex> inflow(levels());
        growth_.push(0, result.times(0, 0), inflow);
        std::ranges::copy(inflow, result.next.row(0).begin());
        for (std::size_t start = 1; start < levels(); ++start) {
            if (start % 64 == 0) poll_interrupt();
            std::ranges::fill(inflow, 0);
            inflow[start] = 1;
            for (std::size_t level = start; level < levels(); ++level) {
                const Complex time = result.times(start, level);
                result.next(start, level - 1) = inflow[level] - times(time, s + growth_.totals()[level]);
                if (time != 0.0) growth_.push(level, time, inflow);
            }
        }
        return result;
    }

    /// In the long run an overloaded crew reaches the low levels only by rare repairs during which nothing fails, and
    /// the difference in `steps` loses those.
    void restore_descents(Matrix<Complex>& next) const {
        std::vector<double> edges;
        for (std::size_t start = 1; start < levels(); ++start) {
            if (next(start, start - 1).real() > 0.25) continue;
            if (edges.empty()) edges = scale_edges(repair_);
            next(start, start - 1) = undisturbed(repair_, edges, growth_.totals()[start]);
        }
    }

    [[nodiscard]] Discounted discounted(Complex s) const override {
        auto [stays, next] = steps(s);
        if (s == vanishing_shift && levels() > up_levels(plant())) restore_descents(next);
        const std::vector<Complex> starts = count_starts(s, stays, next);
        Discounted result{std::vector<Complex>(levels()), 0};
        for (std::size_t start = 0; start < levels(); ++start) {
            for (std::size_t level = start; level < levels(); ++level) {
                result.times[level] += times(starts[start], stays(start, level));
            }
        }
        result.failures =
            std::inner_product(failure_rates_.begin(), failure_rates_.end(), result.times.begin(), Complex());
        return result;
    }

    /// The discounted number of starts at each level. `next` becomes the chance of coming to a level from above too.
    [[nodiscard]] std::vector<Complex> count_starts(Complex s, const Matrix<Complex>& stays,
                                                    Matrix<Complex>& next) const {
        // From a start at each level, the chain gets down to the level below or is lost to the discount or the exit.
        std::vector<Complex> pivot(levels());
        std::vector<Complex> descends(levels() + 1);
        std::vector<Complex> lost(levels());
        for (std::size_t start = levels(); start-- > 0;) {
            Complex leak = 0;
            Complex arrives = 0;
            for (std::size_t level = levels(); level-- > start;) {
                leak += times(stays(start, level), s + growth_.exits()[level]);
                if (level == start) break;
                next(start, level) += times(arrives, descends[level + 1]);
                arrives = next(start, level);
                leak += times(arrives, lost[level]);
            }
            const Complex down = start > 0 ? next(start, start - 1) : 0;
            pivot[start] = down + leak;
            descends[start] = down / pivot[start];
            lost[start] = leak / pivot[start];
        }
        std::vector<Complex> starts(levels());
        const auto first = static_cast<std::size_t>(plant().initially_failed);
        starts[first] = 1;
        for (std::size_t level = first; level > 0; --level) starts[level - 1] = starts[level] * descends[level];
        for (std::size_t start = 0; start < levels(); ++start) {
            starts[start] /= pivot[start];
            for (std::size_t level = start + 1; level < levels(); ++level) {
                starts[level] += times(starts[start], next(start, level));
            }
        }
        return starts;
    }

    /// The number of repairs after which the oscillation has died out. Repairs that follow one another without a break
    /// stay in step with the first, and an exponential idle spell keeps only the share `damping` of them in step. The
    /// count ends when those still in step are a negligible part of all the starts so far, at every level.
    [[nodiscard]] double repairs_in_step(double period) const {
        const Matrix<Complex> next = steps(vanishing_shift).next;
        const double damping = 1 / std::hypot(1, 2 * std::numbers::pi / period / growth_.totals()[0]);
        Matrix<double> transitions(levels(), levels());
        std::ranges::transform(next.entries(), transitions.entries().begin(),
                               [](Complex p) { return std::max(0.0, p.real()); });
        std::vector<double> in_step(transitions.row(0).begin(), transitions.row(0).end());
        std::vector<double> all(levels(), 1e-14);
        constexpr int most_repairs = 1000;
        constexpr double negligible = 1e-11;
        for (int repairs = 1;; ++repairs) {
            poll_interrupt();
            const double before = std::accumulate(in_step.begin(), in_step.end(), 0.0);
            double share = 0;
            for (std::size_t level = 0; level < levels(); ++level) {
                all[level] += in_step[level];
                share = std::max(share, in_step[level] / all[level]);
            }
            if (share <= negligible) return repairs;
            in_step[0] *= damping;
            in_step = in_step * transitions;
            if (repairs < most_repairs) continue;
            const double decay = std::log(before / std::accumulate(in_step.begin(), in_step.end(), 0.0));
            return decay > 0 ? repairs + std::log(share / negligible) / decay : infinity;
        }
    }

    Law repair_;
    bool has_atoms_;
    MarkovChain growth_;
    std::vector<double> failure_rates_;
    RepairGrowth during_repair_;
    Once<FrequencyBound> bound_;
    Once<double> repairs_in_step_;
};

class EmbeddedChainSolver : public RegenerativeSolver {
  public:
    using RegenerativeSolver::RegenerativeSolver;

    /// Early times are solved in the time domain if the repair times lie on a lattice: while that is cheap, or while
    /// the kinks last.
    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const Law& repair = plant().repair.value();
        const bool atomic = traits(query.measure).times == 1 && !repair->atoms().empty();
        auto levels = atomic ? growth(levels_for(plant(), query.measure)) : std::nullopt;
        const auto lattice = levels ? RepairLattice::make(std::move(levels->chain), repair) : std::nullopt;
        if (!lattice) return RegenerativeSolver::solve(query, rtol);
        const auto by_steps = [&](std::span<const std::size_t> rows) {
            const Query asked = rows_of(query, rows);
            Solution solution = lattice->solve(plant(), levels->leaving_rates, asked);
            query.budget().spent += lattice->work(asked.t.back());
            if (traits(query.measure).range == Range::density) raise_density_floors(asked.t, solution);
            return solution;
        };
        Attempts attempts(query.rows(), columns_of(query, plant()), rtol);
        attempts.attempt("steps", by_steps, [&](std::size_t row) {
            const double work = lattice->work(query.t[row]);
            if (work < cheap_steps) return true;
            if (work > std::min(most_steps, query.budget().left() / 2)) return false;
            const auto inverted = equations_for(query.measure);
            return !inverted || inverted->oscillation({query.measure, {query.t[row]}}).highest(query.t[row]) > 0;
        });
        attempts.attempt(
            "inversion", [&](auto rows) { return RegenerativeSolver::solve(rows_of(query, rows), rtol); },
            [&](std::size_t row) { return attempts.source(row).empty(); });
        return attempts.best();
    }

  private:
    /// The plant with its crew taken away.
    [[nodiscard]] std::optional<ExactChain> growth(std::size_t levels) const {
        Plant unattended = plant();
        unattended.repair.reset();
        return plant_chain(unattended, levels);
    }

    [[nodiscard]] std::shared_ptr<const LevelEquations> make_equations(std::size_t levels) const override {
        auto chain = growth(levels);
        if (!chain) return nullptr;
        auto during_repair = RepairGrowth::make(chain->chain, plant().repair.value());
        if (!during_repair) return nullptr;
        return std::make_shared<const EmbeddedEquations>(plant(), std::move(*chain), std::move(*during_repair));
    }

    [[nodiscard]] SharedSolver restarted(const Plant& plant) const override {
        return std::make_shared<const EmbeddedChainSolver>(plant);
    }
};

Reasons embedded_limits(const Plant& plant, const Query& query) {
    if (levels_for(plant, query.measure) > max_levels) {
        return {"it follows at most " + std::to_string(max_levels - 1) + " failed units"};
    }
    if (plant.repair.value()->breakpoints().size() > max_breakpoints) {
        return {"it needs a repair distribution with at most " + std::to_string(max_breakpoints) + " discrete values"};
    }
    return finite_repair_limits(plant, query);
}

}  // namespace

Declaration embedded_chain() {
    return {.name = "embedded_chain",
            .scope = "exponential lives and one crew",
            .measures = plant_measures,
            .needs = {Feature::repair},
            .allows = any_k_out_of_n | any_repair |
                      Features{Feature::imperfect_switch, Feature::common_cause, Feature::warm_standby,
                               Feature::shared_crews},
            .limits = for_plant<embedded_limits>,
            .make = made_from<Plant, EmbeddedChainSolver>};
}

}  // namespace standfast::detail
