#include "solvers/unrepaired/lifetime_solver.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <utility>

#include "numerics/panels/lifetime_moments.hpp"
#include "numerics/panels/running_mean.hpp"
#include "solvers/plant_measures.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// Roughly the time at which the reliability falls to `level`.
double time_at_reliability(const Lifetime& lifetime, double level, double guess) {
    const auto passed = [&](double t) {
        poll_interrupt();
        return lifetime.at(t).working.value <= level;
    };
    double low = guess;
    double high = guess;
    while (low > 1e-280 && passed(low)) high = std::exchange(low, low / 16);
    while (high < 1e280 && !passed(high)) low = std::exchange(high, high * 16);
    for (int step = 0; step < 20; ++step) {
        const double middle = std::sqrt(low) * std::sqrt(high);
        (passed(middle) ? high : low) = middle;
    }
    return high;
}

/// Quadrature of the reliability, on panels that start from the lifetime's own quantiles and breakpoints.
class Integrals {
  public:
    Integrals(const Lifetime& lifetime, double guess, double rtol)
        : lifetime_(lifetime),
          tolerance_(std::clamp(rtol * 1e-3, 1e-14, 1e-8)),
          median_(time_at_reliability(lifetime, 0.5, guess)),
          edges_(lifetime.breakpoints()) {
        const double early = time_at_reliability(lifetime, 0.99, median_);
        const double late = time_at_reliability(lifetime, 0.01, median_);
        width_ = std::clamp(late - early, 1e-4 * median_, median_);
        edges_.insert(edges_.end(), {early, late, time_at_reliability(lifetime, 1 - 1e-9, early)});
        std::ranges::sort(edges_);
    }

    [[nodiscard]] Approximate mean() const {
        const Approximate first = about_median(1);
        if (std::isinf(first.value)) return first;
        return {median_ * (1 + first.value), median_ * (first.error + 4 * epsilon * (1 + first.value))};
    }

    [[nodiscard]] Approximate deviation() const {
        const Approximate second = about_median(2);
        const auto [value, error] = deviation_from(std::isinf(second.value) ? Approximate() : about_median(1), second);
        return {median_ * value, median_ * error};
    }

    /// The mean of the reliability, or else of the chance of failure, up to each of the ascending times.
    [[nodiscard]] Solution running_means(const Query& query) const {
        const bool failed = query.measure == Measure::mean_unavailability;
        const auto chance = [failed](double /*t*/, const Chances& now) { return failed ? now.failed : now.working; };
        return running_mean(sampled(chance, 0), edges_, query.t, 100 * tolerance_, traits(query.measure).floor).means;
    }

  private:
    /// A function of the time and its chances, from a time on.
    template <class Function>
    [[nodiscard]] PanelValues sampled(Function function, double from) const {
        return [this, function, from](std::span<const Subinterval> panels) {
            Solution values;
            for (const Subinterval& panel : panels) {
                poll_interrupt();
                for (const double node : lobatto_nodes()) {
                    const double t = panel.at(node);
                    const auto [value, error] = panel.right <= from ? Approximate()
                                                : t > 0             ? function(t, lifetime_.at(t))
                                                                    : function(t, Chances{{0, 0}, {1, 0}, {}});
                    values.value.push_back(value);
                    values.error.push_back(error);
                }
            }
            return values;
        };
    }

