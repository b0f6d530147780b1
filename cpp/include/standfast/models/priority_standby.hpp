// A priority unit that degrades before it fails, a cold standby behind a switch that may stick, and one crew, with
// repair times that are correlated with the failure times. The source is Kumar and Sirohi, "Stochastic analysis of a
// two priority unit standby system with imperfect switch and correlated failure and repair times".
#pragma once

#include <cstdint>

#include "standfast/distributions/joint.hpp"
#include "standfast/models/model.hpp"

namespace standfast {

/// The states, of which S3 and S4 are down:
///
///     S0  the priority unit runs normally
///     S1  it runs degraded, under repair
///     S2  it has failed and is under repair; the standby runs
///     S3  it has failed and waits, as the switch has stuck and is under repair
///     S4  both units have failed; the standby is under repair
///     S5  the repair of the priority unit has started again, at the rate `failure.beta()`; the standby runs
///
/// `Options::until` says what ends the system's life.
class PriorityStandby : public RepairableModel {
  public:
    /// Each repair is drawn given the failure time that occurred, or, as in the paper, from its marginal distribution.
    enum class Coupling : std::uint8_t { realized, marginal };
    enum class Mode : std::uint8_t { normal, degraded, standby };                ///< S0; S1; S2 and S5
    enum class Job : std::uint8_t { degraded, failed, standby, switch_repair };  ///< S1; S2 and S5; S4; S3

    /// Each distribution joins a time to failure (rate `alpha`) to the repair that follows it (rate `beta`).
    struct Parameters {
        Downton degradation;
        Downton failure;
        Downton standby;
        double switch_success;
        double switch_repair_rate;
        Coupling coupling = Coupling::realized;
    };
    /// Per unit time in each mode: the paper's K0 to K2.
    struct Revenue {
        double normal = 0;
        double degraded = 0;
        double standby = 0;
    };
    /// Per unit time on each job: the paper's K3 to K6.
    struct Cost {
        double degraded = 0;
        double failed = 0;
        double standby = 0;
        double switch_repair = 0;
    };
    explicit PriorityStandby(const Parameters& parameters);

    [[nodiscard]] Estimates state_probabilities(const Times& t, const Options& options = {}) const;
    [[nodiscard]] Estimates steady_state_probabilities(const Options& options = {}) const;

    /// The probability that the system is up in this mode, and the expected time in it during (0, t].
    [[nodiscard]] Estimates mode_availability(Mode mode, const Times& t, const Options& options = {}) const;
    [[nodiscard]] Estimate steady_mode_availability(Mode mode, const Options& options = {}) const;
    [[nodiscard]] Estimates expected_up_time(Mode mode, const Times& t, const Options& options = {}) const;

    /// The probability that the crew is on this job, and the expected time on it during (0, t].
    [[nodiscard]] Estimates crew_load(Job job, const Times& t, const Options& options = {}) const;
    [[nodiscard]] Estimate steady_crew_load(Job job, const Options& options = {}) const;
    [[nodiscard]] Estimates expected_busy_time(Job job, const Times& t, const Options& options = {}) const;

    /// Revenue less cost: per unit time in the long run, and expected during (0, t].
    [[nodiscard]] Estimate profit_rate(const Revenue& revenue, const Cost& cost, const Options& options = {}) const;
    [[nodiscard]] Estimates expected_profit(const Times& t, const Revenue& revenue, const Cost& cost,
                                            const Options& options = {}) const;
};

}  // namespace standfast
