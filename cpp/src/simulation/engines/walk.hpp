// The simulator of any process of clocks: one history after another, event by event.
//
// The clocks of each kind are in a heap, in the kind's own time, so a change of speed moves them all at once. The first
// of each kind is in the event list. An event thus costs the logarithm of the number of clocks, for each kind that it
// touches.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "simulation/engines/event_list.hpp"
#include "simulation/random/variates.hpp"
#include "system/process/clock_process.hpp"

namespace standfast::detail {

/// The first date at or after `now`, up to rounding; and the time at which a late clock takes effect (see
/// ClockKind).
double next_date(const Dates& dates, double now);
double just_after(double date);

/// The place of each kind among clocks that expire together.
std::vector<std::uint32_t> tie_ranks(const ClockProcess& process);

/// With a stream of draws for each kind, two processes that have the same kinds get the same times from one seed.
enum class Streams : std::uint8_t { of_each_law, of_each_kind };

/// What all walks of a process share, on any thread.
struct PreparedProcess {
    /// For `tolerance`, see `tie_tolerance` in simulation/ticks.hpp.
    PreparedProcess(ClockProcess given, double tolerance, Streams streams = Streams::of_each_law);

    ClockProcess process;
    std::vector<Sampler> samplers;  ///< one for each stream
    std::vector<std::size_t> sampler_of_kind;
    std::vector<std::uint32_t> ranks;
    double tie_tolerance;
    double window;  ///< see `clock_window`
};

/// How far clocks may run before their origin is moved up to the present.
///
/// After a life of 1e25, a repair of 24 would be lost in rounding, and with it any failure during that repair. Within
/// this window a clock resolves 2^-16 of the shortest times that race each other: those below which a thousandth of two
/// of the distributions fall, and at most the shortest median.
double clock_window(const std::vector<Law>& laws, double tie_tolerance);

class Walk final : public Clocks {
  public:
    /// The process must outlive it.
    Walk(const PreparedProcess& prepared, Seed seed);

    void start();
    /// Takes the event at `next_time`, which must be finite. Returns the kind that expired.
    std::size_t step();

    [[nodiscard]] double next_time() const { return origin_ + events_.time(); }
    [[nodiscard]] const Mode& mode() const { return *mode_; }

    // For pilot runs that inspect or perturb a history.

    [[nodiscard]] std::size_t count(std::size_t kind) const { return kinds_[kind].count; }
    [[nodiscard]] double speed(std::size_t kind) const { return kinds_[kind].speed; }
    [[nodiscard]] double dropped(std::size_t kind) const { return kinds_[kind].dropped; }  ///< in all histories
    /// When its clocks will expire at their present speed, unsorted.
    [[nodiscard]] std::vector<double> expiries(std::size_t kind) const;
    /// Each clock that starts before `until` gets the time change(kind, time drawn), in every history from now on.
    void alter_draws(std::function<double(std::size_t, double)> change, double until);
    /// The first running clock of this kind, whose speed is not 0, expires after at most `within` of its own time.
    void hasten(std::size_t kind, double within);
    /// The next `decisions` random decisions pick uniformly among their possible outcomes.
    void decide_evenly(std::size_t decisions) { even_decisions_ = decisions; }
    /// Between histories, the two go on from the same draw in each of their streams.
    void keep_pace_with(Walk& other);

    void run(std::size_t kind, std::size_t count, double speed) override;
    double erlang(double stages) override;
    void start_for(std::size_t kind, double duration) override;

  private:
    static constexpr EventList::Slot no_slot = UINT32_MAX;

    struct Kind {
        double first = 0;  ///< the earliest expiry, in its own time
        std::uint32_t count = 0;
        EventList::Slot slot = no_slot;
        std::uint64_t tag = 0;  ///< its rank, and then its number
        Variates* draws = nullptr;
        bool is_plain = true;  ///< whether its times are simply drawn, and its own time is the walk's
        double speed = 1;
        std::vector<double> later = {};  ///< a heap of the other expiries
        double since = 0;                ///< the last change of its speed, and its own time then
        double own_since = 0;
        const Dates* dates = nullptr;
        double last_date = -infinity;  ///< that has come in this history
        bool is_late = false;
        bool is_transition = false;
        double dropped = 0;
    };

    [[nodiscard]] double own_time(const Kind& kind) const { return kind.own_since + kind.speed * (now_ - kind.since); }
    /// The instant of an expiry, and the time at which it takes effect.
    [[nodiscard]] double instant_of(const Kind& kind, double own_expiry) const;
    [[nodiscard]] double time_of(const Kind& kind, double own_expiry) const;
    void change(Kind& kind, std::size_t count, double speed);
    void add_another(Kind& kind, double expiry);
    void add_clock(Kind& kind, double own_expiry);
    void remove_clock(Kind& kind, std::size_t index);
    void place(Kind& kind, double time);
    /// Brings a kind's entry in the event list up to date.
    void reschedule(Kind& kind);
    void decide();
    std::size_t any_outcome();
    void enter_instant();
    void move_origin();

    const PreparedProcess& prepared_;
    AnyMode mode_;
    std::vector<Kind> kinds_;
    EventList events_;
    double now_ = 0;  ///< this and the times in the event list count from the origin
    double origin_ = 0;
    double last_tied_ = 0;               ///< the times up to this are of the present instant
    double careful_from_ = 0;            ///< an event after this needs `enter_instant`
    EventList::Slot vacated_ = no_slot;  ///< by the clock that has just expired, for the next kind that starts
    Kind* unscheduled_ = nullptr;        ///< the kind of that clock, if it has others
    bool is_starting_ = false;
    std::size_t even_decisions_ = 0;
    std::function<double(std::size_t, double)> altered_;
    double altered_until_ = 0;
    std::deque<Variates> streams_;
    Variates uniform_;
    std::optional<CompoundDraws> compound_;
};

}  // namespace standfast::detail
