// The events of CommonCauseParallel by the Markov chain of the paper's section 7, for phase-type repair. It works in
// time, with matrices whose entries are all positive, and so shares nothing with the other two solvers. A covariance
// over very many events is the difference of two large moments, and loses as many digits.
//
// The measures that are not about events come from the chain of any plant, under the same name.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>

#include "distributions/law_kernels.hpp"
#include "numerics/markov/matrix_exponential.hpp"
#include "solvers/common_cause/system.hpp"
#include "solvers/plant_measures.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

using enum Measure;
using enum Event;
using Row = std::vector<double>;

constexpr std::size_t most_phases = 40;

double total(std::span<const double> row) { return std::accumulate(row.begin(), row.end(), 0.0); }

/// No term of the exponential is negative, so each squaring, and each term of its first step, adds a few roundings.
double precision(const MatrixExponential& exponential, double time) {
    constexpr double series_terms = 20;
    return 4 * epsilon * (std::log2(1 + 2 * std::min(time / exponential.step(), 1e300)) + series_terms);
}

/// State 0, then state 1 by the phase of its repair, then state 2 likewise. With `events`, only the moves that are one
/// of them.
MarkovChain chain_of(const CommonCause& system, const std::optional<std::vector<Event>>& events = {}) {
    const Phases repair = system.repair->phases().value();
    const std::size_t up = 1;
    const std::size_t down = up + repair.initial.size();
    MarkovChain chain;
    const auto add = [&](std::optional<Event> event, double rate, std::size_t first, const Row& weights) {
        if (events && std::ranges::find(*events, event) == events->end()) return;
        for (std::size_t j = 0; j < weights.size(); ++j) chain.add_move(first + j, rate * weights[j]);
    };
    add(one_down, system.single_rate, up, repair.initial);
    add(common_cause_failure, system.shock_rate, down, repair.initial);
    chain.end_state(0);
    for (const std::size_t level : {up, down}) {
        for (std::size_t i = 0; i < repair.initial.size(); ++i) {
            const double ending = std::max(0.0, -total(repair.generator[i]));
            add({}, 1, level, repair.generator[i]);  // the chain drops the diagonal
            if (level == up) {
                add(all_up, ending, 0, {1});
                add(sequential_failure, system.lone_rate, down + i, {1});
            } else {
                add(one_down, ending, up, repair.initial);
            }
            chain.end_state(0);
        }
    }
    return chain;
}

/// The probabilities at time 0. For a long-run measure they are those after 2^30 mean times of the slowest move.
Row start_of(const CommonCause& system, bool steady) {
    if (!steady) {
        Row row = system.starts_one_down ? system.repair->phases().value().initial : Row();
        row.insert(row.begin(), system.starts_one_down ? 0 : 1);
        return row;
    }
    const Matrix<double> generator = dense_generator(chain_of(system));
    double slowest = infinity;
    for (const double rate : generator.entries()) slowest = rate > 0 ? std::min(slowest, rate) : slowest;
    const std::array time{std::exp2(30 - std::ilogb(slowest))};
    const Matrix<double> found = MatrixExponential(generator, generator.rows())({1}, time);
    return {found.entries().begin(), found.entries().end()};
}

/// The equations of the counts' moments. Block 0 holds the probability of each state, blocks 1 and 2 the first and the
/// second count in each state, and the last entry their product. The product grows by 1 with an event of both kinds,
/// and by the one count with each event of the other.
MatrixExponential counting(const CommonCause& system, Event first, Event second) {
    const Matrix<double> generator = dense_generator(chain_of(system));
    const std::size_t size = generator.rows();
    const std::array counted{chain_of(system, shared_parts(first, second)), chain_of(system, parts(first)),
                             chain_of(system, parts(second))};
    Matrix<double> matrix(3 * size + 1, 3 * size + 1);
    for (std::size_t i = 0; i < size; ++i) {
        for (std::size_t block = 0; block < 3; ++block) {
            std::ranges::copy(generator.row(i), &matrix(block * size + i, block * size));
            matrix(block * size + i, 3 * size) = counted[(3 - block) % 3].totals()[i];
            const auto targets = counted[block].targets(i);
            for (std::size_t k = 0; block > 0 && k < targets.size(); ++k)
                matrix(i, block * size + targets[k]) += counted[block].rates(i)[k];
        }
    }
    return {matrix, size};
}

