"""What ten times the time points, horizon, runs or units costs.

Each target is what the method needs, with half as much again for noise.
"""

from collections.abc import Iterator

import numpy as np

from bench.harness import Row, measure, relative_error
from bench.references import W1_CASE, W1_MTTF, curve_row, fresh_model
from standfast import ColdStandbyPool, MonteCarlo, Weibull
from standfast.numerics import renewal_function

_LINEAR = 15


def rows() -> Iterator[Row]:
    work = "time points, solver"
    yield from _pair(*(curve_row(work, f"{points:,}", W1_CASE, points=points) for points in (2_000, 20_000)), _LINEAR)
    # One more decade of time needs one more window of the inversion.
    yield from _pair(*(curve_row("horizon, solver", f"{end:,}", W1_CASE, horizon=end) for end in (50_000, 500_000)), 2)
    yield from _pair(_renewal(20, 22.204203114278), _renewal(200, 225.3124532), _LINEAR)
    yield from _pair(_runs(200_000), _runs(2_000_000), _LINEAR)
    yield from _pair(_horizon(10_000), _horizon(100_000), _LINEAR)
    # There are ten times the steps, each on a band of the grid that is as wide as one life and up to ten times as long.
    yield from _pair(_pool(5), _pool(50), 10 * _LINEAR)


def _pair(small: Row, large: Row, most: float) -> Iterator[Row]:
    yield small
    yield large.at_most(most, small)


def _renewal(horizon: int, truth: float) -> Row:
    def run() -> float:
        return renewal_function(Weibull(shape=2, scale=1), [horizon * k / 100 for k in range(101)]).value[-1]

    return measure("horizon, renewal function", str(horizon), run, lambda last: relative_error(last, truth), 1e-8)


def _pool(units: int) -> Row:
    lives, times = (
        [Weibull(shape=2, scale=1 + unit % 5 / 10) for unit in range(units)],
        np.linspace(0, 0.7 * units, 200),
    )
    simulated = ColdStandbyPool(lives=lives).reliability(times, method=MonteCarlo(runs=1_000_000)).value

    def run() -> np.ndarray:
        return ColdStandbyPool(lives=lives).reliability(times).value

    note = "the error is that of the simulation that checks it"
    return measure("pool size", str(units), run, lambda curve: relative_error(curve, simulated, 1), 2.5e-3, note=note)


def _runs(runs: int) -> Row:
    def run() -> float:
        return fresh_model(W1_CASE).mttf(method=MonteCarlo(runs=runs, seed=1)).value

    return measure("runs, simulator", f"{runs:,}", run, lambda mttf: relative_error(mttf, W1_MTTF), 5 / runs**0.5)


def _horizon(horizon: int) -> Row:
    downtime = 1 - fresh_model(W1_CASE).mean_availability(horizon).value

    def run() -> float:
        return 1 - fresh_model(W1_CASE).mean_availability(horizon, method=MonteCarlo(runs=50_000, seed=1)).value

    return measure("horizon, simulator", f"{horizon:,}", run, lambda share: relative_error(share, downtime), 0.05)
