// Two units in parallel, step by step in time, for the first lives of a distribution whose density jumps: there the
// transforms of nystrom.cpp oscillate faster than a mesh can resolve.
//
// The equations are those of operators.hpp, with one set of histories for each time at which the survivor was
// new, and the trapezoid rule on a lattice. If the breakpoints of both distributions are nodes and the densities are
// smooth between them, the error is a power series in the step and is removed by Richardson extrapolation. Otherwise
// about six digits are in reach.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "numerics/attempts.hpp"
#include "numerics/halving.hpp"
#include "numerics/linear/fft.hpp"
#include "renewal/lattice.hpp"
#include "solvers/general_parallel/operators.hpp"
#include "solvers/general_parallel/solvers.hpp"
#include "standfast/detail/once.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

using Series = std::vector<double>;

/// The limit on (time nodes) × (age nodes) in one pass; about a second's work, and at most 40 MB.
constexpr double max_cells = 5e6;
constexpr std::size_t stencil = lattice_stencil - 1;  ///< the nodes between two kinks on the coarsest lattice

/// The rounding error of a value, as a share of the largest number that it is a difference of. It is some hundreds of
/// epsilons, an empirical allowance for the FFTs of all births that add to one node.
constexpr double fft_rounding = 1e-13;

/// Multiplication by a fixed power series, through its spectrum.
class Filter {
  public:
    Filter(const Series& series, std::size_t length) : spectrum_(real_fft(series, length)) {}

    [[nodiscard]] Series operator()(std::vector<Complex> input) const {
        std::ranges::transform(input, spectrum_, input.begin(), [](Complex a, Complex b) { return times(a, b); });
        return inverse_real_fft(input);
    }

  private:
    std::vector<Complex> spectrum_;
};

/// Running sums in which the last term counts half.
Series accumulated(Series masses) {
    double sum = 0;
    for (double& mass : masses) mass = std::exchange(sum, sum + mass) + mass / 2;
    return masses;
}

/// The histories summed over the survivor's birth (the time at which it was new), at each node in time.
class LatticeRun {
  public:
    LatticeRun(const PairLaws& laws, double step, std::size_t nodes, std::size_t ages, bool outages)
        : step_(step),
          life_(laws.life_kernel.hat_weights(step, ages)),
          repair_(laws.repair_kernel.hat_weights(step, nodes)),
          repair_survival_(laws.repair_survival.hat_weights(step, nodes)),
          failures_(nodes),
          repairs_(nodes),
          one_down_(nodes),
          returns_(nodes) {
        for (double& weight : repair_survival_) weight /= step;
        for (std::size_t age = 0; age < ages; ++age) alive_.push_back(laws.life->sf(step * static_cast<double>(age)));
        march(outages);
    }

    /// The measure at each node, and the size of the numbers that it is a difference of.
    [[nodiscard]] std::pair<Series, double> operator()(Measure measure) const {
        const bool through_outages = traits(measure).horizon == Horizon::transient;
        if (measure == Measure::expected_repairs) return sized(accumulated(repairs_));
        if (measure == Measure::failure_density) return sized(scaled(failures_, 1 / step_));
        Series down = through_outages ? convolve(repairs_, repair_survival_, repairs_.size()) : accumulated(failures_);
        const double size = std::ranges::max(down);
        for (std::size_t n = 0; through_outages && n < down.size(); ++n) down[n] -= one_down_[n];
        if (measure == Measure::unreliability || measure == Measure::unavailability) return {down, size};
        const bool idle = measure == Measure::idle_probability || measure == Measure::expected_idle_time;
        for (std::size_t n = 0; n < down.size(); ++n) down[n] = 1 - down[n] - (idle ? one_down_[n] : 0);
        if (measure != Measure::expected_idle_time && measure != Measure::mean_availability) return {down, 1};
        down[0] = 0.5;  // the true value is 1, over half a cell
        return sized(scaled(accumulated(down), step_));
    }

  private:
    static std::pair<Series, double> sized(const Series& series) { return {series, std::ranges::max(series)}; }

    static Series scaled(Series series, double factor) {
        for (double& term : series) term *= factor;
        return series;
    }

    void march(bool outages) {
        const std::size_t ages = life_.size();
        const std::size_t length = fft_length(2 * ages);
        Series cycle = scaled(convolve(life_, repair_, ages), -1);
        cycle[0] += 1;
        const Series renewals = reciprocal_series(cycle, ages);
        const Filter handover(life_, length);
        const Filter to_failures(renewals, length);
        const Filter to_restarts(convolve(renewals, repair_, ages), length);
        const Filter to_in_repair(convolve(renewals, repair_survival_, ages), length);
        // Row n % ages: the restarts at time n, by the survivor's age.
        Matrix<double> restarts_at(ages, ages);
        for (std::size_t birth = 0; birth < failures_.size(); ++birth) {
            poll_interrupt();
            auto spectrum = real_fft(restarts_at.row(birth % ages), length);
            for (Complex& term : spectrum) term = std::conj(term);
            Series source = birth == 0 ? scaled(life_, 2) : handover(std::move(spectrum));
            source.resize(ages);
            if (birth > 0) source[0] = source[0] / 2 + (outages ? outages_ending(birth) : 0);
            // A restart at age 0 hands over to this same birth. It comes back with the weight life_[0] / 2 through the
            // source, as the trapezoid rule halves age 0, and with life_[0] through the renewals: 1.5 in all.
            const double at_once = repair_[0] * source[0] / (1 - 1.5 * life_[0] * repair_[0]);
            for (std::size_t age = 0; age < ages; ++age) source[age] += (age == 0 ? 0.5 : 1) * life_[age] * at_once;

            spectrum = real_fft(source, length);
            const Series failures = to_failures(spectrum);
            const Series restarts = to_restarts(spectrum);
            const Series in_repair = to_in_repair(spectrum);
            for (std::size_t age = 0, n = birth; age < ages && n < failures_.size(); ++age, ++n) {
                if (age > 0) restarts_at(n % ages, age) = restarts[age];
                failures_[n] += life_[age] * in_repair[age];
                repairs_[n] += alive_[age] * failures[age];
                one_down_[n] += alive_[age] * in_repair[age];
                returns_[n] += alive_[age] * restarts[age];
            }
        }
    }

