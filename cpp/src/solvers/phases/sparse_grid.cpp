#include "solvers/phases/sparse_grid.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "numerics/linear/basis.hpp"

namespace standfast::detail {
namespace {

using Point = Refinable::Point;

/// A surplus can be small by chance, so it counts as at least this share of the least of those just before it.
constexpr double least_share_of_earlier = 0.03;
/// If surpluses fall by the ratio q, those still to come add up to q / (1 - q) times the last. They are taken as this
/// many times that, and as at least twice the last.
constexpr double series_margin = 3;
constexpr double least_series_margin = 2;
constexpr double slowest_fall = 0.9;
/// The errors of the single solves add up with coefficients of both signs, of about this size together.
constexpr double combined_solves = 4;
/// Surpluses say nothing of what follows until they are this small beside the value.
constexpr double largest_believed_error = 0.1;
/// About the factor by which the work grows for a further digit, and from a point to the next. They only steer.
constexpr double work_per_digit = 2.5;
constexpr double work_per_level = 3;

Point coarser(Point point, std::size_t direction) {
    --point[direction];
    return point;
}

class SparseGrid {
  public:
    SparseGrid(Refinable& problem, const WatchedTimes& watched, double rtol, WorkLimits limits)
        : problem_(problem), watched_(watched), budget_(watched.query().budget()), rtol_(rtol), limits_(limits) {}

    Solution run() {
        best_ = watched_.asked(Solution::unreached(watched_.query().rows()));
        std::optional<Point> next = Point{};
        for (double allowed = limits_.usual; next && (add(*next, allowed) || !nodes_.empty());) {
            const std::vector<double> errors = estimate_errors();
            const double reached = best_.worst_relative_error();
            if (reached <= budget_.relaxed(rtol_, spent_)) break;
            const double foreseen = spent_ * std::pow(work_per_digit, std::log10(reached / rtol_));
            const bool suffices = reached <= budget_.relaxed(rtol_, infinity);
            if (suffices && foreseen > limits_.cheap) break;
            allowed = (suffices ? limits_.cheap : foreseen < limits_.most ? limits_.most : limits_.usual) - spent_;
            next = most_useful(errors);
        }
        budget_.spent += spent_;
        best_.limit = "more phases and deviations would take too long, or do not settle any further";
        return std::move(best_);
    }

  private:
    struct Node {
        std::vector<double> surplus;   ///< at the watched times
        std::vector<double> envelope;  ///< of that, at the times asked
        std::vector<double> size;      ///< the same, or more if it may be small by chance
        double relative;  ///< the worst envelope that the errors of the solves cannot explain, over its value
        double work;
    };
    struct Candidate {
        std::vector<double> expected;  ///< of its surplus and all beyond it
        double work;
        bool has_failed = false;
    };

    [[nodiscard]] double scale_of(std::size_t row) const {
        return std::max(std::abs(asked_.value[row]), asked_.floor[row]);
    }

    /// The solved points one level before this one, with their directions.
    [[nodiscard]] std::vector<std::pair<std::size_t, const Node*>> parents(const Point& point) const {
        std::vector<std::pair<std::size_t, const Node*>> found;
        for (std::size_t direction = 0; direction < point.size(); ++direction) {
            const auto parent = point[direction] > 0 ? nodes_.find(coarser(point, direction)) : nodes_.end();
            if (parent != nodes_.end()) found.emplace_back(direction, &parent->second);
        }
        return found;
    }

    bool add(const Point& point, double allowed) {
        const double before = spent_;
        const std::optional<Solution> found = problem_.solve(point, allowed, spent_);
        const auto is_finite = [](double number) { return std::isfinite(number); };
        if (!found || !std::ranges::all_of(found->value, is_finite) || !std::ranges::all_of(found->error, is_finite)) {
            if (!nodes_.empty()) candidates_.at(point).has_failed = true;
            return false;
        }
        if (nodes_.empty()) total_ = Solution(found->size());
        Node node{found->value, {}, {}, 0, spent_ - before};
        for (const auto& [other, earlier] : nodes_) {
            if (std::ranges::equal(other, point, std::less_equal())) add_multiple(node.surplus, -1, earlier.surplus);
        }
        Solution without(found->size());
        without.value = total_.value;
        add_multiple(total_.value, 1, node.surplus);
        Solution with = without;
        with.value = total_.value;
        for (std::size_t i = 0; i < total_.size(); ++i) {
            total_.error[i] = std::max(total_.error[i], combined_solves * found->error[i]);
            with.floor[i] = total_.floor[i] = std::max(total_.floor[i], found->floor[i]);
        }
        asked_ = watched_.asked(total_);
        node.size = node.envelope = watched_.changes(without, with);
        const auto before_it = parents(point);
        for (std::size_t row = 0; row < asked_.size(); ++row) {
            double least = before_it.empty() ? scale_of(row) / least_share_of_earlier : infinity;
            for (const auto& [direction, parent] : before_it) least = std::min(least, parent->envelope[row]);
            node.size[row] = std::max(node.size[row], least_share_of_earlier * least);
            const double clear = node.envelope[row] - asked_.error[row];
            if (clear > 0) node.relative = std::max(node.relative, clear / scale_of(row));
        }
        nodes_.emplace(point, std::move(node));
        candidates_.erase(point);
        for (std::size_t direction = 0; direction < point.size(); ++direction) {
            Point finer = point;
            ++finer[direction];
            propose(finer);
            if (point[direction] > 0 && parents(point).size() > 1)
                widen_axis(direction, point[direction], nodes_.at(point).envelope);
        }
        return true;
    }

