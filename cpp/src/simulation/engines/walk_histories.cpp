// The histories of any process, one at a time.
#include <algorithm>
#include <utility>

#include "simulation/engines/histories.hpp"
#include "simulation/engines/walk.hpp"

namespace standfast::detail {
namespace {

/// A history that has had this many events is asked whether it can still fail, and again at each doubling.
constexpr std::uint64_t first_doubt = 1024;

class WalkHistories : public Histories {
  public:
    WalkHistories(std::shared_ptr<const PreparedProcess> prepared, int first_state)
        : prepared_(std::move(prepared)), process_(prepared_->process), first_state_(first_state) {}

    double lifetimes(const Batch& batch, double horizon, const LifetimeSink& sink) const override {
        double lifetime = infinity;
        std::uint64_t events = 0;
        std::uint64_t next_doubt = 0;
        const auto begin = [&] {
            lifetime = infinity;
            events = 0;
            next_doubt = process_.may_last ? first_doubt : 0;
            return horizon;
        };
        const auto observe = [&](const Walk& walk, double now) {
            if (walk.mode().down) lifetime = now;
            if (++events != next_doubt) return !walk.mode().down;
            next_doubt *= 2;
            return !walk.mode().down && !walk.mode().lasts_for_ever();
        };
        return run(batch, begin, observe, [&] { sink({&lifetime, 1}); });
    }

    double paths(const Batch& batch, Watch watch, PathObserver& observer) const override {
        int state = 0;
        bool down = false;
        double shown = 0;
        const auto begin = [&] {
            state = first_state_;
            down = false;
            shown = 0;
            return observer.begin(0);
        };
        const auto end = [&] { observer.end(0, state); };
        if (watch == Watch::reward || watch == Watch::earnings) {
            const auto observe = [&](const Walk& walk, double now) {
                const double value = watch == Watch::reward ? walk.mode().reward : walk.earned;
                if (value != shown) observer.show(0, now, shown = value);
                return true;
            };
            return run(batch, begin, observe, end);
        }
        const auto observe = [&](const Walk& walk, double now) {
            const Mode& mode = walk.mode();
            if (watch == Watch::outages ? mode.down == down : mode.state == state) return true;
            if (down && process_.joins_outages && walk.next_time() <= just_after(now)) return true;
            down = mode.down;
            observer.change(0, now, std::exchange(state, mode.state), mode.state);
            return watch != Watch::until_failure || !down;
        };
        return run(batch, begin, observe, end);
    }

    [[nodiscard]] double event_cost() const override { return process_.event_cost; }
    [[nodiscard]] bool runs_singly() const override { return true; }

  private:
    /// `observe` sees the start and each event, and returns whether the history goes on.
    template <class Begin, class Observe, class End>
    double run(const Batch& batch, Begin begin, Observe observe, End end) const {
        const auto walk = std::make_unique<Walk>(*prepared_, batch.seed);
        EventCounter counter(batch, event_cost());
        const double events_per_step = 1 / event_cost();
        const auto take_extra_events = [&] {
            return walk->extra_work == 0 ? 0
                                         : events_per_step * static_cast<double>(std::exchange(walk->extra_work, 0));
        };
        // A clock is started in about half the time of an event.
        const double start_up = static_cast<double>(process_.first_clocks) / 2;
        for (std::uint64_t done = 0; done < batch.runs; ++done) {
            walk->start();
            if (!counter.add(start_up + take_extra_events())) break;
            const double horizon = std::min(begin(), longest_horizon);
            for (double now = 0; observe(*walk, now) && walk->next_time() <= horizon; walk->step()) {
                if (!counter.add(1 + take_extra_events())) return counter.total();
                now = std::max(now, walk->next_time());
            }
            end();
            counter.run_ended(0);
        }
        return counter.total();
    }

    std::shared_ptr<const PreparedProcess> prepared_;
    const ClockProcess& process_;
    int first_state_;
};

}  // namespace

std::unique_ptr<const Histories> walk_histories(std::shared_ptr<const PreparedProcess> prepared, int first_state) {
    return std::make_unique<WalkHistories>(std::move(prepared), first_state);
}

}  // namespace standfast::detail
