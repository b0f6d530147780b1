// Two active units in the time domain, for lifetime distributions with kinks or point masses.
//
// On a lattice of step h, the probability of each lifetime value is split between the two nearest nodes, which
// preserves the mean. The mass up to node k then stands for the unreliability at (k + 1/2) h, with an error that is a
// series in h if the lives' breakpoints are nodes. All kinks and jumps of the curve lie at whole multiples of their
// common unit, so it is interpolated between two such multiples, and is right-continuous. If the breakpoints have no
// common unit of at least 1/500 of the time, the error is erratic.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "numerics/attempts.hpp"
#include "numerics/halving.hpp"
#include "renewal/lattice.hpp"
#include "solvers/unrepaired/failure_lattice.hpp"
#include "solvers/unrepaired/unit_sequence.hpp"
#include "standfast/detail/once.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

constexpr double most_nodes = 2200;
constexpr double most_work = 3e10;  ///< multiplications for one query, about two seconds

/// Differencing amplifies the interpolation error by about the order of the stencil over two, per step.
constexpr double slope_gain = lattice_stencil / 2.0;
/// Where kinks lie between the nodes, the distance of each earlier reading from the last gives an estimate of the
/// error, once divided by the factor by which the error falls when the step is halved. These factors are a little under
/// the 8 and 4 of the orders h³ and h². They are empirical, and so is the margin on the largest such estimate.
constexpr double regular_fall = 6;
constexpr double erratic_fall = 3;
constexpr double reading_margin = 2 * regular_margin;
/// A life's kernel does not resolve a mass below this, so it may leave it out, or add it where the distribution has
/// less. The margin is for the interpolation and differencing of such a mass.
constexpr double misplaced_mass = 1e-23;
constexpr double misplaced_margin = 1e3;

/// A bound on what a jump or kink among every `stride`-th value about `centre` does to interpolation there. A jump J
/// puts at least J into the two highest differences, and the interpolant misses it by a fraction of that.
double roughness(std::span<const double> values, std::size_t centre, std::size_t stride) {
    std::array<double, lattice_stencil + 1> differences{};
    const std::size_t first =
        std::min(centre - std::min(centre, stride * lattice_stencil / 2), values.size() - 1 - stride * lattice_stencil);
    for (std::size_t k = 0; k <= lattice_stencil; ++k) differences[k] = values[first + k * stride];
    for (std::size_t m = 0; m + 1 < lattice_stencil; ++m) {
        for (std::size_t k = 0; k < lattice_stencil; ++k) differences[k] = differences[k + 1] - differences[k];
    }
    constexpr double missed_fraction = 0.25;  // empirical
    return (std::abs(differences[0]) + std::abs(differences[1])) * missed_fraction;
}

/// The lives of a sequence, ready for any lattice.
struct LatticeLives {
    explicit LatticeLives(const UnitSequence& sequence) : breakpoints(sequence.breakpoints()) {
        auto [laws, indices] = sequence.kinds();
        kinds = std::move(indices);
        for (const Law& life : laws) {
            kernels.push_back(law_kernel(life));
            if (life->atoms().empty()) narrowest = std::min(narrowest, interquartile_range(life));
        }
        for (const Law& life : sequence.lives) with_atoms += life->atoms().empty() ? 0 : 1;
    }

    std::vector<double> breakpoints;
    std::vector<Kernel> kernels;
    std::vector<std::size_t> kinds;
    double narrowest = infinity;  ///< the least interquartile range of a continuous life
    double with_atoms = 0;        ///< the number of units
};

/// Lattices of halving steps up to one horizon.
class HalvingLattices {
  public:
    HalvingLattices(const UnitSequence& sequence, const LatticeLives& lives, double horizon)
        : sequence_(sequence), lives_(lives), horizon_(horizon) {
        // The stencils of the coarsest lattice reach this far.
        const std::span near(lives.breakpoints.begin(), std::ranges::upper_bound(lives.breakpoints, 1.7 * horizon));
        unit_ = near.empty() ? 2 * horizon : common_unit(near, horizon / 512);
        step_ = unit_.value_or(horizon);
        while (step_ > horizon / 16) step_ /= 2;
    }

