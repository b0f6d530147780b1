"""A model as the second simulator sees it: groups of units, pools of crews, and a truth table.

Only the model's parameters are read. Nothing here calls standfast, not even to draw from a law.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

import standfast as sf

MOST_BLOCKS = 14  # the truth table has a row for each set of blocks
OUTLINE_DRAWS = 20_000
Structure = Callable[[np.ndarray], np.ndarray]
"""Whether a part is up, for sets of failed blocks that are given as bit masks."""


class Unsupported(Exception):
    """The second simulator has no answer that it can vouch for."""


def draw(law: Any, random: Generator, count: int) -> np.ndarray:
    match law:
        case sf.Exponential():
            times = random.exponential(1 / law.rate, count)
        case sf.Erlang():
            times = random.gamma(law.stages, 1 / law.rate, count)
        case sf.Gamma():
            times = random.gamma(law.shape, 1 / law.rate, count)
        case sf.Weibull():
            times = law.scale * random.weibull(law.shape, count)
        case sf.LogNormal():
            times = random.lognormal(law.mu, law.sigma, count)
        case sf.Uniform():
            times = random.uniform(law.low, law.high, count)
        case sf.Deterministic():
            times = np.full(count, law.value)
        case sf.Empirical():
            times = random.choice(law.samples, count)
        case sf.ExponentialMixture() if min(law.weights) >= 0:
            times = random.standard_exponential(count) / random.choice(law.rates, count, p=law.weights)
        case sf.FirstOf():
            times = np.min([draw(mode, random, count) for mode in law.laws], axis=0)
        case _:
            raise Unsupported(f"the law {law!r}")
    return times + law.loc


class Outline(NamedTuple):
    """Of a sample of a law. `variation` is the squared coefficient of variation."""

    mean: float = 0
    variation: float = 0
    longest: float = 0


@cache
def outline(law: Any) -> Outline:
    """All zeros for no law, or for no time."""
    times = np.zeros(1) if law is None else draw(law, np.random.default_rng(0), OUTLINE_DRAWS)
    return Outline(times.mean(), np.var(times / times.mean()), times.max()) if times.any() else Outline()


@dataclass
class Group:
    """The parameters of a `RedundantSystem` or a `Unit`. `bit` is its place in a set of blocks."""

    bit: int
    pool: int
    life: Any
    repair: Any
    units: int = 1
    active: int = 1
    required: int = 1
    standby_life: Any = None
    switch_success: float = 1
    common_cause_rate: float = 0
    test_interval: float = 0
    first_test: float = 0


class System:
    """`down[s]` tells whether the system is down while the blocks of the bit mask `s` are.

    `crews` has the size of each pool, and `fixed` maps the bit of each `FixedProbability` to its probability.
    """

    def __init__(self, model: Any) -> None:
        self.groups: list[Group] = []
        self.crews: list[int] = []
        self.fixed: dict[int, float] = {}
        up = self._block(model, None)
        if not self.groups or self._next_bit() > 2**MOST_BLOCKS:
            raise Unsupported("too few or too many blocks")
        self.down = ~up(np.arange(self._next_bit()))

    def chance_down(self, failed_for_good: dict[int, float]) -> np.ndarray:
        """The truth table, averaged over blocks that are failed throughout with the given probabilities."""
        table, sets = self.down.astype(float), np.arange(self.down.size)
        for bit, chance in failed_for_good.items():
            table = (1 - chance) * table[sets & ~bit] + chance * table[sets | bit]
        return table

    def _next_bit(self) -> int:
        return 1 << (len(self.groups) + len(self.fixed))

    def _pool(self, crews: int) -> int:
        self.crews.append(crews)
        return len(self.crews) - 1

    def _block(self, model: Any, shared_pool: int | None) -> Structure:
        bit = self._next_bit()
        match model:
            case sf.BlockDiagram():
                return self._diagram(model)
            case sf.FixedProbability():
                self.fixed[bit] = model.failure
            case sf.Unit():
                pool = self._pool(1) if shared_pool is None else shared_pool
                interval = model.test_interval or 0
                first = interval if model.first_test is None else model.first_test
                self.groups.append(Group(bit, pool, model.life, model.repair, test_interval=interval, first_test=first))
            case sf.GeneralParallel():
                self.groups.append(Group(bit, self._pool(1), model.life, model.repair, units=2, active=2))
            case sf.ParallelWithStandby():
                life = sf.Exponential(rate=model.failure_rate)
                self.groups.append(Group(bit, self._pool(model.crews), life, model.repair, units=3, active=2))
            case sf.RedundantSystem():
                names = ("life", "repair", "units", "required", "standby_life", "switch_success", "common_cause_rate")
                alike = {name: getattr(model, name) for name in names}
                self.groups.append(Group(bit, self._pool(model.crews), active=model.active or model.units, **alike))
            case _:
                raise Unsupported(f"a {type(model).__name__}")
        return lambda failed: failed & bit == 0

    def _diagram(self, diagram: Any) -> Structure:
        pool = self._pool(diagram.crews) if diagram.crews else None

        @cache  # a name that is used twice is the same block
        def named(name: str) -> Structure:
            return part(diagram.blocks[name])

        def part(item: Any) -> Structure:
            match item:
                case str():
                    return named(item)
                case sf.Series():
                    return vote(len(item.parts), [*map(part, item.parts)])
                case sf.Parallel():
                    return vote(1, [*map(part, item.parts)])
                case sf.KOutOfN():
                    return vote(item.k, [*map(part, item.parts)])
                case sf.Network():
                    names = [name for arrow in item.arrows for name in arrow if name not in ("in", "out")]
                    return network(item.arrows, {name: named(name) for name in names})
            return self._block(item, pool)

        for name in diagram.blocks:  # units that fail together join the queue in the order of `blocks`
            named(name)
        return part(diagram.structure)


def vote(needed: int, parts: list[Structure]) -> Structure:
    return lambda failed: np.sum([up(failed) for up in parts], axis=0) >= needed


def network(arrows: tuple[tuple[str, str], ...], blocks: dict[str, Structure]) -> Structure:
    def connected(failed: np.ndarray) -> np.ndarray:
        works = {name: up(failed) for name, up in blocks.items()}
        reached = {name: np.full(failed.shape, name == "in") for name in (*blocks, "in", "out")}
        for _ in reached:
            for source, target in arrows:
                reached[target] |= reached[source] & works.get(target, True)
        return reached["out"]

    return connected
