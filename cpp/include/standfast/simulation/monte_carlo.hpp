// Settings of a simulation.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

namespace standfast {

/// The same seed and runs give the same bits on any number of threads. Variance reduction is applied automatically when
/// failures are rare.
struct MonteCarlo {
    /// From 1 to 1e15. Without it, the simulation goes on until it meets `rtol` or has spent two billion events.
    std::optional<std::uint64_t> runs = {};
    std::uint64_t seed = 0;
    /// From 1 to 1024. Without it, all cores, or as many as the environment variable STANDFAST_THREADS says.
    std::optional<unsigned> threads = {};
    /// Called now and then, on the calling thread, with the runs done and the runs planned so far.
    std::function<void(std::uint64_t done, std::uint64_t planned)> progress = {};
};

}  // namespace standfast
