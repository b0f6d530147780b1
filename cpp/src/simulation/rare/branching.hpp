// Multilevel splitting with importance sampling: an unbiased estimator for failures of any rarity.
//
// A "trunk" is a history of the unmodified process, and adds nothing to the estimate itself. Wherever it could rise
// above level 0 of the importance function (rare_setup.hpp), a "tree" of weighted branches explores that possibility,
// each branch until it is back at level 0: M. and J. Villén-Altamirano (1991), "RESTART: a method for accelerating rare
// event simulations". At each step of a tree every outcome is followed, with its probability as a weight.
//
// Weight windows control the number of branches: Booth and Hendricks (1984), "Importance estimation in forward
// Monte Carlo calculations". Light branches play Russian roulette and heavy ones split, so that about as many pass
// through each cell. A cell is defined by the level, the remaining time of the next repair to within a factor of two
// (an "octave"), and, where it affects the risk, the number of ageing units that have started within the tree. A pilot
// learns the windows as it goes: Prellberg and Krawczyk (2004), "Flat histogram version of the pruned and enriched
// Rosenbluth method".
//
// For the downtime in a period, a trunk ends with its first downtime in it. A branch that has any goes on to the end of
// the period, and its cells also tell how much of the limit it has used.
//
// The windows affect only the variance, which grows if the risk of a state depends on something that the cells do not
// distinguish: the exact ages of the units, or dozens of repairs at once.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "simulation/engines/histories.hpp"
#include "simulation/rare/forcing.hpp"

namespace standfast::detail {

/// The weight that branches should have in each cell.
class Windows {
  public:
    static constexpr int octaves = 24;
    static constexpr int most_fresh = 4;
    static constexpr int cells_per_level = octaves * (most_fresh + 1);

    /// Learns from the weight that passes through each cell. Its trees take about `most_steps` per step of the trunk.
    explicit Windows(int levels, double most_steps = 1)
        : values_(static_cast<std::size_t>(levels) * cells_per_level), learning_(true), most_steps_(most_steps) {}
    explicit Windows(std::span<const double> targets) : values_(targets.begin(), targets.end()), learning_(false) {}

    [[nodiscard]] double target(std::size_t cell) const {
        return learning_ ? values_[cell] / (trunk_steps_ * visits_within(learning_visits, most_steps_)) : values_[cell];
    }
    void record(std::size_t cell, double weight) {
        if (!learning_) return;
        cells_reached_ += values_[cell] == 0 ? 1 : 0;
        values_[cell] += weight;
    }
    void count_trunk_step() { ++trunk_steps_; }
    [[nodiscard]] double trunk_steps() const { return trunk_steps_; }

    /// Target weights that give each cell `visits` visits per trunk step, but at most `most_steps` over all cells.
    [[nodiscard]] std::vector<double> targets(double visits, double most_steps) const;

  private:
    static constexpr double learning_visits = 0.25;

    [[nodiscard]] double visits_within(double visits, double most_steps) const {
        return std::min(visits, most_steps / std::max(cells_reached_, 1.0));
    }

    std::vector<double> values_;
    bool learning_;
    double most_steps_ = 0;
    double cells_reached_ = 0;
    double trunk_steps_ = 0;
};

/// Receives the weighted failures and outages that occur on the branches.
class Scores {
  public:
    virtual ~Scores() = default;
    virtual void failure(double time, double weight) = 0;
    /// For the downtime in a period, `from` is the downtime so far, and else the time.
    virtual void outage(double from, double length, double weight) = 0;
};

class Branching {
  public:
    /// Where only an outage or a downtime of some length counts, the cells go by the length that it would reach by the
    /// next drawn clock. Half of the cells divide [0, needed] equally, and the others grow geometrically, by the factor
    /// exp(log_ratio).
    struct LongOutage {
        double needed;
        double log_ratio;
        std::size_t buffer = no_kind;  ///< the kind of clock that times it, if any
    };

    struct Settings {
        bool until_failure;
        double horizon;
        double repair_scale;
        double tilt_depth;     ///< as for `Forcing`
        int octaves_per_cell;  ///< above 1 only for a very wide repair distribution
        double cell_width;     ///< in place of octaves, if it is not 0
        bool counts_fresh;     ///< whether the units that started within a tree tell its cells apart
        std::optional<LongOutage> long_outage = {};
        double counted_from = infinity;  ///< the start of a period whose downtime is asked about
        double downtime_limit = infinity;

        /// The number of sets of cells. A branch's set depends on the fraction of `downtime_limit` that it has used.
        [[nodiscard]] int stages() const { return counted_from < infinity ? 8 : 1; }
    };

    /// The subject, the levels and the windows must outlive it.
    Branching(const Subject& subject, const Levels& levels, Settings settings, Windows& windows, const Batch& batch);

    /// Starts a trunk. With `scores`, a tree stands for any start above level 0.
    void start(Path& trunk, Scores* scores);
    double uniform() { return forcing_.uniform(); }

    /// Whether the trunk can go on: a pilot may have run out of events, and a failure may end it.
    [[nodiscard]] bool alive(const Path& trunk) const { return going_ && !ends(trunk) && trunk.downtime == 0; }

    /// Moves the trunk by one event, or to the time `until`. With `scores`, a tree grows; a larger `splitting` gives it
    /// more branches.
    void step(Path& trunk, double until, Scores* scores, double splitting = 1);

    EventCounter& counter() { return counter_; }

  private:
    [[nodiscard]] bool ends(const Path& path) const {
        return (settings_.until_failure && path.mode->down) || path.downtime > settings_.downtime_limit;
    }
    [[nodiscard]] static int cell_by_length(const Path& path, const LongOutage& outage);
    [[nodiscard]] int octave(const Path& path) const;
    [[nodiscard]] std::size_t cell(const Path& path) const;

    /// Samples the outcomes of any pending random decisions, and updates the trunk's level.
    void settle_trunk(Path& trunk);
    void score_outage(const Path& path, double length, double weight);
    void grow_branches();
    void branch_on_failure(const Path& parent, const Outlook& outlook, double weight);
    /// Calls follow(index, factor) for a sample of the outcomes. An outcome's expected factor is its probability.
    template <class Follow>
    void for_some(std::span<const double> chances, std::size_t most, double evenness, const Follow& follow);
    /// Follows the decisions that an event has left open on a branch, scores a failure, and keeps what goes on.
    void settle_branch(Path& branch, bool was_down, std::size_t depth = 0);
    void keep(Path& branch);

    Settings settings_;
    const Levels& levels_;
    bool has_drawn_clocks_;
    Forcing forcing_;
    Windows& windows_;
    EventCounter counter_;
    bool going_ = true;
    Scores* scores_ = nullptr;
    double splitting_ = 1;
    double thinning_ = 1;      ///< a factor on the targets
    std::vector<Path> stack_;  ///< beyond `height_`, kept for their memory
    std::size_t height_ = 0;
    Path current_;
    Path child_;
    Failure failure_;
    Failure trunk_failure_;
    ModeIndex::Key key_;

    static constexpr std::size_t branched_decisions = 3;  ///< of one event; its later ones follow a single outcome
    std::array<Path, branched_decisions> decided_;
};

}  // namespace standfast::detail
