// Measures of the path at, or up to, each of many times.
//
// Between two changes a path covers a range of the times, often none. It is added where the range starts and taken off
// where it ends, and a running sum gives the totals, so a path costs the same however many times there are.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "simulation/estimators/experiment.hpp"
#include "simulation/estimators/grid.hpp"
#include "simulation/estimators/tails.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

/// Feeds a `Curve` the ranges of times that each path covers in each state. The curve keeps a `Memory` of each path.
template <class Curve>
class Sweep : public PathObserver {
  public:
    Sweep(const Curve& curve, const Grid& grid, std::vector<double>& sums) : curve_(curve), grid_(grid), sums_(sums) {}

    double begin(int lane) override {
        next_[lane] = 0;
        memory_[lane] = {};
        return grid_.last();
    }

    void change(int lane, double time, int from, int to) override {
        if (grid_[next_[lane]] < time) cover(lane, from, grid_.before(time));
        curve_.remember(memory_[lane], time, from, to);
    }

    void show(int lane, double time, double value) override {
        if constexpr (requires { memory_[lane].shown; }) {
            change(lane, time, 0, 0);
            memory_[lane].shown = value;
        }
    }

    void end(int lane, int state) override { cover(lane, state, grid_.size()); }

  private:
    void cover(int lane, int state, std::size_t end) {
        curve_.cover(sums_.data(), memory_[lane], state, std::exchange(next_[lane], end), end);
    }

    const Curve& curve_;
    const Grid& grid_;
    std::vector<double>& sums_;
    std::array<std::size_t, lane_count> next_{};
    std::array<typename Curve::Memory, lane_count> memory_{};
};

template <class Curve>
class CurveExperiment : public Experiment {
  public:
    double run(const Batch& batch, std::vector<double>& sums) const override {
        Sweep<Curve> sweep(static_cast<const Curve&>(*this), grid_, sums);
        return histories_.paths(batch, watch(), sweep);
    }

  private:
    friend Curve;

    CurveExperiment(const Subject& subject, const Query& query, std::vector<double> times)
        : states_(subject.states), query_(query), grid_(std::move(times)), histories_(*subject.histories) {}

    [[nodiscard]] Watch watch() const {
        if (traits(query_.measure).horizon == Horizon::lifetime) return Watch::until_failure;
        if (query_.term) return Watch::reward;
        const Measure measure = query_.measure;
        const bool up_or_down = measure == availability || measure == unavailability || measure == mean_availability ||
                                measure == mean_unavailability || measure == expected_failures;
        return up_or_down ? Watch::outages : Watch::states;
    }

    const States& states_;
    const Query& query_;
    Grid grid_;
    const Histories& histories_;
};

/// How many paths are in each state at each time; only up and down, if that is all that matters.
class Occupancy : public CurveExperiment<Occupancy> {
  public:
    struct Memory {};

    Occupancy(const Subject& subject, const Query& query)
        : CurveExperiment(subject, query, query.t),
          lumped_(watch() == Watch::outages),
          columns_(lumped_ ? 2 : states_.down.size()) {}

    [[nodiscard]] std::size_t size() const override { return (grid_.size() + 1) * columns_; }

    void remember(Memory&, double, int, int) const {}

    void cover(double* sums, const Memory&, int state, std::size_t first, std::size_t end) const {
        const auto column = static_cast<std::size_t>(lumped_ ? static_cast<int>(states_.is_down(state)) : state);
        ++sums[first * columns_ + column];
        --sums[end * columns_ + column];
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        std::vector<Interval> result;
        std::vector<double> paths(columns_);
        for (std::size_t row = 0; row < grid_.size(); ++row) {
            for (std::size_t k = 0; k < columns_; ++k) paths[k] += tally.sums[row * columns_ + k];
            if (query_.measure == state_probabilities) {
                for (const double count : paths) result.push_back(proportion(count, tally.runs));
            } else if (query_.measure == reward) {
                result.push_back(mean_reward(paths, tally.runs));
            } else {
                result.push_back(proportion(paths[query_.measure == unavailability ? 1 : 0], tally.runs));
            }
        }
        return result;
    }

