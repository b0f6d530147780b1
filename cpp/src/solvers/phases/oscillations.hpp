// How the clocks of a listed process can keep a curve oscillating.
#pragma once

#include <cstddef>
#include <vector>

#include "numerics/clocks/signed_phases.hpp"
#include "numerics/laplace/frequency_bound.hpp"
#include "standfast/detail/once.hpp"
#include "system/process/failure_paths.hpp"

namespace standfast::detail {

/// The four `of_` methods give the highest frequency that has not died out by a given time.
class Oscillations {
  public:
    Oscillations(const ListedProcess& process, const FailurePaths& paths);

    /// If the clocks of any kind followed one another without a break.
    [[nodiscard]] double of_each_law(double time) const;
    /// Of the repairs of a crew that is kept busy.
    [[nodiscard]] double of_crews(double time) const;
    [[nodiscard]] double of_lives(double time) const;
    /// Of the failures, and of the crews after their first repairs. Those leave only kinks, which the orders show.
    [[nodiscard]] double of_curves(double time) const;

    /// Lives with many narrow peaks keep units in step, so that they fail together more often than any smooth
    /// distribution shows. No order that misses such an oscillation can reveal it, so its amplitude is taken as a
    /// relative error. It counts at the time asked, or in the first lives, whose failures every later value holds.
    [[nodiscard]] double missed_by(const std::vector<SignedPhases>& phases, double time) const;
    /// Deviations follow no oscillation of a crew. This is their amplitude at a time, as a relative error of a value
    /// there or of its integral so far.
    [[nodiscard]] double left_by_crews(double time, bool is_integrated) const;

  private:
    /// A kind that is not exponential. Its bounds are in its own time, which its speed stretches.
    struct Source {
        std::size_t kind;
        Law law;
        FailurePaths::Kind use;
        Once<bool> has_fine_structure = {};
        Once<FrequencyBound> renewals = {};
        Once<FrequencyBound> crew = {};

        [[nodiscard]] const FrequencyBound& renewal_bound() const;
        [[nodiscard]] double of_renewals(double time) const;
    };
    [[nodiscard]] const FrequencyBound& bound_of_crew(const Source& repair) const;
    [[nodiscard]] double of_crew(const Source& repair, double time) const;

    std::vector<Source> sources_;
    double failure_rate_;
    int units_;
    int crews_;
};

}  // namespace standfast::detail
