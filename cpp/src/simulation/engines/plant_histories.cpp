// Plants, 64 histories at a time. A vector loop advances every lane by one event; the code here starts a new run in
// each lane whose run has ended, until the batch has had its runs. Every run that starts is finished, so none is
// favoured.
#include <algorithm>
#include <array>
#include <bit>
#include <utility>
#include <vector>

#include "simulation/engines/histories.hpp"
#include "simulation/engines/walk.hpp"
#include "simulation/ticks.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

template <class Action>
void for_each_lane(LaneSet lanes, Action action) {
    for (; lanes != 0; lanes &= lanes - 1) action(std::countr_zero(lanes));
}

/// Which lanes hold a run.
class Roster {
  public:
    explicit Roster(std::uint64_t runs)
        : busy_(static_cast<int>(std::min<std::uint64_t>(runs, lane_count))),
          waiting_(runs - static_cast<std::uint64_t>(busy_)),
          live_(busy_ == lane_count ? ~LaneSet{0} : (LaneSet{1} << busy_) - 1) {}

    [[nodiscard]] LaneSet live() const { return live_; }
    [[nodiscard]] int busy() const { return busy_; }

    /// Whether another run follows the one that ended in this lane.
    bool refill(int lane) {
        if (waiting_ > 0) {
            --waiting_;
            return true;
        }
        live_ &= ~(LaneSet{1} << lane);
        --busy_;
        return false;
    }

  private:
    int busy_;
    std::uint64_t waiting_;
    LaneSet live_;
};

/// Passes lifetimes on a block at a time.
class LifetimeBuffer {
  public:
    LifetimeBuffer(double horizon, const LifetimeSink& sink) : horizon_(horizon), sink_(sink) {}

    void add(double time) {
        times_[size_++] = time <= horizon_ ? time : infinity;
        if (size_ == times_.size()) flush();
    }
    void flush() { sink_({times_.data(), std::exchange(size_, 0)}); }

  private:
    double horizon_;
    const LifetimeSink& sink_;
    std::array<double, block_size> times_{};
    std::size_t size_ = 0;
};

struct Samplers {
    Sampler life;
    Sampler repair;
    Sampler standby_life;
    Sampler shock;
};

/// The lanes of one batch, with their random streams.
class Lanes {
  public:
    Lanes(const Plant& plant, const Samplers& samplers, double tolerance, double window, Seed seed)
        : initially_failed_(plant.initially_failed),
          first_roles_(plant, initially_failed_),
          window_(window),
          life_(samplers.life, seed[0]),
          repair_(samplers.repair, seed[1]),
          standby_life_(samplers.standby_life, seed[2]),
          shock_(samplers.shock, seed[3]),
          switch_draw_(Sampler(), seed[4]),
          standby_draw_(Sampler(), seed[5]) {
        const auto crews = static_cast<int>(Roles(plant, plant.units).repairing);
        const int warm = plant.standby_life ? plant.units - plant.active : 0;
        // The vector loop reads a first row of repairs and of standbys even if there are none.
        const int rows = 6 + plant.active + crews + warm;
        rows_.resize(static_cast<std::size_t>(rows) * (lane_count / group_size));
        for (Row& row : rows_) row.lane.fill(infinity);
        const auto row = [this](int index) { return rows_[static_cast<std::size_t>(index)].lane.data(); };
        view_ = {.units = plant.units,
                 .required = plant.required,
                 .active = plant.active,
                 .crews = crews,
                 .warm = warm,
                 .group_stride = rows * group_size,
                 .switch_success = plant.units > plant.active ? plant.switch_success : 1,
                 .shock_rate = plant.common_cause_rate,
                 .tie_factor = 1 + tolerance,
                 .now = row(0),
                 .horizon = row(1),
                 .failed = row(2),
                 .shock = row(3),
                 .running = row(4),
                 .repairing = row(4 + plant.active),
                 .standby = row(5 + plant.active + crews)};
        for (int lane = 0; lane < lane_count; ++lane) close(lane);
    }

    [[nodiscard]] double now(int lane) const { return std::min(origin_[lane] + view_.now[at(lane)], horizon_[lane]); }
    [[nodiscard]] int failed(int lane) const { return static_cast<int>(view_.failed[at(lane)]); }

    void start(int lane, double horizon) {
        view_.now[at(lane)] = 0;
        origin_[lane] = 0;
        horizon_[lane] = std::min(horizon, longest_horizon);
        view_.horizon[at(lane)] = std::min(horizon, window_);
        view_.failed[at(lane)] = initially_failed_;
        if (view_.shock_rate > 0) view_.shock[at(lane)] = shock_.next();
        set_clocks(view_.running + at(lane), view_.active, first_roles_.running, life_);
        set_clocks(view_.repairing + at(lane), view_.crews, first_roles_.repairing, repair_);
        set_clocks(view_.standby + at(lane), view_.warm, first_roles_.standby, standby_life_);
    }

