"""Seeded votes of proof-tested units, whose first failure is known exactly, in NumPy and SciPy alone.

Lives are Erlang, so the units form a Markov chain between dates. A repair is Erlang too, or fixed: it then starts at a
test and ends at another date. All dates are whole numbers, so that their ties are exact.
"""

import math
from dataclasses import dataclass
from functools import cache, reduce
from itertools import accumulate

import numpy as np
from numpy.random import Generator
from scipy import linalg

import standfast as sf
from bench.random_laws import Drawn, Question, pick, spread

TRUTH_ERROR = 1e-9  # of a product of some hundred matrix exponentials, each squared up to a dozen times


@dataclass(frozen=True)
class Channel:
    """Its states are the stages of its life, a hidden failure, and the stages of its repair (0 stages if fixed)."""

    life_stages: int
    mean_life: float
    repair_stages: int
    mean_repair: int
    interval: int
    first: int

    @property
    def size(self) -> int:
        return self.life_stages + 1 + max(self.repair_stages, 1)

    def model(self) -> sf.Unit:
        repair = sf.Deterministic(value=self.mean_repair)
        if self.repair_stages:
            repair = sf.Erlang(stages=self.repair_stages, rate=self.repair_stages / self.mean_repair)
        life = sf.Erlang(stages=self.life_stages, rate=self.life_stages / self.mean_life)
        return sf.Unit(life=life, repair=repair, test_interval=self.interval, first_test=self.first)

    def generator(self) -> np.ndarray:
        rates = np.full(self.size, self.repair_stages / self.mean_repair)
        rates[: self.life_stages + 1] = [self.life_stages / self.mean_life] * self.life_stages + [0]
        return rates[:, None] * (np.roll(np.eye(self.size), 1, axis=1) - np.eye(self.size))

    def jump(self, date: int) -> np.ndarray:
        """A fixed repair ends before a test of the same date starts one."""
        states = np.arange(self.size)
        if not self.repair_stages and (date - self.first - self.mean_repair) % self.interval == 0:
            states[-1] = 0
        if (date - self.first) % self.interval == 0:
            states[self.life_stages] += 1
        return np.eye(self.size)[states]


def _exponential(generator: np.ndarray) -> np.ndarray:
    """By a series and squarings of positive terms. SciPy's loses some 1e-10 of the probability on these."""
    fastest = -generator.diagonal().min()
    squarings = max(math.frexp(fastest)[1], 0)
    step = (generator + fastest * np.eye(len(generator))) / 2**squarings
    terms = accumulate(range(1, 25), lambda term, k: term @ step / k, initial=np.eye(len(step)))
    return np.linalg.matrix_power(sum(terms) * math.exp(-fastest / 2**squarings), 2**squarings)


class Vote:
    """The chain of the states in which enough units work, with two columns for the failures and the time survived."""

    def __init__(self, units: list[Channel], required: int) -> None:
        self.units = units
        self.period = math.lcm(*(unit.interval for unit in units))
        working = reduce(np.add.outer, (1 * (np.arange(unit.size) < unit.life_stages) for unit in units))
        self.up = up = working.ravel() >= required
        whole = reduce(
            lambda one, other: np.kron(one, np.eye(len(other))) + np.kron(np.eye(len(one)), other),
            (unit.generator() for unit in units),
        )
        generator = np.zeros((up.sum() + 2,) * 2)
        generator[:-2] = np.column_stack([whole[up][:, up], whole[up][:, ~up].sum(axis=1), np.ones(up.sum())])
        self.flow = cache(lambda length: _exponential(generator * length))
        self.jump = cache(self._jump)

    def _jump(self, date: int) -> np.ndarray:
        whole = reduce(np.kron, (unit.jump(date) for unit in self.units))
        return linalg.block_diag(whole[self.up][:, self.up], np.eye(2))

    def advanced(self, states: np.ndarray, time: float) -> np.ndarray:
        """From time 0, with the dates up to the `time` itself."""
        starts = [(unit.first + delay, unit.interval) for unit in self.units for delay in (0, unit.mean_repair)]
        now = 0
        for date in sorted({date for first, step in starts for date in range(first % step, int(time) + 1, step)} - {0}):
            states, now = states @ self.flow(date - now) @ self.jump(date % self.period), date
        return states @ self.flow(time - now)

    def unreliability(self, time: float) -> float:
        return float(self.advanced(np.eye(self.up.sum() + 2)[0], time)[-2])

    def mttf(self) -> float:
        period = self.advanced(np.eye(self.up.sum() + 2), self.period)
        # What leaves a state is summed, since one less what stays would lose the digits of a rare failure.
        moves = period[:-2, :-2] - np.diag(period.diagonal()[:-2])
        return float(np.linalg.solve(np.diag(moves.sum(axis=1) + period[:-2, -2]) - moves, period[:-2, -1])[0])


def tested_modules(random: Generator) -> Drawn:
    """The times include the ends of fixed repairs, where the curve has kinks."""
    count, interval = pick(random, (2, 2, 3)), 12 * int(random.integers(2, 700))

    def unit(position: int) -> Channel:
        own = interval * pick(random, (1, 1, 1, 2))
        repair = max(round(own * pick(random, (1, 0.5, *[spread(random, 1e-3, 1)] * 4))), 1)
        first = pick(random, (own, own * (position + 1) // count))
        stages = pick(random, (1, 1, 2, 3)), pick(random, (0, 0, 1, 2))
        return Channel(stages[0], own * spread(random, 2, 300), stages[1], repair, own, first)

    units = [unit(position) for position in range(count)]
    if random.random() < 0.4:
        units = units[:1] * count
    required = int(random.integers(1, count))
    vote, blocks = Vote(units, required), {f"unit {k}": unit.model() for k, unit in enumerate(units)}
    model = sf.BlockDiagram(sf.KOutOfN(required, *blocks), blocks)
    date = units[0].first + units[0].interval * int(random.integers(0, 5))
    t = np.array([date + units[0].mean_repair * pick(random, (0.5, 1, 1, 1.1, 3)), interval * spread(random, 0.3, 30)])
    return model, [
        Question("unreliability", {"t": t}, np.array([*map(vote.unreliability, t)]), TRUTH_ERROR),
        Question("mttf", {}, vote.mttf(), TRUTH_ERROR),
    ]
