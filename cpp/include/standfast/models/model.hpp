// The measures that all models share. A model is immutable, cheap to copy and safe to use from several threads; it
// caches its factorisations, so a second measure is cheap.
//
// Times may come in any order, with zeros and repeats. Bad arguments throw std::invalid_argument. Missing the tolerance
// does not throw: the result then carries the error achieved and a warning. A call without a tolerance works for about
// two seconds at most, may stop at a relative error of 1e-5 where more would be slow, and warns only if its error is
// above 3%.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include "standfast/estimate.hpp"
#include "standfast/simulation/events.hpp"
#include "standfast/simulation/monte_carlo.hpp"

namespace standfast {

namespace detail {
class Analysis;
}

using Times = std::vector<double>;

struct Options {
    /// "auto" for the best solver that applies, or else simulation; a solver's name; or the settings of a simulation.
    std::variant<std::string, MonteCarlo> method = "auto";
    std::optional<double> rtol = {};   ///< 1e-8 for solvers and 1e-3 for simulation unless given
    Until until = Until::both_failed;  ///< matters to the lifetime measures of PriorityStandby alone
};

/// The time to the first system failure.
class Model {
  public:
    [[nodiscard]] Estimate mttf(const Options& options = {}) const;
    [[nodiscard]] Estimate lifetime_std(const Options& options = {}) const;
    [[nodiscard]] Estimates reliability(const Times& t, const Options& options = {}) const;
    /// Relatively accurate down to 1e-12, and computed directly, never as 1 - R.
    [[nodiscard]] Estimates unreliability(const Times& t, const Options& options = {}) const;
    [[nodiscard]] Estimates failure_density(const Times& t, const Options& options = {}) const;
    /// The time at which the reliability falls to `level`, in (0, 1).
    [[nodiscard]] Estimate reliable_life(double level, const Options& options = {}) const;
    [[nodiscard]] std::vector<double> sample_lifetimes(std::size_t runs, std::uint64_t seed = 0,
                                                       Until until = Until::both_failed) const;

  protected:
    explicit Model(std::shared_ptr<const detail::Analysis> analysis);

  private:
    friend detail::Analysis;
    std::shared_ptr<const detail::Analysis> analysis_;
};

/// One entry for each simulated history of a period.
struct Periods {
    std::vector<double> downtime;
    std::vector<double> failures;
    std::vector<double> longest_outage;  ///< as far as it lies within the period
    std::vector<double> production;  ///< what was delivered of the demand; this and the next only for a BlockDiagram
    std::vector<double> cost;        ///< of failures and preventive maintenance
};

/// A system that goes on after a failure.
class RepairableModel : public Model {
  public:
    [[nodiscard]] Estimates availability(const Times& t, const Options& options = {}) const;
    /// Relatively accurate down to 1e-12, and computed directly, never as 1 - A.
    [[nodiscard]] Estimates unavailability(const Times& t, const Options& options = {}) const;
    /// The expected share of (0, t] in which the system is up.
    [[nodiscard]] Estimates mean_availability(const Times& t, const Options& options = {}) const;
    /// The expected share of (0, t] in which the system is down: relatively accurate down to 1e-12, and computed
    /// directly.
    [[nodiscard]] Estimates mean_unavailability(const Times& t, const Options& options = {}) const;
    /// The expected number of system failures in (0, t]. Divided by t in hours, it is the PFH of IEC 61508.
    [[nodiscard]] Estimates expected_failures(const Times& t, const Options& options = {}) const;
    [[nodiscard]] Estimate steady_availability(const Options& options = {}) const;
    [[nodiscard]] Estimate steady_unavailability(const Options& options = {}) const;
    /// System failures per unit time in the long run. It warns if the long run is reached only after some part has
    /// failed permanently.
    [[nodiscard]] Estimate failure_frequency(const Options& options = {}) const;
    /// The long-run frequency of the failures whose outage lasts longer than `longer_than`.
    [[nodiscard]] Estimate failure_frequency(double longer_than, const Options& options) const;
    template <class Time>
        requires std::is_arithmetic_v<Time>  // so that `{}` still stands for the options
    [[nodiscard]] Estimate failure_frequency(Time longer_than) const {
        return failure_frequency(static_cast<double>(longer_than), {});
    }
    /// The long-run mean lengths of a stretch without a system failure, and of an outage.
    [[nodiscard]] Estimate mean_up_time(const Options& options = {}) const;
    [[nodiscard]] Estimate mean_down_time(const Options& options = {}) const;
    /// The probability of more downtime than `limit` in (t, t + duration]. The three lists have equal lengths. The
    /// result is simulated.
    [[nodiscard]] Estimates downtime_exceedance(const Times& t, const Times& duration, const Times& limit,
                                                const Options& options = {}) const;
    [[nodiscard]] Periods sample_periods(double t, double duration, std::size_t runs, std::uint64_t seed = 0) const;

  protected:
    using Model::Model;
};

}  // namespace standfast