    /// Nothing happens in a closed lane, so it takes no variates.
    void close(int lane) const { view_.horizon[at(lane)] = -infinity; }

    StepOutcome step(LaneSet live) {
        Supplies supplies{life_.lend(),  repair_.lend(),      standby_life_.lend(),
                          shock_.lend(), switch_draw_.lend(), standby_draw_.lend()};
        const StepOutcome outcome = loops_.plant_step(view_, live, supplies);
        life_.resume(supplies.life);
        repair_.resume(supplies.repair);
        standby_life_.resume(supplies.standby_life);
        shock_.resume(supplies.shock);
        switch_draw_.resume(supplies.switch_draw);
        standby_draw_.resume(supplies.standby_draw);
        LaneSet over = outcome.over & live;
        for_each_lane(over, [&](int lane) {
            if (horizon_[lane] > window_ && move_origin(lane)) over &= ~(LaneSet{1} << lane);
        });
        return {over, outcome.settled, outcome.down};
    }

  private:
    struct alignas(64) Row {
        std::array<double, group_size> lane;
    };

    [[nodiscard]] int at(int lane) const { return lane / group_size * view_.group_stride + lane % group_size; }

    /// Counts the lane's clocks from its next event, unless that is beyond the horizon.
    bool move_origin(int lane) {
        const int index = at(lane);
        const double earliest =
            std::min({view_.shock[index], view_.running[index], view_.repairing[index], view_.standby[index]});
        if (origin_[lane] + earliest > horizon_[lane]) return false;
        origin_[lane] += earliest;
        view_.now[index] = 0;
        view_.horizon[index] = std::min(horizon_[lane] - origin_[lane], window_);
        // The clocks fill the rows from `shock` on.
        const auto clocks = view_.standby + view_.warm * group_size - view_.shock;
        for (int offset = 0; offset < clocks; offset += group_size) view_.shock[index + offset] -= earliest;
        return true;
    }

    /// Cold standbys have no rows, and get no clocks.
    void set_clocks(double* clocks, int rows, std::size_t units, Variates& durations) {
        const int used = std::min(static_cast<int>(units), rows);
        for (int row = used; row < rows; ++row) clocks[row * group_size] = infinity;
        if (used > 24) {
            scratch_.resize(static_cast<std::size_t>(used));
            for (double& clock : scratch_) clock = durations.next();
            std::ranges::sort(scratch_);
            for (int row = 0; row < used; ++row) clocks[row * group_size] = scratch_[static_cast<std::size_t>(row)];
            return;
        }
        for (int filled = 0; filled < used; ++filled) {  // sorts without a branch to mispredict
            double added = durations.next();
            for (int row = 0; row < filled; ++row) {
                const double held = clocks[row * group_size];
                clocks[row * group_size] = std::min(held, added);
                added = std::max(added, held);
            }
            clocks[filled * group_size] = added;
        }
    }

    int initially_failed_;
    Roles first_roles_;
    double window_;
    const VectorLoops& loops_ = best_vector_loops();
    Variates life_;
    Variates repair_;
    Variates standby_life_;
    Variates shock_;
    Variates switch_draw_;
    Variates standby_draw_;
    std::vector<Row> rows_;
    std::vector<double> scratch_;
    PlantLanes view_{};
    std::array<double, lane_count> origin_{};   ///< the time from which the lane's clocks count
    std::array<double, lane_count> horizon_{};  ///< counted from 0
};

int clocks_of(const Plant& plant) {
    return (plant.standby_life ? plant.units : plant.active) + std::min(plant.crews, plant.units);
}

class PlantHistories : public Histories {
  public:
    explicit PlantHistories(const Plant& plant)
        : plant_(plant),
          samplers_{Sampler(plant.life), Sampler::if_any(plant.repair), Sampler::if_any(plant.standby_life),
                    Sampler::exponential(plant.common_cause_rate)},
          tolerance_(tie_tolerance(plant)),
          window_(plant.repair ? clock_window({plant.life, *plant.repair}, tolerance_) : longest_horizon),
          pair_(plant.units == 2 && plant.active == 2 && plant.required == 1 && plant.repair &&
                plant.common_cause_rate == 0 && plant.initially_failed == 0 && plant.life->isf(1e-17) < 1e300) {}

    double lifetimes(const Batch& batch, double horizon, const LifetimeSink& sink) const override {
        LifetimeBuffer buffer(horizon, sink);
        const double events = pair_ ? pair_lifetimes(batch, horizon, buffer) : plant_lifetimes(batch, horizon, buffer);
        buffer.flush();
        return events;
    }

