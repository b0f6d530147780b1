// What the pilot and the estimators of rare failures share: how a trunk runs, and how its trees are tuned.
#pragma once

#include <optional>

#include "simulation/estimators/grid.hpp"
#include "simulation/plan.hpp"
#include "simulation/rare/branching.hpp"

namespace standfast::detail {

/// Adds up the failures, and the time down.
struct TotalScores : Scores {
    void failure(double, double weight) override { failures += weight; }
    void outage(double, double length, double weight) override { down_time += length * weight; }

    double failures = 0;
    double down_time = 0;
};

class Trunks {
  public:
    /// The subject has its `rare` setup, and for the long run its warm-up.
    Trunks(const Subject& subject, const Query& query, Approach approach);

    /// Runs the pilot, on a share of the `budget`. The plan's tuning is the levels, the unit of the scores, and the
    /// targets of the windows.
    [[nodiscard]] std::optional<Plan> tune(Plan plan, Seed seed, double budget, double& spent) const;

  protected:
    /// For a steady-state estimate of a process without regeneration points.
    static constexpr int trunks_per_batch = 16;

    [[nodiscard]] Branching branching(const Levels& levels, Windows& windows, const Batch& batch) const;
    /// If its first clocks are exponential, a process that is back in its first mode is as new.
    [[nodiscard]] bool regenerates(const Levels& levels) const { return has_no_memory_ && levels.is_start_alone(); }
    /// One trunk from the start to the horizon. Returns how long it lasted.
    double run_trunk(Branching& paths, Path& trunk, Scores& scores) const;
    /// Whether the measure is of the time spent down, and not of the failures.
    [[nodiscard]] bool counts_time() const { return !until_failure_ && measure_ != Measure::failure_frequency; }

    const Subject& subject_;
    const RareSetup& setup_;
    const States& states_;
    Measure measure_;
    bool until_failure_;
    double warm_up_ = 0;
    double horizon_ = infinity;
    std::optional<Grid> grid_;  ///< of the times, or of the limits on the downtime
    double counted_from_ = infinity;

  private:
    void reach_long_repairs(std::size_t repair, std::size_t life);
    void reach_long_outages(std::span<const std::size_t> repairs);
    [[nodiscard]] bool fresh_units_matter() const;
    [[nodiscard]] Branching::Settings settings() const;
    /// The approximate number of trunk steps in `time`: two for each lifetime.
    [[nodiscard]] double steps_in(double time) const { return 2 * clocks_ * time / states_.cycle; }
    /// With the modes in which trunks spend most of their time at level 0; nothing if the system is then down.
    [[nodiscard]] std::optional<Levels> usual_levels(Seed seed, double steps) const;

    double clocks_;  ///< at the start
    bool has_no_memory_ = true;
    double repair_scale_ = infinity;
    double tilt_depth_ = 0;
    int octaves_per_cell_ = 1;
    double cell_width_ = 0;
    double longest_repair_ = 0;  ///< that matters
    std::optional<Branching::LongOutage> long_outage_;
};

class RareExperiment : public Experiment, protected Trunks {
  public:
    RareExperiment(const Subject& subject, const Plan& plan);

    double run(const Batch& batch, std::vector<double>& sums) const override;

  protected:
    virtual void run(Branching& paths, std::uint64_t runs, std::vector<double>& sums) const = 0;

    /// The small probability is what is estimated. This takes its complement for reliability and availability.
    [[nodiscard]] Interval as_asked(const Interval& found) const;

    /// The size of a score, in `unit_`, that must be allowed for if few or none were seen. Empirical.
    static constexpr double unseen_score = 10;

    const Plan& plan_;
    std::span<const double> tuning_;  ///< what has not been read of the plan's
    Levels levels_;
    double unit_;  ///< about the chance of failure in a run; scores are summed in it, so that no square underflows
};

ExperimentPointer rare_curve(Subject& subject, const Plan& plan);
ExperimentPointer rare_rate(Subject& subject, const Plan& plan);

}  // namespace standfast::detail
