// The functions behind vector_loops.hpp, for one instruction set. Nothing here branches on a random number.
// The rules of a plant are those of system/plant_rules.hpp, which says why they are written again here.
//
// Uniform variates come from xoshiro256++: Blackman and Vigna (2021), "Scrambled linear pseudorandom number
// generators". Normal ones follow Box and Muller (1958), "A note on the generation of random normal deviates".
#pragma once

#include "simulation/random/vector_loops.hpp"
#include "simulation/random/vectors.hpp"

namespace standfast::detail {
namespace {

constexpr double never = __builtin_huge_val();

inline Words rotate(Words x, int places) { return (x << places) | (x >> (64 - places)); }

/// Odd multiples of 2^-53 in (0, 1).
inline void draw_uniform(Generator& generator, double* out) {
    for (int first = 0; first < 8; first += width) {
        Words s[4];
        for (int k = 0; k < 4; ++k) s[k] = load<Words>(generator.state[k] + first);
        for (int i = first; i < block_size; i += 8) {
            const Words random = rotate(s[0] + s[3], 23) + s[0];
            store(out + i, from_words((random >> 12) | one_bits) - (1 - 0x1p-53));
            const Words carried = s[1] << 17;
            s[2] ^= s[0];
            s[3] ^= s[1];
            s[1] ^= s[2];
            s[0] ^= s[3];
            s[2] ^= carried;
            s[3] = rotate(s[3], 45);
        }
        for (int k = 0; k < 4; ++k) store(generator.state[k] + first, s[k]);
    }
}

/// Short passes over a block overlap better in the processor than one long chain for each variate.
template <class Function>
inline void pass(double* values, int count, Function function) {
    for (int i = 0; i < count; i += width) store(values + i, function(load(values + i)));
}

/// The first half of a block of uniforms gives the radii, and the second the angles.
inline void make_normal(double* values) {
    constexpr int half = block_size / 2;
    constexpr double pi = 3.14159265358979323846;
    pass(values, half, [](Vector u) { return -2 * log(u); });
    for (int i = 0; i < half; i += width) {
        const Vector radius = sqrt(load(values + i));
        const Vector turn = load(values + half + i) - 0.5;
        const Vector half_angle = (abs(turn) - 0.25) * pi;
        const Vector sine = sin(half_angle);
        const Vector across = radius * (1 - 2 * sine * sine);
        store(values + i, select(less(turn, all(0)), -across, across));
        store(values + half + i, 2 * radius * sine * cos(half_angle));
    }
}

inline void draw(Generator& generator, const Recipe& recipe, double* out) {
    const double offset = recipe.offset;
    const double scale = recipe.scale;
    const double power = recipe.power / ln2;
    const auto raise = [=](Vector x) { return offset + scale * exp2(power * x); };
    draw_uniform(generator, out);
    switch (recipe.base) {
        case Recipe::Base::normal:
            make_normal(out);
            [[fallthrough]];
        case Recipe::Base::uniform:
            return pass(out, block_size, [=](Vector x) { return offset + scale * x; });
        case Recipe::Base::exponential:
            return pass(out, block_size, [=](Vector u) { return offset - scale * log(u); });
        case Recipe::Base::weibull:
            pass(out, block_size, [](Vector u) { return -log(u); });
            pass(out, block_size, [](Vector e) { return log(e); });
            return pass(out, block_size, raise);
        case Recipe::Base::lognormal:
            make_normal(out);
            return pass(out, block_size, raise);
    }
}

/// From ascending clocks, drops the one in the first row for which `reached` holds, and sorts in `added`.
template <class Reached>
inline void exchange(double* clocks, int rows, int stride, Reached reached, Vector added) {
    Vector here = load(clocks);
    Vector carried = added;
    for (int row = 0; row < rows; ++row, clocks += stride) {
        const Vector below = row + 1 < rows ? load(clocks + stride) : all(never);
        store(clocks, min(select(reached(row), below, here), carried));
        if (row % 16 == 15 && bits(less(here, all(never))) == 0) return;  // only unused rows are left
        carried = max(select(reached(row), below, here), added);
        here = below;
    }
}

/// What happens next in a vector of plants: at most one of the four.
struct NextEvent {
    Vector now;
    Mask any;
    Mask repair;
    Mask failure;
    Mask standby_failure;
    Mask shock;
};

/// `plain` plants have no warm standbys, shocks or stuck switches.
template <bool plain>
inline NextEvent next_event(const PlantLanes& lanes, int at) {
    const Vector repair = load(lanes.repairing + at);
    const Vector failure = load(lanes.running + at);
    const Vector standby = plain ? all(never) : load(lanes.standby + at);
    Vector earliest = min(repair, failure);
    if constexpr (!plain) earliest = min(earliest, min(standby, load(lanes.shock + at)));
    const Vector latest =
        plain ? earliest * lanes.tie_factor : max(earliest, earliest * lanes.tie_factor);  // `doomed` is negative
    NextEvent next{};
    next.any = at_most(earliest, load(lanes.horizon + at));
    next.now = plain ? earliest : max(earliest, load(lanes.now + at));
    next.repair = next.any & at_most(repair, latest);
    Mask rest = next.any & ~next.repair;
    next.failure = plain ? rest : rest & at_most(failure, latest);
    if constexpr (!plain) {
        rest &= ~next.failure;
        next.standby_failure = rest & at_most(standby, latest);
        next.shock = rest & ~next.standby_failure;
    }
    return next;
}

/// The clock of a unit that starts on something now, in the lanes where one does.
inline Vector started(const NextEvent& next, Mask starts, const double*& durations) {
    return select(starts, next.now + take(durations, bits(starts)), all(never));
}

/// A standby that is called is picked at random from the `spares`; a repaired unit joins them if no slot is free.
inline void update_standbys(const PlantLanes& lanes, int at, const NextEvent& next, Vector spares, Mask called,
                            Supplies& supplies) {
    const Vector picked = select(called, spares * take(supplies.standby_draw, bits(called)), all(never));
    const Vector leaving = select(next.standby_failure, all(0), picked);
    const Vector joined = started(next, next.repair & at_most(all(0), spares), supplies.standby_life);
    exchange(lanes.standby + at, lanes.warm, group_size, [=](int row) { return less(leaving, all(row + 1)); }, joined);
}

/// A shock dooms every running unit, and the next steps fail them one by one.
inline void apply_shock(const PlantLanes& lanes, int at, const NextEvent& next, Vector failed, Supplies& supplies) {
    const Vector victims = select(next.shock, lanes.units - failed, all(0));
    for (int row = 0; row < lanes.active; ++row) {
        double* clocks = lanes.running + row * group_size + at;
        store(clocks, select(less(all(row), victims), all(doomed), load(clocks)));
    }
    const Vector again = started(next, next.shock, supplies.shock);
    store(lanes.shock + at, select(next.shock, again, load(lanes.shock + at)));
}

template <bool plain>
inline StepOutcome step_plants(const PlantLanes lanes, LaneSet live, Supplies& shared_supplies) {
    Supplies supplies = shared_supplies;  // copies that no store can alias stay in registers
    StepOutcome outcome{};
    for (int first = 0; first < lane_count; first += width) {
        if ((live >> first & whole_vector) == 0) continue;
        const int at = first / group_size * lanes.group_stride + first % group_size;
        const NextEvent next = next_event<plain>(lanes, at);
        const Vector failed = load(lanes.failed + at);
        const Vector spares = (lanes.units - lanes.active) - failed;  // below 0 while slots are free
        const Mask called = next.failure & less(all(0), spares);
        const Mask lost = next.failure | next.standby_failure;

        Mask stuck{};
        if (!plain && lanes.switch_success < 1) {
            stuck = called & less(all(lanes.switch_success), take(supplies.switch_draw, bits(called)));
        }
        Vector life = started(next, (called & ~stuck) | (next.repair & less(spares, all(0))), supplies.life);
        if constexpr (!plain) life = select(stuck, all(doomed), life);
        exchange(lanes.running + at, lanes.active, group_size, [&](int) { return next.failure; }, life);

        const Vector crews = all(lanes.crews);
        const Mask taken_on = (lost & less(failed, crews)) | (next.repair & less(crews, failed));
        const Vector repair = started(next, taken_on, supplies.repair);
        exchange(lanes.repairing + at, lanes.crews, group_size, [&](int) { return next.repair; }, repair);

        if (!plain && lanes.warm > 0) update_standbys(lanes, at, next, spares, called, supplies);
        if (!plain && lanes.shock_rate > 0) apply_shock(lanes, at, next, failed, supplies);

        const Vector after = select(lost, failed + 1, select(next.repair, failed - 1, failed));
        store(lanes.failed + at, after);
        store(lanes.now + at, next.now);
        const Mask settled = plain ? next.any : next.any & less(all(doomed), load(lanes.running + at));
        outcome.over |= LaneSet{bits(next.any) ^ whole_vector} << first;
        outcome.settled |= LaneSet{bits(settled)} << first;
        outcome.down |= LaneSet{bits(less(all(lanes.units - lanes.required), after))} << first;
    }
    shared_supplies = supplies;
    return outcome;
}

inline StepOutcome plant_step(const PlantLanes& lanes, LaneSet live, Supplies& supplies) {
    const bool plain = lanes.warm == 0 && lanes.shock_rate == 0 && lanes.switch_success == 1;
    return plain ? step_plants<true>(lanes, live, supplies) : step_plants<false>(lanes, live, supplies);
}

inline LaneSet pair_step(double* now, double* residual, double horizon, double tie_tolerance, LaneSet live,
                         Supplies& supplies) {
    const double* lives = supplies.life;
    const double* repairs = supplies.repair;
    LaneSet ended = 0;
    for (int first = 0; first < lane_count; first += width) {
        const unsigned wanted = live >> first & whole_vector;
        const Vector life = take(lives, wanted);
        const Vector repair = take(repairs, wanted);
        const Vector other = load(residual + first);
        const Vector gap = abs(life - other);
        const Vector later = load(now + first) + min(life, other) + min(gap, repair);
        store(now + first, later);
        store(residual + first, gap - repair);
        ended |= LaneSet{bits(less(gap + tie_tolerance * life, repair) | less(all(horizon), later))} << first;
    }
    supplies.life = lives;
    supplies.repair = repairs;
    return ended & live;
}

inline void pool_step(double* failures, int active, const double* lives) {
    const Mask always = less(all(0), all(1));
    for (int i = 0; i < block_size; i += width) {
        exchange(failures + i, active, block_size, [=](int) { return always; }, load(failures + i) + load(lives + i));
    }
}

consteval VectorLoops loops_named(const char* name) { return {name, draw, plant_step, pair_step, pool_step}; }

}  // namespace
}  // namespace standfast::detail
