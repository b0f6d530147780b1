// Estimates a small unreliability or unavailability on a grid of times, or the probability that the downtime in one
// period exceeds each of a grid of limits. In that case the accumulated downtime takes the place of the time.
#include <algorithm>
#include <utility>

#include "simulation/rare/trunks.hpp"

namespace standfast::detail {
namespace {

/// A time with this many scores of its own typical size has shown how large they can be. Empirical.
constexpr double enough_scores = 10;

/// The score of one run at each time: a step function, kept as its steps.
class CurveScores : public Scores {
  public:
    CurveScores(const Grid& grid, bool until_failure) : grid_(grid), until_failure_(until_failure) {}

    void failure(double time, double weight) override {
        if (until_failure_) add(grid_.before(time), grid_.size(), weight);
    }

    void outage(double from, double length, double weight) override {
        add(grid_.before(from), grid_.before(from + length), weight);
    }

    /// Adds the steps of the score and of its square to `sums`, and starts afresh.
    void finish_run(double unit, std::vector<double>& sums) {
        compact();
        double score = 0;
        for (const auto& [row, step] : steps_) {
            sums[2 * row] += step / unit;
            sums[2 * row + 1] += step / unit * (2 * score + step / unit);
            score += step / unit;
        }
        steps_.clear();
    }

  private:
    void add(std::size_t first, std::size_t end, double weight) {
        if (first == end) return;
        steps_.emplace_back(first, weight);
        if (end < grid_.size()) steps_.emplace_back(end, -weight);
        if (steps_.size() > 2 * grid_.size() + 64) compact();
    }

    void compact() {
        std::ranges::sort(steps_);
        std::size_t kept = 0;
        for (const auto& step : steps_) {
            if (kept > 0 && steps_[kept - 1].first == step.first) {
                steps_[kept - 1].second += step.second;
            } else {
                steps_[kept++] = step;
            }
        }
        steps_.resize(kept);
    }

    const Grid& grid_;
    bool until_failure_;
    std::vector<std::pair<std::size_t, double>> steps_;
};

class RareCurve : public RareExperiment {
  public:
    using RareExperiment::RareExperiment;

    [[nodiscard]] std::size_t size() const override { return 2 * grid_->size(); }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        std::vector<std::pair<double, double>> sums(grid_->size());
        std::pair<double, double> sum;
        for (std::size_t row = 0; row < sums.size(); ++row) {
            sums[row] = sum = {sum.first + tally.sums[2 * row], sum.second + tally.sums[2 * row + 1]};
        }
        // The typical size of a score is the sum of squares over the sum. A time with few scores borrows it from the
        // time with the largest sum.
        const auto [top, top_square] = std::ranges::max(sums);
        const double usual = std::max(top > 0 ? top_square / top : 0, unseen_score);
        const double n = tally.runs;
        std::vector<Interval> result;
        for (const auto& [total, square] : sums) {
            const double own = total > 0 && square > 0 ? square / total : infinity;
            const double grain = total > enough_scores * own ? own : own < infinity ? std::max(own, usual) : usual;
            const Interval small =
                around(total / n, (square - total * total / n) / n / n, n, grain / n).mapped(0, unit_);
            result.push_back(as_asked(small));
        }
        if (measure_ != Measure::downtime_exceedance) return result;
        std::vector<Interval> of_rows(plan_.query.rows());
        for (std::size_t row = 0; row < of_rows.size(); ++row)
            of_rows[row] = result[grid_->before(limit_to_pass(plan_.query, row))];
        return of_rows;
    }

  private:
    void run(Branching& paths, std::uint64_t runs, std::vector<double>& sums) const override {
        CurveScores scores(*grid_, until_failure_);
        Path trunk;
        for (std::uint64_t done = 0; done < runs; ++done) {
            run_trunk(paths, trunk, scores);
            scores.finish_run(unit_, sums);
        }
    }
};

}  // namespace

ExperimentPointer rare_curve(Subject& subject, const Plan& plan) { return std::make_unique<RareCurve>(subject, plan); }

}  // namespace standfast::detail
