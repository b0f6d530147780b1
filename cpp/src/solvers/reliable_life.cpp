#include "solvers/reliable_life.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/times.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// The times searched, beyond which their reciprocals or a few multiples leave the range of doubles.
constexpr double earliest_trial = 1e-300;
constexpr double latest_trial = 1e300;
constexpr int most_rounds = 80;
/// The shares of the remaining budget for a round that looks for a bracket, and for one that narrows it.
constexpr double first_share = 0.25;
constexpr double narrow_share = 0.5;

/// The search for the time at which the reliability R falls to one level. It works with the smaller of R and 1 - R, and
/// interpolates on Weibull paper, where most lifetimes are nearly straight.
class Bracket {
  public:
    Bracket(double level, double scale) : level_(level), guess_(scale * std::min(1.0, std::sqrt(-std::log(level)))) {}

    [[nodiscard]] Measure measure() const { return level_ > 0.5 ? Measure::unreliability : Measure::reliability; }
    [[nodiscard]] double middle() const { return (before_.time + after_.time) / 2; }
    [[nodiscard]] double half_width() const { return (after_.time - before_.time) / 2; }
    [[nodiscard]] double log_width() const { return std::log(after_.time) - std::log(before_.time); }
    [[nodiscard]] bool narrow() const { return after_.time <= 4 * before_.time; }
    /// Whether R stays above the level up to `latest_trial`, or the system has an infinite mean life and no trial
    /// showed a positive failure probability.
    [[nodiscard]] bool never_reached(bool infinite_mean) const {
        return after_.time == infinity &&
               (before_.time >= latest_trial || (infinite_mean && before_.time > 0 && !seen_to_fail_));
    }
    [[nodiscard]] bool closed() const { return before_.time > 0 && after_.time < infinity; }

    /// A solver's cost hardly depends on the number of nearby times, so each round tries the guess at several
    /// distances.
    [[nodiscard]] std::vector<double> trial_times(double rtol, int round) const {
        if (!closed()) {
            const double leap = std::pow(2.0, std::min(1 << std::min(round, 6), 40));
            if (before_.time >= latest_trial || after_.time <= earliest_trial) return {};
            if (after_.time < infinity) return within_range({after_.time / leap / leap, after_.time / leap});
            return within_range(before_.time > 0 ? std::vector{before_.time * leap}
                                                 : std::vector{guess_ / 2, guess_, guess_ * 1.5});
        }
        if (!narrow())
            return within_range({guess_ / 1.5, guess_ * 1.5, std::sqrt(before_.time) * std::sqrt(after_.time)});
        std::vector<double> times{middle()};
        double distance = half_width();
        for (int k = 0; k < 5; ++k) {
            distance = std::max(distance / (k == 0 ? 4 : 20), 0.7 * rtol * guess_);
            for (const double time : {guess_ - distance, guess_ + distance}) {
                if (time > before_.time && time < after_.time) times.push_back(time);
            }
        }
        return distinct_times(times);
    }

    void update(const std::vector<double>& times, const Solution& found) {
        const bool failed = measure() == Measure::unreliability;
        for (std::size_t k = 0; k < times.size(); ++k) {
            const double value = std::clamp(found.value[k], 0.0, 1.0);
            const double excess = failed ? (1 - level_) - value : value - level_;
            const Point point{times[k], std::log(failed ? -std::log1p(-value) : -std::log(value))};
            if (failed ? value > found.error[k] : 1 - value > found.error[k]) seen_to_fail_ = true;
            if (times[k] <= before_.time || times[k] >= after_.time) continue;
            if (excess > found.error[k]) before_ = point;
            if (-excess >= found.error[k]) after_ = point;
        }
        if (!closed()) return;
        const double share = (std::log(-std::log(level_)) - before_.height) / (after_.height - before_.height);
        guess_ = before_.time * std::pow(after_.time / before_.time, share > 0 && share < 1 ? share : 0.5);
    }

  private:
    static std::vector<double> within_range(std::vector<double> times) {
        for (double& time : times) time = std::clamp(time, earliest_trial, latest_trial);
        return distinct_times(std::move(times));
    }

    struct Point {
        double time;
        double height;  ///< log(-log R)
    };
    double level_;
    double guess_;
    bool seen_to_fail_ = false;
    Point before_{0, 0};
    Point after_{infinity, 0};
};

}  // namespace

Solution solve_reliable_life(const std::function<Solution(const Query&, double rtol)>& solve, bool has_mttf,
                             const Query& query, double rtol) {
    Solution result(query.t.size());
    const auto solve_within = [&](double share, const Query& asked, double tolerance) {
        const BudgetShare part(query.budget(), share);
        return solve(asked, tolerance);
    };
    const double mean =
        has_mttf ? solve_within(first_share, query.about(Measure::mttf), std::max(rtol, 1e-4)).value[0] : 1;
    for (std::size_t row = 0; row < query.t.size(); ++row) {
        const BudgetShare of_level(query.budget(), 1 / static_cast<double>(query.t.size() - row));
        Bracket bracket(query.t[row], std::isfinite(mean) && mean > 0 ? mean : 1);
        Query curve = query.about(bracket.measure());
        for (int round = 0, stalls = 0; round < most_rounds && stalls < 2; ++round) {
            curve.t = bracket.trial_times(rtol, round);
            if (curve.t.empty()) break;
            const double width = bracket.log_width();
            const Solution found = bracket.narrow() ? solve_within(narrow_share, curve, rtol / 10)
                                                    : solve_within(first_share, curve, std::max(rtol / 10, 1e-5));
            bracket.update(curve.t, found);
            if (!found.limit.empty()) result.limit = found.limit;
            result.shortfall = found.shortfall;
            if (bracket.closed() && bracket.half_width() <= rtol * bracket.middle()) break;
            if (std::ranges::min(found.error) == infinity) break;
            if (bracket.closed() && bracket.log_width() > 0.7 * width) ++stalls;
        }
        result.value[row] = bracket.middle();
        result.error[row] = bracket.never_reached(std::isinf(mean)) ? 0 : bracket.half_width();
        if (result.limit.empty()) result.limit = "the reliability is too flat at this level for its own error";
    }
    return result;
}

}  // namespace standfast::detail
