#include "system/mechanics.hpp"

#include "support/by_kind.hpp"

namespace standfast::detail {

// Before a new kind joins the others here, check the callers of this and of `plant_in`. They take a system that is no
// plant or net to have smooth curves that settle to a long run and, if it is repaired, cycles with light tails.
const Plant* plant_of(const Mechanics& system) {
    using Found = const Plant*;
    return by_kind(
        system, [](const Plant& plant) { return &plant; }, [](const Pool&) { return Found(); },
        [](const Priority&) { return Found(); }, [](const Diagram&) { return Found(); },
        [](const Net&) { return Found(); });
}

std::span<const Law> independent_lives(const Pool& pool) {
    using Found = std::span<const Law>;
    return by_kind(
        pool.lives, [](const std::vector<Law>& lives) { return Found(lives); }, [](const Downton&) { return Found(); },
        [](const MarshallOlkin&) { return Found(); });
}

}  // namespace standfast::detail
