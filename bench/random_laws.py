"""Seeded random laws, and the form of a question, for the accuracy sweep."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

import standfast as sf
from bench.accuracy_criteria import UNDERFLOW

SMOOTH = ("weibull", "weibull", "lognormal", "lognormal", "gamma", "exponential", "erlang", "mixture")
KINKED = ("uniform", "deterministic", "empirical")
MODERATE_VARIATION = 1.5  # the coefficient of variation of a lognormal law of sigma 1.09
PHASED = ("exponential", "erlang", "mixture")


@dataclass
class Question:
    """A measure and its arguments; and, if it is known apart from standfast, the truth with its relative error.

    `truth_dropped` is an absolute error besides, for terms that were left out or underflowed. `rtol` replaces the
    seed's tolerance, and `patience` multiplies the time that the other routes get. A `twin` is a model of another class
    that states the same system, whose solved answer is one more route. With `tables`, the answers are also held against
    `capacity_distribution` or `sample_periods`.
    """

    measure: str
    arguments: dict[str, Any]
    truth: Any = None
    truth_error: float = 1e-12
    truth_dropped: float = UNDERFLOW
    method: str | sf.MonteCarlo = "auto"
    rtol: float | None = None
    patience: float = 1
    twin: Any = None
    tables: bool = False


Drawn = tuple[Any, list[Question]]
"""A model and its questions."""


def spread(random: Generator, low: float, high: float) -> float:
    """Uniform on a log scale, to three digits, as a person would type it."""
    return float(f"{math.exp(random.uniform(math.log(low), math.log(high))):.3g}")


def pick(random: Generator, options: Any) -> Any:
    return options[random.integers(len(options))]


def simulation(random: Generator, runs: int = 20_000) -> sf.MonteCarlo:
    return sf.MonteCarlo(runs=runs, seed=int(random.integers(2**31)))


def law(random: Generator, mean: float, families: tuple[str, ...]) -> Any:
    mean = float(f"{mean:.2g}")
    match pick(random, families):
        case "weibull":
            shape = spread(random, 0.3, 20)
            return sf.Weibull(shape=shape, scale=mean / math.gamma(1 + 1 / shape))
        case "lognormal":
            sigma = round(random.uniform(0.1, 2.5) if random.random() < 0.95 else random.uniform(2.5, 15), 2)
            return sf.LogNormal(median=mean * math.exp(-(min(sigma, 2.5) ** 2) / 2), sigma=sigma)
        case "gamma":
            shape = spread(random, 0.4, 20)
            return sf.Gamma(shape=shape, rate=shape / mean)
        case "exponential":
            return sf.Exponential(mean=mean)
        case "erlang":
            stages = int(random.integers(2, 5))
            return sf.Erlang(stages=stages, rate=stages / mean)
        case "mixture":
            return sf.ExponentialMixture(weights=[0.8, 0.2], rates=[spread(random, 1.2, 20) / mean, 0.3 / mean])
        case "uniform":
            low = pick(random, (0, 0.2, 0.5, 0.8))
            return sf.Uniform(low=low * mean, high=(2 - low) * mean)
        case "deterministic":
            return sf.Deterministic(value=mean)
    tenths = np.ceil(10 * random.lognormal(-0.5, 1, pick(random, (3, 10, 46))))
    return sf.Empirical(samples=tenths * mean / 10)


def shifted(random: Generator, drawn: Any, longest: float, chance: float) -> Any:
    """With that chance, the law is delayed by 3% to 100% of `longest`."""
    return drawn.__replace__(loc=spread(random, 0.03 * longest, longest)) if random.random() < chance else drawn


def life(random: Generator, mean: float) -> Any:
    return shifted(random, law(random, mean, SMOOTH if random.random() < 0.85 else KINKED), mean, chance=0.05)


def repair(random: Generator, mean: float) -> Any:
    return shifted(random, law(random, mean, SMOOTH + KINKED), mean, chance=0.1)


def moderate(draw: Callable[[Generator, float], Any], random: Generator, mean: float) -> Any:
    """A `life` or a `repair` that is narrow enough for a plain simulation to check means and long-run values."""
    while True:
        drawn = draw(random, mean)
        if drawn.std() <= MODERATE_VARIATION * drawn.mean():
            return drawn
