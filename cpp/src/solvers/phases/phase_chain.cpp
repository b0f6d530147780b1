// A listed process whose distributions are all phase-type, as a Markov chain: exact up to rounding, however stiff the
// rates and however rare the failure. It fails only when the chain is too large.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/clocks/exact_chain.hpp"
#include "numerics/markov/resolvent.hpp"
#include "numerics/markov/transient.hpp"
#include "numerics/times.hpp"
#include "solvers/phases/chain_measures.hpp"
#include "solvers/phases/chain_solvers.hpp"
#include "solvers/phases/oscillations.hpp"
#include "solvers/plant_measures.hpp"
#include "standfast/detail/once.hpp"
#include "support/checks.hpp"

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

Observable counted_rate(const ExactChain& model, const Query& query) {
    return {0, is_event_count(query.measure) ? model.earning_rates : model.leaving_rates};
}

/// The expected time in each state until the exit, or else the stationary distribution divided by `vanishing_shift`.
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
    explicit PhaseChainSolver(ListedProcess process) : process_(std::move(process)), graph_(*process_.graph) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const std::size_t size = query.rows() * (traits(query.measure).per_state() ? graph_.size() : 1);
        const std::optional<ExactChain>& built =
            chain_.get([this] { return exact_chain(graph_, phases_of(process_)); });
        if (!built) return Solution::unreached(size, 0, too_many_moves());
        const ExactChain& model = *built;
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

    [[nodiscard]] Solution constant(const ExactChain& model, const Query& query) const {
        const std::size_t count = model.chain.groups().size() - 1;
        const auto& [times, precision] = occupation_.get([&] {
            const Resolvent resolvent(model.chain, vanishing_shift, model.start);
            return Occupation{resolvent.times(), resolvent.precision()};
        });
        if (precision == infinity) return Solution::scalar(0, infinity);
        const double total = sum(times);
        if (query.measure == mttf) return mean_lifetime(model, times, precision);
        std::vector<double> shares(count);
        for (std::size_t level = 0; level < count; ++level) {
            shares[level] = levels(model.chain, level, level + 1)(times) / total;
        }
        const double failures = counted_rate(model, query)(times) / total;
        // Each is a ratio of two sums of the times.
        return steady_solution(values_from_shares(static_cast<int>(count - graph_.up_modes), query, shares, failures),
                               2 * precision);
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
            return oscillations_.get([this] { return Oscillations(process_, FailurePaths(process_)); })
                .of_each_law(time);
        };
        return solve_transient({std::move(curves), model.chain, model.start, &budget}, times);
    }

    [[nodiscard]] Solution curve(const ExactChain& model, const Query& query, double rtol) const {
        const ChainView view{
            .graph = graph_,
            .share = [&](std::size_t first, std::size_t end) { return levels(model.chain, first, end); },
            .rate = [&] { return counted_rate(model, query); },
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

    /// The chance of success after each lag from each state that is up, weighted by the distribution of the state at t.
    bool solve_batch(const ExactChain& model, const Query& query, double rtol, std::span<const double> lags,
                     const std::vector<std::size_t>& rows, Solution& result) const {
        const auto working = [this] { return exact_chain(graph_.until_failure(), phases_of(process_)).value(); };
        const MarkovChain& later =
            query.measure == joint_availability ? model.chain : until_failure_.get(working).chain;
        const std::size_t up = model.leaving_rates.size();
        std::vector<double> success(later.size());
        std::fill_n(success.begin(), up, 1);
        const auto backward = solve_backward(later, success, lags);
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

    ListedProcess process_;
    const ModeGraph& graph_;
    Once<Oscillations> oscillations_;
    Once<std::optional<ExactChain>> chain_;
    Once<ExactChain> until_failure_;
    Once<Occupation> occupation_;
};

}  // namespace

std::vector<Phases> phases_of(const ListedProcess& process) {
    std::vector<Phases> phases;
    phases.reserve(process.kinds.size());
    for (const ClockKind& kind : process.kinds)
        phases.push_back((*kind.law)->phases().value_or(Phases{{1}, {{0}}}));  // else a life that never ends
    return phases;
}

/// It builds no chain.
Reasons exact_limits(const ListedProcess& process, const Query& /*query*/) {
    std::vector<std::size_t> orders;
    for (const Phases& phases : phases_of(process)) orders.push_back(phases.initial.size());
    if (const double states = chain_states(*process.graph, orders); states > max_chain_states) {
        return {"its chain would have " + text(states, 7) + " states, and the limit is " +
                std::to_string(max_chain_states)};
    }
    double moves = 0;  // at least
    for (const ListedMode& mode : process.graph->modes) {
        const double states = mode_states(mode, orders);
        for (const ClockMove& move : mode.moves) moves += states / static_cast<double>(orders[move.expired]);
    }
    if (moves <= max_chain_moves / 4.0) return {};
    return {"its chain would have too many transitions"};
}

SharedSolver exact_solver(ListedProcess process) {
    return std::make_shared<const PhaseChainSolver>(std::move(process));
}

}  // namespace standfast::detail
