#include "simulation/engines/timeline.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <stdexcept>
#include <tuple>

#include "simulation/engines/diagram_walk.hpp"
#include "simulation/engines/histories.hpp"
#include "simulation/estimators/states.hpp"
#include "simulation/ticks.hpp"
#include "support/by_kind.hpp"
#include "support/parallel.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

using enum Activity;

/// Turns changes into spans.
class Recorder {
  public:
    Recorder(std::size_t units, double horizon) : horizon_(horizon) {
        for (std::size_t unit = 0; unit < units; ++unit) open_.push_back({static_cast<int>(unit), standby, 0, 0});
    }

    [[nodiscard]] Activity activity(std::size_t unit) const { return open_[unit].activity; }

    void set(std::size_t unit, Activity activity, double time) {
        if (time > horizon_ || activity == open_[unit].activity) return;
        if (++changes_ > 100'000) {
            throw std::invalid_argument(
                "horizon must be short enough for at most 100,000 changes in the timeline, got one " +
                text(horizon_ / time, 3) + " times too long");
        }
        close(open_[unit], time);
        open_[unit].activity = activity;
    }

    void set_down(bool down, double time) {
        if (time > horizon_ || down == std::exchange(down_, down)) return;
        if (down) result_.outages.emplace_back(time, horizon_);
        if (!down) result_.outages.back().second = time;
    }

    Timeline finish() {
        for (Timeline::Span& span : open_) close(span, horizon_);
        return std::move(result_);
    }

  private:
    void close(Timeline::Span& span, double time) {
        span.end = time;
        if (span.end > span.start) result_.spans.push_back(span);
        span.start = time;
    }

    double horizon_;
    std::vector<Timeline::Span> open_;
    Timeline result_;
    bool down_ = false;
    int changes_ = 0;
};

/// A plant whose units keep their identity, each with the time at which its activity ends.
class NamedUnits {
  public:
    NamedUnits(const Plant& plant, double horizon, Seed seed)
        : plant_(plant),
          horizon_(horizon),
          tie_factor_(1 + tie_tolerance(plant)),
          uniform_(Sampler(), seed),
          clocks_(static_cast<std::size_t>(plant.units)),
          record_(clocks_.size(), horizon) {}

    Timeline run() {
        const Roles roles(plant_, plant_.initially_failed);
        for (std::size_t unit = 0; unit < clocks_.size(); ++unit) {
            if (unit < roles.running) {
                begin(unit, running, plant_.life);
            } else if (unit < roles.running + roles.standby) {
                begin(unit, standby, plant_.standby_life);
            } else {
                fail(unit);
            }
        }
        for (double shock = next_shock();;) {
            poll_interrupt();
            fill_roles();
            record_.set_down(failed_ >= fatal_failures(plant_), now_);
            const double earliest = std::ranges::min(clocks_);
            now_ = std::min(earliest, shock);
            if (now_ > horizon_) return record_.finish();
            if (shock < earliest) {
                replace(doing(running));
                shock = has_failed_for_good(plant_, failed_) ? infinity : next_shock();
            } else {
                end_activity(first_expired());
            }
        }
    }

  private:
    double next_shock() { return now_ - std::log(uniform_.next()) / plant_.common_cause_rate; }

    [[nodiscard]] std::vector<std::size_t> doing(Activity activity) const {
        std::vector<std::size_t> units;
        for (std::size_t unit = 0; unit < clocks_.size(); ++unit) {
            if (record_.activity(unit) == activity) units.push_back(unit);
        }
        return units;
    }

    /// Of the units whose clocks expire now, one in repair comes first, then a running one, then a standby.
    [[nodiscard]] std::size_t first_expired() const {
        const auto order = [this](std::size_t unit) {
            const Activity activity = record_.activity(unit);
            return std::tuple(clocks_[unit] > now_ * tie_factor_, activity != in_repair, activity != running);
        };
        std::size_t first = 0;
        for (std::size_t unit = 1; unit < clocks_.size(); ++unit) first = order(unit) < order(first) ? unit : first;
        return first;
    }

    void begin(std::size_t unit, Activity activity, const std::optional<Law>& duration) {
        record_.set(unit, activity, now_);
        clocks_[unit] = duration ? now_ + (*duration)->isf(uniform_.next()) : infinity;
    }

    void end_activity(std::size_t unit) {
        if (record_.activity(unit) == running) return replace({unit});
        if (record_.activity(unit) == standby) return fail(unit);
        const bool needed = Roles(plant_, --failed_).standby == 0;
        begin(unit, needed ? running : standby, needed ? plant_.life : plant_.standby_life);
    }

    void fail(std::size_t unit) {
        begin(unit, waiting, {});
        queue_.push_back(unit);
        ++failed_;
    }

