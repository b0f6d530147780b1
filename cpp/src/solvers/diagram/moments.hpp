// The mean and the standard deviation of a diagram's lifetime, by quadrature of its reliability.
#pragma once

#include "solvers/diagram/parts.hpp"

namespace standfast::detail {

/// The shortest of the median lives in a diagram, or 1 if it has none.
double shortest_life(const Diagram& diagram);

/// `mttf` or `lifetime_std`.
Solution lifetime_moment(const DiagramParts& parts, Measure measure, PartQuestions& questions);

}  // namespace standfast::detail
