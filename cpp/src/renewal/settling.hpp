// A unit with an exponential life and short repairs soon forgets its start. With the rate λ and the repair G,
//
//     U(t) = λ ∫ (1 - U(t - x)) Ḡ(x) dx   over x < t.
//
// Let ρ be λ times the mean repair, and δ the part of that beyond a time c. Each c further on, the distance of U from
// its limit ρ / (1 + ρ) is at most δ plus ρ times what it was, which at first is under ρ.
#pragma once

#include <optional>

#include "numerics/solution.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

struct Settling {
    double from;
    Approximate down;  ///< at all later times
    double rate;       ///< of failures while it is up
};

/// None unless the unit is such, and has settled to well within `rtol` long before the `horizon`.
std::optional<Settling> settling_of(const Law& life, const Law& repair, double rtol, double horizon);

}  // namespace standfast::detail
