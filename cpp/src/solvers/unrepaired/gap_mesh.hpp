// The mesh for gap_chain.cpp, over the gap between the failure times of the two running units. It must resolve all the
// lifetime distributions at once.
#pragma once

#include <cmath>
#include <optional>

#include "numerics/panels/mesh.hpp"
#include "solvers/unrepaired/unit_sequence.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

/// At a kink the error falls only as a power of the width, so panels shrink by this factor from each refinement level
/// to the next. If that power is 2 or more, the error falls to at most 0.36 of what it was, and the difference between
/// two levels is then at least 1.7 times the error of the finer.
inline constexpr double kink_shrinkage = 0.6;

/// All that a mesh depends on, besides the lives.
struct GapGoal {
    int digits;
    bool moments = false;             ///< whether the tails count by their share of the first two moments
    bool kinked_curve = false;        ///< whether it is for a curve, and a life has kinks or point masses
    double relative_from = infinity;  ///< from this time on, small chances of failure are to be relatively accurate
    /// The widest that the first panel may be. A curve at t depends on the gap at that scale, however smooth the lives.
    double first_width = infinity;

    /// The absolute tolerance that gives probabilities down to 0.01 a relative accuracy of `digits` digits.
    [[nodiscard]] double tolerance() const { return std::pow(10.0, -digits - 2); }
    bool operator==(const GapGoal&) const = default;
};

GapGoal gap_goal(const UnitSequence& sequence, const Query& query, int digits);

/// Nothing if the operators of all the different lives would not fit into about 250 MB.
std::optional<Mesh> gap_mesh(const UnitSequence& sequence, const GapGoal& goal);

}  // namespace standfast::detail
