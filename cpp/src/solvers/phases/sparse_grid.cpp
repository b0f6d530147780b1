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
/// If surpluses fall by the ratio q, those still to come add up to q / (1 - q) times the last. The estimate is
/// `series_margin` times that sum, and at least twice the last surplus.
constexpr double series_margin = 3;
constexpr double least_series_margin = 2;
constexpr double slowest_fall = 0.9;
/// The errors of the single solves add up with coefficients of both signs, of about this size together.
constexpr double combined_solves = 4;
/// An error estimate above this share of the value is reported as infinite, since such large surpluses do not predict
/// the later ones.
constexpr double largest_believed_error = 0.1;
/// About the factor by which the work grows for a further digit, and from a point to the next. They only steer.
constexpr double work_per_digit = 2.5;
constexpr double work_per_level = 3;

Point coarser(Point point, std::size_t direction) {
    --point[direction];
    return point;
}

Point finer(Point point, std::size_t direction) {
    ++point[direction];
    return point;
}

bool is_on_axis(const Point& point) {
    return std::ranges::count_if(point, [](std::size_t level) { return level > 0; }) <= 1;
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
            next = most_useful(errors, allowed);
        }
        budget_.spent += spent_;
        best_.limit = "a closer approximation of the units' ages would take too long, or does not converge any further";
        return std::move(best_);
    }

  private:
    struct Node {
        std::vector<double> surplus;   ///< at the watched times
        std::vector<double> envelope;  ///< of the surplus, at the times asked
        std::vector<double> size;      ///< the envelope, or more if it may be small by chance
        double relative;  ///< the worst envelope that the errors of the solves cannot explain, over its value
        double work;
    };
    struct Candidate {
        std::vector<double> own;  ///< expected of its surplus and the levels after it
        double work;
        bool has_failed = false;
        std::vector<double> expected = {};  ///< with the surpluses of the points that wait for it
    };

    [[nodiscard]] double scale_of(std::size_t row) const {
        return std::max(std::abs(asked_.value[row]), asked_.floor[row]);
    }

    /// Null if there is no such point, or it has not been solved.
    [[nodiscard]] const Node* before(const Point& point, std::size_t direction) const {
        const auto found = point[direction] > 0 ? nodes_.find(coarser(point, direction)) : nodes_.end();
        return found == nodes_.end() ? nullptr : &found->second;
    }

    /// The solved points one level before this one, with their directions.
    [[nodiscard]] std::vector<std::pair<std::size_t, const Node*>> parents(const Point& point) const {
        std::vector<std::pair<std::size_t, const Node*>> found;
        for (std::size_t direction = 0; direction < point.size(); ++direction) {
            if (const Node* parent = before(point, direction)) found.emplace_back(direction, parent);
        }
        return found;
    }

    bool add(const Point& point, double allowed) {
        const double spent_before = spent_;
        const std::optional<Solution> found = problem_.solve(point, allowed, spent_);
        const auto is_finite = [](double number) { return std::isfinite(number); };
        if (!found || !std::ranges::all_of(found->value, is_finite) || !std::ranges::all_of(found->error, is_finite)) {
            if (!nodes_.empty()) candidates_.at(point).has_failed = true;
            return false;
        }
        if (nodes_.empty()) total_ = Solution(found->size());
        Node node{found->value, {}, {}, 0, spent_ - spent_before};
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
        const double start = traits(watched_.query().measure).at_zero.value_or(0);
        const bool is_doubted = !problem_.only_confirms(point);
        for (std::size_t row = 0; row < asked_.size(); ++row) {
            double least = infinity;
            for (const auto& [direction, parent] : before_it) least = std::min(least, parent->envelope[row]);
            if (before_it.empty()) {
                // What has hardly left its value at the start can only be wrong by a share of that distance.
                node.envelope[row] = std::min(node.envelope[row], std::abs(asked_.value[row] - start));
                node.size[row] = std::max(node.size[row], scale_of(row));
            } else if (is_doubted) {
                node.size[row] = std::max(node.size[row], least_share_of_earlier * least);
            }
            const double clear = node.envelope[row] - asked_.error[row];
            if (clear > 0) node.relative = std::max(node.relative, clear / scale_of(row));
        }
        for (const auto& [direction, parent] : before_it) {
            std::vector<double>& falls = falls_.try_emplace({direction, point[direction]}, asked_.size()).first->second;
            for (std::size_t row = 0; row < falls.size(); ++row) {
                const double fall = node.size[row] < parent->size[row] ? node.size[row] / parent->size[row] : 1;
                if (falls[row] == 0 || node.envelope[row] > asked_.error[row]) falls[row] = std::max(falls[row], fall);
            }
        }
        nodes_.emplace(point, std::move(node));
        candidates_.erase(point);
        for (std::size_t direction = 0; direction < point.size(); ++direction) propose(finer(point, direction));
        return true;
    }

    /// The first of the points that must be solved for this one to be; which may be itself.
    [[nodiscard]] Point first_towards(const Point& point) const {
        for (std::size_t direction = 0; direction < point.size(); ++direction) {
            if (point[direction] == 0) continue;
            const Point needed = coarser(point, direction);
            if (!nodes_.contains(needed) && problem_.has(needed)) return first_towards(needed);
        }
        return point;
    }

    /// A small surplus does not imply small ones at the finer points beyond it. So every step that could be taken from
    /// a solved point adds to the error, with the largest ratio of surpluses that the same step has shown elsewhere.
    void add_margin(std::vector<double>& errors) {
        for (const auto& [point, node] : nodes_) {
            for (std::size_t direction = 0; direction < point.size(); ++direction) {
                const Point next = finer(point, direction);
                if (is_on_axis(next) || nodes_.contains(next) || !problem_.has(next)) continue;
                const auto candidate = candidates_.find(first_towards(next));
                if (candidate != candidates_.end() && candidate->first == next && parents(next).size() == 1) continue;
                std::vector<double>& sum = candidate == candidates_.end() ? errors : candidate->second.expected;
                const auto falls = falls_.find({direction, next[direction]});
                for (std::size_t row = 0; row < sum.size(); ++row)
                    sum[row] += (falls == falls_.end() ? 1 : falls->second[row]) * node.envelope[row];
            }
        }
    }

    void propose(const Point& point) {
        if (first_towards(point) != point) return;
        if (!problem_.has(point)) return;
        Candidate candidate{std::vector<double>(asked_.size(), infinity), 0};
        for (const auto& [direction, parent] : parents(point)) {
            const std::vector<double> expected = expected_after(point, direction);
            std::ranges::transform(expected, candidate.own, candidate.own.begin(), std::ranges::min);
            const Node* earlier = before(coarser(point, direction), direction);
            const double growth = earlier != nullptr && point[direction] > 2 ? parent->work / earlier->work : 0;
            candidate.work = std::max(candidate.work, std::max(growth, work_per_level) * parent->work);
        }
        candidates_.emplace(point, std::move(candidate));
    }

    /// The expected surplus of a point and all finer ones, extrapolated from its predecessor in one direction.
    [[nodiscard]] std::vector<double> expected_after(const Point& point, std::size_t direction) const {
        const Point last = coarser(point, direction);
        const Node& parent = nodes_.at(last);
        double fall = 0;
        if (const Node* earlier = before(last, direction); earlier != nullptr && parent.relative > 0)
            fall = std::min(parent.relative / earlier->relative, slowest_fall);
        std::vector<double> expected = parent.size;
        scale(expected, std::max(least_series_margin, series_margin * fall / (1 - fall)));
        // The same step may have made a surplus grow, one level earlier in another direction.
        for (const auto& [other, beside] : parents(point)) {
            if (other == direction) continue;
            const Node* corner = before(coarser(point, other), direction);
            for (std::size_t row = 0; corner != nullptr && row < expected.size(); ++row) {
                const double share =
                    parent.size[row] < corner->envelope[row] ? parent.size[row] / corner->envelope[row] : 1;
                expected[row] = std::max(expected[row], least_series_margin * share * beside->envelope[row]);
            }
        }
        if (parents(point).size() > 1) return expected;
        const auto [of_value, of_first_surplus, of_last_surpluses, absolute] = problem_.least_error(last, direction);
        Point first = last;
        first[direction] = std::min<std::size_t>(last[direction], 1);
        for (std::size_t row = 0; row < expected.size(); ++row) {
            const double of_first = of_first_surplus > 0 ? of_first_surplus * nodes_.at(first).envelope[row] : 0;
            expected[row] = std::max({expected[row], of_value * std::abs(asked_.value[row]), of_first, absolute});
            if (of_last_surpluses == 0 || last[direction] < 2) continue;
            const double recent = std::max(parent.envelope[row], before(last, direction)->envelope[row] / 3);
            expected[row] = std::max(expected[row], of_last_surpluses * recent);
        }
        return expected;
    }

    /// Estimates the errors. A row's best value is replaced if the new error is smaller, or if the new value lies
    /// outside the old error.
    std::vector<double> estimate_errors() {
        std::vector<double> errors = asked_.error;
        for (auto& [point, candidate] : candidates_) candidate.expected = candidate.own;
        add_margin(errors);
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

    /// The next point to solve: the one with the largest share of the errors that are still too large, per unit of
    /// work. None if no such error could be halved.
    [[nodiscard]] std::optional<Point> most_useful(const std::vector<double>& errors, double allowed) const {
        std::vector<double> reducible(errors.size());
        for (const auto& [point, candidate] : candidates_) {
            if (!candidate.has_failed && candidate.work < 2 * allowed) add_multiple(reducible, 1, candidate.expected);
        }
        // The rows that are furthest from the tolerance come first.
        std::vector<double> weights(errors.size());
        for (std::size_t row = 0; row < errors.size(); ++row) {
            const double lasting = errors[row] - reducible[row];
            if (best_.relative_error(row) > budget_.relaxed(rtol_, spent_) &&
                lasting < std::min(errors[row] / 2, largest_believed_error * scale_of(row)))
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
    /// The greatest ratio of a surplus to the one before, up to 1, for each step: a direction, and the level it
    /// reaches.
    std::map<std::pair<std::size_t, std::size_t>, std::vector<double>> falls_;
    Solution total_;  ///< at the watched times, with the errors of the single solves
    Solution asked_;
    Solution best_;
};

}  // namespace

Solution solve_on_sparse_grid(Refinable& problem, const WatchedTimes& watched, double rtol, WorkLimits limits) {
    return SparseGrid(problem, watched, rtol, limits).run();
}

}  // namespace standfast::detail
