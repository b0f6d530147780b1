#include "models/best_order.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "distributions/traits.hpp"
#include "solvers/unrepaired/lifetime_solver.hpp"
#include "support/checks.hpp"
#include "system/degenerate.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t most_exhaustive = 8;
constexpr std::size_t most_units = 200;
constexpr double tie = 1e-9;  ///< scores are logarithms, so this is a relative difference

/// All distinct orders: identical units keep their sequence, and the first `active` start together.
std::vector<Order> all_orders(const UnitSequence& sequence) {
    const auto kinds = sequence.kinds().second;
    std::vector<std::size_t> kind_order = kinds;
    std::ranges::sort(kind_order);
    std::vector<Order> orders;
    do {
        if (!std::ranges::is_sorted(std::span(kind_order).first(sequence.active))) continue;
        std::vector<std::size_t> unused = kinds;
        Order& order = orders.emplace_back();
        for (const std::size_t kind : kind_order) {
            order.push_back(static_cast<std::size_t>(std::ranges::find(unused, kind) - unused.begin()));
            unused[order.back()] = kinds.size();
        }
    } while (std::ranges::next_permutation(kind_order).found);
    return orders;
}

/// The order with the highest score; the first, in a tie.
Order best_of(const std::vector<Order>& orders, Scorer& scorer) {
    std::size_t best = 0;
    double highest = -infinity;
    for (std::size_t k = 0; orders.size() > 1 && k < orders.size(); ++k) {
        if (const double score = scorer.score(orders[k]); score > highest + tie) {
            best = k;
            highest = score;
        }
    }
    return orders[best];
}

std::unique_ptr<Scorer> required(std::unique_ptr<Scorer> scorer) {
    if (!scorer) throw std::invalid_argument("best_order cannot hold this many different or active units in memory");
    return scorer;
}

/// Scores all orders at two refinement levels, and then at ever finer ones those that may still be the best: those
/// behind the leader by less than any lead has changed since the level before. If many are nearly tied, only the best
/// are kept.
std::vector<Order> finalists(const UnitSequence& sequence, std::optional<double> t, std::vector<Order> orders,
                             std::size_t wanted) {
    std::vector<double> before;
    std::size_t room = 2048;
    for (unsigned level = 0; orders.size() > wanted; ++level) {
        const auto scorer = level < 2 ? required(quick_scorer(sequence, t, level)) : quick_scorer(sequence, t, level);
        std::vector<double> scores = before;
        for (std::size_t k = 0; scorer && k < orders.size(); ++k) {
            scores.resize(orders.size());
            scores[k] = scorer->score(orders[k]);
        }
        const double highest = std::ranges::max(scores);
        for (double& score : scores) score -= highest;
        if (level == 0) {
            before = std::move(scores);
            continue;
        }
        double largest_change = 0;
        for (std::size_t k = 0; k < orders.size(); ++k)
            largest_change = std::max(largest_change, std::abs(scores[k] - before[k]));
        std::vector<std::size_t> ranking(orders.size());
        std::iota(ranking.begin(), ranking.end(), 0);
        std::erase_if(ranking, [&](std::size_t k) { return scores[k] < -2 * largest_change - tie; });
        std::ranges::stable_sort(ranking, std::greater(), [&](std::size_t k) { return std::round(scores[k] / tie); });
        ranking.resize(std::min(ranking.size(), largest_change > tie ? std::max(room, wanted) : wanted));
        std::ranges::sort(ranking);  // back into the sequence that shares most work
        std::vector<Order> kept;
        before.clear();
        for (const std::size_t k : ranking) {
            kept.push_back(std::move(orders[k]));
            before.push_back(scores[k]);
        }
        orders = std::move(kept);
        room /= 8;
    }
    return orders;
}

/// Whether the model's own solvers are fast enough for every order.
bool solved_quickly(const UnitSequence& sequence) {
    double outcomes = 1;
    for (const Law& life : sequence.lives)
        outcomes *= is_discrete(life) ? static_cast<double>(life->atoms().size()) : infinity;
    const auto exponential = [](const Law& life) { return exponential_rate(life).has_value(); };
    return outcomes <= 1000 || (sequence.active > 2 && std::ranges::all_of(sequence.lives, exponential));
}

Order exhaustive(const UnitSequence& sequence, std::optional<double> t) {
    std::vector<Order> orders = all_orders(sequence);
    if (!solved_quickly(sequence)) orders = finalists(sequence, t, std::move(orders), sequence.active == 2 ? 6 : 1);
    return best_of(orders, *exact_scorer(sequence, t));
}

/// From the best of four simple orders, it swaps two units while that helps. The last positions, which matter most,
/// come first, as the work may run out.
Order by_swaps(const UnitSequence& sequence, std::optional<double> t, const Order& given) {
    constexpr double most_work = 6e9;
    auto scorer = quick_scorer(sequence, t, 1);
    if (!scorer) scorer = required(quick_scorer(sequence, t, 0));
    Order rising = given;
    std::ranges::stable_sort(rising, {}, [&](std::size_t unit) { return sequence.lives[unit]->mean(); });
    const Order falling(rising.rbegin(), rising.rend());
    Order best_last = falling;
    std::ranges::rotate(best_last, best_last.begin() + 1);
    Order order = best_of({given, rising, falling, best_last}, *scorer);
    const auto kinds = sequence.kinds().second;
    double highest = scorer->score(order);
    for (bool improved = true; improved;) {
        improved = false;
        for (std::size_t i = order.size() - 1; i-- > 0;) {
            for (std::size_t j = std::max(i + 1, sequence.active); j < order.size() && scorer->work() < most_work;
                 ++j) {
                if (kinds[order[i]] == kinds[order[j]]) continue;
                std::swap(order[i], order[j]);
                if (const double score = scorer->score(order); score > highest + tie) {
                    highest = score;
                    improved = true;
                } else {
                    std::swap(order[i], order[j]);
                }
            }
        }
    }
    return order;
}

}  // namespace

Order best_order(const UnitSequence& sequence, std::optional<double> t) {
    Order given(sequence.lives.size());
    std::iota(given.begin(), given.end(), 0);
    const bool all_equal = sequence.active == 1 || sequence.spares() == 0 || sequence.identical() ||
                           (t ? *t == 0 : waits_for_infinite_moment(Pool{sequence.lives}, Measure::mttf));
    if (all_equal) return given;
    between("the number of lives for best_order", std::ssize(given), 1, most_units);
    Order order = given.size() <= most_exhaustive ? exhaustive(sequence, t) : by_swaps(sequence, t, given);
    std::ranges::sort(std::span(order).first(sequence.active));
    return order;
}

}  // namespace standfast::detail
