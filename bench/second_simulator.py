"""A second simulator of plants, diagrams and nets, written from the documented rules. It shares no code with standfast.

It has no variance reduction, so it sees only failures that are frequent. Its effort is counted in events, not timed.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator

import standfast as sf
from bench.accuracy_criteria import NEAR_ONE, SECOND_SIMULATOR, exceeds
from bench.second_histories import Histories, just_after
from bench.second_net import Game, Marking
from bench.second_plant import Plant, Seen, is_maintained
from bench.second_system import System, Unsupported, outline

EVENTS = 800_000  # about half a second, for errors of about 1%
FIRINGS_COST = 8  # a firing of a net counts as this many events
PLANT_COST = 12  # and an event of a maintained plant as this many
FLOW_COST = 24  # or this many, if it has capacities
PILOT_HISTORIES, PILOT_STEPS = 32, 1500
FEWEST_HISTORIES, MOST_HISTORIES = 200, 100_000
FEWEST_OUTAGES = 100  # histories with an outage, for a ratio of two means to be nearly normal
UNSEEN = 6
"""A kind of history that would occur 3 × UNSEEN times on average is absent from a sample with probability 2e-8."""
WARM_UPS = 5  # the length of a history for the long run, of which the first is discarded
PLANT_PILOTS, WINDOWS = 4, 10  # of a maintained plant: histories that size the warm-up, and samples from one history
# Of a law, the largest squared coefficient of variation at which a sample is trusted to show its tail.
WIDEST_FOR_A_MEAN, WIDEST_FOR_THE_LONG_RUN = 10, 3

LIFETIME = ("mttf", "lifetime_std", "reliability", "unreliability")
TRANSIENT = ("availability", "unavailability", "mean_availability", "mean_unavailability", "expected_failures")
LONG_RUN = ("steady_availability", "steady_unavailability", "failure_frequency", "mean_up_time", "mean_down_time")
NET_TRANSIENT, NET_LONG_RUN = ("transient_mean", "expected_firings"), ("steady_mean", "steady_firing_rate")
OF_PLANTS = ("cost_rate", "production_loss", "production_availability", "capacity_distribution")
"""Without a time they are of the long run. Of a `capacity_distribution`, only the loss that it implies is given."""
EXCEEDANCE = "downtime_exceedance"


def lifetimes(system: System, histories: Histories, horizon: float) -> np.ndarray:
    """The times of the first failure; infinite beyond the horizon."""
    for bit, chance in system.fixed.items():
        histories.down_blocks |= bit * (histories.random.random(histories.count) < chance)
    ends, h = np.full(histories.count, np.inf), np.arange(histories.count)
    while h.size:
        down = system.down[histories.down_blocks[h]]
        ends[h[down]] = histories.now[h[down]]
        u, clock = histories.next_events(h)
        going = ~down & (clock < just_after(horizon))
        h = h[going]
        histories.step(h, u[going])
    return ends


def observe(chance_down: np.ndarray, histories: Histories, times: np.ndarray) -> np.ndarray:
    """Of each history at each time: whether it is down, its downtime so far, and its failures so far.

    Blocks that never change are averaged out in `chance_down`. An event changes one other block, and structures are
    monotone, so a rise of that chance is the chance that the event is a system failure.
    """
    times, positions = np.unique(times, return_inverse=True)
    limits = np.append(just_after(times), np.inf)
    seen = np.zeros((3, histories.count, times.size))
    h, reached = np.arange(histories.count), np.zeros(histories.count, int)
    down, downtime, failures = chance_down[histories.down_blocks], np.zeros(h.size), np.zeros(h.size)
    while h.size:
        u, clock = histories.next_events(h)
        while (due := h[clock > limits[reached[h]]]).size:
            since = times[reached[due]] - histories.now[due]
            seen[:, due, reached[due]] = down[due], downtime[due] + down[due] * since, failures[due]
            reached[due] += 1
        going = reached[h] < times.size
        h = h[going]
        before, was_down = histories.now[h], down[h]
        histories.step(h, u[going])
        down[h] = chance_down[histories.down_blocks[h]]
        downtime[h] += was_down * (histories.now[h] - before)
        failures[h] += np.maximum(down[h] - was_down, 0)
    return seen[:, :, positions]


def widest(system: System) -> float:
    laws = [law for group in system.groups for law in (group.life, group.repair, group.standby_life)]
    return max(outline(law).variation for law in laws)


def warm_up(system: System) -> float:
    """A time by which the start is forgotten, and which is a whole number of every test interval.

    Lives of squared coefficient of variation c stay in step as exp(-2π²cn) after n cycles; wide ones need about 8c.
    """
    repaired = [group for group in system.groups if group.repair is not None]
    if not repaired or any(isinstance(group.life, sf.Deterministic | sf.Empirical) for group in repaired):
        raise Unsupported("nothing is repaired, or units may stay in step")
    longest, period = 0.0, Fraction(0)
    for group in repaired:
        life, variation, _ = outline(group.life)
        work = sum(other.units * outline(other.repair).mean for other in repaired if other.pool == group.pool)
        cycle = life * group.units / group.active + work / system.crews[group.pool] + group.test_interval
        longest = max(longest, group.first_test + cycle * max(8, 8 * widest(system), 0.5 / variation))
        if interval := Fraction(str(group.test_interval)):
            period = period * (period / interval).denominator if period else interval
    return math.ceil(longest / period) * float(period) if period else longest


def longest_outage(system: System) -> float:
    """About the most downtime that one failure of a repaired unit adds: the wait for a test, and a long repair."""
    return max(max(group.first_test, group.test_interval) + outline(group.repair).longest for group in system.groups)


def mean_of(samples: np.ndarray, largest: np.ndarray | float = 0) -> tuple[np.ndarray, np.ndarray]:
    """The mean over histories, and the half-width of a 95% interval, of which three times is all but sure to hold.

    The second term is that of Bernstein's inequality, for rare contributions as large as the largest seen, or as
    `largest`. A sample without scatter, whose contributions have no known bound, has an infinite error.
    """
    count, mean = len(samples), samples.mean(axis=0)
    size = np.maximum(np.abs(samples - mean).max(axis=0), largest)
    error = 1.96 * samples.std(axis=0) / math.sqrt(count) + UNSEEN * size / count
    return mean, np.where(size > 1e-9 * np.abs(mean), error, np.inf)


def ratio_of(above: np.ndarray, below: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ratio of two means, by the delta method."""
    if min(np.count_nonzero(above), np.count_nonzero(below)) < FEWEST_OUTAGES:
        raise Unsupported("too few outages")
    ratio = above.mean() / below.mean()
    return mean_of(ratio + (above - ratio * below) / below.mean())


