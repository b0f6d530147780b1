// Plain simulation of a system: its lifetimes, or its paths through the states. The estimators are in ../estimators.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "simulation/random/variates.hpp"
#include "standfast/simulation/events.hpp"
#include "support/checks.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// Independent runs that one thread makes in one go.
struct Batch {
    Seed seed;
    std::uint64_t runs;
    /// After this many events the unfinished runs are dropped. That favours short runs, so it is no part of an answer.
    double most_events = infinity;
};

/// An infinite horizon is cut to this, so that a clock of infinity never expires.
inline constexpr double longest_horizon = std::numeric_limits<double>::max();

/// The most events that pass in a batch without a run ending, before the simulation gives up.
inline constexpr double stall_events = 2e9;

/// Histories take too long to end.
struct Stalled : std::invalid_argument {
    explicit Stalled(const std::string& finding = "too few histories ended within its budget")
        : std::invalid_argument("the simulation gave up: " + finding) {}
};

/// Counts the events of a batch, looks for interruptions, and throws if no run ends.
class EventCounter {
  public:
    /// `cost` is the computing time of an event, relative to that of a small plant.
    EventCounter(const Batch& batch, double cost) : most_(batch.most_events), cost_(cost) {}

    /// Returns whether to go on.
    bool add(double events) { return (total_ += events) < next_look_ || look(); }
    /// Starting the next run takes about as long as `start_up` events, which brings the next check forward.
    void run_ended(double start_up) {
        last_end_ = total_;
        next_look_ -= start_up;
    }
    [[nodiscard]] double total() const { return total_; }

  private:
    bool look();

    double most_;
    double cost_;
    double total_ = 0;
    double last_end_ = 0;
    double next_look_ = 0;
};

/// Follows up to `lane_count` paths at once. A state holds from the instant at which it is entered.
class PathObserver {
  public:
    virtual ~PathObserver() = default;
    /// A path starts in this lane at time 0. Returns its horizon; changes at that instant still count.
    virtual double begin(int lane) = 0;
    virtual void change(int lane, double time, int from, int to) = 0;
    /// The reward, or all that has been earned, has a new value. It starts at 0.
    virtual void show(int /*lane*/, double /*time*/, double /*value*/) {}
    virtual void end(int lane, int state) = 0;
};

enum class Watch : std::uint8_t {
    states,
    outages,        ///< changes within the up states, or within the down states, may be left out
    until_failure,  ///< the first system failure ends the path
    reward,         ///< for these two, the observer is shown a value in place of the changes of state
    earnings,
};

/// Takes some lifetimes. One that is beyond the horizon is infinite.
using LifetimeSink = std::function<void(std::span<const double>)>;

/// The two methods return the number of events: failures, ends of repairs and shocks.
class Histories {
  public:
    virtual ~Histories() = default;
    virtual double lifetimes(const Batch& batch, double horizon, const LifetimeSink& sink) const = 0;
    virtual double paths(const Batch& batch, Watch watch, PathObserver& observer) const = 0;
    /// The approximate computing time of an event, relative to that of a small plant.
    [[nodiscard]] virtual double event_cost() const = 0;
    /// Whether its histories are made one by one and not side by side, so that a few cost less than a few dozen.
    [[nodiscard]] virtual bool runs_singly() const { return false; }
};

struct PreparedProcess;

/// For any process. Its paths start in this state.
std::unique_ptr<const Histories> walk_histories(std::shared_ptr<const PreparedProcess> prepared, int first_state);

// The vector loops are faster for these. A plant gets none if it has too many clocks.
std::unique_ptr<const Histories> plant_histories(const Plant& plant);
std::unique_ptr<const Histories> pool_histories(const Pool& pool);

/// Draws the lives of a pool's units, for a block of pools at a time.
class PoolLives {
  public:
    explicit PoolLives(const Pool& pool);
    [[nodiscard]] std::size_t units() const { return samplers_.empty() ? 2 : samplers_.size(); }
    /// Calls `use` with `block_size` lives of each unit in turn.
    void draw(Generator& generator, CompoundDraws& draws, const std::function<void(const double*)>& use) const;

  private:
    Pool pool_;
    std::vector<Sampler> samplers_;  ///< none for a joint distribution
};

}  // namespace standfast::detail
