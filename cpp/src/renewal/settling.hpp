// A unit with an exponential life and short repairs soon reaches its steady state. With the rate λ and the repair G,
//
//     U(t) = λ ∫ (1 - U(t - x)) Ḡ(x) dx   over x < t.
//
// Let ρ = λ E[repair], and δ = λ ∫ Ḡ(x) dx over x > c. A bound d on the distance of U from its limit ρ / (1 + ρ)
// becomes δ + ρ d after each further time c. Initially d < ρ.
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

/// Returns nothing unless the lifetime is exponential, the repairs are short, and U has settled to well within `rtol`
/// long before the `horizon`.
std::optional<Settling> settling_of(const Law& life, const Law& repair, double rtol, double horizon);

}  // namespace standfast::detail