  private:
    [[nodiscard]] Interval mean_reward(const std::vector<double>& paths, double runs) const {
        double mean = 0;
        double variance = 0;
        for (std::size_t k = 0; k < columns_; ++k) mean += paths[k] / runs * query_.rewards[k];
        for (std::size_t k = 0; k < columns_; ++k) variance += paths[k] / runs * std::pow(query_.rewards[k] - mean, 2);
        return around(mean, variance / runs, runs, range_of(query_.rewards) / runs);
    }

    bool lumped_;
    std::size_t columns_;
};

/// The integral of a rate that depends on the state. Over a range of times it is a line, and its square a parabola.
class Accumulation : public CurveExperiment<Accumulation> {
  public:
    struct Memory {
        double total;
        double since;
        double shown;  ///< the rate, for a diagram's term, which lies between 0 and 1
    };

    Accumulation(const Subject& subject, const Query& query)
        : CurveExperiment(subject, query, query.t), mechanics_(subject.mechanics), rates_(states_.down) {
        if (query.measure == expected_idle_time) {
            std::ranges::fill(rates_, 0);
            rates_[0] = 1;
        } else if (query.term) {
            usual_rate_ = TermScale(subject.process, query).usual;
        } else if (query.measure == accumulated_reward) {
            // Measured from the usual rate, so that what is rare stands out.
            usual_rate_ = query.rewards[0];
            std::ranges::transform(query.rewards, rates_.begin(), [this](double rate) { return rate - usual_rate_; });
        }
    }

    [[nodiscard]] std::size_t size() const override { return grid_.size() * 2 * terms; }

    void remember(Memory& memory, double time, int from, int) const {
        memory = {memory.total + rate(memory, from) * (time - memory.since), time, memory.shown};
    }

    void cover(double* sums, const Memory& memory, int state, std::size_t first, std::size_t end) const {
        const double slope = rate(memory, state);
        const auto add = [&](std::size_t row, std::size_t side) {
            const double y = memory.total + slope * (grid_[row] - memory.since);
            const std::array<double, terms> line = {y, slope, y * y, y * slope, slope * slope};
            for (std::size_t k = 0; k < terms; ++k) sums[(2 * row + side) * terms + k] += line[k];
        };
        add(first, 0);
        add(end - 1, 1);
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        std::vector<Interval> result;
        std::array<double, terms> lines{};
        auto& [y, slope, yy, y_slope, slope_slope] = lines;
        const double n = tally.runs;
        // What is rare lasts as a repair does; or for the idle time, as a life that is longer than any drawn.
        const double long_life = query_.measure == expected_idle_time
                                     ? unseen_contribution(mechanics_, query_.measure, n, tally.events, grid_.last())
                                     : 0;
        const double stay = std::max(states_.sojourn, long_life);
        for (std::size_t row = 0; row < grid_.size(); ++row) {
            const double t = grid_[row];
            for (std::size_t k = 0; k < terms; ++k) lines[k] += tally.sums[2 * row * terms + k];
            const double scatter = std::max(yy - y * y / n, 0.0);
            const double seen = scatter > 0 ? std::min(scatter / std::abs(y), range_of(rates_) * t) : 0;
            const double grain = std::max(seen, range_of(rates_) * std::min(t, stay)) / n;
            const double rounding = epsilon * t * range_of(rates_) * tally.events / n;  // of the time of each event
            const Interval mean = around(y / n, scatter / n / n, n, grain).widened(rounding);
            result.push_back(query_.measure == mean_availability     ? mean.mapped(1, -1 / t)
                             : query_.measure == mean_unavailability ? mean.mapped(0, 1 / t)
                                                                     : mean.mapped(usual_rate_ * t, 1));

            for (std::size_t k = 0; k < terms; ++k) lines[k] -= tally.sums[(2 * row + 1) * terms + k];
            if (slope_slope == 0 || row + 1 == grid_.size()) continue;
            const double step = grid_[row + 1] - t;
            yy += step * (2 * y_slope + step * slope_slope);
            y_slope += step * slope_slope;
            y += step * slope;
        }
        return result;
    }

  private:
    static constexpr std::size_t terms = 5;

