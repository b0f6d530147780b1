// The mesh for two units in parallel.
//
// A long-run measure integrates the solution against smooth functions, so its error is the square of the mesh's, and a
// mesh that resolves the lifetime distribution is enough whatever the repairs. A value at time t also sees the solution
// at age t itself, so around the times asked for the mesh is refined until the solution is resolved too.
//
// That takes a solution on each trial mesh, since the solution has kinks and layers that the lifetime distribution does
// not show. The meshes of parallel_with_standby/ and unrepaired/ are chosen from their distributions alone, and so
// share only the tools of numerics/panels/ with this one.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "solvers/general_parallel/operators.hpp"
#include "support/checks.hpp"
#include "system/query.hpp"

namespace standfast::detail {

/// The largest extent of the mesh, in median lifetimes or cycles. Beyond it, a panel's renewal equation is numerically
/// singular.
inline constexpr double longest_reach = 1e14;

/// All that a discretisation depends on. The times are rounded outwards, so that similar queries share one.
struct PairGoal {
    PairGoal(const PairLaws& laws, const Query& query, std::size_t start, int digits);
    bool operator==(const PairGoal&) const = default;

    [[nodiscard]] double tolerance() const;
    [[nodiscard]] double earliest() const { return stretches.empty() ? infinity : stretches.front().first; }

    int digits;
    std::size_t start;  ///< a column of PairOperators
    bool outages;
    Measure pointwise = Measure::mttf;  ///< the measure to be resolved on the `stretches` of age; `mttf` for none
    std::vector<std::pair<double, double>> stretches;
};

/// The latest time that calls for mesh refinement. Later values do not depend pointwise on the solution at any age on
/// the mesh.
double latest_resolved(const PairLaws& laws, const PairGoal& goal);

/// The operators on a mesh that meets `goal`, or nullopt if the lifetime distribution alone needs more nodes than are
/// allowed.
std::optional<PairOperators> resolve_pair(const PairLaws& laws, const PairGoal& goal);

}  // namespace standfast::detail
