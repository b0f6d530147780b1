// Two identical units in parallel with one repair crew, for any life and repair distributions. The source is Ohashi and
// Nishida (1980), "A two-unit paralleled system with general distribution".
#pragma once

#include "standfast/distributions/law.hpp"
#include "standfast/models/model.hpp"

namespace standfast {

/// Both units start new. The system is down while both are failed; a repaired unit is as new and runs at once.
class GeneralParallel : public RepairableModel {
  public:
    struct Parameters {
        Law life;
        Law repair;
    };
    explicit GeneralParallel(const Parameters& parameters);

    /// The probability that both units run at t and that the system has not yet failed.
    [[nodiscard]] Estimates idle_probability(const Times& t, const Options& options = {}) const;

    /// The crew's expected idle time before the first system failure, and of that the part in (0, t].
    [[nodiscard]] Estimate expected_idle_time(const Options& options = {}) const;
    [[nodiscard]] Estimates expected_idle_time(const Times& t, const Options& options = {}) const;

    /// The expected number of repairs started before the first system failure, and of those the ones in (0, t]. The
    /// last, unfinished repair counts.
    [[nodiscard]] Estimate expected_repairs(const Options& options = {}) const;
    [[nodiscard]] Estimates expected_repairs(const Times& t, const Options& options = {}) const;
};

}  // namespace standfast