    [[nodiscard]] double rate(const Memory& memory, int state) const {
        return query_.term ? memory.shown - usual_rate_ : rates_[static_cast<std::size_t>(state)];
    }

    const Mechanics& mechanics_;
    std::vector<double> rates_;
    double usual_rate_ = 0;
};

/// The numbers of two kinds of event since the `origin`: the sums of a^i b^j for i and j up to 2.
class EventCounts : public CurveExperiment<EventCounts> {
  public:
    struct Memory {
        double a;
        double b;
    };

    EventCounts(const Subject& subject, const Query& query, double origin)
        : CurveExperiment(subject, query, after(origin, query.t)), origin_(origin) {}

    [[nodiscard]] std::size_t size() const override { return (grid_.size() + 1) * 9; }

    void remember(Memory& memory, double time, int from, int to) const {
        if (time <= origin_) return;
        const bool is_first = query_.measure == expected_repairs ? states_.starts_repair(from, to)
                                                                 : states_.is_event(query_.first, from, to);
        memory.a += is_first ? 1 : 0;
        memory.b += states_.is_event(query_.second, from, to) ? 1 : 0;
    }

    void cover(double* sums, const Memory& memory, int, std::size_t first, std::size_t end) const {
        const std::array a = {1.0, memory.a, memory.a * memory.a};
        const std::array b = {1.0, memory.b, memory.b * memory.b};
        for (std::size_t k = 1; k < 9; ++k) {
            sums[9 * first + k] += a[k / 3] * b[k % 3];
            sums[9 * end + k] -= a[k / 3] * b[k % 3];
        }
    }

    [[nodiscard]] std::vector<Interval> conclude(const Tally& tally) const override {
        std::vector<Interval> result;
        std::array<double, 9> sums{};
        const double n = tally.runs;
        const auto moment = [&](std::size_t i, std::size_t j) { return sums[3 * i + j] / n; };
        for (std::size_t row = 0; row < grid_.size(); ++row) {
            for (std::size_t k = 0; k < 9; ++k) sums[k] += tally.sums[9 * row + k];
            const double a = moment(1, 0);
            const double b = moment(0, 1);
            const double var_a = std::max(moment(2, 0) - a * a, 0.0);
            const double var_b = std::max(moment(0, 2) - b * b, 0.0);
            if (query_.measure == count_mean || query_.measure == expected_repairs ||
                query_.measure == expected_failures) {
                result.push_back(around(a, var_a / n, n, std::max(1.0, a > 0 ? var_a / a : 0) / n));
                continue;
            }
            const double covariance = moment(1, 1) - a * b;
            const double mean_square = moment(2, 2) - 2 * b * moment(2, 1) - 2 * a * moment(1, 2) +
                                       b * b * moment(2, 0) + a * a * moment(0, 2) + 4 * a * b * moment(1, 1) -
                                       3 * a * a * b * b;
            // The grain is what one run would add if each of its counts lay one event and this many standard deviations
            // from its mean. Two is the usual 95% range, and is not measured.
            constexpr double deviations = 2;
            const double grain = (1 + deviations * std::sqrt(var_a)) * (1 + deviations * std::sqrt(var_b)) / n;
            result.push_back(
                around(covariance * n / std::max(n - 1, 1.0), (mean_square - covariance * covariance) / n, n, grain));
            if (query_.first == query_.second) result.back().low = std::max(result.back().low, 0.0);
        }
        return result;
    }

  private:
    static std::vector<double> after(double origin, std::vector<double> times) {
        for (double& time : times) time += origin;
        return times;
    }

    double origin_;
};

}  // namespace

ExperimentPointer occupancy(const Subject& subject, const Query& query) {
    return std::make_unique<Occupancy>(subject, query);
}

ExperimentPointer accumulation(const Subject& subject, const Query& query) {
    return std::make_unique<Accumulation>(subject, query);
}

ExperimentPointer event_counts(const Subject& subject, const Query& query) {
    return std::make_unique<EventCounts>(subject, query,
                                         query.measure == steady_count_covariance ? subject.warm_up->length : 0);
}

}  // namespace standfast::detail