    double paths(const Batch& batch, Watch watch, PathObserver& observer) const override {
        Lanes lanes(plant_, samplers_, tolerance_, window_, batch.seed);
        std::array<int, lane_count> state{};
        LaneSet was_down = 0;
        const auto start = [&](int lane) {
            lanes.start(lane, observer.begin(lane));
            state[lane] = plant_.initially_failed;
            was_down &= ~(LaneSet{1} << lane);
        };
        const auto observe = [&](const StepOutcome& outcome) {
            const LaneSet flipped = outcome.settled & (outcome.down ^ was_down);
            was_down ^= flipped;
            for_each_lane(watch == Watch::outages ? flipped : outcome.settled, [&](int lane) {
                const int from = std::exchange(state[lane], lanes.failed(lane));
                if (from != state[lane]) observer.change(lane, lanes.now(lane), from, state[lane]);
            });
            return outcome.over | (watch == Watch::until_failure ? flipped : 0);
        };
        return run(batch, lanes, start, observe, [&](int lane) { observer.end(lane, state[lane]); });
    }

    [[nodiscard]] double event_cost() const override { return 1 + clocks_of(plant_) / 40.0; }

  private:
    /// `observe` sees each step, and returns the lanes whose runs have ended.
    template <class Start, class Observe, class End>
    double run(const Batch& batch, Lanes& lanes, Start start, Observe observe, End end) const {
        Roster roster(batch.runs);
        EventCounter counter(batch, event_cost());
        for_each_lane(roster.live(), start);
        while (roster.live() != 0) {
            const StepOutcome outcome = lanes.step(roster.live());
            if (!counter.add(std::popcount(roster.live() & ~outcome.over))) break;
            for_each_lane(observe(outcome), [&](int lane) {
                end(lane);
                counter.run_ended(plant_.units);
                if (roster.refill(lane)) {
                    start(lane);
                } else {
                    lanes.close(lane);
                }
            });
        }
        return counter.total();
    }

    double plant_lifetimes(const Batch& batch, double horizon, LifetimeBuffer& buffer) const {
        Lanes lanes(plant_, samplers_, tolerance_, window_, batch.seed);
        LaneSet survived = 0;
        const auto observe = [&](const StepOutcome& outcome) {
            survived = outcome.over;
            return outcome.over | (outcome.settled & outcome.down);
        };
        return run(
            batch, lanes, [&](int lane) { lanes.start(lane, horizon); }, observe,
            [&](int lane) { buffer.add((survived >> lane & 1) != 0 ? infinity : lanes.now(lane)); });
    }

    /// Until a pair fails, failures and repairs alternate, so that one step can take both.
    double pair_lifetimes(const Batch& batch, double horizon, LifetimeBuffer& buffer) const {
        const VectorLoops& loops = best_vector_loops();
        Variates lives(samplers_.life, batch.seed[0]);
        Variates repairs(samplers_.repair, batch.seed[1]);
        alignas(64) std::array<double, lane_count> now{};
        alignas(64) std::array<double, lane_count> residual{};
        Roster roster(batch.runs);
        EventCounter counter(batch, 1);
        for_each_lane(roster.live(), [&](int lane) { residual[lane] = lives.next(); });
        while (roster.live() != 0 && counter.add(2 * roster.busy())) {
            Supplies supplies{};
            supplies.life = lives.lend();
            supplies.repair = repairs.lend();
            const LaneSet ended =
                loops.pair_step(now.data(), residual.data(), horizon, tolerance_, roster.live(), supplies);
            lives.resume(supplies.life);
            repairs.resume(supplies.repair);
            for_each_lane(ended, [&](int lane) {
                buffer.add(std::exchange(now[lane], 0));
                counter.run_ended(0);
                if (roster.refill(lane)) residual[lane] = lives.next();
            });
        }
        return counter.total();
    }

    Plant plant_;
    Samplers samplers_;
    double tolerance_;
    double window_;
    bool pair_;
};

}  // namespace

std::unique_ptr<const Histories> plant_histories(const Plant& plant) {
    // Every field is named, so that a new one stops the build until the vector loop and `pair_` above have learnt it,
    // or leave such plants to the walk.
    [[maybe_unused]] const auto& [units, required, active, crews, life, repair, standby_life, switch_success,
                                  common_cause_rate, initially_failed] = plant;
    // An event here takes time in proportion to the clocks, and in the walk to their logarithm.
    constexpr int most_clocks = 500;
    return clocks_of(plant) > most_clocks ? nullptr : std::make_unique<PlantHistories>(plant);
}

}  // namespace standfast::detail
