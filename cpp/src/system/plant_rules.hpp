// The counts behind the rules of a plant, which are in process/plant_mode.cpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "system/mechanics.hpp"

namespace standfast::detail {

/// How many units run, wait in standby and are being repaired given the number of failed ones.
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

/// The plant is down while at least this many units are failed.
inline int fatal_failures(const Plant& plant) { return plant.units - plant.required + 1; }

/// The probabilities that 0, 1, ... standbys fail to start, when they are called one by one until the vacancies are
/// filled or none is left. Last entries below 1e-290 are left out.
std::vector<double> false_starts(std::size_t vacancies, std::size_t standbys, double success);

}  // namespace standfast::detail
