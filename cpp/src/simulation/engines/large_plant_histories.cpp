// Plants of many hundreds of units, one history at a time, with their clocks in heaps. The rules are those of the
// walk in group_walk.cpp.
#include <algorithm>
#include <utility>

#include "simulation/engines/group_walk.hpp"
#include "simulation/engines/histories.hpp"

namespace standfast::detail {
namespace {

class LargePlantHistories : public Histories {
  public:
    explicit LargePlantHistories(const Plant& plant) : units_(plant.units), walks_(plant_walks(plant)) {}

    double lifetimes(const Batch& batch, double horizon, const LifetimeSink& sink) const override {
        double lifetime = infinity;
        const auto begin = [&] {
            lifetime = infinity;
            return horizon;
        };
        const auto change = [&](double time, int /*from*/, const GroupWalk::Status& to) {
            if (to.down) lifetime = time;
            return !to.down;
        };
        return run(batch, begin, change, [&](int /*state*/) { sink({&lifetime, 1}); });
    }

    double paths(const Batch& batch, Watch watch, PathObserver& observer) const override {
        const auto change = [&](double time, int from, const GroupWalk::Status& to) {
            if (to.failed != from) observer.change(0, time, from, to.failed);
            return watch != Watch::until_failure || !to.down;
        };
        return run(batch, [&] { return observer.begin(0); }, change, [&](int state) { observer.end(0, state); });
    }

    [[nodiscard]] double event_cost() const override { return 18; }
    [[nodiscard]] bool runs_singly() const override { return true; }

  private:
    /// `change` returns whether the history goes on.
    template <class Begin, class Change, class End>
    double run(const Batch& batch, Begin begin, Change change, End end) const {
        const std::unique_ptr<GroupWalk> walk = walks_(batch.seed);
        EventCounter counter(batch, event_cost());
        for (std::uint64_t done = 0; done < batch.runs && counter.add(units_ / 4.0); ++done) {
            GroupWalk::Status status = walk->start();
            const double horizon = std::min(begin(), longest_horizon);
            for (bool going = true; going && status.next_time <= horizon;) {
                if (!counter.add(1)) return counter.total();
                const GroupWalk::Status before = std::exchange(status, walk->step());
                going = change(before.next_time, before.failed, status);
            }
            end(status.failed);
            counter.run_ended(0);
        }
        return counter.total();
    }

    int units_;
    GroupWalks walks_;
};

}  // namespace

std::unique_ptr<const Histories> large_plant_histories(const Plant& plant) {
    return std::make_unique<LargePlantHistories>(plant);
}

}  // namespace standfast::detail
