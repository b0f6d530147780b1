// A system prepared for simulation, with its times in ticks (ticks.hpp). All experiments on it share this object.
#pragma once

#include <memory>
#include <optional>

#include "simulation/engines/histories.hpp"
#include "simulation/estimators/states.hpp"
#include "system/process/clock_process.hpp"

namespace standfast::detail {

class RareSetup;

/// What a simulation may spend if its call has no budget, in units of the computing time of one event of a small plant.
inline constexpr double event_budget = 2e9;

/// The time after which a history has forgotten its start; see estimators/warm_up.hpp.
struct WarmUp {
    double length = 0;
    bool cut_short = false;  ///< whether it was shortened to limit the cost
};

class Subject {
  public:
    /// The system must outlive it. The query says what counts as down, and for a net what its reward is.
    Subject(const Mechanics& system, const Query& asked);

    /// For the one simulator of all processes. The `histories` may be those of a faster engine.
    [[nodiscard]] const std::shared_ptr<const PreparedProcess>& prepared() const;

    const Mechanics& mechanics;
    Query query;  ///< as it was first asked
    ClockProcess process;
    States states;
    std::unique_ptr<const Histories> histories;
    std::optional<WarmUp> warm_up;          ///< set before the first experiment on the long run is made
    std::shared_ptr<const RareSetup> rare;  ///< and this before the first on rare failures
    bool has_tried_rare = false;
    double budget = event_budget;  ///< for one question, pilots included
    double spent = 0;
    bool may_give_up = false;  ///< see Budget

  private:
    mutable std::shared_ptr<const PreparedProcess> prepared_;
};

}  // namespace standfast::detail
