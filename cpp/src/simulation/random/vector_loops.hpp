// The simulator's inner loops, compiled once per instruction set and chosen at run time.
//
// Every level does the same IEEE operations on the same logical lanes, so all give the same bits. This header holds
// plain data only: an inline function here would be compiled with wide instructions too, and the linker might keep that
// copy for everyone.
#pragma once

#include <cstdint>

namespace standfast::detail {

inline constexpr int block_size = 512;  ///< variates drawn at a time
inline constexpr int lane_count = 64;   ///< histories advanced at a time
inline constexpr int group_size = 8;    ///< lanes in the widest vector
using LaneSet = std::uint64_t;          ///< one bit per lane

/// Eight xoshiro256++ generators side by side.
struct Generator {
    alignas(64) std::uint64_t state[4][8];
};

/// A variate is offset + scale * base, where the base is U in (0, 1), E = -log U, E^power, normal Z, or exp(power Z).
struct Recipe {
    enum class Base : std::uint8_t { uniform, exponential, weibull, normal, lognormal };
    Base base = Base::uniform;
    double offset = 0;
    double scale = 1;
    double power = 1;
};

/// The clock of a unit that fails within the current instant, by a shock or a stuck switch. It is before any time, so
/// the whole cascade is over before a repair can end.
inline constexpr double doomed = -1;

/// Histories of a Plant. The units are alike, so only their clocks are kept: the times at which they expire,
/// ascending down some rows, with infinity in the rows not in use. A row holds one group of lanes, and all the rows of
/// a group lie together; the pointers are those of the first group.
struct PlantLanes {
    int units;
    int required;
    int active;
    int crews;  ///< 0 without repair
    int warm;   ///< rows of `standby`; 0 if the standbys are cold
    int group_stride;
    double switch_success;
    double shock_rate;
    double tie_factor;  ///< clocks up to this multiple of the earliest expire at the same instant
    double* now;
    double* horizon;
    double* failed;
    double* shock;
    double* running;
    double* repairing;
    double* standby;
};

/// Where the next variates are. A step takes at most `lane_count` from each, in the order of the lanes, and moves on.
struct Supplies {
    const double* life;
    const double* repair;
    const double* standby_life;
    const double* shock;
    const double* switch_draw;
    const double* standby_draw;
};

struct StepOutcome {
    LaneSet over;     ///< nothing more happens up to the horizon
    LaneSet settled;  ///< an event happened, and its cascade is complete
    LaneSet down;
};

struct VectorLoops {
    const char* name;
    /// Writes `block_size` variates.
    void (*draw)(Generator& generator, const Recipe& recipe, double* out);
    /// One event in each `live` lane.
    StepOutcome (*plant_step)(const PlantLanes& lanes, LaneSet live, Supplies& supplies);
    /// One failure and its repair in each `live` lane of a parallel pair, in which one unit is new and the other has
    /// `residual` left. Returns the lanes that failed or passed the horizon.
    LaneSet (*pair_step)(double* now, double* residual, double horizon, double tie_tolerance, LaneSet live,
                         Supplies& supplies);
    /// In a block of pools, puts a unit in place of the first of the `active` rows of ascending failure times.
    void (*pool_step)(double* failures, int active, const double* lives);
};

extern const VectorLoops baseline_loops;
extern const VectorLoops avx2_loops;    ///< without a name if the compiler could not build them
extern const VectorLoops avx512_loops;  ///< likewise

/// The widest that this processor runs and the environment variable STANDFAST_SIMD allows.
const VectorLoops& best_vector_loops();

}  // namespace standfast::detail
