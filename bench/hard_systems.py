"""Seeded systems of the kinds on which a method can be wrong and not know it, each with its true values: lives on a
grid, narrow peaks, times thousands of cycles out, decimal ties and very wide laws.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

import standfast as sf
from bench import direct_sums
from bench.random_laws import Drawn, Question, pick, repair, simulation, spread
from standfast import numerics

DROPPED = 1e4 * direct_sums.NEGLIGIBLE  # a sum over lives leaves out thousands of negligible terms


@dataclass
class RenewalProcess:
    law: Any

    def renewal_density(self, t: Any, method: str = "auto", rtol: float | None = None) -> sf.Curve:
        return numerics.renewal_density(self.law, t, rtol=rtol or 1e-8)


def grid(random: Generator) -> tuple[list[int], float]:
    """Lives in whole steps, and the length of a step, which is exact in binary so that the truth is too."""
    shortest = int(random.integers(1, 16))
    steps = random.integers(shortest, shortest + pick(random, (1, 4, 12, 40)), pick(random, (1, 3, 8, 30)))
    return steps.tolist(), pick(random, (0.25, 1.0, 1.0, 24.0))


def times(random: Generator, steps: list[int], pulse: float) -> np.ndarray:
    """In steps, up to thousands of cycles out: anywhere, on the grid, and where the pulses of the repairs lie."""
    cycles = spread(random, 1, pick(random, (30, 300, 3000))) * np.array([1, 0.7, 0.4])
    whole = np.ceil(cycles * np.mean(steps))
    return np.round(64 * (whole + np.array([random.random(), 0, (cycles[2] * pulse) % 1]))) / 64


def grid_units(random: Generator) -> Drawn:
    """Independent units whose lives are on a grid, or have narrow peaks there."""
    steps, step = grid(random)
    life_shape, repair_shape = pick(random, (0, 0, 3, 20)), pick(random, (1, 1, 0.7, 4, 30))
    rate = max(life_shape, repair_shape) / spread(random, 0.02 if life_shape else 0.003, 1)
    life = sf.Empirical(samples=np.multiply(steps, step))
    if life_shape:
        life = numerics.IndependentSum(laws=[life, sf.Gamma(shape=life_shape, rate=rate / step)])
    units = pick(random, (1, 1, 2, 3))
    model = sf.RedundantSystem(
        units=units, crews=units, life=life, repair=sf.Gamma(shape=repair_shape, rate=rate / step)
    )
    t = times(random, steps, (life_shape + repair_shape) / rate)
    down = np.array([direct_sums.unit_downtime(steps, life_shape, repair_shape, rate, time) for time in t])
    return model, [Question("unavailability", {"t": t * step}, down**units, 1e-10, DROPPED)]


def narrow_renewals(random: Generator) -> Drawn:
    steps, step = grid(random)
    shape = pick(random, (2, 8, 100))
    rate = math.sqrt(shape) / spread(random, 0.01, 0.3)
    law = numerics.IndependentSum(
        laws=[sf.Empirical(samples=np.multiply(steps, step)), sf.Gamma(shape=shape, rate=rate / step)]
    )
    t = times(random, steps, shape / rate)
    truth = np.array([direct_sums.renewal_density(steps, shape, rate, time) for time in t]) / step
    return RenewalProcess(law), [Question("renewal_density", {"t": t * step}, truth, 1e-9, DROPPED)]


def blurred_grids(random: Generator) -> Drawn:
    """A few lives far apart, and repairs that vary by a good part of a step, while the grid is being forgotten."""
    shortest = int(random.integers(1, 6))
    steps = random.integers(shortest, shortest + pick(random, (12, 40)), pick(random, (2, 3, 8))).tolist()
    shape = pick(random, (2, 8, 30, 100))
    rate = math.sqrt(shape) / spread(random, 0.08, 0.6)
    model = sf.RedundantSystem(units=1, life=sf.Empirical(samples=steps), repair=sf.Gamma(shape=shape, rate=rate))
    t = np.round(64 * np.mean(steps) * np.array([spread(random, 2, 40) for _ in range(3)])) / 64
    truth = np.array([direct_sums.unit_downtime(steps, 0, shape, rate, time) for time in t])
    return model, [Question("unavailability", {"t": t}, truth, 1e-11, DROPPED)]


def grid_cold_pair(random: Generator) -> Drawn:
    steps, step = grid(random)
    law = repair(random, step * min(steps) * spread(random, 0.02, 1))
    lives = np.multiply(steps, step)
    t = times(random, steps, 0.5)
    tied = (
        1 + 1e-14 if isinstance(law, sf.Empirical | sf.Deterministic) else 1
    )  # a repair that ends with a life is in time
    failed = direct_sums.cold_pair_unreliability(steps, law.sf(lives * tied), t)
    model = sf.RedundantSystem(units=2, active=1, life=sf.Empirical(samples=lives), repair=law)
    return model, [Question("unreliability", {"t": t * step}, failed, 1e-11)]


def decimal_ties(random: Generator) -> Drawn:
    lives, repairs = (random.integers(low, 8, random.integers(1, 4)).tolist() for low in (2, 1))
    units = int(random.integers(2, 5))
    active = int(random.integers(1, min(units, 3) + 1))
    shape = {"units": units, "active": active, "required": int(random.integers(1, active + 1))}
    step = pick(random, (0.1, 0.15, 0.07, 1.3))
    t = np.sort(random.integers(2, 40, 3))

    def decimals(whole: Any) -> np.ndarray:
        return np.round(np.multiply(whole, step), 6)

    model = sf.RedundantSystem(
        **shape, life=sf.Empirical(samples=decimals(lives)), repair=sf.Empirical(samples=decimals(repairs))
    )
    truth = direct_sums.discrete_reliability(lives, repairs, t, **shape)
    return model, [Question("reliability", {"t": decimals(t)}, truth, method=simulation(random))]


def wide_laws(random: Generator) -> Drawn:
    """Lognormal lives as wide as heavily censored data fit them, in systems whose measures have formulas."""
    mu, sigma = round(random.uniform(0, 25), 1), round(random.uniform(2.5, 15), 1)
    life, mean = sf.LogNormal(mu=mu, sigma=sigma), math.exp(mu + sigma**2 / 2)
    deviation = mean * math.sqrt(math.expm1(sigma**2))
    level = pick(random, (0.9, 0.5, 1e-2))
    match pick(random, ("series", "parallel", "spares", "pair")):
        case "series":
            model = sf.RedundantSystem(units=2, required=2, life=life)
            truths = {"mttf": 2 * mean * stats.norm.sf(sigma / math.sqrt(2))}
            quantile = stats.norm.isf(math.sqrt(level))
        case "parallel":
            model = sf.RedundantSystem(units=2, life=life)
            first = 2 * mean * stats.norm.cdf(sigma / math.sqrt(2))
            second = 2 * math.exp(2 * mu + 2 * sigma**2) * stats.norm.cdf(sigma * math.sqrt(2))
            truths = {"mttf": first, "lifetime_std": math.sqrt(second - first**2)}
            quantile = stats.norm.ppf(math.sqrt(1 - level))
        case "spares":
            model = sf.ColdStandbyPool(lives=[life] * 3, active=1)
            return model, [Question("mttf", {}, 3 * mean), Question("lifetime_std", {}, math.sqrt(3) * deviation)]
        case _:
            # With exponential repairs the long run depends on the mean life alone.
            down = spread(random, 1e-3, 1) * math.exp(mu)
            load = down / mean
            model = sf.GeneralParallel(life=life, repair=sf.Exponential(mean=down))
            return model, [Question("steady_unavailability", {}, 2 * load**2 / (1 + 2 * load + 2 * load**2))]
    questions = [Question(measure, {}, truth) for measure, truth in truths.items()]
    return model, [*questions, Question("reliable_life", {"level": level}, math.exp(mu + sigma * quantile))]


HARD = (grid_units, wide_laws, narrow_renewals, grid_units, decimal_ties, grid_cold_pair, blurred_grids)
