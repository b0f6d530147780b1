"""The second simulator's maintained plants: the rules of docs/maintenance.md, for one history at a time.

Only the model's parameters are read. Times are whole numbers of ticks, so that decimal ties are exact.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from heapq import heappop, heappush
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

import standfast as sf
from bench.second_flows import Diagram
from bench.second_parts import (
    DELIVERY,
    FAILED,
    FAILURE,
    HIDDEN,
    KNOWN,
    LAST,
    PLANNED,
    REAL,
    TEST,
    TICKS,
    WORK_ENDS,
    WORK_IS_DUE,
    WORK_STARTS,
    WORKING,
    Buffer,
    Group,
    Network,
    Outages,
    Part,
    Standby,
    Vote,
    ticks,
)
from bench.second_system import Unsupported, draw

MOST_REJECTIONS = 10_000  # of lives that are no longer than the present age
ROUNDING = 1e-12  # of a share of the demand, which is a sum of capacities in some order


def is_maintained(model: Any) -> bool:
    """Whether it has capacities, or uses anything that docs/maintenance.md describes."""
    match model:
        case sf.Unit():
            return bool(model.preventive or model.age or model.repair_cost)
        case sf.BlockDiagram():
            parts = (model.structure, *model.blocks.values())
            return (
                bool(model.stocks or model.capacities)
                or hasattr(model.crews, "items")
                or any(map(is_maintained, parts))
            )
        case sf.Series() | sf.Parallel() | sf.KOutOfN():
            return any(map(is_maintained, model.parts))
    return isinstance(model, sf.Standby | sf.Buffer)


@dataclass(eq=False)
class Pool:
    """Crews or spare parts, for which failed units queue."""

    size: int
    lead_times: Iterator[float] | None = None
    free: int = 0
    queue: deque["Unit"] = field(default_factory=deque)


class Unit(Part):
    """Its age was `age` at the time `since`. A change of `version` cancels the events that depend on its ageing."""

    diagram: Diagram

    def __init__(self, plant: "Plant", model: Any, crews: Pool, stock: Pool | None) -> None:
        self.plant, self.model, self.crews, self.stock, self.rank = plant, model, crews, stock, len(plant.units)
        self.work = work = model.preventive
        self.lives, self.repairs = plant.times(model.life), plant.times(model.repair)
        self.durations = plant.times(work.duration if work else None)
        self.first_age, self.age_limit = ticks(model.age), ticks(work.at_age) if work and work.at_age else math.inf
        self.tests = calendar(model.test_interval, model.first_test)
        self.dates = calendar(work.interval, work.first) if work else None
        self.fresh_starts = 0  # its failures and its planned work by the calendar, in all histories

    def reset(self) -> None:
        self.state, self.speed, self.version = WORKING, self.model.dormancy, 0
        self.age, self.since, self.life = self.first_age, 0.0, next(self.lives)
        for _ in range(MOST_REJECTIONS):
            if self.life > self.age or not self.age:
                break
            self.life = next(self.lives)
        else:
            raise Unsupported("a unit is older than nearly all its lives")
        self.set_clocks()
        if self.dates:
            self.plant.at(self.dates[0], WORK_IS_DUE, self, self.reach_date)

    def up(self, view: int) -> bool:
        return self.state & view != 0

    def set_clocks(self) -> None:
        self.version += 1
        if self.state == WORKING:
            self.at_age(self.life, FAILURE, self.end_life)
        if self.state & KNOWN and self.age_limit < math.inf and self not in self.plant.due:
            self.at_age(self.age_limit, WORK_IS_DUE, self.come_due)
        if self.state == HIDDEN:
            first, interval = self.tests
            passed = max(math.ceil((self.plant.now - first) / interval), 0)
            self.plant.at(first + passed * interval, TEST, self, self.report, self.version)

    def at_age(self, age: float, kind: int, happen: Callable[[], None]) -> None:
        if age <= self.age:
            self.plant.at(self.plant.now, kind, self, happen, self.version)
        elif self.speed:
            self.plant.at(self.since + round((age - self.age) / self.speed), kind, self, happen, self.version)

    def go_on_at(self, speed: float) -> None:
        self.age += round((self.plant.now - self.since) * self.speed)
        self.since, self.speed = self.plant.now, speed
        self.set_clocks()

    def switch(self, runs: bool, trial: bool = False) -> None:
        self.go_on_at(1 if runs else self.model.dormancy)
        if trial and self.state == WORKING and next(self.plant.chances) >= self.model.start_success:
            self.fail()
        if trial and self.state == HIDDEN:
            self.plant.by_failure = True
            self.report()

    def fail(self) -> None:
        self.state, self.fresh_starts, self.plant.by_failure = HIDDEN, self.fresh_starts + 1, True
        self.plant.cost += self.model.repair_cost

    def end_life(self) -> None:
        self.fail()
        if self.tests:
            self.go_on_at(self.speed)
        else:
            self.report()

    def report(self) -> None:
        """The failure is known."""
        self.state, self.version = FAILED, self.version + 1
        if self in self.plant.due:
            self.plant.due.remove(self)
        if self.stock:
            self.stock.queue.append(self)
            self.plant.at(self.plant.now + next(self.stock.lead_times), DELIVERY, self, self.deliver)
            self.hand_out_parts()
        elif self.model.repair is not None:
            self.crews.queue.append(self)
            self.start_repairs()

    def deliver(self) -> None:
        self.stock.free += 1
        self.hand_out_parts()

    def hand_out_parts(self) -> None:
        while self.stock.free and self.stock.queue:
            self.stock.free -= 1
            unit = self.stock.queue.popleft()
            unit.crews.queue.append(unit)
            unit.start_repairs()

    def start_repairs(self) -> None:
        while self.crews.free and self.crews.queue:
            unit = self.crews.queue.popleft()
            unit.occupy_crew(next(unit.repairs))

    def occupy_crew(self, time: float) -> None:
        self.crews.free -= 1
        self.plant.at(self.plant.now + time, WORK_ENDS, self, self.end_work)

    def end_work(self) -> None:
        self.crews.free += 1
        self.renew()
        self.start_repairs()

    def renew(self) -> None:
        self.state, self.age, self.since, self.life = WORKING, 0.0, self.plant.now, next(self.lives)
        self.set_clocks()

    def reach_date(self) -> None:
        self.plant.at(self.plant.now + self.dates[1], WORK_IS_DUE, self, self.reach_date)
        self.come_due()

    def come_due(self) -> None:
        if self.state & KNOWN and self not in self.plant.due:
            self.plant.due.append(self)

    def can_start_work(self) -> bool:
        if self.work.duration is None:
            return True
        if not self.crews.free:
            return False
        if not self.work.defer:
            return True
        was_up, shortfall = self.diagram.up(REAL), self.diagram.shortfall()
        state, self.state = self.state, PLANNED
        harmless = self.diagram.up(REAL) >= was_up and self.diagram.shortfall() <= shortfall + ROUNDING
        self.state = state
        return harmless

    def start_work(self) -> None:
        self.plant.due.remove(self)
        self.plant.cost += self.work.cost
        self.fresh_starts += bool(self.dates)
        if self.state == HIDDEN:
            self.report()
        elif self.work.duration is None:
            self.renew()
        else:
            self.state, self.version = PLANNED, self.version + 1
            self.occupy_crew(next(self.durations))


def calendar(interval: float | None, first: float | None) -> Any:
    """The first date and the interval, if there are dates."""
    return interval and (ticks(interval if first is None else first), ticks(interval))


class Seen(NamedTuple):
    """Of a history at one time. The first two are of that instant, and the rest are totals so far.

    `lost` is the integral of the `shortfall`, which is the share of the demand that is not met.
    """

    down: Any
    shortfall: Any
    downtime: Any
    lost: Any
    failures: Any
    long_failures: Any
    outages: Any
    cost: Any


class Plant:
    """`followers` has the standbys and buffers, inner ones first. `due` has the units whose planned work is due.

    `by_failure` tells whether the present event is or has led to a failure, and `events` counts those of all histories.
    """

    def __init__(self, model: Any, random: Generator, longer_than: float | None = None) -> None:
        self.random, self.events, self.most_events = random, 0, math.inf
        self.longer_than = None if longer_than is None else ticks(longer_than)
        self.units, self.pools, self.followers, self.laws = list[Unit](), list[Pool](), list[Any](), list[Any]()
        self.chances = (chance for _ in iter(int, 1) for chance in random.random(256).tolist())
        self.top = self.diagram(model) if isinstance(model, sf.BlockDiagram) else self.alone(model)
        self.tested = any(unit.tests for unit in self.units)

    def times(self, law: Any) -> Iterator[float]:
        self.laws.append(law)
        return (time for _ in iter(int, 1) for time in np.rint(draw(law, self.random, 256) * TICKS).tolist())

    def pool(self, size: int, lead_time: Any = None) -> Pool:
        self.pools.append(Pool(size, self.times(lead_time)))
        return self.pools[-1]

    def unit(self, model: Any, crews: Pool, stock: Pool | None) -> Unit:
        self.units.append(Unit(self, model, crews, stock))
        return self.units[-1]

    def group(self, model: Any) -> Group:
        if model.standby_life or model.common_cause_rate:
            raise Unsupported("a group with warm standbys or shocks in a plant")
        unit, crews = (
            sf.Unit(life=model.life, repair=model.repair, start_success=model.switch_success),
            self.pool(model.crews),
        )
        group = Group(model.active or model.units, [self.unit(unit, crews, None) for _ in range(model.units)], False)
        group.model = model
        self.followers.append(group)
        return group

    def alone(self, model: Any) -> Diagram:
        if isinstance(model, sf.RedundantSystem):
            return Diagram(model, self.group(model), {}, 1)
        if not isinstance(model, sf.Unit):
            raise Unsupported(f"a {type(model).__name__} as a plant")
        unit = self.unit(model, self.pool(1), None)
        unit.diagram = Diagram(model, unit, {}, 1)
        return unit.diagram

    def diagram(self, model: Any) -> Diagram:
        by_trade = hasattr(model.crews, "items")
        trades = {name: self.pool(size) for name, size in model.crews.items()} if by_trade else {}
        shared = self.pool(model.crews) if model.crews and not by_trade else None
        stocks = {name: self.pool(stock.held, stock.lead_time) for name, stock in (model.stocks or {}).items()}
        own = list[Unit]()

        @cache  # a name that is used twice is the same block
        def named(name: str) -> Part:
            return part(model.blocks[name])

        def part(item: Any) -> Part:
            if isinstance(item, str):
                return named(item)
            made = new_part(item)
            made.model = item
            return made

        def new_part(item: Any) -> Part:
            match item:
                case sf.RedundantSystem():
                    return self.group(item)
                case sf.Unit():
                    own.append(
                        self.unit(item, shared or trades.get(item.crew) or self.pool(1), stocks.get(item.spares))
                    )
                    return own[-1]
                case sf.BlockDiagram():
                    return self.diagram(item)
                case sf.Series():
                    return Vote(len(item.parts), [*map(part, item.parts)])
                case sf.Parallel():
                    return Vote(1, [*map(part, item.parts)])
                case sf.KOutOfN():
                    return Vote(item.k, [*map(part, item.parts)])
                case sf.Network():
                    names = [name for arrow in item.arrows for name in arrow if name not in ("in", "out")]
                    return Network(item.arrows, {name: named(name) for name in names})
                case sf.Standby():
                    follower: Part = Standby(item.k, [*map(part, item.parts)], item.revert)
                case sf.Buffer():
                    follower = Buffer(self, part(item.part), item.holds)
                case _:
                    raise Unsupported(f"a {type(item).__name__} in a maintained plant")
            self.followers.append(follower)
            return follower

        for name, block in model.blocks.items():  # events of one kind go in the order of the blocks
            if isinstance(block, sf.Model):
                named(name)
        structure = part(model.structure)
        top = Diagram(model, structure, {named(name): most for name, most in model.capacities.items()}, model.demand)
        for unit in own:
            unit.diagram = top
        return top

    def at(self, time: float, kind: int, owner: Any, happen: Callable[[], None], version: int | None = None) -> None:
        """With a `version`, the event is dropped if its owner's has changed by then."""
        self.tickets += 1
        heappush(self.heap, (time, kind, owner.rank, self.tickets, owner, happen, version))

    def start(self) -> None:
        self.now, self.downtime, self.cost, self.tickets, self.by_failure = 0.0, 0.0, 0.0, 0, False
        self.heap, self.due, self.outages, self.lost = list[Any](), list[Unit](), Outages(), 0.0
        self.events += len(self.units)
        for pool in self.pools:
            pool.free, pool.queue = pool.size, deque()
        for part in (*self.units, *self.followers):
            part.reset()
        self.top.switch(True)

    def advance(self, time: float, before: int = LAST, to_failure: bool = False) -> None:
        """Up to that time, and at it up to that kind of event; or up to the first failure."""
        heap, outages, end = self.heap, self.outages, (time, before)
        while not (to_failure and outages.failures):
            happen = None
            if self.due and (self.now, WORK_STARTS) < end and not (heap and heap[0][0] == self.now):
                happen = next((unit.start_work for unit in self.due if unit.can_start_work()), None)
            if not happen:
                if not heap or heap[0] >= end:
                    return self.pass_time(time)
                then, _, _, _, owner, happen, version = heappop(heap)
                if version is not None and version != owner.version:
                    continue
                self.pass_time(then)
            self.events += 1
            if self.events > self.most_events:
                raise Unsupported("the histories are too long")
            self.by_failure = False
            happen()
            for follower in self.followers:
                follower.settle()
            outages.follow(self.top, self.now, self.by_failure)

    def pass_time(self, time: float) -> None:
        if self.outages.down:
            self.downtime += time - self.now
        if time > self.now:
            self.lost += (time - self.now) * (self.top.shortfall() if self.top.capacities else self.outages.down)
        if self.longer_than is not None:
            self.outages.measure(time, self.longer_than)
        self.now = time

    def lifetime(self, horizon: float) -> float:
        """The time of a new history's first failure; infinite beyond the horizon."""
        self.start()
        self.advance(ticks(horizon), TEST if self.tested else LAST, to_failure=True)
        return self.now / TICKS if self.outages.failures else math.inf

    def observe(self, times: list[float]) -> list[Seen]:
        """Of a new history at rising times.

        Failures are those in (0, t], so a start that fails at time 0 adds only its cost.
        """
        self.start()
        self.advance(0.0)
        seen, outages, at_zero = [], self.outages, self.outages.failures
        for time in times:
            self.advance(ticks(time), TEST if self.tested else LAST)
            levels = outages.down, self.top.shortfall(), self.downtime / TICKS, self.lost / TICKS
            counts = outages.failures - at_zero, outages.long_failures, outages.count
            self.advance(self.now)
            seen.append(Seen(*levels, *counts, self.cost))
        return seen
