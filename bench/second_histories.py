"""The event loop of the second simulator: the rules of docs/redundant-system.md, docs/block-diagrams.md and the
conventions of docs/simulation.md, for many histories at once.

Each unit has a place and one clock. Throughout, `h` is an array of histories, and `u` has a unit for each of them.
"""

import numpy as np
from numpy.random import Generator

from bench.second_system import System, Unsupported, draw

# The places of a unit, in the order in which their clocks count at one instant. SHOCKS marks a group's shock clock.
IN_REPAIR, RUNNING, STANDBY, SHOCKS, HIDDEN, QUEUED = range(6)
# A clock is stored late by this share of its time for each step in that order, which is more than sums of times round.
TIE = 1e-12


def just_after(t: np.ndarray | float) -> np.ndarray | float:
    """On the scale of stored clocks: after the failures and repairs at `t`, and before a test."""
    return t * (1 + (HIDDEN - 0.5) * TIE)


class Histories:
    """Histories of one system, whose units all start new. `down_blocks` has each one's failed blocks as a bit mask."""

    def __init__(self, system: System, count: int, random: Generator, most_steps: int) -> None:
        self.groups, self.random, self.count = system.groups, random, count
        self.steps_left, self.events, self.tickets = most_steps, 0, 0

        layout = []
        for index, group in enumerate(self.groups):
            places = [RUNNING] * group.active + [STANDBY] * (group.units - group.active)
            layout += [(index, place) for place in places + [SHOCKS] * (group.common_cause_rate > 0)]
        self.group_of, start = np.array(layout).T
        self.of_unit = {
            name: np.array([getattr(group, name) for group in self.groups])[self.group_of]
            for name in vars(self.groups[0])
            if name not in ("life", "repair", "standby_life")
        }
        self.repairable = np.array([group.repair is not None for group in self.groups])[self.group_of]

        self.now = np.zeros(count)
        self.down_blocks = np.zeros(count, int)
        self.failed = np.zeros((count, len(self.groups)), int)
        self.free_crews = np.tile(system.crews, (count, 1))
        self.queue_length = np.zeros_like(self.free_crews)
        self.place = np.zeros((count, len(start)), np.int8)
        self.clock, self.ticket = np.full(self.place.shape, np.inf), np.full(self.place.shape, np.inf)
        for unit, place in enumerate(start):
            enter = {RUNNING: self.run, STANDBY: self.wait, SHOCKS: self.await_shock}[place]
            enter(np.arange(count), np.full(count, unit))

    def next_events(self, h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The unit whose clock is the first, and that clock as it is stored. Of tied ones, it is the first in order."""
        clocks = self.clock[h]
        u = (clocks <= clocks.min(axis=1, keepdims=True) * (1 + TIE / 4)).argmax(axis=1)
        return u, self.clock[h, u]

    def step(self, h: np.ndarray, u: np.ndarray) -> None:
        """Lets the clocks of these units expire."""
        self.steps_left -= 1
        self.events += h.size
        if self.steps_left < 0:
            raise Unsupported("the histories are too long")
        place = self.place[h, u]
        self.now[h] = np.maximum(self.now[h], self.clock[h, u] / (1 + place * TIE))
        for where, happen in enumerate((self.end_repair, self.end_life, self.fail, self.shock, self.report)):
            if (chosen := np.flatnonzero(place == where)).size:
                happen(h[chosen], u[chosen])
        self.start_repairs(h, self.of_unit["pool"][u])
        bit, down = self.of_unit["bit"][u], self.working(h, u) < self.of_unit["required"][u]
        self.down_blocks[h] = self.down_blocks[h] & ~bit | bit * down

    def working(self, h: np.ndarray, u: np.ndarray) -> np.ndarray:
        """How many units of u's group run or wait."""
        return self.of_unit["units"][u] - self.failed[h, self.group_of[u]]

    def enter(self, h: np.ndarray, u: np.ndarray, place: int, until: np.ndarray | float) -> None:
        self.place[h, u], self.clock[h, u] = place, until * (1 + place * TIE)

    def after(self, h: np.ndarray, u: np.ndarray, name: str) -> np.ndarray:
        """The end of a time that starts now, drawn from the law of that name; never, if the group has none."""
        times, groups = np.full(h.size, np.inf), self.group_of[u]
        for index, group in enumerate(self.groups):
            if (law := getattr(group, name)) is not None and (members := np.flatnonzero(groups == index)).size:
                times[members] = draw(law, self.random, members.size)
        return self.now[h] + times

    def run(self, h: np.ndarray, u: np.ndarray) -> None:
        self.enter(h, u, RUNNING, self.after(h, u, "life"))

    def wait(self, h: np.ndarray, u: np.ndarray) -> None:
        self.enter(h, u, STANDBY, self.after(h, u, "standby_life"))

    def await_shock(self, h: np.ndarray, u: np.ndarray) -> None:
        self.enter(h, u, SHOCKS, self.now[h] + self.random.exponential(1 / self.of_unit["common_cause_rate"][u]))

    def end_life(self, h: np.ndarray, u: np.ndarray) -> None:
        standbys = self.working(h, u) > self.of_unit["active"][u]
        self.fail(h, u)
        self.call_standbys(h[standbys], u[standbys])

    def shock(self, h: np.ndarray, u: np.ndarray) -> None:
        rows, struck = np.nonzero(self.members(h, u, RUNNING))
        self.fail(h[rows], struck)
        self.call_standbys(h, u)
        self.await_shock(h, u)

    def members(self, h: np.ndarray, u: np.ndarray, place: int) -> np.ndarray:
        """For each history, which units of u's group are in that place."""
        return (self.place[h] == place) & (self.group_of == self.group_of[u, None])

    def call_standbys(self, h: np.ndarray, u: np.ndarray) -> None:
        """Until the slots of u's group are filled or no standby is left."""
        while h.size:
            standbys = self.members(h, u, STANDBY)
            waiting = standbys.sum(axis=1)
            needed = (waiting > 0) & (self.working(h, u) - waiting < self.of_unit["active"][u])
            h, standbys, waiting = h[needed], standbys[needed], waiting[needed]
            u = np.nonzero(standbys)[1][np.cumsum(waiting) - 1 - self.random.integers(waiting)]
            starts = self.random.random(h.size) < self.of_unit["switch_success"][u]
            self.run(h[starts], u[starts])
            self.fail(h[~starts], u[~starts])

    def fail(self, h: np.ndarray, u: np.ndarray) -> None:
        np.add.at(self.failed, (h, self.group_of[u]), 1)
        tested = self.of_unit["test_interval"][u] > 0
        self.report(h[~tested], u[~tested])
        if tested.any():
            h, u = h[tested], u[tested]
            first, interval = self.of_unit["first_test"][u], self.of_unit["test_interval"][u]
            passed = np.maximum(np.ceil((self.now[h] * (1 - TIE) - first) / interval), 0)
            self.enter(h, u, HIDDEN, first + passed * interval)

    def report(self, h: np.ndarray, u: np.ndarray) -> None:
        """A failure is known, and joins the queue for a crew if the unit can be repaired."""
        self.enter(h, u, QUEUED, np.inf)
        h, u = h[self.repairable[u]], u[self.repairable[u]]
        self.tickets += 1
        self.ticket[h, u] = self.tickets
        np.add.at(self.queue_length, (h, self.of_unit["pool"][u]), 1)

    def start_repairs(self, h: np.ndarray, pool: np.ndarray) -> None:
        """First come, first served."""
        while (ready := np.flatnonzero((self.free_crews[h, pool] > 0) & (self.queue_length[h, pool] > 0))).size:
            h, pool = h[ready], pool[ready]
            u = np.where(self.of_unit["pool"] == pool[:, None], self.ticket[h], np.inf).argmin(axis=1)
            self.ticket[h, u] = np.inf
            self.free_crews[h, pool] -= 1
            self.queue_length[h, pool] -= 1
            self.enter(h, u, IN_REPAIR, self.after(h, u, "repair"))

    def end_repair(self, h: np.ndarray, u: np.ndarray) -> None:
        vacancy = self.working(h, u) < self.of_unit["active"][u]
        self.failed[h, self.group_of[u]] -= 1
        self.free_crews[h, self.of_unit["pool"][u]] += 1
        self.run(h[vacancy], u[vacancy])
        if not vacancy.all():
            self.wait(h[~vacancy], u[~vacancy])