    /// The repairs that end at a node, less those whose partner still runs.
    [[nodiscard]] double outages_ending(std::size_t node) const {
        const auto first = repairs_.rend() - static_cast<std::ptrdiff_t>(node) - 1;
        return std::transform_reduce(first, repairs_.rend(), repair_.begin(), 0.0) - returns_[node];
    }

    double step_;
    Series life_;
    Series repair_;
    Series repair_survival_;
    Series alive_;
    Series failures_;  ///< of the system
    Series repairs_;   ///< started while the other unit runs
    Series one_down_;
    Series returns_;  ///< repairs ended while the other unit runs
};

/// The polynomial through the nodes nearest to `position` that lie strictly between two multiples of `period`, since
/// a value at a kink mixes its two sides.
double between_kinks(const Series& values, double position, double period) {
    const double start = period * std::floor(position / period);
    const double first = std::clamp(std::floor(position) - 3, start + 1, start + period - stencil);
    return interpolate(std::span(values).subspan(static_cast<std::size_t>(first), stencil), position - first).value;
}

class PairLattice final : public Solver {
  public:
    explicit PairLattice(Plant plant) : plant_(std::move(plant)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        Solution result = Solution::unreached(query.t.size(), traits(query.measure).floor,
                                              "a finer lattice would pass " + text(max_cells) + " cells");
        const auto& laws = laws_.get([this] { return PairLaws(plant_.life, *plant_.repair); });
        // Early times get a finer lattice of their own.
        for_windows(query.t, 4,
                    [&](std::size_t first, std::size_t end) { solve_window(laws, query, first, end, rtol, result); });
        return result;
    }

  private:
    void solve_window(const PairLaws& laws, const Query& query, std::size_t first, std::size_t end, double rtol,
                      Solution& result) const {
        const double reach = scale_edges(laws.life, 1e-13).back();
        const double horizon = query.t[end - 1];
        std::vector<double> kinks = laws.life->breakpoints();
        const double least = std::min(reach, horizon) / 100;
        const double fallback = kinks.empty() ? reach : common_unit(kinks, least).value_or(kinks.front());
        std::ranges::copy(laws.repair->breakpoints(), std::back_inserter(kinks));
        const auto aligned = kinks.empty() ? std::optional(reach) : common_unit(kinks, least);
        double period = stencil + 1;  // the steps from one kink to the next
        double step = aligned.value_or(fallback) / period;
        for (const double coarsest = std::min(horizon / 32, interquartile_range(laws.life)); step > coarsest;
             period *= 2)
            step /= 2;

        std::vector<Series> levels(end - first);
        std::size_t last = end;
        double size = 0;
        // The latest times drop out as the lattice gets too fine for them.
        const auto refine = [&] {
            const auto nodes_to = [&](double time) { return std::floor(time / step) + 2 * stencil; };
            const auto cells = [&](double time) {
                return nodes_to(time) * std::max(nodes_to(std::min(reach, time)), 200.0);
            };
            while (last > first && (cells(query.t[last - 1]) > max_cells || result.relative_error(last - 1) <= rtol))
                --last;
            if (last == first) return false;
            const LatticeRun run(laws, step, static_cast<std::size_t>(nodes_to(query.t[last - 1])),
                                 static_cast<std::size_t>(nodes_to(std::min(reach, query.t[last - 1]))),
                                 traits(query.measure).horizon == Horizon::transient);
            const auto [values, largest] = run(query.measure);
            size = largest;
            for (std::size_t row = first; row < last; ++row) {
                levels[row - first].push_back(between_kinks(values, lattice_position(query.t[row], step), period));
            }
            step /= 2;
            period *= 2;
            return true;
        };
        const auto read = [&](std::size_t row) -> Approximate {
            if (row >= last) return {0, infinity};
            constexpr std::array<double, 4> powers{2, 3, 4, 5};
            const auto found =
                extrapolate(levels[row - first], std::span(powers).first(aligned ? 4 : 1), fft_rounding * size);
            if (query.measure == Measure::failure_density) result.floor[row] = size / 100;
            const double span = query.measure == Measure::mean_availability ? query.t[row] : 1;
            // The mass that the tables of the two distributions omit, which is the same on every lattice.
            const double untabulated =
                2 * negligible_kernel_mass / (query.measure == Measure::failure_density ? step : 1);
            return {found.value / span, (aligned ? regular_margin : erratic_margin) * found.error / span + untabulated};
        };
        refine_by_halving(refine, read, first, end, rtol, result);
    }

    Plant plant_;
    Once<PairLaws> laws_;
};

}  // namespace

Declaration pair_lattice() {
    Declaration solver = pair_declaration("lattice", made_from<Plant, PairLattice>);
    solver.measures = {Measure::reliability,      Measure::unreliability,      Measure::failure_density,
                       Measure::availability,     Measure::unavailability,     Measure::mean_availability,
                       Measure::idle_probability, Measure::expected_idle_time, Measure::expected_repairs};
    return solver;
}

}  // namespace standfast::detail
