// A system as a generalized semi-Markov process, in which each pending event has a clock (Glynn 1989, "A GSMP formalism
// for discrete event systems").
//
// This is the one statement of how each kind of system behaves. The simulator samples its paths, the rare-event method
// splits them, and the solvers list its modes (mode_lister.hpp) and build their chains from those.
//
// A Mode is the discrete state: all that the system remembers apart from the ages of its clocks. When a clock expires,
// the rules change the mode, and say which clocks run from then on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "numerics/clocks/mode_graph.hpp"
#include "system/mechanics.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// What a clock stands for. Clocks that expire together go in this order, and then in that of their kinds.
enum class ClockRole : std::uint8_t {
    repair,  ///< or the duration of preventive maintenance
    delivery,
    transition,  ///< of a net, whose meaning only the listed modes can tell
    net_is_up,   ///< a net shows that it is up, or down, only when all its own clocks of that instant have expired
    life,
    standby_life,
    shock,
    net_is_down,
    test,
    buffer,
    planned_work,   ///< comes due
    start_of_work,  ///< takes no time, so that preventive maintenance starts after all else at its instant
};

/// Whether the life of a unit in a standby can be suspended: never, only while it is new, or at any age.
enum class Rest : std::uint8_t { never, as_new, at_any_age };

inline bool is_failure(ClockRole role) { return role >= ClockRole::life && role <= ClockRole::shock; }

/// The clocks of one kind are alike. Each lasts for a time from the `law`, or until the next of the `dates`, or else
/// for as long as the rules say in `Clocks::start_for`.
struct ClockKind {
    ClockRole role;
    std::optional<Law> law = {};
    std::optional<Dates> dates = {};
    std::string name = {};  ///< for messages, where it has one
    std::size_t block = 0;  ///< of a diagram
    /// Whether it takes effect just after its instant, so that a value at that instant is the one before it. Proof
    /// tests do, and so must all that comes after them.
    bool is_late = false;
    Rest rest = Rest::never;
    bool runs_once = false;  ///< Its one clock runs from time 0 without rest, and is never started again.
};

/// The median of the clock's nonzero durations. The kind must have a distribution or dates.
double typical_time(const ClockKind& kind);

/// The clocks, as the rules see them.
class Clocks {
  public:
    virtual ~Clocks() = default;

    /// Starts new clocks of this kind, or drops some at random, until there are `count`, and sets their speed.
    virtual void run(std::size_t kind, std::size_t count, double speed) = 0;
    void run(std::size_t kind, std::size_t count) { run(kind, count, 1); }

    // Rules whose times depend on each other draw those themselves. Such a process can only be simulated plainly.

    /// The sum of `stages` unit exponential times.
    virtual double erlang(double stages);
    /// Starts the only clock of this kind.
    virtual void start_for(std::size_t kind, double duration);

    double earned = 0;                  ///< the rules add what the question counts
    std::size_t extra_work = 0;         ///< and steps of their own, each about as long as an event of a small plant
    bool has_drawn_from_queue = false;  ///< see Queueing
};

class Mode {
  public:
    virtual ~Mode() = default;

    /// Begins a history, with no clock running.
    virtual void start(Clocks& clocks) = 0;
    /// One clock of this kind has expired, and is gone.
    virtual void expire(std::size_t kind, Clocks& clocks) = 0;
    /// Continues the event with this `outcome`, an index into `chances`.
    virtual void decide(std::size_t outcome, Clocks& clocks);

    /// Appends a key that distinguishes this mode from every mode whose future behaviour differs.
    virtual void describe(std::vector<double>& numbers) const = 0;
    /// Whether it is known never to be down from here on, and that it is in a class of modes that it never leaves. Both
    /// may be slow.
    [[nodiscard]] virtual bool lasts_for_ever() const { return false; }
    [[nodiscard]] virtual bool is_recurrent() const { return true; }

    [[nodiscard]] virtual std::unique_ptr<Mode> clone() const = 0;
    /// From a mode of the same process.
    virtual void assign(const Mode& other) = 0;

