// The rules of a plant, for its Markov chain and for the engines that simulate one history at a time.
//
// The units are alike, so the number that are failed settles what the others do. An event changes that number; then
// standbys are called, and lives and repairs start, until the roles are those of the new number. Of events at one
// instant, the end of a repair comes first, then the failure of a running unit, that of a standby, and last a shock.
//
// Three engines apply these rules, and differ in what they keep of a unit: group_walk.cpp only its clock, in a heap;
// timeline.cpp its identity too; and rare/forcing.cpp its age in place of a clock, so that it can force a failure.
//
// The vector loops state the rules a second time, as masks on eight plants at once: they may share no inline code with
// other files, and must not branch. A test holds them against the timeline.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "system/mechanics.hpp"

namespace standfast::detail {

/// How many units run, wait in standby and are being repaired while so many are failed.
struct Roles {
    template <class Count>
    Roles(const Plant& plant, Count failed)
        : running(static_cast<std::size_t>(std::min(plant.active, plant.units - static_cast<int>(failed)))),
          standby(static_cast<std::size_t>(plant.units - static_cast<int>(failed)) - running),
          repairing(plant.repair ? static_cast<std::size_t>(std::min(plant.crews, static_cast<int>(failed))) : 0) {}

    std::size_t running;
    std::size_t standby;
    std::size_t repairing;
};

/// The plant is down while at least so many units are failed.
inline int fatal_failures(const Plant& plant) { return plant.units - plant.required + 1; }

/// Whether nothing more can happen to the plant, so that its shocks need not be drawn.
inline bool has_failed_for_good(const Plant& plant, int failed) { return failed == plant.units && !plant.repair; }

/// The probabilities that 0, 1, ... standbys fail to start, when they are called one by one until the vacancies are
/// filled or none is left. Last entries below 1e-290 are left out.
std::vector<double> false_starts(std::size_t vacancies, std::size_t standbys, double success);

}  // namespace standfast::detail
