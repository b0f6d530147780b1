#include "simulation/engines/timeline.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <functional>
#include <stdexcept>

#include "simulation/engines/histories.hpp"
#include "simulation/engines/walk.hpp"
#include "simulation/ticks.hpp"
#include "support/parallel.hpp"
#include "system/plant_rules.hpp"
#include "system/process/diagram_mode.hpp"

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

/// Calls look(walk, time, kind) at the start, with `no_kind`, and after each event up to the horizon.
template <class Look>
Timeline follow(const Mechanics& system, double horizon, Seed seed, Recorder& record, Look look) {
    const PreparedProcess prepared(process_of(system, {Measure::availability}), tie_tolerance(system));
    const auto walk = std::make_unique<Walk>(prepared, seed);
    walk->start();
    constexpr int most_events = 10'000'000;  // some show no change
    double now = 0;
    std::size_t expired = no_kind;
    for (int events = 0; events < most_events; ++events) {
        poll_interrupt();
        look(*walk, now, expired);
        record.set_down(walk->mode().down, now);
        now = std::max(now, walk->next_time());
        if (now > horizon) return record.finish();
        expired = walk->step();
    }
    throw std::invalid_argument("horizon must be short enough for at most 10,000,000 events, got one " +
                                text(horizon / now, 3) + " times too long");
}

/// Gives names to the units of a plant, whose walk only counts them. Each unit that has a clock is known by its expiry.
class NamedUnits {
  public:
    NamedUnits(const Plant& plant, Recorder& record)
        : plant_(plant),
          kinds_(process_of(plant).kinds),
          record_(record),
          expiries_(static_cast<std::size_t>(plant.units), infinity) {}

    void look(const Walk& walk, double now, std::size_t expired) {
        now_ = now;
        if (expired != no_kind) end_activity(kinds_[expired].role);
        const Roles roles(plant_, walk.mode().failed);
        const auto sound = [&] { return doing(running).size() + doing(standby).size(); };
        while (sound() > roles.running + roles.standby) set(called(walk), waiting);
        while (doing(running).size() < roles.running) set(called(walk), running);
        for (; doing(in_repair).size() < roles.repairing; queue_.pop_front()) set(queue_.front(), in_repair);
        for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
            if (kinds_[kind].role != ClockRole::shock) hand_out(walk.expiries(kind), activity_of(kinds_[kind].role));
        }
    }

  private:
    static Activity activity_of(ClockRole role) {
        return role == ClockRole::repair ? in_repair : role == ClockRole::standby_life ? standby : running;
    }

    /// By their expiries, those without one last.
    [[nodiscard]] std::vector<std::size_t> doing(Activity activity) const {
        std::vector<std::size_t> units;
        for (std::size_t unit = 0; unit < expiries_.size(); ++unit) {
            if (record_.activity(unit) == activity) units.push_back(unit);
        }
        std::ranges::stable_sort(units, {}, [this](std::size_t unit) { return expiries_[unit]; });
        return units;
    }

    void set(std::size_t unit, Activity activity) {
        record_.set(unit, activity, now_);
        expiries_[unit] = infinity;
        if (activity == waiting) queue_.push_back(unit);
    }

    void end_activity(ClockRole role) {
        for (const std::size_t unit : doing(activity_of(role))) {
            set(unit, role == ClockRole::repair ? standby : waiting);
            if (role != ClockRole::shock) return;
        }
    }

    /// A standby whose clock the walk has dropped, or that has none.
    [[nodiscard]] std::size_t called(const Walk& walk) const {
        const auto kind = std::ranges::find(kinds_, ClockRole::standby_life, &ClockKind::role);
        std::vector<double> left = kind == kinds_.end()
                                       ? std::vector<double>()
                                       : walk.expiries(static_cast<std::size_t>(kind - kinds_.begin()));
        std::ranges::sort(left);
        const std::vector<std::size_t> units = doing(standby);
        std::size_t k = 0;
        while (k < left.size() && k + 1 < units.size() && same_up_to_rounding(expiries_[units[k]], left[k])) ++k;
        return units[k];
    }

    /// The units that have just begun get the expiries that are new.
    void hand_out(std::vector<double> times, Activity activity) {
        for (const std::size_t unit : doing(activity)) {
            const auto own = std::ranges::min_element(times, {}, [&](double time) {
                return expiries_[unit] == infinity ? 0 : std::abs(time - expiries_[unit]);
            });
            expiries_[unit] = *own;
            times.erase(own);
        }
    }

    const Plant& plant_;
    std::vector<ClockKind> kinds_;
    Recorder& record_;
    std::vector<double> expiries_;
    std::deque<std::size_t> queue_;
    double now_ = 0;
};

Timeline timeline_of(const Plant& plant, double horizon, Seed seed) {
    Recorder record(static_cast<std::size_t>(plant.units), horizon);
    NamedUnits units(plant, record);
    return follow(plant, horizon, seed, record, std::bind_front(&NamedUnits::look, &units));
}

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
    Recorder record(2, horizon);
    return follow(system, horizon, seed, record, [&](const Walk& walk, double now, std::size_t /*expired*/) {
        // A degraded unit runs while it is repaired, and shows as in repair.
        constexpr std::array priority = {running, in_repair, in_repair, waiting, waiting, in_repair};
        constexpr std::array spare = {standby, standby, running, standby, in_repair, running};
        record.set(0, priority.at(static_cast<std::size_t>(walk.mode().state)), now);
        record.set(1, spare.at(static_cast<std::size_t>(walk.mode().state)), now);
    });
}

Timeline timeline_of(const Diagram& diagram, double horizon, Seed seed) {
    Recorder record(diagram.blocks.size(), horizon);
    return follow(diagram, horizon, seed, record, [&](const Walk& walk, double now, std::size_t /*expired*/) {
        const auto& mode = static_cast<const DiagramMode&>(walk.mode());
        // In the order of the stages. A group that is down has the first.
        constexpr std::array if_down = {down, undetected, awaiting_part, waiting, in_repair, down, planned_work};
        for (std::size_t block = 0; block < diagram.blocks.size(); ++block) {
            const Activity if_up = mode.runs(block) ? running : standby;
            record.set(block, mode.is_down(block) ? if_down.at(static_cast<std::size_t>(mode.stage(block))) : if_up,
                       now);
        }
    });
}

Timeline timeline_of(const Net& net, double horizon, Seed seed) {
    Recorder record(net.delays.size(), horizon);
    return follow(net, horizon, seed, record, [&](const Walk& walk, double now, std::size_t expired) {
        if (expired < net.delays.size()) record.set(expired, standby, now);  // so that each firing ends a span
        for (std::size_t kind = 0; kind < net.delays.size(); ++kind)
            record.set(kind, walk.count(kind) == 0 ? standby : walk.speed(kind) > 0 ? running : waiting, now);
    });
}

}  // namespace

Timeline timeline(const Mechanics& mechanics, double horizon, std::uint64_t seed) {
    const Ticks ticks(mechanics);
    const double end = ticks.of(positive("horizon", horizon));
    Timeline history =
        std::visit([&](const auto& system) { return timeline_of(system, end, Seed(seed)); }, ticks.mechanics());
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
