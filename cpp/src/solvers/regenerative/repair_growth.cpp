#include "solvers/regenerative/repair_growth.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t max_ticks = 300'000;
constexpr std::size_t max_table_size = 40'000'000;
constexpr double negligible = 1e-20;

/// Each entry becomes the sum of itself and all later ones.
template <class T>
std::vector<T> tail_sums(std::vector<T> weights) {
    std::partial_sum(weights.rbegin(), weights.rend(), weights.rbegin());
    return weights;
}

/// The number of uniformisation steps (ticks) after which the growth chain has been absorbed or the repair has ended,
/// but for a negligible probability. Above `max_ticks` if that many do not suffice.
std::size_t ticks_needed(const MarkovChain& growth, double rate, const Law& repair) {
    const double repair_ends = most_ticks(rate * repair->isf(1e-290));
    std::vector<double> growing(growth.size());
    std::ranges::transform(growth.totals(), growing.begin(), [](double total) { return total > 0 ? 1 : 0; });
    std::size_t ticks = 0;
    for (double most = 1; most > 1e-25 && static_cast<double>(ticks) < repair_ends && ticks <= max_ticks; ++ticks) {
        if (ticks % 64 == 0) poll_interrupt();
        most = 0;
        for (std::size_t level = 1; level < growth.size(); ++level) {
            const double chance =
                (growing[level] * (rate - growth.totals()[level]) + growth.pull(level, growing)) / rate;
            growing[level] = chance > 1e-100 ? chance : 0;
            most = std::max(most, growing[level]);
        }
    }
    return ticks;
}

}  // namespace

std::optional<RepairGrowth> RepairGrowth::make(const MarkovChain& growth, const Law& repair) {
    const auto& totals = growth.totals();
    // Where nothing can happen during a repair any uniformisation rate will do, so level 0's is used.
    const double rate =
        totals.size() > 1 && totals[1] > 0 ? *std::max_element(totals.begin() + 1, totals.end()) : totals[0];
    const std::size_t ticks = ticks_needed(growth, rate, repair);
    if (ticks > max_ticks) return {};
    RepairGrowth result(PoissonWeights(repair, rate, growth.size() - 1, ticks), rate);
    result.rows_.resize(1);
    for (std::size_t start = 1; start < growth.size(); ++start) {
        const Row& row = result.rows_.emplace_back(result.powers(growth, start));
        result.size_ += row.entries.size() + 3 * row.bands.size();
        // A row's size is about in proportion to the levels above it, so the first already shows if the table will be
        // too large.
        if (result.size_ > max_table_size || row.entries.size() * (growth.size() - start) > 4 * max_table_size)
            return {};
    }
    return result;
}

RepairGrowth::Row RepairGrowth::powers(const MarkovChain& growth, std::size_t start) const {
    const std::vector<double>& weights = weights_.totals();
    const std::vector<double> tails = tail_sums(weights);
    const bool absorbing = growth.totals().back() == 0;
    const std::size_t moving = growth.size() - (absorbing ? 1 : 0);
    std::vector<double> chances(growth.size());
    std::vector<double> times(growth.size());  // summed so far
    chances[start] = 1;
    Row row;
    for (std::size_t ticks = 0, low = start; ticks + 1 < weights.size(); ++ticks) {
        if (ticks % 64 == 0) poll_interrupt();
        const double arrived = absorbing ? std::exchange(chances.back(), 0) : 0;
        times.back() += arrived * tails[ticks];
        std::size_t first = moving;
        std::size_t end = 0;
        double likeliest = 0;
        for (std::size_t level = low; level < moving; ++level) {
            const double term = chances[level] * weights[ticks];
            times[level] += term;
            likeliest = std::max(likeliest, chances[level]);
            if (term <= negligible * times[level] + 1e-300) continue;
            first = std::min(first, level);
            end = level + 1;
        }
        if (first > end && arrived * tails[ticks] <= negligible * times.back()) break;
        const auto band = std::span(chances).subspan(first, std::max(first, end) - first);
        row.bands.push_back({first, band.size(), arrived});
        row.entries.insert(row.entries.end(), band.begin(), band.end());

        // What is left far behind the bulk of the chain can no longer matter further up.
        while (low < first && chances[low] <= negligible * likeliest) ++low;
        for (std::size_t level = moving; level-- > low;) {
            const double chance = chances[level] > 1e-290 ? chances[level] / rate_ : 0;
            chances[level] = chance * (rate_ - growth.totals()[level]);
            if (chance > 0) growth.push(level, chance, chances);
        }
    }
    row.entries.shrink_to_fit();
    return row;
}

Matrix<Complex> RepairGrowth::operator()(Complex s) const {
    const std::vector<Complex> weights = weights_(s);
    const std::vector<Complex> tails = tail_sums(weights);
    // The discount makes the weights of many ticks negligible, and they are left out. It takes effect after about
    // rate / Re s ticks, and there are no more repairs than ticks, so all of them lose a probability under 1e-30.
    const double unseen = 1e-30 / rate_ * std::min(1.0, s.real() / rate_);
    std::size_t seen = weights.size();
    for (double sum = 0; seen > 0 && (sum += taxicab(weights[seen - 1])) < unseen;) --seen;
    const std::size_t levels = rows_.size();
    Matrix<Complex> times(levels, levels);
    std::vector<double> real(levels);
    std::vector<double> imaginary(levels);
    for (std::size_t start = 1; start < levels; ++start) {
        const double* entry = rows_[start].entries.data();
        Complex at_top = 0;
        for (std::size_t ticks = 0; ticks < std::min(seen, rows_[start].bands.size()); ++ticks) {
            const auto [first, count, arrived] = rows_[start].bands[ticks];
            const Complex weight = weights[ticks];
            for (std::size_t k = 0; k < count; ++k) {
                real[first + k] += weight.real() * entry[k];
                imaginary[first + k] += weight.imag() * entry[k];
            }
            entry += count;
            at_top += arrived * tails[ticks];
        }
        for (std::size_t level = start; level < levels; ++level) {
            times(start, level) = {std::exchange(real[level], 0), std::exchange(imaginary[level], 0)};
        }
        times(start, levels - 1) += at_top;
    }
    return times;
}

double RepairGrowth::cost() const { return weights_.cost() + static_cast<double>(size_) / 1500; }

}  // namespace standfast::detail