def check_measure(measure: str, variation: float, own: tuple[str, ...] = ()) -> None:
    """`variation` is that of the widest law, and `own` has the model's measures besides the common ones."""
    if measure not in (*LIFETIME, *TRANSIENT, *LONG_RUN, EXCEEDANCE, *own):
        raise Unsupported(measure)
    if measure == "mttf" and variation > WIDEST_FOR_A_MEAN:
        raise Unsupported("a law is too wide for a mean")
    if measure in ("lifetime_std", *LONG_RUN, *NET_LONG_RUN) and variation > WIDEST_FOR_THE_LONG_RUN:
        raise Unsupported("a law is too wide for a variance or the long run")


def of_lifetimes(ends: np.ndarray, measure: str, times: np.ndarray) -> tuple[Any, Any]:
    if measure == "mttf":
        return mean_of(ends)
    if measure == "lifetime_std":
        variance, error = mean_of((ends - ends.mean()) ** 2)
        return np.sqrt(variance), error / np.sqrt(variance) / 2 if variance else np.inf
    return mean_of(1.0 * (ends[:, None] <= just_after(times)), largest=1)


def of_periods(downtime: np.ndarray, times: np.ndarray, limits: np.ndarray) -> tuple[Any, Any]:
    """From each history's downtime so far. `times` has the starts of the periods, and then their ends."""
    before, after = np.split(downtime, 2, axis=1)
    return mean_of(1.0 * exceeds(after - before, limits, times[limits.size :]), largest=1)


