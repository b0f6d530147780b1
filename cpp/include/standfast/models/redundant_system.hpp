// Identical units with spares, a switch that may stick, common shocks and repair crews.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "standfast/distributions/law.hpp"
#include "standfast/models/model.hpp"

namespace standfast {

class RedundantSystem;
namespace detail {
std::vector<double> busy_crew_shares(const RedundantSystem& system);
}

/// All units start new. `active` of them run, and the system is up while `required` do. The others wait; one that is
/// called, picked at random, starts with a fresh life or else counts as failed, and the next is called at once. Crews
/// repair first come, first served. A repaired unit is as new, and runs at once if a slot is free. Running units keep
/// ageing while the system is down.
class RedundantSystem : public RepairableModel {
  public:
    static constexpr int max_units = 10'000;

    struct Parameters {
        int units = 0;
        Law life;
        std::optional<Law> repair = {};
        int required = 1;
        std::optional<int> active = {};  ///< all units unless given
        int crews = 1;
        std::optional<Law> standby_life = {};  ///< drawn on each entry to standby; without it, standbys are cold
        double switch_success = 1;             ///< the probability that a standby starts when called
        double common_cause_rate = 0;          ///< of shocks that fail every running unit
    };
    explicit RedundantSystem(const Parameters& parameters);

    /// The probabilities that 0, 1, ... `units` units are failed.
    [[nodiscard]] Estimates state_probabilities(const Times& t, const Options& options = {}) const;
    [[nodiscard]] Estimates steady_state_probabilities(const Options& options = {}) const;

    /// The probability that the system is up throughout [t[i], t[i] + duration[i]].
    [[nodiscard]] Estimates interval_reliability(const Times& t, const Times& duration,
                                                 const Options& options = {}) const;

    /// The long-run share of the crews that is busy; 0 without repair.
    [[nodiscard]] Estimate crew_utilisation(const Options& options = {}) const;

    /// Which method "auto" tries first for each measure, and why the others do not apply.
    [[nodiscard]] std::string explain() const;

  private:
    friend std::vector<double> detail::busy_crew_shares(const RedundantSystem& system);
    int crews_;  ///< as given; the mechanics keep no more crews than units
};

}  // namespace standfast