/// The rows from `first` on that are solved together, to bound the memory.
std::span<const double> batch(const Row& times, std::size_t first) {
    return std::span(times).subspan(first, std::min<std::size_t>(8192, times.size() - first));
}

Solution counts(const CommonCause& system, const Row& start, const Query& query) {
    const MatrixExponential exponential = counting(system, query.first, query.second);
    std::array moments{Solution(query.rows()), Solution(query.rows()), Solution(query.rows())};
    for (std::size_t row = 0; row < query.rows();) {
        const Matrix<double> found = exponential(start, batch(query.t, row));
        const std::size_t size = found.columns() / 3;
        for (std::size_t i = 0; i < found.rows(); ++i, ++row) {
            for (std::size_t k = 0; k < moments.size(); ++k) {
                moments[k].value[row] = total(found.row(i).subspan((k + 1) * size, k == 2 ? 1 : size));
                moments[k].error[row] =
                    precision(exponential, query.t[row]) * moments[k].value[row] + negligible_kernel_mass;
            }
        }
    }
    return query.measure == count_mean ? moments[0] : covariance_of(moments[2], moments[0], moments[1]);
}

/// The state at the first time, times the rates of the first event, times what each state then leads to: the rate of
/// the second event after the lag, or 1.
Solution rates(const CommonCause& system, const Row& start, const Query& query) {
    const MarkovChain first = chain_of(system, parts(query.first));
    const Row none(query.rows());
    const bool product = is_product_density(query.measure);
    const Row& times = is_long_run(query) ? none : query.t;
    const Row& lags = !product ? none : is_long_run(query) ? query.t : query.lag;
    const Row last = product ? chain_of(system, parts(query.second)).totals() : Row(first.size(), 1);
    const MatrixExponential exponential(dense_generator(chain_of(system)), first.size());
    // A value passes through two exponentials, and a third if it starts from the long run. One more is a margin.
    constexpr double exponentials = 4;
    Solution result(query.rows());
    Row onward;
    for (std::size_t row = 0; row < result.size();) {
        const Matrix<double> before = exponential(start, batch(times, row));
        const Matrix<double> after = exponential(last, batch(lags, row), TimeDirection::backward);
        for (std::size_t i = 0; i < before.rows(); ++i, ++row) {
            onward.assign(after.row(i).begin(), after.row(i).end());
            for (std::size_t state = 0; state < first.size(); ++state)
                result.value[row] += before(i, state) * first.pull(state, onward);
            result.error[row] =
                exponentials * precision(exponential, std::max(times[row], lags[row])) * result.value[row];
        }
    }
    return result;
}

class CommonCauseChain final : public Solver {
  public:
    explicit CommonCauseChain(const Plant& plant) : system_(plant) {}

    [[nodiscard]] Solution solve(const Query& query, double /*rtol*/) const override {
        const Row start = start_of(system_, is_long_run(query));
        if (Measures{count_mean, count_covariance, steady_count_covariance}.has(query.measure))
            return counts(system_, start, query);
        Solution result = rates(system_, start, query);
        system_.bound_density(query, result);
        return result;
    }

  private:
    CommonCause system_;
};

Reasons few_phase_limits(const Plant& plant, const Query& /*query*/) {
    const Law& repair = plant.repair.value();
    if (repair->phases().value().initial.size() <= most_phases && repair->cdf(0) == 0) return {};
    return {"it needs phase-type repairs of at most " + std::to_string(most_phases) + " phases"};
}

}  // namespace

Declaration common_cause_chain() {
    Declaration solver = common_cause_declaration("markov_chain", made_from<Plant, CommonCauseChain>);
    solver.scope = "the events of two units in parallel with common causes";
    solver.measures = event_measures;
    solver.allows = solver.allows - Features{Feature::non_phase_repair, Feature::kinked_repair};
    solver.limits = for_plant<few_phase_limits>;
    return solver;
}

}  // namespace standfast::detail
