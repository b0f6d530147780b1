"""The structures of the second simulator's plants: when each is up, and which of its parts run."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

TICKS = 1e9  # in a unit of time

WORK_ENDS, DELIVERY, FAILURE, TEST, BUFFER_ENDS, WORK_IS_DUE, WORK_STARTS, LAST = range(8)
"""The order of events at one instant."""

WORKING, HIDDEN, FAILED, PLANNED = 1, 2, 4, 8
"""The states of a unit. A view is the set of states that count as up."""
REAL, KNOWN, EXCUSED = WORKING, WORKING | HIDDEN, WORKING | PLANNED


def ticks(time: float) -> float:
    return float(np.rint(time * TICKS))


@dataclass(eq=False)
class Outages:
    """Of the system or of a buffer's part. `failure` tells whether the latest outage has become a failure.

    `long_failures` counts the failures whose outage has lasted longer than a limit, and `long` tells if the latest has.
    """

    began: float = 0
    ended: float = -math.inf
    down: bool = False
    failure: bool = False
    count: int = 0
    failures: int = 0
    long: bool = False
    long_failures: int = 0

    def follow(self, part: "Part", now: float, by_failure: bool) -> None:
        if part.up(REAL):
            if self.down:
                self.down, self.ended = False, now
            return
        begins = not self.down and now > self.ended
        if begins:
            self.count, self.began, self.failure, self.long = self.count + 1, now, False, False
        if not self.failure and ((by_failure and not self.down) or not part.up(EXCUSED)):
            self.failures, self.failure = self.failures + 1, True
        self.down = True

    def measure(self, now: float, limit: float) -> None:
        if self.failure and not self.long and (now if self.down else self.ended) - self.began > limit:
            self.long_failures, self.long = self.long_failures + 1, True


class Part:
    model: Any
    parts: list["Part"]

    def up(self, view: int) -> bool:
        raise NotImplementedError

    def switch(self, runs: bool, trial: bool = False) -> None:
        """A standby starts or stops it. A call has a `trial`."""
        for part in self.parts:
            part.switch(runs, trial)


class Vote(Part):
    def __init__(self, needed: int, parts: list[Part]) -> None:
        self.needed, self.parts = needed, parts

    def up(self, view: int) -> bool:
        return sum([part.up(view) for part in self.parts]) >= self.needed


class Network(Part):
    """`cuts` has the minimal sets of parts without which no path is left."""

    def __init__(self, arrows: tuple[tuple[str, str], ...], parts: dict[str, Part]) -> None:
        def separates(cut: set[str]) -> bool:
            reached = {"in"}
            for _ in arrows:
                reached |= {target for source, target in arrows if source in reached} - cut
            return "out" not in reached

        cuts = list[set[str]]()
        for size in range(len(parts) + 1):
            cuts += [
                cut
                for cut in map(set, combinations(parts, size))
                if separates(cut) and not any(map(cut.issuperset, cuts))
            ]
        self.parts, self.cuts = [*parts.values()], [[parts[name] for name in sorted(cut)] for cut in cuts]

    def up(self, view: int) -> bool:
        return all(any(part.up(view) for part in cut) for cut in self.cuts)


class Standby(Part):
    """`running` has the parts that hold a place, and `out` those that were known to be down when it last looked."""

    def __init__(self, needed: int, parts: list[Part], revert: bool) -> None:
        self.needed, self.parts, self.revert = needed, parts, revert

    def reset(self) -> None:
        self.runs, self.running, self.out = False, list[Part](), list[Part]()

    def up(self, view: int) -> bool:
        """A part that is down gives up its place, unless its failure is hidden. A call would find a hidden failure."""
        if_called = view & ~HIDDEN if self.runs else view
        up = [part for part in self.parts if part.up(view if part in self.running else if_called)]
        return len(up) >= self.needed and all(part in up or not part.up(view | HIDDEN) for part in self.running)

    def would_run(self) -> list[Part]:
        """Those that run; and in the place of any that has just stopped, those that a call would start."""
        kept = [part for part in self.running if part.up(KNOWN)]
        return [*kept, *(part for part in self.parts if part not in self.running and part.up(REAL))][: self.needed]

    def switch(self, runs: bool, trial: bool = False) -> None:
        for part in self.running:
            part.switch(False)
        self.runs, self.running = runs, []
        self.fill(trial)

    def fill(self, trial: bool) -> None:
        for part in self.parts:
            if self.runs and len(self.running) < self.needed and part not in self.running and part.up(KNOWN):
                part.switch(True, trial)
                if part.up(KNOWN):
                    self.running.append(part)
                else:
                    part.switch(False)
        self.out = [part for part in self.parts if not part.up(KNOWN)]

    def settle(self) -> None:
        was_out, self.out = self.out, [part for part in self.parts if not part.up(KNOWN)]
        if not self.runs or was_out == self.out:
            return
        for part in self.parts:
            if part in self.out and part in self.running:
                self.stop(part)
            elif part in was_out and part not in self.out:
                if self.revert and len(self.running) == self.needed:
                    self.stop(max(part, *self.running, key=self.parts.index))
                if len(self.running) < self.needed:
                    self.running.append(part)
                    part.switch(True)
        self.fill(trial=True)

    def stop(self, part: Part) -> None:
        if part in self.running:
            self.running.remove(part)
            part.switch(False)


class Group(Standby):
    """A `RedundantSystem`, which may be up with fewer units than it would run."""

    def up(self, view: int) -> bool:
        return sum([part.up(view) for part in self.parts]) >= self.model.required


class Buffer(Part):
    def __init__(self, plant: Any, part: Part, holds: float) -> None:
        self.plant, self.parts, self.holds, self.rank = plant, [part], ticks(holds), len(plant.followers)

    def reset(self) -> None:
        self.outages, self.empty, self.version = Outages(), False, 0

    def up(self, view: int) -> bool:
        return not self.empty or self.parts[0].up(view)

    def switch(self, runs: bool, trial: bool = False) -> None:
        super().switch(runs, trial)
        self.settle()

    def settle(self) -> None:
        outages, plant = self.outages, self.plant
        was_down, outages.ended = outages.down, -math.inf  # it is full again even if its part is up for no time
        outages.follow(self.parts[0], plant.now, plant.by_failure)
        if outages.down != was_down:
            self.empty, self.version = False, self.version + 1
            if outages.down:
                plant.at(plant.now + self.holds, BUFFER_ENDS, self, self.end, self.version)

    def end(self) -> None:
        self.empty, self.plant.by_failure = True, self.outages.failure