def of_long_run(level: np.ndarray, frequency: np.ndarray, measure: str, length: float, most: float) -> tuple[Any, Any]:
    """From each history's means over a time of that length. One rare event adds at most about `most` to a level."""
    if measure.startswith("mean"):
        return ratio_of(level if measure == "mean_down_time" else 1 - level, frequency)
    if measure in ("failure_frequency", "steady_firing_rate"):
        return mean_of(frequency, largest=1 / length)
    return mean_of(level, largest=most)


def of_net(
    game: Game, measure: str, term: str | None, times: np.ndarray, limits: np.ndarray, firings: int
) -> tuple[Any, Any]:
    laws = [outline(own.delay) for own in game.transitions]
    # The tail of a mixture is exponential, however wide it is.
    tailed = [outline(own.delay) for own in game.transitions if not isinstance(own.delay, sf.ExponentialMixture)]
    check_measure(measure, max((law.variation for law in tailed), default=0), NET_TRANSIENT + NET_LONG_RUN)

    def sample(history: Callable[[int], Any]) -> list[Any]:
        """As many histories as the firings pay for, going by a pilot run."""
        before = game.events
        for _ in range(PILOT_HISTORIES):
            history(10 * PILOT_STEPS)
        each = (game.events - before) / PILOT_HISTORIES + 3  # the start draws every clock
        if each * FEWEST_HISTORIES > 3 * firings:
            raise Unsupported("the histories are too long")
        return [history(firings) for _ in range(max(int(firings / each), FEWEST_HISTORIES))]

    if measure in LIFETIME:
        downs = {marking for marking in game.markings if game.rules(marking).down}
        if np.isinf(times.max()) and not all(game.reach(marking) & downs for marking in game.markings):
            raise Unsupported("the system may last for ever")
        ends = np.array(sample(lambda most: game.lifetime(float(times.max()), most)))
        return of_lifetimes(ends, measure, times)

    @cache
    def level(marking: Marking) -> float:
        return game.value(term, marking) if term and measure.endswith("_mean") else game.rules(marking).down

    counted = term if "firing" in measure else None
    span = np.ptp([1.0 * level(marking) for marking in game.markings if not game.rules(marking).instant])
    if measure in (*TRANSIENT, *NET_TRANSIENT, EXCEEDANCE):
        rising, positions = np.unique(times, return_inverse=True)
        seen = sample(lambda most: [at[:3] for at in game.observe(level, counted, rising.tolist(), most)])
        height, area, count = np.array(seen, float)[:, positions].transpose(2, 0, 1)
        if measure == EXCEEDANCE:
            return of_periods(area, times, limits)
        if measure.startswith("expected"):
            return mean_of(count, largest=1)
        return mean_of(area / times if measure.startswith("mean") else height, largest=span)

    slowest = min((speed for marking in game.markings for _, speed in game.rules(marking).speeds if speed), default=1)
    cycle = float(sum(law.mean for law in laws) / min(slowest, 1))
    warm = cycle * max(8, *(8 * law.variation for law in laws))
    length, settled, since_slip = (WARM_UPS - 1) * warm, set[Marking](), list[float]()
    variances = {k: game.transitions[k].delay.var() for k in game.continuous}
    slip_variances = list[float]()  # of the delays with a density that end in a warm-up

    def window(most: int) -> np.ndarray:
        """It opens at a random time, since timers may stay in step."""
        start = warm * (1 + game.quick.random())
        first, last = game.observe(level, counted, [start, start + length], most)
        settled.add(first[3])
        since_slip.append(start + length - game.last_slip)
        slip_variances.append(sum(count * variances[k] for k, count in game.slips.items()) * warm / (start + length))
        return np.subtract(last[1:3], first[1:3]) / length

    mean, frequency = np.transpose(sample(window))
    # Fixed timers keep their lags until a delay with a density ends, which a warm-up must therefore see often,
    # and with enough scatter to shift them by half their length.
    if game.discrete and game.continuous:
        shift = max(laws[k].mean for k in game.discrete) / 2
        if np.quantile(since_slip, 0.95) > warm / 2 or np.mean(slip_variances) < shift**2:
            raise Unsupported("timers may stay in step for longer than the warm-up")
    if not all(marking in game.reach(later) for marking in settled for later in game.reach(marking)):
        raise Unsupported("some histories have not settled")
    longest = max(law.longest for law in laws) / slowest
    return of_long_run(mean, frequency, measure, length, span * min(longest / length, 1))


