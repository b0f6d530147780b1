// One step of a process, in two parts: the chance that something fails before the next repair ends, and a draw of what
// happens if it does. These are the forced transitions of Lewis and Böhm (1984), "Monte Carlo simulation of Markov
// unreliability models".
//
// Repairs, and all other clocks that are not failures, have their durations sampled when they start. A failure's clock
// has only its age, so it can be forced to expire in any span of time, however unlikely.
//
// Some draws are tilted into a tail by twisting their hazard: Juneja and Shahabuddin (2002), "Simulating heavy tailed
// processes using delayed hazard rate twisting". A share of them is left untwisted, which bounds the likelihood ratio:
// Hesterberg (1995), "Weighted average importance sampling and defensive mixture distributions".
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "simulation/random/variates.hpp"
#include "simulation/rare/rare_setup.hpp"

namespace standfast::detail {

/// A history so far, with its likelihood ratio.
struct Path {
    struct Clock {
        double time;  ///< the age of a forced one, and what is left of a drawn one, both in its own time
        std::uint32_t kind;
        bool is_fresh = false;  ///< whether it has started within a tree
    };
    struct Running {
        std::size_t count = 0;
        double speed = 1;
    };

    double now = 0;
    double weight = 1;
    int level = 0;
    double counted_from = infinity;  ///< the time from which its `downtime` counts
    double downtime = 0;
    AnyMode mode;
    std::vector<Running> kinds;
    std::vector<Clock> ageing;
    std::vector<Clock> drawn;

    /// How much of [now, now + time] lies after `counted_from`.
    [[nodiscard]] double counted(double time) const { return std::clamp(now + time - counted_from, 0.0, time); }
};

struct Outlook {
    double span = 0;      ///< to the end of the next drawn clock, or the limit
    double chance = 0;    ///< of a failure within the span
    double survival = 1;  ///< 1 - chance, without the subtraction
};

/// A draw of the first failure in a span, given that there is one.
struct Failure {
    double delay = 0;
    double likelihood = 1;  ///< the likelihood ratio of a tilted draw
    std::vector<std::size_t> kinds = {};
    std::vector<double> shares = {};  ///< the probability of each of `kinds`, given that delay
};

/// Advances a path; an event may leave a random decision pending. With `tilted`, sampling favours long durations and
/// the failure of clocks that are unlikely to fail, and the path's weight is multiplied by the likelihood ratio.
class Forcing final : private Clocks {
  public:
    /// `tilt_depth` is -log of the smallest tail probability that tilted draws reach. `process` and `setup` must
    /// outlive this object.
    Forcing(const ClockProcess& process, const RareSetup& setup, double tilt_depth, Seed seed);

    double uniform() { return draws_.uniform(); }

    void start(Path& path, bool tilted);
    Outlook look_ahead(const Path& path, double limit);
    /// Within the last outlook. If `tilted`, ageing clocks tend to expire early, which leaves time for others to
    /// follow.
    void draw_failure(const Outlook& outlook, bool tilted, Failure& failure);
    /// The time until the next drawn clock expires.
    [[nodiscard]] static double next_drawn(const Path& path);

    /// Nothing fails within the span, at whose end the next drawn clock `expires`, unless that was the limit.
    void pass(Path& path, double span, bool tilted, bool expires = true);
    void fail(Path& path, double delay, std::size_t kind, bool tilted);
    void decide(Path& path, std::size_t outcome, bool tilted);

  private:
    struct Exposed {
        const Ageing* life;
        std::size_t kind;
        double age;
        double speed;
        double accrued;
        double ahead;
    };

    void run(std::size_t kind, std::size_t count, double speed) override;
    Clocks& clocks_of(Path& path, bool tilted);
    double first_delay(double span, double point);
    double remove_victim(Path& path, std::size_t kind, bool tilted);
    double draw_time(std::size_t kind);
    double tilted_uniform(double share, double depth, double& weight);

    const ClockProcess& process_;
    const RareSetup& setup_;
    double tilt_depth_;
    CompoundDraws draws_;
    Path* path_ = nullptr;  ///< whose clocks the rules are setting
    bool tilted_ = false;
    std::vector<double> rates_;     ///< in the last outlook, of each of the setup's kinds `with_rates`
    double rate_ = 0;               ///< their sum
    std::vector<Exposed> exposed_;  ///< the clocks that age
    double total_hazard_ = 0;       ///< of both together
    std::vector<double> hazards_;
    std::vector<std::size_t> positions_;
};

}  // namespace standfast::detail
