"""The second simulator's token game: the documented rules of a `PetriNet`, one firing at a time.

Only the net's parameters are read. It must be bounded, and its expressions trusted, since they go to `eval`.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate
from random import Random
from typing import Any, NamedTuple

from numpy.random import Generator

from bench.second_system import Unsupported, draw
from standfast import Deterministic, Empirical

MOST_MARKINGS = 2000
TIE = 1e-11  # times this close, relative to their size, are one instant
Marking = tuple[int, ...]


class Rules(NamedTuple):
    """What can happen in a marking: the `instant` transitions to choose from, or else the clocks that run."""

    instant: list[int]
    summed_weights: list[float]
    speeds: list[tuple[int, float]]
    down: bool


class Game:
    """Transitions are numbered in the order in which tied clocks count. `markings` has all that can be reached."""

    def __init__(self, net: Any, random: Generator, longer_than: float | None = None) -> None:
        self.longer_than = longer_than  # if given, a failure counts only once its outage has lasted longer
        self.net, self.random, self.quick = net, random, Random(int(random.integers(2**31)))
        self.names = sorted(net.transitions, key=lambda name: -net.transitions[name].priority)
        self.transitions = [net.transitions[name] for name in self.names]
        self.delays = {k: self.draws(own.delay) for k, own in enumerate(self.transitions) if own.delay is not None}
        self.start: Marking = tuple(net.places.values())
        self.value, self.rules, self.fire = cache(self._value), cache(self._rules), cache(self._fire)
        self.reach = cache(self._reach)
        self.markings, self.events = self.reach(self.start), 0
        self.discrete = {k for k in self.delays if isinstance(self.transitions[k].delay, Deterministic | Empirical)}
        self.continuous = self.delays.keys() - self.discrete
        self.last_slip = 0.0  # the last time, in the last history, at which a delay with a density ended
        self.slips = Counter[int]()  # how often each such delay ended in it

    def draws(self, law: Any) -> Iterator[float]:
        while True:
            yield from draw(law, self.random, 2000).tolist()

    def _value(self, expression: str | float, marking: Marking) -> float:
        return float(eval(str(expression), dict(zip(self.net.places, marking, strict=True))))

    def sets(self, k: int, marking: Marking) -> int:
        """How many sets of tokens it could take, up to its servers."""
        own, tokens = self.transitions[k], dict(zip(self.net.places, marking, strict=True))
        sets: int = min((tokens[place] // count for place, count in own.takes.items() if count), default=1)
        return min(sets, own.servers or sets)

    def enabled(self, k: int, marking: Marking) -> int:
        sets = self.sets(k, marking)
        return sets if sets and self.value(self.transitions[k].when, marking) else 0

    def _rules(self, marking: Marking) -> Rules:
        ready = {k: own for k, own in enumerate(self.transitions) if self.enabled(k, marking)}
        if priorities := [own.priority for own in ready.values() if own.delay is None]:
            first = [k for k, own in ready.items() if own.delay is None and own.priority == max(priorities)]
            return Rules(first, [*accumulate(self.value(ready[k].weight, marking) for k in first)], [], False)
        speeds = [(k, self.value(own.speed, marking)) for k, own in ready.items()]
        return Rules([], [], speeds, not self.value(self.net.up, marking))

    def _fire(self, k: int, marking: Marking) -> tuple[Marking, list[tuple[int, int, int]]]:
        """The next marking; and each transition whose clocks change, with the most that it keeps and what it needs."""
        own, places = self.transitions[k], self.net.places
        between = tuple(count - own.takes.get(place, 0) for place, count in zip(places, marking, strict=True))
        after = tuple(count + own.gives.get(place, 0) for place, count in zip(places, between, strict=True))
        changes = []
        for j in self.delays:
            needed = self.enabled(j, after)
            kept = min(self.sets(j, between), needed)
            if j == k or not self.enabled(j, marking) == kept == needed:
                changes.append((j, kept, needed))
        return after, changes

    def _reach(self, marking: Marking) -> frozenset[Marking]:
        """The markings that could follow, if any running clock could be the first."""
        found, waiting = {marking}, [marking]
        while waiting:
            rules = self.rules(marking := waiting.pop())
            new = {self.fire(k, marking)[0] for k in rules.instant or [k for k, speed in rules.speeds if speed]} - found
            found |= new
            waiting += new
            if len(found) > MOST_MARKINGS:
                raise Unsupported("too many markings")
        return frozenset(found)

    def stays(self, most_events: int) -> Iterator[tuple[Marking, float, float, list[int]]]:
        """One history: each marking in which time passes, from when until when, and the firings that led to it."""
        marking, now, fired = self.start, 0.0, list[int]()
        self.last_slip = 0.0
        self.slips.clear()
        clocks = {k: [next(delays) for _ in range(self.enabled(k, marking))] for k, delays in self.delays.items()}
        for _ in range(most_events):
            rules = self.rules(marking)
            if rules.instant:
                (first,) = self.quick.choices(rules.instant, cum_weights=rules.summed_weights)
            else:
                first, wait = -1, math.inf
                for k, speed in rules.speeds:
                    own = min(clocks[k]) / speed if speed else math.inf
                    if own < wait - TIE * (now + own):
                        first, wait = k, own
                if wait > TIE * now:
                    yield marking, now, now + wait, fired
                    now, fired = now + wait, []
                    for k, speed in rules.speeds:
                        clocks[k] = [left - speed * wait for left in clocks[k]]
                clocks[first].remove(min(clocks[first]))
            self.events += 1
            if first in self.continuous:
                self.last_slip = now
                self.slips[first] += 1
            fired.append(first)
            marking, changes = self.fire(first, marking)
            for k, kept, needed in changes:
                while len(clocks[k]) > kept:
                    clocks[k].pop(self.quick.randrange(len(clocks[k])))
                while len(clocks[k]) < needed:
                    clocks[k].append(next(self.delays[k]))
        raise Unsupported("the histories are too long")

    def lifetime(self, horizon: float, most_events: int) -> float:
        """The first time at which the net is down; infinite beyond the horizon."""
        for marking, start, end, _ in self.stays(most_events):
            if self.rules(marking).down:
                return start
            if end >= horizon * (1 + TIE):
                break
        return math.inf

    def observe(
        self, level: Callable[[Marking], float], counted: str | None, times: list[float], most_events: int
    ) -> list[tuple[float, float, float, Marking]]:
        """At rising times: the level, its integral, a transition's firings or else the failures, and the marking."""
        seen: list[tuple[float, float, float, Marking]] = []
        area, count, was_down, long_at = 0.0, 0, False, math.inf
        k = self.names.index(counted) if counted else None
        for marking, start, end, fired in self.stays(most_events):
            height, down = level(marking), self.rules(marking).down
            if self.longer_than is not None:
                long_at = (start + self.longer_than) * (1 + TIE) if down > was_down else long_at
                count += down and start <= long_at < end
            elif start > 0:
                count += down > was_down if k is None else fired.count(k)
            while (t := times[len(seen)]) * (1 + TIE) < end:
                seen.append((height, area + height * (t - start), count, marking))
                if len(seen) == len(times):
                    return seen
            area, was_down = area + height * (end - start), down
        raise AssertionError("a history has no end")
