// Settings of a simulation.
#pragma once

#include <cstdint>
#include <optional>

namespace standfast {

struct MonteCarlo {
    std::optional<std::uint64_t> runs = {};
    std::uint64_t seed = 0;
    std::optional<unsigned> threads = {};
};

}  // namespace standfast
