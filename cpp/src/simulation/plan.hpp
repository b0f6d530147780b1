// Chooses the estimator by short pilot simulations. Their runs are not used in the answer, so they add no bias.
#pragma once

#include <cstdint>
#include <vector>

#include "simulation/estimators/experiment.hpp"

namespace standfast::detail {

enum class Approach : std::uint8_t {
    plain,
    rare_transient,  ///< branching paths up to the last time asked for
    rare_long_run,   ///< branching paths that estimate the rate of failures, or the share of down time
    controlled,      ///< plain histories, less those of a solved system (estimators/control_variate.hpp)
};

/// All that is needed, with the system, to make an experiment on any machine.
struct Plan {
    Query query;  ///< with its times in ticks
    Approach approach = Approach::plain;
    std::vector<double> tuning = {};  ///< what the pilot found
    std::optional<WarmUp> warm_up = {};

    [[nodiscard]] bool branches() const {
        return approach == Approach::rare_transient || approach == Approach::rare_long_run;
    }

    /// Serialises `tuning` and `warm_up` for a worker, and restores them.
    [[nodiscard]] std::vector<double> findings() const;
    static Plan from_findings(Query query, Approach approach, std::span<const double> findings);
};

/// Plans for consecutive ranges of the query's times: early failures may be rare where late ones are not.
std::vector<Plan> make_plans(Subject& subject, const Query& query, Seed seed);

ExperimentPointer make_experiment(Subject& subject, const Plan& plan);

}  // namespace standfast::detail
