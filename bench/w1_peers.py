"""What a user without standfast would run for W1. Each gives the MTTF and the reliability at `TIMES`."""

import math
import random

import numpy as np
import simpy
import surpyval
from phasedist import fitcph2dist
from repyability import RepairableRBD
from scipy.linalg import expm

from bench.numba_loops import MEDIAN, SCALE, SIGMA, simulate

SHAPE = 2.0
STEP = 250.0
TIMES = STEP * np.arange(1, 201)

Answer = tuple[float, np.ndarray]


def by_numba(runs: int) -> Answer:
    return _from_lifetimes(simulate(runs, SHAPE, seed=1)[0])


def by_repyability(runs: int) -> Answer:
    """It simulates a fixed window. Past the last time the hazard is constant, which gives the rest of the MTTF."""
    unit = {
        "reliability": surpyval.Weibull.from_params([SCALE, SHAPE]),
        "repairability": surpyval.LogNormal.from_params([math.log(MEDIAN), SIGMA]),
    }
    pair = RepairableRBD([("in", 1), ("in", 2), (1, "out"), (2, "out")], {1: unit, 2: unit}, repair_crews=1)
    first = pair.simulate_timelines(TIMES[-1], mc_samples=runs, seed=1, engine="numba").system.first_failure
    failed = first <= TIMES[-1]
    mttf, reliability = _from_lifetimes(np.where(failed, first, TIMES[-1] + 1))
    return mttf / failed.mean(), reliability


def by_simpy(runs: int) -> Answer:
    draws = random.Random(1)

    def unit(world: simpy.Environment, down: list[int], failure: simpy.Event):
        while True:
            yield world.timeout(draws.weibullvariate(SCALE, SHAPE))
            if down[0]:
                failure.succeed()
                return
            down[0] += 1
            yield world.timeout(draws.lognormvariate(math.log(MEDIAN), SIGMA))
            down[0] -= 1

    def lifetime() -> float:
        world, down = simpy.Environment(), [0]
        failure = world.event()
        for _ in range(2):
            world.process(unit(world, down, failure))
        world.run(failure)
        return world.now

    return _from_lifetimes(np.array([lifetime() for _ in range(runs)]))


def by_phase_type(phases: int) -> Answer:
    """Fits both laws, and solves the chain of the phases of two running units, or of one and a repair."""
    life_fit, repair_fit = (fitcph2dist(nphases=phases, dtype="gencoxian", seed=1, truncation=0.9999) for _ in range(2))
    life_fit.weibull(shape=SHAPE, scale=1)
    repair_fit.lognorm(mu=0, sigma=SIGMA)
    (life_start, life), (repair_start, repair) = _fitted(life_fit, SCALE), _fitted(repair_fit, MEDIAN)
    one = np.eye(phases)
    failing, finishing = -life.sum(axis=1, keepdims=True), -repair.sum(axis=1, keepdims=True)
    to_repair = np.kron(np.kron(one, failing) + np.kron(failing, one), repair_start)
    generator = np.block(
        [
            [np.kron(life, one) + np.kron(one, life), to_repair],
            [np.kron(one, finishing * life_start), np.kron(life, one) + np.kron(one, repair)],
        ]
    )
    state = np.concatenate([np.kron(life_start, life_start), np.zeros(phases**2)])
    mttf, step = np.linalg.solve(-generator.T, state).sum(), expm(generator * STEP)
    return mttf, np.array([(state := state @ step).sum() for _ in TIMES])


def _fitted(fit: fitcph2dist, unit: float) -> tuple[np.ndarray, np.ndarray]:
    fit.fit()
    return np.ravel(np.asarray(fit.getinitdist())), np.asarray(fit.getphasegen()) / unit


def _from_lifetimes(lifetimes: np.ndarray) -> Answer:
    failures = np.bincount((lifetimes * (1 / STEP)).astype(np.intp), minlength=TIMES.size)[: TIMES.size]
    return lifetimes.mean(), 1 - failures.cumsum() / lifetimes.size