def of_system(
    system: System, measure: str, times: np.ndarray, limits: np.ndarray, random: Generator, events: int
) -> tuple[Any, Any]:
    check_measure(measure, widest(system))
    if measure in ("mttf", "lifetime_std") and not system.down[sum(group.bit for group in system.groups)]:
        raise Unsupported("the system may last for ever")

    def sized(pilot: Callable[[Histories], Any], longer: int = 1) -> Histories:
        """As many histories as the events pay for, if each is `longer` times as long as those of the pilot run."""
        pilot(trial := Histories(system, PILOT_HISTORIES, random, PILOT_STEPS))
        each = longer * trial.events / PILOT_HISTORIES + trial.clock.shape[1] / 4  # the start draws every clock
        count = int(np.clip(events / each, FEWEST_HISTORIES, MOST_HISTORIES))
        return Histories(system, count, random, 10 * PILOT_STEPS)

    if measure in LIFETIME:
        ends = lifetimes(system, sized(lambda trial: lifetimes(system, trial, times.max())), times.max())
        return of_lifetimes(ends, measure, times)
    if measure == EXCEEDANCE and system.fixed:
        raise Unsupported("blocks that never change are averaged out of the downtime")
    if measure in (*TRANSIENT, EXCEEDANCE):
        table = system.chance_down(system.fixed)
        down, downtime, failures = observe(table, sized(lambda trial: observe(table, trial, times)), times)
        if measure == EXCEEDANCE:
            return of_periods(downtime, times, limits)
        if measure == "expected_failures":
            return mean_of(failures, largest=1)
        if measure.startswith("mean"):
            repaired = all(group.repair is not None for group in system.groups)
            return mean_of(downtime / times, np.minimum(longest_outage(system) / times, 1) if repaired else 1)
        return mean_of(down, largest=1)
    table = system.chance_down(system.fixed | {group.bit: 1 for group in system.groups if group.repair is None})
    window = warm_up(system) * np.array([1, WARM_UPS])
    seen = observe(table, sized(lambda trial: observe(table, trial, window[:1]), WARM_UPS), window)
    length = window[1] - window[0]
    down, frequency = (seen[1:, :, 1] - seen[1:, :, 0]) / length
    return of_long_run(down, frequency, measure, length, min(longest_outage(system) / length, 1))


def plant_warm_up(plant: Plant, variation: float) -> float:
    """A time in which every unit is renewed so often that its start is forgotten, going by pilot runs.

    Renewals at an age limit do not count, since they keep units in step.
    """
    models = [unit.model for unit in plant.units]
    if any(model.repair is None or isinstance(model.life, sf.Deterministic | sf.Empirical) for model in models):
        raise Unsupported("a unit is not repaired, or units may stay in step")
    needed = np.array([max(5, 5 * variation, 0.5 / outline(model.life).variation) for model in models])
    warm = float(max(outline(model.life).mean for model in models))
    while True:
        before = np.array([unit.fresh_starts for unit in plant.units])
        for _ in range(PLANT_PILOTS):
            plant.observe([warm])
        share = np.min(([unit.fresh_starts for unit in plant.units] - before) / needed) / PLANT_PILOTS
        if share >= 1:
            return warm
        warm *= 1.15 / max(share, 0.2)


