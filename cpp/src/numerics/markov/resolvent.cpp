#include "numerics/markov/resolvent.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/linear/basis.hpp"
#include "support/checks.hpp"
#include "support/double_double.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t max_entries = 60'000'000;
constexpr double max_elimination_work = 1e11;
constexpr double max_sweep_work = 3e10;
constexpr double move_cost = 5;  ///< of one sparse move, in the multiplications of an elimination (measured)

/// An empirical model of the rounding in a solve: a few operations on each entry, some more for each group that the
/// flow passes through, and sums over the states whose errors add at random.
double solve_rounding(const MarkovChain& chain) {
    return epsilon * (16 + 4 * static_cast<double>(chain.groups().size()) + std::sqrt(chain.size()));
}

double sweep_work(const MarkovChain& chain) { return static_cast<double>(chain.moves() + 3 * chain.size()); }

}  // namespace

Elimination::Elimination(const MarkovChain& chain) : lowest_(chain.size()), highest_(chain.size()) {
    const std::size_t size = chain.size();
    for (std::size_t state = size, lowest = size; state-- > 0;) {
        for (const std::size_t target : chain.targets(state)) lowest = std::min(lowest, target);
        lowest_[state] = std::min(lowest, state);
    }
    for (std::size_t state = 0, highest = 0, first_source = 0; state < size; ++state) {
        for (const std::size_t target : chain.targets(state)) highest = std::max(highest, target);
        highest_[state] = std::max(highest, state);
        row_start_.push_back(row_start_.back() + highest_[state] - lowest_[state] + 1);
        while (highest_[first_source] < state) ++first_source;
        work_ += static_cast<double>((state - first_source) * (state - lowest_[state] + 1));
    }
}

void Elimination::factor(const MarkovChain& chain, double shift) {
    rates_.assign(entries(), 0);
    std::vector<double> leaks = chain.exits();
    for (std::size_t state = 0; state < chain.size(); ++state) {
        leaks[state] += shift;
        const auto targets = chain.targets(state);
        for (std::size_t k = 0; k < targets.size(); ++k) rates_[index(state, targets[k])] += chain.rates(state)[k];
    }
    for (std::size_t state = chain.size(); state-- > 0;) {
        poll_interrupt();
        const std::span<const double> onward(&rates_[row_start_[state]], state - lowest_[state]);
        const double pivot = rates_[index(state, state)] = std::accumulate(onward.begin(), onward.end(), leaks[state]);
        const auto first_source =
            static_cast<std::size_t>(std::ranges::lower_bound(highest_, state) - highest_.begin());
        for (std::size_t source = first_source; source < state; ++source) {
            const double visits = rates_[index(source, state)] / pivot;
            if (visits == 0) continue;
            leaks[source] += visits * leaks[state];
            double* rerouted = &rates_[index(source, lowest_[state])];
            for (std::size_t k = 0; k < onward.size(); ++k) rerouted[k] += visits * onward[k];
        }
    }
}

std::vector<double> Elimination::solve(std::vector<double> source) const {
    const auto pass_on = [&](std::size_t state, double time, std::size_t first, std::size_t end) {
        const double* rates = rates_.data() + index(state, first);
        for (std::size_t target = first; target < end; ++target) source[target] += time * rates[target - first];
    };
    for (std::size_t state = source.size(); state-- > 0;) {
        pass_on(state, source[state] / rates_[index(state, state)], lowest_[state], state);
    }
    for (std::size_t state = 0; state < source.size(); ++state) {
        source[state] /= rates_[index(state, state)];
        pass_on(state, source[state], state + 1, highest_[state] + 1);
    }
    return source;
}

/// Sweeps until that has cost as much as elimination would, so the choice is never worse than twice the best.
Resolvent::Resolvent(const MarkovChain& chain, double shift, const std::vector<double>& start, int solves)
    : chain_(chain), shift_(shift), precision_(solve_rounding(chain)) {
    Elimination elimination(chain);
    const bool narrow = elimination.entries() <= max_entries && elimination.work() <= max_elimination_work;
    const double budget = narrow ? elimination.work() / move_cost / (1 + solves) : max_sweep_work;
    if (const double sweeps = budget / sweep_work(chain); sweeps > 40 || !narrow) {
        for (const double total : chain.totals()) stays_.push_back(1 / (total + shift));
        if (auto found = converge(start, sweeps)) {
            first_ = std::move(*found);
            return;
        }
    }
    if (!narrow) {
        first_.times.resize(chain.size());
        precision_ = infinity;
        return;
    }
    elimination.factor(chain, shift);
    first_.times = elimination.solve(start);
    elimination_ = std::move(elimination);
}

std::vector<double> Resolvent::solve(const std::vector<double>& source) {
    if (elimination_) return elimination_->solve(source);
    if (precision_ < infinity) {
        if (auto found = converge(source, max_sweep_work / sweep_work(chain_))) return std::move(found->times);
    }
    precision_ = infinity;
    return std::vector<double>(source.size());
}

/// Returns the largest relative change in a group. Later solves measure it against the size of the first solution too.
double Resolvent::sweep(const std::vector<double>& source, Iterate& iterate) const {
    auto& [times, inflow] = iterate;
    const bool is_first = first_.times.empty();
    const double scale = absolute_sum(source);
    const double negligible_flow = 1e-60 * scale;
    const auto& groups = chain_.groups();
    // Extended precision keeps the rounding of these long sums under the stopping rule.
    DoubleDouble entered = 0;
    DoubleDouble leaked = 0;
    double worst = 0;
    for (std::size_t group = 0; group + 1 < groups.size(); ++group) {
        double change = 0;
        double size = 1e-30 * scale * stays_[groups[group]];
        for (std::size_t state = groups[group]; state < groups[group + 1]; ++state) {
            const double flow = source[state] + std::exchange(inflow[state], 0);
            const double time = std::abs(flow) > negligible_flow ? flow * stays_[state] : 0;
            change += std::abs(time - std::exchange(times[state], time));
            if (time == 0) continue;
            size += std::abs(time) + (is_first ? 0 : scale * first_.times[state]);
            entered += source[state];
            leaked += time * (shift_ + chain_.exits()[state]);
            chain_.push(state, time, inflow);
        }
        if (change > 0) worst = std::max(worst, change / size);
    }
    // The total mass is the slowest mode to converge. It is put right at once, by making what leaks equal what enters.
    const Iterate& shape = is_first ? iterate : first_;
    const double missing = (entered - leaked).value() / (is_first ? leaked.value() : 1);
    for (std::size_t state = 0; state < inflow.size(); ++state) inflow[state] += missing * shape.inflow[state];
    return std::max(worst, is_first ? std::abs(missing) : std::abs(missing) / scale);
}

/// Sweeps go on down to rounding, where a slow mode cannot hide. If n sweeps bring the change from 1 to
/// e^-32, all later changes add up to n / 32 times the last. The margin taken, 10 + n / 2, allows for a slower end.
std::optional<Resolvent::Iterate> Resolvent::converge(const std::vector<double>& source, double most_sweeps) {
    constexpr double settled = 1e-14;
    Iterate iterate{std::vector<double>(source.size()), std::vector<double>(source.size())};
    for (int sweeps = 1; sweeps <= most_sweeps; ++sweeps) {
        poll_interrupt();
        if (sweep(source, iterate) > settled) continue;
        const double margin = 10 + 0.5 * sweeps;
        precision_ = std::max(precision_, settled * margin);
        return iterate;
    }
    return {};
}

}  // namespace standfast::detail
