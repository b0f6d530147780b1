"""Planned work beside RePyability: W9, and the best replacement age of one unit.

W9 is the unavailability at 200 times, over 40 replacement ages, of two out of three units that are replaced at an age.
The work takes no time, a fixed time, or a random one. A curve's error is against the same diagram at a twentieth of the
tolerance.
"""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize
import scipy.special
import surpyval
from repyability import RepairableRBD

import standfast as sf
from bench.harness import Row, measure, relative_error

TIMES = 100.0 * np.arange(1, 201)
SHAPE, SCALE, MEDIAN_REPAIR, SIGMA, AGE = 2.5, 1000, 40, 0.6, 500
REPAIR_COST, PLANNED_COST = 5, 1


def rows() -> Iterator[Row]:
    yield from _w9("W9", None, None)
    yield from _w9("W9, work of 8", sf.Deterministic(value=8), 8.0)
    yield from _w9("W9, Gamma(4, 2) work", sf.Gamma(shape=4, scale=2), surpyval.Gamma.from_params([4, 1 / 2]))
    yield _best_age()


def _w9(work: str, duration: Any, their_duration: Any) -> Iterator[Row]:
    def ours(rtol: float) -> np.ndarray:
        unit = sf.Unit(
            life=sf.Weibull(shape=SHAPE, scale=SCALE),
            repair=sf.LogNormal(median=MEDIAN_REPAIR, sigma=SIGMA),
            preventive=sf.Preventive(at_age=AGE, duration=duration),
        )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the planned stops")
            plant = sf.BlockDiagram(sf.KOutOfN(2, *"abc"), dict.fromkeys("abc", unit))
        return plant.unavailability(TIMES, rtol=rtol).value

    def theirs() -> np.ndarray:
        unit = {
            "reliability": surpyval.Weibull.from_params([SCALE, SHAPE]),
            "repairability": surpyval.LogNormal.from_params([np.log(MEDIAN_REPAIR), SIGMA]),
            "preventive": {"interval": AGE, "policy": "age"} | ({"duration": their_duration} if duration else {}),
        }
        edges = [edge for name in "abc" for edge in (("in", name), (name, "out"))]
        return RepairableRBD(edges, dict.fromkeys("abc", unit), k={"out": 2}).point_unavailability(TIMES)

    error = partial(relative_error, truth=ours(5e-10))
    peer = measure(work, "RePyability", theirs, error, 0.05)
    yield peer
    yield measure(work, "standfast", partial(ours, 1e-8), error, 1e-8).against(peer, 10)


def _best_age() -> Row:
    def ours() -> float:
        unit = sf.Unit(
            life=sf.Weibull(shape=SHAPE, scale=SCALE),
            repair=sf.Deterministic(value=0),
            repair_cost=REPAIR_COST,
            preventive=sf.Preventive(at_age=AGE, cost=PLANNED_COST),
        )
        return sf.optimise(unit, "cost_rate", {"preventive.at_age": (100, 3000)}).best.preventive.at_age

    def slope(age: float) -> float:
        """It is 0 where hazard * mean cycle - F = planned cost / (repair cost - planned cost)."""
        exposure = (age / SCALE) ** SHAPE
        cycle = SCALE * scipy.special.gamma(1 + 1 / SHAPE) * scipy.special.gammainc(1 / SHAPE, exposure)
        return SHAPE * exposure / age * cycle + np.expm1(-exposure) - PLANNED_COST / (REPAIR_COST - PLANNED_COST)

    error = partial(relative_error, truth=scipy.optimize.brentq(slope, 100, 2000))
    return measure("The best age of one unit", "optimise", ours, error, 1e-4).under(0.01)