def of_plant(
    plant: Plant, measure: str, times: np.ndarray, limits: np.ndarray, downtime_cost: float, events: int
) -> tuple[Any, Any]:
    variation = max(outline(law).variation for law in plant.laws)
    long_run = measure in LONG_RUN or (measure in OF_PLANTS and np.isinf(times[0]))
    check_measure("steady_unavailability" if long_run else measure, variation, OF_PLANTS)

    def sample(history: Callable[[], Any], fewest: int) -> np.ndarray:
        """As many histories as the events pay for, going by a pilot run."""
        before, pilots = plant.events, fewest // 8
        plant.most_events = before + 3 * events / 8
        for _ in range(pilots):
            history()
        count, plant.most_events = int(events * pilots / (plant.events - before)), plant.events + 10 * events
        return np.array([history() for _ in range(max(count, fewest))], float)

    if measure in LIFETIME:
        return of_lifetimes(sample(lambda: plant.lifetime(times.max()), FEWEST_HISTORIES), measure, times)
    dearest = max(max(unit.model.repair_cost, unit.work.cost if unit.work else 0) for unit in plant.units)
    if not long_run:
        rising, positions = np.unique(times, return_inverse=True)
        histories = sample(lambda: plant.observe(rising.tolist()), FEWEST_HISTORIES)
        seen = Seen(*histories[:, positions].transpose(2, 0, 1))
        if measure == EXCEEDANCE:
            return of_periods(seen.downtime, times, limits)
        if measure == "cost_rate":
            return mean_of((seen.cost + downtime_cost * seen.lost) / times, dearest / times + downtime_cost)
        if measure in OF_PLANTS:
            return mean_of(seen.lost / times if measure.startswith("production") else seen.shortfall, largest=1)
        if measure == "expected_failures":
            return mean_of(seen.failures, largest=1)
        return mean_of(seen.downtime / times if measure.startswith("mean") else seen.down, largest=1)

    plant.most_events = events / 2
    warm = plant_warm_up(plant, variation)

    def windows() -> np.ndarray:
        """They open at a random time, because of the dates. Each is so long that they are all but independent."""
        edges = warm * (1 + plant.random.random() + np.arange(WINDOWS + 1))
        return np.diff(plant.observe(edges.tolist()), axis=0) / warm

    rates = Seen(*np.concatenate(sample(windows, FEWEST_HISTORIES // WINDOWS)).T)
    if measure == "cost_rate":
        return mean_of(rates.cost + downtime_cost * rates.lost, dearest / warm)
    level = rates.lost if measure in OF_PLANTS else rates.downtime
    if measure.startswith(("steady", *OF_PLANTS)) and np.count_nonzero(level) < FEWEST_OUTAGES:
        raise Unsupported("too few outages")
    failures = rates.failures if plant.longer_than is None else rates.long_failures
    return of_long_run(level, rates.outages if measure.startswith("mean") else failures, measure, warm, 0)


def simulate(
    model: Any,
    measure: str,
    t: Any = None,
    *,
    term: str | None = None,
    downtime_cost: float = 0,
    longer_than: float | None = None,
    duration: Any = None,
    limit: Any = (),
    seed: int = 0,
    events: int = EVENTS,
) -> sf.Estimate:
    """The measure, from about that many events. Raises `Unsupported` where it cannot be had.

    `term` is the expression or the transition that a net's own measure asks about.
    """
    random, times = np.random.default_rng(seed), np.ravel(np.inf if t is None else t).astype(float)
    if measure == EXCEEDANCE:
        t, duration, limit = np.broadcast_arrays(t, duration, limit)
        times = np.ravel([t, t + duration]).astype(float)
    limits = np.ravel(limit)
    if isinstance(model, sf.PetriNet):
        value, error = of_net(Game(model, random, longer_than), measure, term, times, limits, events // FIRINGS_COST)
    elif is_maintained(model) or measure in OF_PLANTS or longer_than is not None:
        plant = Plant(model, random, longer_than)
        events //= FLOW_COST if plant.top.capacities else PLANT_COST
        value, error = of_plant(plant, measure, times, limits, downtime_cost, events)
    else:
        value, error = of_system(System(model), measure, times, limits, random, events)
    if measure in NEAR_ONE:
        value = 1 - value
    value, error = np.reshape(value, np.shape(t)), np.reshape(error, np.shape(t))
    return sf.Estimate(value, error, (value - error, value + error), SECOND_SIMULATOR)
