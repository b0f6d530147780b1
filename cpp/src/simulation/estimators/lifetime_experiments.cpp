// Measures that follow from the time to the first system failure alone.
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "numerics/times.hpp"
#include "simulation/estimators/experiment.hpp"
#include "simulation/estimators/grid.hpp"
#include "simulation/estimators/tails.hpp"

namespace standfast::detail {
namespace {

// A sample that is very skewed or peaked comes from a heavy tail, of which more is unseen than its moments show. Beyond
// these values, the allowance for unseen lifetimes grows in proportion. Both are empirical.
constexpr double heavy_skewness = 15;
constexpr double heavy_kurtosis = 25;

constexpr std::size_t moment_sums = 5;

/// Sums the powers of T / typical - 1, which neither overflow nor cancel. The first sum counts infinite lifetimes.
class Moments : public Experiment {
  public:
    Moments(const Subject& subject, const Query& query, double typical)
        : subject_(subject), measure_(query.measure), typical_(typical) {
        if (!query.t.empty()) grid_.emplace(query.t);
    }

    [[nodiscard]] std::size_t size() const override { return moment_sums + (grid_ ? grid_->size() + 1 : 0); }

    double run(const Batch& batch, std::vector<double>& sums) const override {
        const auto add = [&, scale = 1 / typical_](std::span<const double> lifetimes) {
            std::array<double, moment_sums> powers{};
            for (const double lifetime : lifetimes) {
                const double x = lifetime * scale - 1;
                if (x == infinity) {
                    ++powers[0];
                    continue;
                }
                powers[1] += x;
                powers[2] += x * x;
                powers[3] += x * x * x;
                powers[4] += (x * x) * (x * x);
            }
            for (std::size_t k = 0; k < powers.size(); ++k) sums[k] += powers[k];
            if (!grid_) return;
            for (const double lifetime : lifetimes) ++sums[moment_sums + grid_->before(lifetime)];
        };
        return subject_.histories->lifetimes(batch, infinity, add);
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        if (tally.sums[0] > 0) return {exactly(infinity)};
        const double n = tally.runs;
        const auto raw = [&](std::size_t k) { return tally.sums[k] / n; };
        const double m = raw(1);
        const double m2 = std::max(raw(2) - m * m, 0.0);
        const double m3 = raw(3) - m * (3 * raw(2) - 2 * m * m);
        const double m4 = raw(4) - m * (4 * raw(3) - m * (6 * raw(2) - 3 * m * m));
        // A few lifetimes at a distance d from the rest make m3 / m2 about d, and m4 / m2 about d². If all were equal
        // up to rounding, one that differs by the whole mean is allowed for.
        const bool scattered = m2 > 1e-14 * raw(2) + 1e-28;
        const double skewness = scattered ? std::abs(m3) / m2 / std::sqrt(m2) : 0;
        const double outlier = scattered ? std::abs(m3 / m2) * std::max(skewness / heavy_skewness, 1.0) : 1 + m;
        const double unseen = unseen_contribution(subject_.mechanics, measure_, n, tally.events) / typical_;
        if (measure_ == Measure::mttf)
            return {around(1 + m, m2 / n, n, std::max(outlier, unseen) / n).mapped(0, typical_)};
        const double outlier_square =
            scattered ? m4 / m2 * std::max(m4 / m2 / m2 / heavy_kurtosis, 1.0) : (1 + m) * (1 + m);
        const double grain = std::max(outlier_square, unseen / typical_) / n;
        const Interval variance = around(m2 * n / std::max(n - 1, 1.0), (m4 - m2 * m2) / n, n, grain);
        const auto root = [this](double x) { return typical_ * std::sqrt(std::max(x, 0.0)); };
        return {{root(variance.value), root(variance.low), root(variance.high)}};
    }

  private:
    const Subject& subject_;
    Measure measure_;
    double typical_;
    std::optional<Grid> grid_;
};

/// Counts the lifetimes between the times of a grid.
class Histogram : public Experiment {
  public:
    Histogram(const Subject& subject, const Query& query, std::vector<double> times)
        : query_(query), grid_(std::move(times)), histories_(*subject.histories) {}