    std::size_t any_standby() {
        const std::vector<std::size_t> units = doing(standby);
        return units[any_index(units.size(), uniform_.next())];
    }

    /// Fails these running units, and the standbys that then do not start.
    void replace(const std::vector<std::size_t>& victims) {
        const auto chances = false_starts(victims.size(), Roles(plant_, failed_).standby, plant_.switch_success);
        for (const std::size_t unit : victims) fail(unit);
        for (std::size_t stuck = pick(chances, uniform_.next()); stuck > 0; --stuck) fail(any_standby());
    }

    void fill_roles() {
        const Roles roles(plant_, failed_);
        for (auto count = doing(running).size(); count < roles.running; ++count)
            begin(any_standby(), running, plant_.life);
        for (auto count = doing(in_repair).size(); count < roles.repairing; ++count) {
            begin(queue_.front(), in_repair, plant_.repair);
            queue_.pop_front();
        }
    }

    const Plant& plant_;
    double horizon_;
    double tie_factor_;
    Variates uniform_;
    std::vector<double> clocks_;
    Recorder record_;
    std::deque<std::size_t> queue_;
    int failed_ = 0;
    double now_ = 0;
};

Timeline timeline_of(const Pool& pool, double horizon, Seed seed) {
    const PoolLives lives(pool);
    Recorder record(lives.units(), horizon);
    Generator generator = seed[0].generator();
    CompoundDraws draws(seed[1]);
    std::vector<double> free_at(static_cast<std::size_t>(pool.active));
    std::size_t unit = 0;
    lives.draw(generator, draws, [&](const double* life) {
        double& slot = *std::ranges::min_element(free_at);
        record.set(unit, running, slot);
        slot += *life;
        record.set(unit++, waiting, slot);
    });
    record.set_down(true, std::ranges::max(free_at));
    return record.finish();
}

Timeline timeline_of(const Priority& system, double horizon, Seed seed) {
    struct Observer : PathObserver {
        Observer(const Priority& system, double until) : states(system), horizon(until), record(2, until) {}

        double begin(int) override {
            change(0, 0, 0, 0);
            return horizon;
        }
        void change(int, double time, int, int to) override {
            // A degraded unit runs while it is repaired, and shows as in repair.
            constexpr std::array priority = {running, in_repair, in_repair, waiting, waiting, in_repair};
            constexpr std::array spare = {standby, standby, running, standby, in_repair, running};
            record.set(0, priority.at(static_cast<std::size_t>(to)), time);
            record.set(1, spare.at(static_cast<std::size_t>(to)), time);
            record.set_down(states.is_down(to), time);
        }
        void end(int, int) override {}

        States states;
        double horizon;
        Recorder record;
    } observer(system, horizon);
    priority_histories(system, Until::both_failed)->paths({seed, 1}, Watch::states, observer);
    return observer.record.finish();
}

Timeline timeline_of(const Diagram& diagram, double horizon, Seed seed) {
    const PreparedDiagram prepared(diagram);
    const auto walk = std::make_unique<DiagramWalk>(prepared, seed);
    Recorder record(diagram.blocks.size(), horizon);
    walk->start();
    constexpr int most_events = 10'000'000;  // within groups, which show no change
    double now = 0;
    for (int events = 0; events < most_events; ++events) {
        poll_interrupt();
        for (std::size_t block = 0; block < diagram.blocks.size(); ++block)
            record.set(block, walk->activity(block), now);
        record.set_down(walk->is_down(), now);
        now = std::max(now, walk->next_time());
        if (now > horizon) return record.finish();
        walk->step();
    }
    throw std::invalid_argument("horizon must be short enough for at most 10,000,000 events, got one " +
                                text(horizon / now, 3) + " times too long");
}

}  // namespace

Timeline timeline(const Mechanics& mechanics, double horizon, std::uint64_t seed) {
    const Ticks ticks(mechanics);
    const double end = ticks.of(positive("horizon", horizon));
    Timeline history = by_kind(
        ticks.mechanics(), [&](const Plant& plant) { return NamedUnits(plant, end, Seed(seed)).run(); },
        [&](const Pool& pool) { return timeline_of(pool, end, Seed(seed)); },
        [&](const Priority& system) { return timeline_of(system, end, Seed(seed)); },
        [&](const Diagram& diagram) { return timeline_of(diagram, end, Seed(seed)); });
    const auto convert = [&](double& time) { time = time < end ? std::min(ticks.time(time), horizon) : horizon; };
    for (Timeline::Span& span : history.spans) {
        convert(span.start);
        convert(span.end);
    }
    for (auto& [from, to] : history.outages) {
        convert(from);
        convert(to);
    }
    return history;
}

}  // namespace standfast::detail
