"""W1: two units in parallel with Weibull lives and lognormal repairs; the MTTF and the reliability at 200 times.

The error of an answer is the larger of the relative error of its MTTF and the absolute error of its curve.
"""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from bench.harness import Row, WrongAnswerError, measure, relative_error
from bench.references import W1_CASE, W1_MTTF, fresh_model, known_curve
from bench.w1_peers import TIMES, Answer, by_numba, by_phase_type, by_repyability, by_simpy
from standfast import MonteCarlo

_HEADLINE = "W1, headline"
_TRADE_OFF = "W1, error against time"


def rows() -> Iterator[Row]:
    error = partial(_error, _true_curve())
    pair = fresh_model(W1_CASE)
    runs = round((pair.lifetime_std().value / W1_MTTF / 1e-3) ** 2)
    note = f"{runs:,} runs: a standard error of 0.1%"
    numba = measure(_HEADLINE, "Numba loop", partial(by_numba, runs), error, 5e-3, budget=2, note=note)
    yield numba
    for method in ("nystrom", "reduced_phases"):
        run = partial(_by_standfast, method=method)
        yield measure(_HEADLINE, method, run, error, 1e-8, budget=2, note="rtol 1e-8").against(numba, 100)

    for rtol in (1e-3, 1e-6, 1e-9):
        run = partial(_by_standfast, rtol=rtol)
        yield measure(_TRADE_OFF, "standfast solver", run, error, rtol, note=f"rtol {rtol:.0e}")
    for who, simulate, counts in (
        ("standfast simulator", lambda runs: _by_standfast(method=MonteCarlo(runs, seed=1)), (10**4, 10**5, 10**6)),
        ("Numba loop", by_numba, (10**4, 10**5, 10**6)),
        ("RePyability", by_repyability, (300, 3_000, 30_000)),
        ("SimPy", by_simpy, (100, 1_000, 5_000)),
    ):
        for runs in counts:
            yield measure(_TRADE_OFF, who, partial(simulate, runs), error, 5 / math.sqrt(runs), note=f"{runs:,} runs")
    for phases in (2, 4, 8):
        run = partial(by_phase_type, phases)
        yield measure(_TRADE_OFF, "phasedist and a chain", run, error, 0.1, note=f"{phases} phases")


def plot(results: list[Row], path: Path) -> None:
    figure = Figure((6.8, 4.4), dpi=130, layout="constrained")
    ax = figure.subplots()
    results = [row for row in results if row.work == _TRADE_OFF]
    for who, marker in zip(dict.fromkeys(row.who for row in results), "osD^vP", strict=False):
        seconds, errors = zip(*((row.seconds, row.error) for row in results if row.who == who), strict=True)
        ax.loglog(seconds, errors, marker=marker, linewidth=2.2 if "standfast" in who else 1.2, label=who)
    ax.set(xlabel="time on one thread (s)", ylabel="achieved error (simulations: one seed)")
    ax.set_title("Two units in parallel: the MTTF and a 200-point curve")
    ax.grid(alpha=0.3)
    ax.legend(loc="lower right")
    figure.savefig(path)


def _by_standfast(**options: object) -> Answer:
    pair = fresh_model(W1_CASE)
    return pair.mttf(**options).value, pair.reliability(TIMES, **options).value


def _true_curve() -> np.ndarray:
    """The solver's at a tighter tolerance, once it has matched the independent values that are known."""
    known, values = known_curve(W1_CASE, "reliability")
    curve = fresh_model(W1_CASE).reliability(np.concatenate([TIMES, known]), rtol=1e-9).value
    if not relative_error(curve[TIMES.size :], values) <= 1e-8:
        raise WrongAnswerError("W1: the solver misses the reference values")
    return curve[: TIMES.size]


def _error(true_curve: np.ndarray, answer: Answer) -> float:
    return float(np.max([relative_error(answer[0], W1_MTTF), *np.abs(answer[1] - true_curve)]))
