// Runs that several questions about one system draw on, so that a report pays for its histories once.
//
// Whole lifetimes give their moments and the reliability at chosen times. The long run gives the share of time down and
// the frequency of failures. The rate of rare failures gives the MTTF and the late reliability.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "simulation/rounds.hpp"

namespace standfast::detail {

class SharedRuns {
  public:
    /// The ascending times at which the reliability may be asked after the MTTF.
    explicit SharedRuns(std::vector<double> times) : times_(std::move(times)) {}

    [[nodiscard]] const std::vector<double>& times() const { return times_; }

    /// The plan for this question, if an earlier one has settled it.
    [[nodiscard]] std::optional<Plan> plan_for(const Query& query) const;
    /// The plan with those of the earlier runs that serve it.
    [[nodiscard]] Runs resume(Plan plan) const;
    void keep(const Runs& runs);

  private:
    enum class Kind : std::uint8_t { other, lifetimes, failure_rate, long_run };
    static Kind kind_of(const Plan& plan);
    [[nodiscard]] const Runs* find(Kind kind, Until until) const;

    std::vector<double> times_;
    std::map<std::pair<Kind, Until>, Runs> kept_;
};

/// The MTTF or the standard deviation of the lifetime.
bool is_lifetime_moment(Measure measure);

}  // namespace standfast::detail