    /// The next level of a direction is tried first with all others at 0, but stands for every point at that level.
    void widen_axis(std::size_t direction, std::size_t level, const std::vector<double>& envelope) {
        for (auto& [point, candidate] : candidates_) {
            if (point[direction] == level + 1 && parents(point).size() == 1 && parents(point)[0].first == direction)
                add_multiple(candidate.expected, 1, envelope);
        }
    }

    void propose(const Point& point) {
        for (std::size_t direction = 0; direction < point.size(); ++direction) {
            if (point[direction] > 0 && !nodes_.contains(coarser(point, direction)) &&
                problem_.has(coarser(point, direction)))
                return;
        }
        if (!problem_.has(point)) return;
        Candidate candidate{std::vector<double>(asked_.size(), infinity), 0};
        for (const auto& [direction, parent] : parents(point)) {
            const std::vector<double> expected = expected_after(point, direction);
            std::ranges::transform(expected, candidate.expected, candidate.expected.begin(), std::ranges::min);
            candidate.work = std::max(candidate.work, work_per_level * parent->work);
        }
        candidates_.emplace(point, std::move(candidate));
    }

    /// Of a point and all beyond it, from the one before it in a direction.
    [[nodiscard]] std::vector<double> expected_after(const Point& point, std::size_t direction) const {
        const Point last = coarser(point, direction);
        const Node& parent = nodes_.at(last);
        const auto before = [&](const Point& other) {
            const auto found = other[direction] > 0 ? nodes_.find(coarser(other, direction)) : nodes_.end();
            return found == nodes_.end() ? nullptr : &found->second;
        };
        double fall = 0;
        if (const Node* earlier = before(last); earlier != nullptr && parent.relative > 0)
            fall = std::min(parent.relative / earlier->relative, slowest_fall);
        std::vector<double> expected = parent.size;
        scale(expected, std::max(least_series_margin, series_margin * fall / (1 - fall)));
        // The same step may have made a surplus grow, one level earlier in another direction.
        bool is_on_axis = true;
        for (const auto& [other, beside] : parents(point)) {
            if (other == direction) continue;
            is_on_axis = false;
            const Node* corner = before(coarser(point, other));
            for (std::size_t row = 0; corner != nullptr && row < expected.size(); ++row) {
                const double share =
                    parent.size[row] < corner->envelope[row] ? parent.size[row] / corner->envelope[row] : 1;
                expected[row] = std::max(expected[row], least_series_margin * share * beside->envelope[row]);
            }
        }
        if (!is_on_axis) return expected;
        const auto [of_value, of_first_surplus, of_last_surpluses, absolute] = problem_.least_error(last, direction);
        Point first = last;
        first[direction] = std::min<std::size_t>(last[direction], 1);
        for (std::size_t row = 0; row < expected.size(); ++row) {
            const double of_first = of_first_surplus > 0 ? of_first_surplus * nodes_.at(first).envelope[row] : 0;
            expected[row] = std::max({expected[row], of_value * std::abs(asked_.value[row]), of_first, absolute});
            if (of_last_surpluses == 0 || last[direction] < 2) continue;
            const double recent = std::max(parent.envelope[row], before(last)->envelope[row] / 3);
            expected[row] = std::max(expected[row], of_last_surpluses * recent);
        }
        return expected;
    }

    /// Keeps each value whose error is the least so far, or that contradicts the one that was.
    std::vector<double> estimate_errors() {
        std::vector<double> errors = asked_.error;
        for (const auto& [point, candidate] : candidates_) add_multiple(errors, 1, candidate.expected);
        for (const auto& [point, node] : nodes_) {
            if (problem_.is_unforeseen(point)) add_multiple(errors, 1, node.envelope);
        }
        for (std::size_t row = 0; row < errors.size(); ++row) {
            if (errors[row] >= best_.error[row] && std::abs(asked_.value[row] - best_.value[row]) <= best_.error[row])
                continue;
            best_.take(row, asked_, row);
            best_.error[row] = errors[row] <= largest_believed_error * scale_of(row) ? errors[row] : infinity;
        }
        return errors;
    }

    /// By its share of the errors that are still too large, for its work. None if no such error could be halved.
    [[nodiscard]] std::optional<Point> most_useful(const std::vector<double>& errors) const {
        std::vector<double> reducible(errors.size());
        for (const auto& [point, candidate] : candidates_) {
            if (!candidate.has_failed) add_multiple(reducible, 1, candidate.expected);
        }
        // The rows that are furthest from the tolerance come first.
        std::vector<double> weights(errors.size());
        for (std::size_t row = 0; row < errors.size(); ++row) {
            if (best_.relative_error(row) > budget_.relaxed(rtol_, spent_) && reducible[row] > errors[row] / 2)
                weights[row] = 1 / std::max(scale_of(row), errors[row]);
        }
        std::optional<Point> best;
        double most = 0;
        for (const auto& [point, candidate] : candidates_) {
            const double use = candidate.has_failed ? 0 : dot(weights, candidate.expected) / candidate.work;
            if (use > most) std::tie(best, most) = std::pair(point, use);
        }
        return best;
    }

    Refinable& problem_;
    const WatchedTimes& watched_;
    Budget& budget_;
    double rtol_;
    WorkLimits limits_;
    double spent_ = 0;
    std::map<Point, Node> nodes_;
    std::map<Point, Candidate> candidates_;
    Solution total_;  ///< at the watched times, with the errors of the single solves
    Solution asked_;
    Solution best_;
};

}  // namespace

Solution solve_on_sparse_grid(Refinable& problem, const WatchedTimes& watched, double rtol, WorkLimits limits) {
    return SparseGrid(problem, watched, rtol, limits).run();
}

}  // namespace standfast::detail