    /// Adds a finer lattice if that would cost no more than `budget`, and returns what it did cost.
    std::optional<double> refine(double budget) {
        const double step = std::ldexp(step_, -static_cast<int>(levels_.size()));
        if (horizon_ / step > most_nodes || 8 * last_work_ > budget) return {};
        const auto nodes = static_cast<std::size_t>(horizon_ / step) + lattice_stencil + 2;
        std::vector<std::vector<double>> masses;
        masses.reserve(lives_.kernels.size());
        for (const Kernel& life : lives_.kernels) masses.push_back(life.hat_weights(step, nodes));
        FailureLattice lattice(nodes);
        for (std::size_t unit = 0; unit < lives_.kinds.size(); ++unit) {
            if (lattice.work() > budget) return {};
            std::vector<double> life = masses[lives_.kinds[unit]];
            for (double& mass : life) mass *= sequence_.start_chance(unit);
            life[0] += 1 - sequence_.start_chance(unit);
            lattice = lattice.after(life);
        }
        std::vector<double> ended = lattice.last_failure();
        std::partial_sum(ended.begin(), ended.end(), ended.begin());
        levels_.push_back({step, std::move(ended)});
        // If two lives are both far shorter than a step, one of them ends at once on every lattice alike. Comparing
        // lattices does not show the delay that this leaves out, so it is bounded here.
        int short_lives = 0;
        unseen_delay_ = 0;
        for (const std::size_t kind : lives_.kinds) {
            if (masses[kind][0] <= 0.5) continue;
            ++short_lives;
            unseen_delay_ += step * std::max(1 - masses[kind][0], 0.0);  // the mean of the life, cut off at the step
        }
        if (short_lives < 2) unseen_delay_ = 0;
        last_work_ = lattice.work();
        return last_work_;
    }

    /// The unreliability or its slope.
    [[nodiscard]] Approximate read(double t, bool slope) const {
        if (levels_.size() < 3) return {0, infinity};
        const Approximate found = best_reading(t, slope);
        if (unseen_delay_ == 0) return found;
        const Level& finest = levels_.back();
        const double rise =
            finest.read(t, slope, 0, infinity).value - finest.read(t - finest.step, slope, 0, infinity).value;
        return {found.value, found.error + std::abs(rise) * unseen_delay_ / finest.step};
    }

    /// The size of the density up to t, over the cells of the coarsest lattice, as jumps would inflate that of finer
    /// ones.
    [[nodiscard]] double steepest(double t) const {
        const auto& [step, ended] = levels_.front();
        double most = 0;
        for (std::size_t k = 1; static_cast<double>(k) + 0.5 <= t / step; ++k)
            most = std::max(most, ended[k] - ended[k - 1]);
        return most / step;
    }

  private:
    struct Level {
        double step;
        std::vector<double> ended;

        /// From the nodes nearest to t that stand for times between `from` and `to`.
        [[nodiscard]] Approximate read(double t, bool slope, double from, double to) const {
            const double low = std::round(from / step);
            const double high = std::min(std::round(to / step), static_cast<double>(ended.size()));
            const double count = std::min<double>(lattice_stencil, high - low);
            const double first = std::clamp(std::round(t / step - count / 2), low, high - count);
            const Approximate found =
                interpolate(std::span(ended).subspan(static_cast<std::size_t>(first), static_cast<std::size_t>(count)),
                            t / step - 0.5 - first, slope);
            return slope ? Approximate{found.value / step, slope_gain * found.error / step} : found;
        }
    };

    /// The better of a reading between two kinks and one across them.
    [[nodiscard]] Approximate best_reading(double t, bool slope) const {
        const Approximate across = read_across(t, slope);
        if (!unit_) return across;
        const double start = std::floor(t * (1 + same_instant) / *unit_) * *unit_;
        // A life far shorter than a step would look like a point mass at the kink.
        const double step = levels_.back().step;
        if (step > lives_.narrowest && t < start + lattice_stencil * step) return across;
        const Approximate between = extrapolated(t, slope, start, start + *unit_);
        return between.error < across.error ? between : across;
    }

    [[nodiscard]] std::vector<double> readings(double t, bool slope, double from, double to) const {
        std::vector<double> values;
        values.reserve(levels_.size());
        for (const Level& level : levels_) values.push_back(level.read(t, slope, from, to).value);
        return values;
    }

    [[nodiscard]] Approximate extrapolated(double t, bool slope, double from, double to) const {
        const Level& finest = levels_.back();
        const double noise = epsilon * (64 + 4 * static_cast<double>(lives_.kinds.size())) *
                             finest.ended[static_cast<std::size_t>(t / finest.step) + 1] *
                             (slope ? 16 / finest.step : 1);
        const auto values = readings(t, slope, from, to);
        // Odd powers come only from corners, where several kinks meet.
        const Approximate even = extrapolate(values, std::array{2.0, 4.0, 6.0}, noise);
        const Approximate all = extrapolate(values, std::array{2.0, 3.0, 4.0, 5.0}, noise);
        const Approximate best = even.error < all.error ? even : all;
        return {best.value, regular_margin * best.error + finest.read(t, slope, from, to).error};
    }

