// Branching paths, which reach failures of any rarity without bias.
//
// A trunk follows the plant as it really behaves, and scores nothing. Wherever it could rise above its usual number of
// failed units, a tree grows from that possibility and lasts until it is back, when the trunk takes over: M. and J.
// Villén-Altamirano (1991), "RESTART: a method for accelerating rare event simulations". At each step of a tree every
// outcome is followed, with its probability as a weight.
//
// Weight windows keep the number of branches in hand: Booth and Hendricks (1984), "Importance estimation in forward
// Monte Carlo calculations". Light branches play Russian roulette and heavy ones split, so that about as many pass
// through each cell. A cell is a number of failed units, an octave of the time that the next repair still needs, and a
// number of ageing units that have started within the tree, where so few can change the danger. A pilot learns
// the windows as it goes: Prellberg and Krawczyk (2004), "Flat histogram version of the pruned and enriched Rosenbluth
// method".
//
// The windows decide only the variance. It grows where the danger of a state hangs on something that the cells do not
// show: the exact ages of the units, or dozens of repairs at once.
#pragma once

#include <algorithm>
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

    /// What was learnt, as targets for so many `visits` to each cell per step of the trunk, or `most_steps` in all.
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

/// Takes what the trees find.
class Scores {
  public:
    virtual ~Scores() = default;
    virtual void failure(double time, double weight) = 0;
    virtual void outage(double from, double length, double weight) = 0;
};

class Branching {
  public:
    struct Settings {
        int base;  ///< trees grow above this number of failed units
        bool until_failure;
        double horizon;
        double repair_scale;
        double tilt_depth;     ///< as for `Forcing`
        int octaves_per_cell;  ///< above 1 only for a very wide repair law
        double cell_width;     ///< in place of octaves, if it is not 0
        bool counts_fresh;     ///< whether the units that started within a tree tell its cells apart
    };

    Branching(const Plant& plant, const RareLaws& laws, Settings settings, Windows& windows, const Batch& batch);

    [[nodiscard]] PlantState start(int failed) { return forcing_.start(failed); }
    double uniform() { return forcing_.uniform(); }

    /// Whether the trunk can go on: a pilot may have run out of events, and a failure may end it.
    [[nodiscard]] bool alive(const PlantState& trunk) const { return going_ && !ends_at(trunk.failed); }

    /// Moves the trunk by one event, or to the time `until`. With `scores`, a tree grows; `emphasis` makes it bushier.
    void step(PlantState& trunk, double until, Scores* scores, double emphasis = 1);

    /// A trunk that starts above the base scores nothing until it is back, so a tree stands for it until then.
    void grow_from_start(const PlantState& trunk, Scores& scores);

    EventCounter& counter() { return counter_; }

  private:
    [[nodiscard]] bool is_down(int failed) const { return failed >= fatal_; }
    [[nodiscard]] bool ends_at(int failed) const { return settings_.until_failure && is_down(failed); }
    [[nodiscard]] int octave(const PlantState& state) const;
    [[nodiscard]] std::size_t cell(const PlantState& state, int failed) const;

    void grow_branches();
    void branch_on_failure(const PlantState& parent, const Outlook& outlook, double weight);
    void keep(PlantState& branch);

    Settings settings_;
    int fatal_;
    bool repaired_;
    Forcing forcing_;
    Windows& windows_;
    EventCounter counter_;
    bool going_ = true;
    Scores* scores_ = nullptr;
    double emphasis_ = 1;
    double thinning_ = 1;            ///< a factor on the targets
    std::vector<PlantState> stack_;  ///< beyond `height_`, kept for their memory
    std::size_t height_ = 0;
    PlantState current_;
    PlantState child_;
};

/// The time of one step of a branching path, in events of a small plant.
double branching_cost(const Plant& plant);

}  // namespace standfast::detail
