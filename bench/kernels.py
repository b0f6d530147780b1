"""W2, Laplace inversion; W3, renewal functions; and W4, cold spares without repair."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import nilt
import numpy as np
import surpyval
from relife import lifetime_models, stochastic_processes
from repyability import RepairableRBD, StandbyModel
from scipy.special import erfc

from bench.harness import Row, WrongAnswerError, measure, relative_error
from standfast import AccuracyWarning, RedundantSystem, Weibull
from standfast.numerics import invert_laplace, renewal_function

_TIMES = np.linspace(0.01, 10, 1000)
_SMOOTH = {
    "W2 1/(s+1)²": (lambda s: 1 / (s + 1) ** 2, _TIMES * np.exp(-_TIMES)),
    "W2 exp(-√s)/s": (lambda s: np.exp(-np.sqrt(s)) / s, erfc(0.5 / np.sqrt(_TIMES))),
}
_RENEWALS_BY_20 = {2.0: 22.204203114278, 0.5: 11.846813254004}


def rows() -> Iterator[Row]:
    for work, (transform, truth) in _SMOOTH.items():
        yield from _smooth_inversion(work, transform, truth)
    yield from _delayed_inversion()
    for shape, truth in _RENEWALS_BY_20.items():
        yield from _renewal(shape, truth)
    yield from _cold_spares()


def _gap(truth: np.ndarray) -> Callable[[np.ndarray], float]:
    return lambda values: float(np.max(np.abs(np.asarray(values) - truth)))


def _smooth_inversion(work: str, transform: Callable, truth: np.ndarray) -> Iterator[Row]:
    """To 1e-9, absolute. Only knowing the answer lets one tune the peer, which reports no error; so both are shown."""
    gap = _gap(truth)
    terms = next(terms for terms in range(8, 41) if gap(nilt.DeHoog(M=terms)(transform, _TIMES)) <= 1e-9)
    default = measure(work, "nilt de Hoog", lambda: nilt.DeHoog()(transform, _TIMES), gap, 1e-9)
    tuned = measure(work, f"nilt de Hoog, M = {terms}", lambda: nilt.DeHoog(M=terms)(transform, _TIMES), gap, 1e-9)
    talbot = measure(work, "nilt Talbot", lambda: nilt.Talbot()(transform, _TIMES), gap, 1e-9)
    ours = measure(work, "standfast", lambda: invert_laplace(transform, _TIMES, rtol=1e-9), gap, 1e-9)
    yield from (default, tuned, talbot, ours.against(default, 10), ours.against(tuned, 10), ours.against(talbot))


def _delayed_inversion() -> Iterator[Row]:
    work, truth = "W2 exp(-s)/s/(s+1)", -np.expm1(-np.maximum(_TIMES - 1, 0))

    def transform(s: np.ndarray) -> np.ndarray:
        return np.exp(-s) / s / (s + 1)

    def coverage(answer) -> str:
        if (np.abs(answer.value - truth) > answer.error).any():
            raise WrongAnswerError(f"{work}: the reported error does not cover the true one")
        return f"the reported error, up to {answer.error.max():.0e}, covers the true one"

    peer = measure(work, "nilt de Hoog", lambda: nilt.DeHoog()(transform, _TIMES), _gap(truth), 1e-2)
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # it rightly warns at the kink
        ours = measure(work, "standfast", partial(invert_laplace, transform, _TIMES), _gap(truth), 1e-2, note=coverage)
    yield from (peer, ours.against(peer))


def _renewal(shape: float, truth: float) -> Iterator[Row]:
    work, times = f"W3 Weibull shape {shape:g}", np.linspace(0, 20, 101)

    def by_repyability() -> np.ndarray:
        unit = {"reliability": surpyval.Weibull.from_params([1, shape]), "repairability": "instant"}
        return RepairableRBD([("in", "unit"), ("unit", "out")], {"unit": unit}).expected_failures(times)

    def by_relife() -> np.ndarray:
        process = stochastic_processes.RenewalProcess(lifetime_models.Weibull(shape, 1.0))
        return process.renewal_function(20, 10_001)[1][::100]

    def error(values: np.ndarray) -> float:
        return relative_error(np.asarray(values)[-1], truth)

    peers = [
        measure(work, "RePyability", by_repyability, error, 1e-4),
        measure(work, "relife", by_relife, error, 1e-4, note="10,001 steps"),
    ]
    ours = measure(work, "standfast", lambda: renewal_function(Weibull(shape=shape, scale=1), times), error, 1e-8)
    yield from (*peers, *(ours.against(peer, 10) for peer in peers))


def _cold_spares() -> Iterator[Row]:
    work, times = "W4 two needed, three spares", np.linspace(0.03, 6, 200)

    def by_repyability() -> np.ndarray:
        return StandbyModel([surpyval.Weibull.from_params([1, 2])] * 5, k=2).sf(times)

    def by_standfast() -> np.ndarray:
        return RedundantSystem(units=5, required=2, active=2, life=Weibull(shape=2, scale=1)).reliability(times).value

    def error(values: np.ndarray) -> float:
        return relative_error(values[49], 0.7982570391)  # at 1.5

    peer = measure(work, "RePyability", by_repyability, error, 1e-6)
    yield from (peer, measure(work, "standfast", by_standfast, error, 1e-8).against(peer, 10))
