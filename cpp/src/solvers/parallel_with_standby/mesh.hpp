// The mesh for the equations of system.hpp, over the age of a repair.
//
// A long-run measure integrates the solution against smooth functions, so its error is the square of the mesh's. A
// value at time t also sees the solution near age t. If repairs take nearly a fixed time d, the kernel dR(x + z) ties
// each age z to its mirror image d - z, so that one matters too.
//
// With exponential lives the solution is as smooth as the repair distribution, apart from boundary layers of a known
// width. So, unlike general_parallel/mesh.hpp, this needs no solution on a trial mesh.
#pragma once

#include <optional>

#include "numerics/integral/kernel.hpp"
#include "numerics/panels/mesh.hpp"
#include "standfast/distributions/law.hpp"
#include "system/query.hpp"

namespace standfast::detail {

struct StandbyLaws {
    StandbyLaws(double rate, Law law);

    double failure_rate;
    Law repair;
    Kernel ends;     ///< dR(x)
    Kernel lasting;  ///< R̄(x) dx
    double scale;    ///< E min(repair time, one unit's lifetime)
    double bulk;     ///< the age by which most repairs have ended; all, if they are bounded
};

/// What a mesh is for. The times are rounded outwards, so that similar questions share a mesh.
struct StandbyGoal {
    StandbyGoal(const StandbyLaws& laws, const Query& query, int wanted_digits);
    bool operator==(const StandbyGoal&) const = default;

    [[nodiscard]] double tolerance() const;

    int digits;
    bool outages;
    bool relative;  ///< whether small early values need relative accuracy
    double from;    ///< the ages at which values matter, and not only integrals
    double to;
};

/// The target accuracy of the finest mesh, in digits. It is lower if the repair distribution has breakpoints, as more
/// would cost seconds and gain little.
int most_digits(const Law& repair, bool outage_curve);

/// The mesh for `goal`, or nullopt if it would be too large, or would have to reach ages at which rounding swamps the
/// equations.
std::optional<Mesh> standby_mesh(const StandbyLaws& laws, const StandbyGoal& goal);

}  // namespace standfast::detail
