// When simulation is worth trying after the solvers, for a whole system or for a part of a diagram.
#pragma once

#include <cstddef>
#include <string>
#include <utility>

#include "simulation/simulator.hpp"
#include "solvers/registry.hpp"

namespace standfast::detail {

inline bool can_simulate(const Query& query) { return traits(query.measure).range != Range::density; }

/// A solved row is simulated as well if that can be expected to gain a digit, or to gain anything over a solver that
/// ran out of budget. No gain is expected where the error is under the floor of the small probabilities, nor for a row
/// of states whose errors are all under what a simulation would leave.
bool worth_simulating(const Attempts& attempts, std::size_t row, std::size_t columns, const Budget& budget);

/// Returns `setup` with the solvers made available for a control variate. A simulation that the caller asks for by name
/// serves as an independent check on the solvers, and so does not use them.
SimulationSetup with_solvers(SimulationSetup setup);

/// A simulation's rows as one of the attempts.
Solution as_attempt(const Simulated& found, double floor);

/// The warning for the `doubt` of a simulation.
std::string doubtful_interval(const std::string& doubt);

class PartSimulation : public PartSimulator {
  public:
    explicit PartSimulation(MonteCarlo settings = {}) : setup_(with_solvers({std::move(settings)})) {}

    Status improve(const Mechanics& part, const Query& query, double rtol, Attempts& attempts) override;

    [[nodiscard]] bool used() const { return used_; }
    /// The names of the methods, with its own if it was used.
    [[nodiscard]] std::string with_method(const std::string& methods) const;
    /// Why the interval of some part may be too narrow.
    [[nodiscard]] const std::string& doubt() const { return doubt_; }

  private:
    SimulationSetup setup_;
    bool used_ = false;
    std::string doubt_;
};

}  // namespace standfast::detail
