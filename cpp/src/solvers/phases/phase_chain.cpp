// Any plant whose laws are all phase-type, as the Markov chain of plant_chain.hpp: exact but for rounding, for
// any number of crews, however stiff the rates and however rare the failure. It fails only by size.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/markov/resolvent.hpp"
#include "numerics/markov/transient.hpp"
#include "numerics/times.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/phases/chain_measures.hpp"
#include "solvers/phases/plant_chain.hpp"
#include "solvers/plant_measures.hpp"
#include "support/cache.hpp"
#include "support/checks.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

constexpr std::size_t max_chain_states = 300'000;

double sum(const std::vector<double>& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

/// The probability of the levels from `first` to before `end`.
Observable levels(const MarkovChain& chain, std::size_t first, std::size_t end) {
    const auto& starts = chain.groups();
    return {starts[first], std::vector<double>(starts[end] - starts[first], 1)};
}

/// The expected time in each state until the exit, or else the stationary law divided by `vanishing_shift`.
struct Occupation {
    std::vector<double> times;
    double precision;
};

/// The shift is a second way out of the chain. Where it counts, the lifetime is exponential, and its mean is a ratio of
/// two sums of the times, with twice their error.
Solution mean_lifetime(const ExactChain& model, const std::vector<double>& times, double precision) {
    const double total = sum(times);
    const double mean = total > longest_time ? total / Observable{0, model.leaving_rates}(times) : total;
    return Solution::scalar(mean, std::isinf(mean) ? 0 : (total > longest_time ? 2 : 1) * precision * mean);
}

class PhaseChainSolver : public Solver {
  public:
    explicit PhaseChainSolver(Plant plant) : plant_(std::move(plant)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const std::size_t count = levels_for(plant_, query.measure);
        const std::size_t size = query.rows() * (traits(query.measure).per_state() ? count : 1);
        const auto built = chain(count);
        if (!built->has_value()) return Solution::unreached(size, 0, too_many_moves());
        const ExactChain& model = **built;
        if (traits(query.measure).times == 1) return curve(model, query, rtol);
        if (traits(query.measure).times == 2) return two_times(model, query, rtol);
        Solution solution = query.measure == lifetime_std ? standard_deviation(model) : constant(model, query);
        if (solution.error[0] < infinity) return solution;
        return Solution::unreached(size, 0, "the chain is too wide to eliminate, and mixes too slowly for iteration");
    }

  private:
    static std::string too_many_moves() {
        return "the chain has more than " + std::to_string(max_chain_moves) + " transitions";
    }

    [[nodiscard]] std::shared_ptr<const std::optional<ExactChain>> chain(std::size_t count) const {
        return chains_.get(count, [&] { return plant_chain(plant_, count); });
    }

    [[nodiscard]] Solution constant(const ExactChain& model, const Query& query) const {
        const std::size_t count = model.chain.groups().size() - 1;
        const auto occupation = occupations_.get(count, [&] {
            const Resolvent resolvent(model.chain, vanishing_shift, model.start);
            return Occupation{resolvent.times(), resolvent.precision()};
        });
        const auto& [times, precision] = *occupation;
        if (precision == infinity) return Solution::scalar(0, infinity);
        const double total = sum(times);
        if (query.measure == mttf) return mean_lifetime(model, times, precision);
        std::vector<double> shares(count);
        for (std::size_t level = 0; level < count; ++level) {
            shares[level] = levels(model.chain, level, level + 1)(times) / total;
        }
        const double failures = Observable{0, model.leaving_rates}(times) / total;
        // Each is a ratio of two sums of the times.
        return steady_solution(values_from_shares(plant_.required, query, shares, failures), 2 * precision);
    }

    /// With N the expected times, E[T] = start · N · 1 and E[T²] = 2 start · N² · 1.
    [[nodiscard]] static Solution standard_deviation(const ExactChain& model) {
        Resolvent resolvent(model.chain, vanishing_shift, model.start, 1);
        if (resolvent.precision() == infinity) return Solution::scalar(0, infinity);
        std::vector<double> shares = resolvent.times();
        const double mean = sum(shares);
        if (mean > longest_time) return mean_lifetime(model, shares, resolvent.precision());
        for (double& share : shares) share /= mean;
        const double ratio = 2 * sum(resolvent.solve(shares)) / mean;  // E[T²] / E[T]²
        return deviation_from_moments(mean, ratio, resolvent.precision());
    }

    [[nodiscard]] Solution transient(const ExactChain& model, Curves curves, std::span<const double> times,
                                     Budget& budget) const {
        curves.frequency = [this](double time) {
            const auto of_both = [this] {
                FrequencyBound bound = exponential_rate(plant_.life) ? FrequencyBound() : cycle_bound({plant_.life});
                if (plant_.repair) bound.add(cycle_bound({*plant_.repair}));
                return bound;
            };
            return bound_.get(of_both).highest(time);
        };
        return solve_transient({std::move(curves), model.chain, model.start, &budget}, times);
    }

    [[nodiscard]] Solution curve(const ExactChain& model, const Query& query, double rtol) const {
        const ChainView view{
            .modes = model.chain.groups().size() - 1,
            .up_modes = up_levels(plant_),
            .share = [&](std::size_t first, std::size_t end) { return levels(model.chain, first, end); },
            .failure_rate = {0, model.leaving_rates},
            .transient = [&](Curves curves,
                             auto times) { return transient(model, std::move(curves), times, query.budget()); }};
        return chain_curve(view, query, rtol);
    }

    /// Rows are taken in batches with few enough distinct lags.
    [[nodiscard]] Solution two_times(const ExactChain& model, const Query& query, double rtol) const {
        const std::vector<double> lags = distinct_times(query.lag);
        const std::size_t batch = std::clamp<std::size_t>(4'000'000 / model.chain.size(), 1, 64);
        std::vector<std::vector<std::size_t>> batches((lags.size() + batch - 1) / batch);
        for (std::size_t row = 0; row < query.rows(); ++row)
            batches[index_of(lags, query.lag[row]) / batch].push_back(row);
        Solution result =
            Solution::unreached(query.rows(), 0, "the chain is too large and stiff for so long a duration");
        for (std::size_t k = 0; k < batches.size(); ++k) {
            const auto some = std::span(lags).subspan(k * batch, std::min(batch, lags.size() - k * batch));
            if (!solve_batch(model, query, rtol, some, batches[k], result)) return result;
        }
        result.limit.clear();
        return result;
    }

    /// The chance of success after each lag from each state that is up, weighted by the law of the state at t.
    bool solve_batch(const ExactChain& model, const Query& query, double rtol, std::span<const double> lags,
                     const std::vector<std::size_t>& rows, Solution& result) const {
        const auto later = chain(levels_for(plant_, query.measure == joint_availability ? availability : reliability));
        if (!later->has_value()) return false;
        const std::size_t up = model.leaving_rates.size();
        std::vector<double> success((*later)->chain.size());
        std::fill_n(success.begin(), up, 1);
        const auto backward = solve_backward((*later)->chain, success, lags);
        if (!backward) return false;

        Curves asked{{}, rtol / 2, traits(query.measure).floor};
        for (std::size_t k = 0; k < lags.size(); ++k) {
            const auto chances = backward->values.row(k).first(up);
            asked.observables.push_back({0, {chances.begin(), chances.end()}});
        }
        std::vector<double> times(rows.size());
        std::ranges::transform(rows, times.begin(), [&](std::size_t row) { return query.t[row]; });
        times = distinct_times(std::move(times));
        const Solution found = transient(model, asked, times, query.budget());
        for (const std::size_t row : rows) {
            const std::size_t index = index_of(times, query.t[row]) * lags.size() + index_of(lags, query.lag[row]);
            result.value[row] = found.value[index];
            result.error[row] = found.error[index] + backward->error * std::max(found.value[index], asked.floor);
        }
        return true;
    }

    Plant plant_;
    Once<FrequencyBound> bound_;
    Cache<std::size_t, std::optional<ExactChain>> chains_{2};  ///< by the number of levels
    Cache<std::size_t, Occupation> occupations_{2};
};

/// It builds nothing.
Reasons size_limits(const Plant& plant, const Query& query) {
    const ClockProcess process = plant_process(plant, levels_for(plant, query.measure));
    std::vector<std::size_t> orders;
    for (const std::optional<Law>& law : clock_laws(plant)) {
        const std::optional<Phases> phases = law ? (*law)->phases() : std::nullopt;
        orders.push_back(phases ? phases->initial.size() : 1);
    }
    if (const double states = chain_states(process, orders); states > max_chain_states) {
        return {"its chain would have " + text(states, 7) + " states, and the limit is " +
                std::to_string(max_chain_states)};
    }
    if (plant.switch_success == 1 || plant.switch_success == 0) return {};
    double moves = 0;  // by false starts alone, down to a chance that underflows
    const double longest_run = -660 / std::log1p(-plant.switch_success);
    for (std::size_t level = 0; level < process.modes; ++level) {
        const auto standbys = static_cast<double>(std::min(Roles(plant, level).standby, process.modes - level));
        moves += mode_states(process, level, orders) / static_cast<double>(orders[life_clock]) *
                 std::min(longest_run, standbys);
    }
    if (moves * (plant.common_cause_rate > 0 ? 2 : 1) <= max_chain_moves / 4.0) return {};
    return {"its chain would have too many transitions, as so many standbys may fail to start in a row"};
}

}  // namespace

Declaration phase_chain() {
    return {.name = "markov_chain",
            .scope = "phase-type laws",
            .measures = plant_measures | Measures{joint_availability},
            .allows =
                any_k_out_of_n | any_crews |
                Features{Feature::imperfect_switch, Feature::common_cause, Feature::failed_start, Feature::ageing_life,
                         Feature::warm_standby, Feature::ageing_standby, Feature::repair, Feature::many_phase_repair},
            .limits = for_plant<size_limits>,
            .make = made_from<Plant, PhaseChainSolver>};
}

}  // namespace standfast::detail