    [[nodiscard]] std::size_t size() const override { return grid_.size() + 1; }

    double run(const Batch& batch, std::vector<double>& sums) const override {
        return histories_.lifetimes(batch, grid_.last(), [&](std::span<const double> lifetimes) {
            for (const double lifetime : lifetimes) ++sums[grid_.before(lifetime)];
        });
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        const bool failed = query_.measure == Measure::unreliability;
        std::vector<Interval> result;
        double failures = 0;
        for (std::size_t k = 0; k < grid_.size(); ++k) {
            failures += tally.sums[k];
            result.push_back(proportion(failed ? failures : tally.runs - failures, tally.runs));
        }
        return result;
    }

  protected:
    const Query& query_;
    Grid grid_;

  private:
    const Histories& histories_;
};

/// The interval of a quantile holds the times at which the interval of the reliability holds the level.
class Quantiles : public Histogram {
  public:
    using Histogram::Histogram;

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        const std::vector<Interval> curve = Histogram::conclude(tally);
        std::vector<Interval> result;
        for (const double level : query_.t) {
            const auto fall = [&](double Interval::* part) {
                const auto above = [&](const Interval& reliability) { return reliability.*part > level; };
                return static_cast<std::size_t>(std::ranges::partition_point(curve, above) - curve.begin());
            };
            const auto edge_before = [this](std::size_t k) { return k > 0 ? grid_[k - 1] : 0; };
            const std::size_t k = fall(&Interval::value);
            const double earlier = k > 0 ? curve[k - 1].value : 1;
            const double share = k < curve.size() ? (earlier - level) / (earlier - curve[k].value) : 1;
            result.push_back({edge_before(k) + share * (grid_[k] - edge_before(k)), edge_before(fall(&Interval::low)),
                              grid_[fall(&Interval::high)]});
        }
        return result;
    }
};

/// Sixteen steps between neighbouring lifetimes of the pilot, and steps of 1% far beyond them on both sides. A repeated
/// lifetime is a point mass, and gets a narrow step of its own.
std::vector<double> quantile_grid(const std::vector<double>& pilot) {
    std::vector<double> times;
    for (std::size_t k = 1; k < pilot.size(); ++k) {
        for (int step = 1; step <= 16; ++step) times.push_back(std::lerp(pilot[k - 1], pilot[k], step / 16.0));
        if (pilot[k] == pilot[k - 1]) times.push_back(pilot[k] * (1 - 1e-12));
    }
    double low = pilot.empty() ? 1 : pilot.front();
    double high = pilot.empty() ? 1 : pilot.back();
    for (int step = 0; step < 4000 && high < 1e300; ++step) {
        times.insert(times.end(), {low, high});
        low /= 1.01;
        high *= 1.01;
    }
    return distinct_times(times);
}

}  // namespace

ExperimentPointer lifetime_moments(const Subject& subject, const Query& query, const std::vector<double>& pilot) {
    const auto positive = std::ranges::upper_bound(pilot, 0.0);  // a system may be down from the start
    return std::make_unique<Moments>(
        subject, query, positive == pilot.end() ? 1 : std::max(positive[(pilot.end() - positive) / 2], 1e-300));
}

ExperimentPointer lifetime_curve(const Subject& subject, const Query& query) {
    return std::make_unique<Histogram>(subject, query, query.t);
}

Tally lifetime_counts(const Tally& moments, std::span<const double> all, std::span<const double> some) {
    Tally counts{moments.runs, 0, std::vector<double>(some.size() + 1)};
    for (std::size_t k = 0; k < all.size(); ++k) counts.sums[index_of(some, all[k])] += moments.sums[moment_sums + k];
    return counts;
}

ExperimentPointer lifetime_quantiles(const Subject& subject, const Query& query, const std::vector<double>& pilot) {
    return std::make_unique<Quantiles>(subject, query, quantile_grid(pilot));
}

}  // namespace standfast::detail