    /// The probabilities of the outcomes of a pending random choice. If `start`, `expire` or `decide` has left any, the
    /// event is not over: an outcome is drawn, and passed to `decide`.
    std::vector<double> chances;
    bool down = false;
    int state = 0;      ///< see Query
    int failed = 0;     ///< units that are down, where there are any, and parts that are missing from a stock
    double reward = 0;  ///< per unit of time, as the question defines it
};

/// Implements `clone` and `assign` for the derived mode `Own`.
template <class Own>
class CopiedMode : public Mode {
  public:
    [[nodiscard]] std::unique_ptr<Mode> clone() const final { return std::make_unique<Own>(own(*this)); }
    void assign(const Mode& other) final { static_cast<Own&>(*this) = own(other); }

  private:
    friend Own;
    CopiedMode() = default;
    static const Own& own(const Mode& mode) { return static_cast<const Own&>(mode); }
};

/// A mode that is copied as a value.
class AnyMode {
  public:
    AnyMode() = default;
    explicit AnyMode(std::unique_ptr<Mode> mode) : mode_(std::move(mode)) {}
    AnyMode(const AnyMode& other) : mode_(other.mode_ ? other.mode_->clone() : nullptr) {}
    AnyMode(AnyMode&&) noexcept = default;
    ~AnyMode() = default;
    AnyMode& operator=(AnyMode&&) noexcept = default;
    /// Both are of the same process, or empty.
    AnyMode& operator=(const AnyMode& other) {
        if (this == &other) return *this;
        if (mode_ && other.mode_) {
            mode_->assign(*other.mode_);
            return *this;
        }
        return *this = AnyMode(other);
    }

    explicit operator bool() const { return mode_ != nullptr; }
    Mode* operator->() { return mode_.get(); }
    const Mode* operator->() const { return mode_.get(); }
    Mode& operator*() { return *mode_; }
    const Mode& operator*() const { return *mode_; }

  private:
    std::unique_ptr<Mode> mode_;
};

struct ClockProcess {
    std::vector<ClockKind> kinds;
    AnyMode mode;  ///< to be copied, and started
    /// What its modes point to.
    std::vector<std::shared_ptr<const void>> rules;
    std::size_t mode_size = 0;     ///< about the numbers that a copy of a mode holds
    std::size_t first_clocks = 0;  ///< that run at the start
    double event_cost = 1;         ///< in events of a small plant in the vector loop
    /// Whether two outages count as one if the up time between them is 0.
    bool joins_outages = false;
    /// Whether a mode may say that it `lasts_for_ever`.
    bool may_last = false;
    double largest_step = 0;  ///< by which one event of a diagram changes the term that is asked about

    /// Returns the number of the new kind.
    std::size_t add(ClockKind kind);
    template <class Rules>
    const Rules* keep(Rules made) {
        auto kept = std::make_shared<const Rules>(std::move(made));
        rules.push_back(kept);
        return kept.get();
    }
    /// Whether the rules draw no time themselves.
    [[nodiscard]] bool is_declared() const;
    [[nodiscard]] bool has_dates() const;
    [[nodiscard]] bool has(ClockRole role) const;
};

/// The clocks that run at a typical start.
std::vector<RunningClocks> first_clocks(const ClockProcess& process);

/// Whether two clocks may expire at the same instant. A Markov chain assumes that they do not, and then a net shows at
/// once whether it is up.
enum class Ties : std::uint8_t { possible, excluded };

/// The units of a diagram that wait for a crew are served in the order in which they came. Serving them at random is an
/// approximation with far fewer modes.
enum class Queueing : std::uint8_t { in_order, at_random };

/// The query says what a mode's `reward` is, what is `earned`, and when a priority system or a diagram with preventive
/// maintenance counts as down.
ClockProcess process_of(const Mechanics& system, const Query& query = {}, Ties ties = Ties::possible,
                        Queueing queueing = Queueing::in_order);

// Each of these adds a system's kinds to a process, and returns its mode.
AnyMode add_plant(ClockProcess& process, const Plant& plant);
AnyMode add_pool(ClockProcess& process, const Pool& pool);
AnyMode add_priority(ClockProcess& process, const Priority& system, Until until);
AnyMode add_net(ClockProcess& process, const Net& net, const Query& query, Ties ties);
AnyMode add_diagram(ClockProcess& process, const Diagram& diagram, const Query& query, Ties ties, Queueing queueing);

}  // namespace standfast::detail
