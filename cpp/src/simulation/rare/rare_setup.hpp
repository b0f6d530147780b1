// What the rare-event method knows of a process before it runs: which clocks it forces, and how near each mode is to a
// failure.
//
// The modes (discrete states) are listed from the most probable onwards, as if all distributions were exponential. A
// mode's "level" is its value of the importance function, and follows from its likeliest path to failure: Reijsbergen,
// de Boer, Scheinhardt and Juneja (2018), "Path-ZVA: general, efficient, and automated importance sampling for highly
// reliable Markovian systems". A mode that is not listed has its number of failed units as its level, which for a plant
// is all there is to know. Levels decide only the variance.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "simulation/random/quantile_table.hpp"
#include "simulation/subject.hpp"
#include "system/process/failure_paths.hpp"

namespace standfast::detail {

/// Whether every failure clock has a hazard rate, which forcing a failure needs.
bool has_hazards(const ClockProcess& process);

/// The hazard rate and cumulative hazard of a lifetime distribution, as functions of age.
class Ageing {
  public:
    explicit Ageing(const Law& law);

    [[nodiscard]] double cumulative_hazard(double age) const;
    /// Over the next `span`, given the cumulative hazard `accrued` so far.
    [[nodiscard]] double cumulative_hazard_ahead(double age, double accrued, double span) const;
    [[nodiscard]] double age_at(double cumulative_hazard) const;
    [[nodiscard]] double hazard(double age) const;

  private:
    [[nodiscard]] double exact_cumulative_hazard(double age) const;

    Law law_;
    OctaveTable cumulative_hazards_;  ///< every step needs those of all clocks
    QuantileTable table_;
};

/// The computing time of one step of a branching path, in events of a small plant.
double branching_cost(const ClockProcess& process);

class RareSetup {
  public:
    /// Null if the method does not apply: it needs a path to failure, and the hazards of the clocks that start it.
    static std::shared_ptr<const RareSetup> of(const Subject& subject);

    /// A failure clock is forced, and has a constant rate or ages. Any other is sampled when it starts, or is
    /// scheduled.
    struct Kind {
        bool is_forced = false;
        double rate = 0;
        std::shared_ptr<const Ageing> ageing = {};
        std::shared_ptr<const QuantileTable> quantiles = {};
        double tilted_share = 0;  ///< the fraction of its draws on a branch that come from far in the tail
    };

    RareSetup(const ClockProcess& process, ListedProcess some_modes, std::optional<ModeIndex> numbers);

    ListedProcess listed;  ///< the likeliest up modes, or only those of one path to failure
    FailurePaths paths;
    std::optional<ModeIndex> index;  ///< of the modes in `listed`
    std::vector<Kind> kinds;
    std::vector<std::size_t> with_rates;  ///< the kinds that are forced and do not age
    std::vector<std::uint32_t> ranks;     ///< see `tie_ranks`
    double tie_slack = 0;                 ///< drawn clocks that are this close expire together
    double cost;
};

/// Trunks stay mostly at level 0, and trees grow above it. The highest level is that of the down modes.
class Levels {
  public:
    /// Level 0 holds `usual_modes`, or if that is empty, the modes with at most `usual_failed` failed units.
    /// Histories end at the `horizon`.
    Levels(const RareSetup& setup, double horizon, std::vector<std::size_t> usual_modes, int usual_failed);

    [[nodiscard]] int of(const Mode& mode, ModeIndex::Key& key) const;
    [[nodiscard]] int highest() const { return highest_; }
    /// About how many levels a tree must pass through.
    [[nodiscard]] int climb() const { return climb_; }
    /// Whether only a forced clock can raise the level.
    [[nodiscard]] bool counts_failures() const { return usual_modes_.empty(); }
    /// Whether level 0 is the first mode and no other.
    [[nodiscard]] bool is_start_alone() const;
    /// Whether each listed mode can get back to level 0 without a failure.
    [[nodiscard]] bool always_returns() const { return always_returns_; }

    /// Serialisation into a plan's tuning. `read` removes from `numbers` what it has read.
    void append_to(std::vector<double>& numbers) const;
    static Levels read(const RareSetup& setup, double horizon, std::span<const double>& numbers);

  private:
    void rank_modes(double horizon);

    const RareSetup* setup_;
    std::vector<std::size_t> usual_modes_;
    int usual_failed_;
    std::vector<int> of_mode_;  ///< negative where the list does not tell
    int listed_levels_ = 0;
    int highest_ = 0;
    int climb_ = 0;
    bool always_returns_ = true;
};

}  // namespace standfast::detail
