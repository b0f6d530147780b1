"""The peer that a practised user would write: Numba loops for two units in parallel, and for two out of three."""

import math

import numba
import numpy as np

SCALE, MEDIAN, SIGMA = 1000.0, 20.0, 0.8


def simulate(runs: int, shape: float, seed: int) -> tuple[np.ndarray, int]:
    """The times to system failure, and the number of events (failures and repairs) behind them."""
    return _histories(np.random.default_rng(seed), runs, 1 / shape)


@numba.njit(fastmath=True)
def _histories(random, runs, power):
    # NumPy's ziggurat samplers and exp(log) are quicker here than the legacy np.random functions and `**`.
    lifetimes, events = np.empty(runs), 0
    for run in range(runs):
        first = SCALE * math.exp(power * math.log(random.standard_exponential()))
        second = SCALE * math.exp(power * math.log(random.standard_exponential()))
        while True:
            first, second = min(first, second), max(first, second)
            repaired = first + MEDIAN * math.exp(SIGMA * random.standard_normal())
            events += 2
            if second < repaired:
                break
            first = repaired + SCALE * math.exp(power * math.log(random.standard_exponential()))
        lifetimes[run] = second
    return lifetimes, events


def two_of_three(runs: int, shape: float, seed: int) -> np.ndarray:
    """The times to system failure."""
    return _triples(np.random.default_rng(seed), runs, 1 / shape)


@numba.njit(fastmath=True)
def _triples(random, runs, power):
    lifetimes = np.empty(runs)
    for run in range(runs):
        first = SCALE * math.exp(power * math.log(random.standard_exponential()))
        second = SCALE * math.exp(power * math.log(random.standard_exponential()))
        third = SCALE * math.exp(power * math.log(random.standard_exponential()))
        second, third = min(second, third), max(second, third)
        while True:
            first, later = min(first, second), max(first, second)
            second, third = min(later, third), max(later, third)
            repaired = first + MEDIAN * math.exp(SIGMA * random.standard_normal())
            if second < repaired:
                break
            first = repaired + SCALE * math.exp(power * math.log(random.standard_exponential()))
        lifetimes[run] = second
    return lifetimes