    /// E (T / median - 1)^power. It is an integral of the chance of failure before the median and of the reliability
    /// after it, so that a narrow distribution keeps the digits of its variance.
    [[nodiscard]] Approximate about_median(int power) const {
        const double size = std::pow(width_ / median_, power);
        std::vector<double> edges = edges_;
        DoublingTail tail(median_, power);
        std::optional<Approximate> rest;
        for (double time = median_; !rest; time *= 2) {
            const Approximate working = lifetime_.at(edges.emplace_back(time)).working;
            tail.add(time, working.value);
            const bool settled = tail.rest() <= 1e-3 * tolerance_ * size * tail.sum();
            rest = settled ? Approximate{0, tail.rest()} : tail.rest_out_of_range();
        }
        if (std::isinf(rest->value + rest->error)) return *rest;
        const auto side = [&](bool early) {
            const auto weighted = [&](double t, const Chances& now) {
                const auto [value, error] = early ? now.failed : now.working;
                const double weight = power == 2 ? 2 * std::abs(t / median_ - 1) : 1;
                return Approximate{weight * value, weight * error};
            };
            const double end = early ? median_ : edges.back();
            const Solution mean = running_mean(sampled(weighted, early ? 0 : median_), edges, std::array{end},
                                               10 * tolerance_, size * median_ / end)
                                      .means;
            return Approximate{mean.value[0] * (end / median_), mean.error[0] * (end / median_)};
        };
        const Approximate before = side(true);
        const Approximate after = side(false);
        return {after.value + (power == 2 ? 1 : -1) * before.value, before.error + after.error + rest->error};
    }

    const Lifetime& lifetime_;
    double tolerance_;
    double median_;
    double width_;  ///< of the bulk of the distribution, at most the median
    std::vector<double> edges_;
};

/// The limit at 0, from two times so early that the density is a power of the time.
Approximate initial_density(const Lifetime& lifetime, double shortest_median) {
    const Approximate early = lifetime.at(onset_share / 2 * shortest_median).density;
    const Approximate earlier = lifetime.at(onset_share * 1e-30 * shortest_median).density;
    return limit_of_power(earlier, early);
}

Solution collected(const std::vector<Approximate>& entries) {
    Solution solution(entries.size());
    std::ranges::transform(entries, solution.value.begin(), &Approximate::value);
    std::ranges::transform(entries, solution.error.begin(), &Approximate::error);
    return solution;
}

Solution densities(const Lifetime& lifetime, const std::vector<double>& times, double shortest_median) {
    Solution solution(times.size());
    std::optional<double> central;  // the density at the median, a measure of its size once that is passed
    for (std::size_t row = 0; row < times.size(); ++row) {
        poll_interrupt();
        const double t = times[row];
        const Chances now = t > 0 ? lifetime.at(t) : Chances{{}, {}, initial_density(lifetime, shortest_median)};
        solution.value[row] = now.density.value;
        solution.error[row] = now.density.error;
        if (t == 0) continue;
        if (!central && now.failed.value > 0.5)
            central = lifetime.at(time_at_reliability(lifetime, 0.5, t)).density.value;
        const double size = std::max(now.failed.value / t, central.value_or(0));
        solution.floor[row] = failure_density_floor(size, times.back());
    }
    return solution;
}

}  // namespace

Solution LifetimeSolver::solve(const Query& query, double rtol) const {
    using enum Measure;
    if (query.measure == mttf || query.measure == lifetime_std) {
        if (const auto known = exact_moment(query.measure)) return collected({*known});
    }
    const auto law = lifetime(query, rtol);
    if (!law) {
        const std::size_t columns = query.measure == state_probabilities ? sequence_->lives.size() + 1 : 1;
        return Solution::unreached(query.rows() * columns, 0, limit());
    }
    const auto shortest_median = [this] {
        double least = infinity;
        for (const Law& life : sequence_->kinds().first) least = std::min(least, life->ppf(0.5));
        return least;
    };
    switch (query.measure) {
        case mttf:
        case lifetime_std: {
            const Integrals integrals(*law, shortest_median(), rtol);
            Solution moment = collected({query.measure == mttf ? integrals.mean() : integrals.deviation()});
            moment.limit = "the lifetime's tail is too heavy to be followed to its end";
            return moment;
        }
        case mean_availability:
        case mean_unavailability:
            return Integrals(*law, shortest_median(), rtol).running_means(query);
        case failure_density:
            return densities(*law, query.t, shortest_median());
        default:
            break;
    }
    std::vector<Approximate> entries;
    for (const double t : query.t) {
        poll_interrupt();
        if (query.measure == state_probabilities) {
            std::ranges::copy(law->states(t), std::back_inserter(entries));
        } else {
            entries.push_back(query.measure == reliability ? law->at(t).working : law->at(t).failed);
        }
    }
    return collected(entries);
}

}  // namespace standfast::detail
