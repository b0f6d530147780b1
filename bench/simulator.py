"""The simulator beside a Numba loop, RePyability and NumPy, and beside its own limit."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from bench import numba_loops
from bench.harness import Row, measure, relative_error
from standfast import ColdStandbyPool, GeneralParallel, LogNormal, MonteCarlo, RedundantSystem, Weibull, _core

REPAIR = LogNormal(median=numba_loops.MEDIAN, sigma=numba_loops.SIGMA)
OURS = f"standfast ({_core.instruction_set()})"


def rows() -> Iterator[Row]:
    yield from pair_rows()
    yield from plant_rows()
    yield from curve_rows()
    yield from pool_rows()


def pair_rows() -> Iterator[Row]:
    work, runs = "W1 simulated, Weibull shape 1.7", 1_000_000
    life = Weibull(shape=1.7, scale=numba_loops.SCALE)
    pair = partial(GeneralParallel, life=life, repair=REPAIR)
    error = partial(relative_error, truth=pair().mttf().value)
    # Each repair that starts is followed by its end or by the fatal failure.
    events = round(2 * runs * pair().expected_repairs().value)

    peer = partial(numba_loops.simulate, runs // 4, 1.7, 1)
    numba = measure(work, "Numba loop", peer, lambda got: error(got[0].mean()), 0.01, count=lambda got: got[1])
    yield numba

    def draw() -> list[float]:
        return [_core.draw_variates(law._native, events // 2) for law in (life, REPAIR)]

    means = partial(relative_error, truth=[life.mean(), REPAIR.mean()])
    limit = measure(work, "drawing the variates alone", draw, means, 0.03, count=events, budget=1)
    yield limit

    def simulate() -> float:
        return pair().mttf(method=MonteCarlo(runs, seed=1)).value

    one = measure(work, OURS, simulate, error, 0.005, count=events, budget=1)
    yield one.against(numba, 3)
    yield one.against(limit, 0.7)
    yield measure(work, "two threads", simulate, error, 0.005, count=events, threads=2, budget=1).against(one, 1.7)


def plant() -> RedundantSystem:
    return RedundantSystem(units=5, required=3, crews=2, life=Weibull(shape=2, scale=numba_loops.SCALE), repair=REPAIR)


def plant_rows() -> Iterator[Row]:
    """No solver applies, so both are checked against a longer simulation with another seed."""
    import surpyval
    from repyability import RepairableRBD

    work, horizon = "5 units, 3 required, 2 crews", 50_000.0
    truth = 1 - plant().mean_availability(horizon, method=MonteCarlo(200_000, seed=2)).value
    error = partial(relative_error, truth=truth)

    def diagram() -> RepairableRBD:
        unit = {
            "reliability": surpyval.Weibull.from_params([numba_loops.SCALE, 2]),
            "repairability": surpyval.LogNormal.from_params([REPAIR.mu, REPAIR.sigma]),
        }
        edges = [edge for name in "abcde" for edge in (("in", name), (name, "out"))]
        return RepairableRBD(edges, dict.fromkeys("abcde", unit), k={"out": 3}, repair_crews=2)

    units = diagram().simulate_timelines(horizon, 500, seed=3, engine="numba").components.values()
    events = sum(np.mean(unit.failures + unit.restorations) for unit in units)

    def peer() -> float:
        return 1 - diagram().simulate_timelines(horizon, 4000, seed=1, engine="numba").system.availability.mean()

    def ours() -> float:
        return 1 - plant().mean_availability(horizon, method=MonteCarlo(40_000, seed=1)).value

    theirs = measure(work, "RePyability (Numba)", peer, error, 0.15, count=4000 * events, budget=1.5)
    yield theirs
    yield measure(work, OURS, ours, error, 0.05, count=40_000 * events, budget=1).against(theirs, 10)


def numpy_pool(shapes: list[float], runs: int) -> float:
    """The MTTF with two active units, in place on blocks that stay in the cache."""
    random, total, block = np.random.default_rng(1), 0.0, 2**14
    first, last, life = np.empty((3, block))
    for _ in range(runs // block):
        first[:] = last[:] = 0
        for shape in shapes:
            np.log(random.standard_exponential(out=life), out=life)
            life *= 1 / shape
            np.exp(life, out=life)
            life += first
            np.minimum(life, last, out=first)
            np.maximum(life, last, out=last)
        total += last.sum()
    return total / runs


def pool_rows() -> Iterator[Row]:
    work, runs, shapes = "pool of 10 Weibull units", 2**20, np.linspace(1.5, 3.3, 10).tolist()

    def pool() -> ColdStandbyPool:
        return ColdStandbyPool(lives=[Weibull(shape=shape, scale=1) for shape in shapes])

    error = partial(relative_error, truth=pool().mttf().value)
    numpy = measure(work, "NumPy in place", partial(numpy_pool, shapes, runs), error, 0.001, count=runs)
    yield numpy
    ours = measure(work, OURS, lambda: pool().mttf(method=MonteCarlo(runs, seed=1)).value, error, 0.001, count=runs)
    yield ours.against(numpy, 2)


def curve_rows() -> Iterator[Row]:
    """Many time points should cost little more than one."""
    steady = plant().steady_availability(method=MonteCarlo(1_000_000, seed=2)).value

    def row(who: str, points: int) -> Row:
        def run() -> np.ndarray:
            return plant().availability(np.linspace(20_000, 10_000, points), method=MonteCarlo(100_000)).value

        return measure("availability of those 5 units", who, run, partial(relative_error, truth=steady), 0.001)

    one = row("1 time", 1)
    yield one
    yield row("10,000 times", 10_000).at_most(1.5, one)
