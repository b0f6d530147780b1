#include "solvers/unrepaired/lifetime_solver.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <numeric>
#include <utility>

#include "numerics/panels/piecewise.hpp"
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
        const Approximate first = about_median(0)[0];
        if (std::isinf(first.value)) return first;
        return {median_ * (1 + first.value), median_ * (first.error + 4 * epsilon * (1 + first.value))};
    }

    [[nodiscard]] Approximate deviation() const {
        const auto [first, second] = about_median(1);
        if (std::isinf(second.value)) return second;
        const double value = std::sqrt(std::max(0.0, second.value - first.value * first.value));
        const double slack = second.error + (2 * std::abs(first.value) + first.error) * first.error;
        return {median_ * value, slack == 0 ? 0 : median_ * slack / std::max(value, std::sqrt(slack))};
    }

    /// The mean of the reliability, or else of the chance of failure, up to each of the ascending times.
    [[nodiscard]] Solution running_means(const Query& query) const {
        const bool failed = query.measure == Measure::mean_unavailability;
        const auto sample = [&](std::span<const Subinterval> panels) {
            Solution values;
            for (const Subinterval& panel : panels) {
                for (const double node : lobatto_nodes()) {
                    const double t = panel.at(node);
                    const Chances now = t > 0 ? lifetime_.at(t) : Chances{{0, 0}, {1, 0}, {}};
                    values.value.push_back((failed ? now.failed : now.working).value);
                    values.error.push_back((failed ? now.failed : now.working).error);
                }
            }
            return values;
        };
        return running_mean(sample, edges_, query.t, 100 * tolerance_, traits(query.measure).floor).means;
    }

  private:
    using Moments = std::array<Approximate, 2>;

    [[nodiscard]] Piecewise tabulate(const std::function<double(double)>& function, double from, double to,
                                     double negligible) const {
        std::vector<double> edges{from};
        std::ranges::copy_if(edges_, std::back_inserter(edges), [&](double x) { return x > from && x < to; });
        edges.push_back(to);
        return {function,
                sorted_edges(edges),
                {.relative = tolerance_, .negligible_mass = negligible, .max_panels = 1000 + 4 * edges.size()}};
    }

    /// With U = T / median - 1, what a stretch on one side of the median adds to E U and E U².
    [[nodiscard]] Moments share(double from, double to) const {
        const bool early = to <= median_;
        const auto tail = [&](double t) { return early ? lifetime_.at(t).failed : lifetime_.at(t).working; };
        const double negligible =
            tolerance_ / 10 * width_ * std::min(1.0, width_ / std::max(median_ - from, to - median_));
        const Piecewise table = tabulate([&](double t) { return tail(t).value; }, from, to, negligible);
        // The lifetime's own error is read only at the middle of each panel. This margin over it is empirical.
        constexpr double middle_margin = 2;
        Moments sums;
        for (std::size_t panel = 0; panel < table.panels(); ++panel) {
            const auto series = table.coefficients(panel);
            const double middle = std::midpoint(table.edges()[panel], table.edges()[panel + 1]);
            const double width = (table.edges()[panel + 1] - table.edges()[panel]) / median_;
            const double offset = (middle - median_) / median_;
            const double error = size_at(series, series.size() - 2) + middle_margin * tail(middle).error;
            sums[0].value += (early ? -width : width) * series[0];
            sums[1].value += (early ? -width : width) * 2 * (offset * series[0] + width * series[1] / 6);
            sums[0].error += width * error;
            sums[1].error += width * error * (2 * std::abs(offset) + width);
        }
        return sums;
    }

    /// Goes outwards in growing stretches until they add nothing to the `wanted` moment, or the range of doubles ends.
    /// A power-law tail adds a geometric series, which is summed if it converges. Only such a tail is known to diverge.
    [[nodiscard]] Moments about_median(std::size_t wanted) const {
        constexpr double power_law_slack = 1e-6;  // on the ratio of two stretches
        Moments total = share(0, median_);
        double added = 0;
        double ratio = 0;
        for (double from = 0, to = width_;; from = to, to *= 4) {
            const Moments part = share(median_ + from, median_ + to);
            for (std::size_t k = 0; k < total.size(); ++k) {
                total[k] = {total[k].value + part[k].value, total[k].error + part[k].error};
            }
            const double before = std::exchange(added, std::abs(part[wanted].value));
            const double last_ratio = std::exchange(ratio, added == 0 ? 0 : added / before);
            const bool converges = ratio < 1 - power_law_slack;
            const double rest = converges ? added * ratio / (1 - ratio) : infinity;
            const double size = wanted == 0 ? 1 + total[0].value : total[1].value;
            const bool settled = to > median_ && std::max(added, rest) <= 1e-3 * tolerance_ * size;
            const double surviving = lifetime_.at(median_ + to).working.value;
            const bool out_of_range =
                to > 1e300 || added > 1e280 || (surviving > 0 && surviving < 1e-290 && to > 1e10 * median_);
            const bool diverges =
                !converges && to > 1e30 * median_ && std::abs(ratio / last_ratio - 1) < power_law_slack;
            if (!settled && !out_of_range && !diverges) continue;
            total[wanted] = {total[wanted].value + rest, diverges ? 0 : total[wanted].error + rest};
            return total;
        }
    }

    const Lifetime& lifetime_;
    double tolerance_;
    double median_;
    double width_;  ///< of the bulk of the law, at most the median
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