    [[nodiscard]] Approximate read_across(double t, bool slope) const {
        const Level& finest = levels_.back();
        // A point mass between two nodes is split between them, so a jump from a sum of many discrete lifetimes is
        // smeared over several steps.
        const double stride = unit_ ? 1 : std::clamp(std::ceil(std::sqrt(lives_.with_atoms) / 2), 1.0, 7.0);
        const double rough =
            roughness(finest.ended, static_cast<std::size_t>(t / finest.step), static_cast<std::size_t>(stride)) *
            (slope ? slope_gain / finest.step : 1);
        Approximate result = extrapolated(t, slope, 0, infinity);
        if (!unit_) {
            // The error is erratic, so that three readings may agree by chance. Without point masses its h² term is
            // regular.
            auto values = readings(t, slope, 0, infinity);
            const bool regular = lives_.with_atoms == 0 && !slope;
            for (std::size_t k = values.size() - 1; regular && k > 0; --k) values[k] += (values[k] - values[k - 1]) / 3;
            result.value = values.back();
            for (std::size_t back = 1; back < std::min<std::size_t>(4, values.size()); ++back) {
                const double change = std::abs(values[values.size() - 1 - back] - result.value);
                result.error = std::max(
                    result.error, reading_margin * change / std::pow(regular ? regular_fall : erratic_fall, back));
            }
        }
        return {result.value, result.error + rough};
    }

    const UnitSequence& sequence_;
    const LatticeLives& lives_;
    double horizon_;
    std::optional<double> unit_;
    double step_;  ///< of the coarsest lattice
    double last_work_ = 0;
    double unseen_delay_ = 0;  ///< the most by which the finest lattice may start later units too soon
    std::vector<Level> levels_;
};

class LatticeSolver : public Solver {
  public:
    explicit LatticeSolver(SharedSequence sequence) : sequence_(std::move(sequence)) {}

    /// Times within a factor of three share their lattices.
    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const auto& lives = lives_.get([this] { return LatticeLives(*sequence_); });
        Solution solution = Solution::unreached(query.t.size(), traits(query.measure).floor);
        solution.limit =
            "a finer lattice would take too long; it converges slowly if a density is singular or the lives' "
            "breakpoints have no coarse common unit";
        double budget = most_work;
        for_windows(query.t, 3, [&](std::size_t first, std::size_t end) {
            if (query.t[end - 1] < 1e-280) return;
            HalvingLattices lattices(*sequence_, lives, query.t[end - 1]);
            const auto refine = [&] {
                const auto spent = lattices.refine(std::max(budget / 2, most_work / 500));
                budget -= spent.value_or(0);
                return spent.has_value();
            };
            const auto read = [&](std::size_t row) { return read_row(lattices, query, row, solution.floor[row]); };
            refine_by_halving(refine, read, first, end, rtol, solution);
        });
        return solution;
    }

  private:
    Approximate read_row(const HalvingLattices& lattices, const Query& query, std::size_t row, double& floor) const {
        const double t = query.t[row];
        Approximate found = lattices.read(t, false);
        if (query.measure == Measure::reliability) found = {1 - found.value, found.error + epsilon};
        if (query.measure == Measure::failure_density) {
            floor = failure_density_floor(std::max(found.value / t, lattices.steepest(t)), query.t.back());
            found = lattices.read(t, true);
        }
        // Misplaced masses matter only if all the lives can end by about t.
        double possible = misplaced_margin;
        for (std::size_t unit = 0; unit < sequence_->lives.size(); ++unit) {
            const double ended = sequence_->lives[unit]->cdf(2 * t);
            if (sequence_->start_chance(unit) == 1) possible *= ended > 0 ? ended + misplaced_mass : 0;
        }
        found.error += std::min(possible, misplaced_mass) / (query.measure == Measure::failure_density ? t : 1);
        return found;
    }

    SharedSequence sequence_;
    Once<LatticeLives> lives_;
};

}  // namespace

Declaration failure_lattice() {
    return {.name = "lattice",
            .scope = "two active units without repair",
            .measures =
                reliability_synonyms | Measures{Measure::reliability, Measure::unreliability, Measure::failure_density},
            .allows = any_sequence | Features{Feature::active_redundancy},
            .layout = {.active = 2},
            .make = made_from_sequence<LatticeSolver>};
}

}  // namespace standfast::detail
