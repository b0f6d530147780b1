// Whole histories of one period, for callers that need the distribution of its results and not only their mean.
#pragma once

#include <cstddef>
#include <cstdint>

#include "standfast/models/model.hpp"
#include "system/mechanics.hpp"

namespace standfast::detail {

/// Of (t, t + duration]. The production and the cost are filled only for a diagram, and only `with_output`.
Periods sample_periods(const Mechanics& mechanics, double t, double duration, std::size_t runs, std::uint64_t seed,
                       bool with_output);

}  // namespace standfast::detail
