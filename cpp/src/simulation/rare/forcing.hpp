// One step of a plant, in two parts: the chance that something fails before the next repair ends, and a draw
// of what happens if it does. These are the forced transitions of Lewis and Böhm (1984), "Monte Carlo simulation of
// Markov unreliability models".
//
// Repairs are drawn in full when they start. Lives are not: a unit has only its age, so its failure can be forced
// into any span of time, however unlikely.
//
// Some draws are tilted into a tail by twisting their hazard: Juneja and Shahabuddin (2002), "Simulating heavy tailed
// processes using delayed hazard rate twisting". A share of them is left untwisted, which bounds the likelihood ratio:
// Hesterberg (1995), "Weighted average importance sampling and defensive mixture distributions".
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "simulation/random/quantile_table.hpp"
#include "simulation/random/variates.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

struct PlantState {
    double now = 0;
    double weight = 1;
    double since = 0;  ///< a stopwatch for the caller, which runs exactly as the ages do
    int failed = 0;
    std::array<std::vector<double>, 2> ages;  ///< of the running and the standby units; empty if exponential
    std::vector<double> repairs;              ///< the times left, descending
};

/// A life law as the exposure, or cumulative hazard, that a unit of some age meets.
class Ageing {
  public:
    explicit Ageing(const std::optional<Law>& law);

    [[nodiscard]] bool ages() const { return table_.has_value(); }
    [[nodiscard]] double rate() const { return rate_; }  ///< 0 if it ages
    [[nodiscard]] double exposure(double age) const;
    /// Over the next `span`, given the exposure `accrued` so far.
    [[nodiscard]] double exposure_ahead(double age, double accrued, double span) const;
    [[nodiscard]] double age_at(double exposure) const;
    [[nodiscard]] double hazard(double age) const;

  private:
    [[nodiscard]] double exact_exposure(double age) const;

    std::optional<Law> law_;
    std::optional<OctaveTable> exposures_;  ///< every step needs those of all units
    std::optional<QuantileTable> table_;
    double rate_ = 0;
};

class RareLaws {
  public:
    explicit RareLaws(const Plant& plant);

    std::array<Ageing, 2> lives;  ///< running and on standby
    std::optional<QuantileTable> repair;

    double tilted_share = 0;  ///< of the repairs on a branch, drawn from far into their tail
};

enum class Cause : std::uint8_t { running, standby, shock };

struct Outlook {
    double span = 0;      ///< to the end of the next repair, or the limit
    double chance = 0;    ///< of a failure within the span
    double survival = 1;  ///< 1 - chance, without the subtraction
};

/// A draw of the first failure in a span, given that there is one.
struct Failure {
    double delay = 0;
    double likelihood = 1;             ///< the ratio that makes up for a tilted draw
    std::array<double, 3> share = {};  ///< of each cause, given that delay
};

class Forcing {
  public:
    /// `tilt_depth` is -log of the smallest tail probability that tilted repairs reach.
    Forcing(const Plant& plant, const RareLaws& laws, double tilt_depth, Seed seed);

    double uniform() { return draws_.uniform(); }

    [[nodiscard]] PlantState start(int failed);
    Outlook look_ahead(const PlantState& state, double limit);
    /// Within the last outlook. If `tilted`, ageing units tend to fail early, which leaves time for others to follow.
    Failure draw_failure(const Outlook& outlook, bool tilted);

    /// The probabilities that 0, 1, ... standbys fail to start after this cause.
    const std::vector<double>& stuck_switches(int failed, Cause cause);
    /// The units that this cause itself fails.
    [[nodiscard]] int victims(int failed, Cause cause) const;

    // With `tilted`, repairs tend to be long and unlikely units to be the victims, for which the weight makes up.
    void pass(PlantState& state, double span, bool tilted);
    void fail(PlantState& state, double delay, Cause cause, int stuck, bool tilted);

  private:
    struct Exposed {
        const Ageing* life;
        double age;
        double accrued;
        double ahead;
    };

    double first_delay(double span, double point);
    double remove_victim(std::vector<double>& ages, const Ageing& life, bool tilted);
    void fill_roles(PlantState& state, bool tilted);
    double draw_repair(PlantState& state, bool tilted);
    double tilted_uniform(double share, double depth, double& weight);

    const Plant& plant_;
    const RareLaws& laws_;
    double tilt_depth_;
    CompoundDraws draws_;
    std::array<double, 3> rates_ = {};  ///< by cause, in the last outlook, of what does not age
    std::vector<Exposed> exposed_;      ///< the units that do
    double exposure_ = 0;               ///< of both together
    std::vector<double> hazards_;
    std::vector<std::vector<double>> stuck_;  ///< by cause and number failed, made on first use
};

}  // namespace standfast::detail
