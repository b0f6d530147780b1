"""What a default call gives on everyday models: how long it takes, whether it is solved, and to how many digits.

Each call is timed once, on a fresh model. Its error is the reported one, at a curve's worst point; `bench.accuracy`
holds reported errors against true ones.
"""

import os
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple
from unittest import mock

import numpy as np

import standfast as sf
from bench.accuracy_criteria import is_simulated, relative_errors
from bench.everyday_models import KINDS, everyday_model
from bench.harness import Row, duration

SEEDS = range(60)
TEN_YEARS = 87_600.0
CURVE = (TEN_YEARS / 100 * np.arange(1, 101),)
QUESTIONS = {
    "mttf": (),
    "steady_unavailability": (),
    "reliability": CURVE,
    "unavailability": CURVE,
    "mean_unavailability": (TEN_YEARS,),
}


class Call(NamedTuple):
    kind: str
    measure: str
    seconds: float
    error: float
    is_solved: bool


def call(seed: int, measure: str) -> Call:
    ask = getattr(everyday_model(seed), measure)
    start = time.process_time()
    answer = ask(*QUESTIONS[measure])
    seconds = time.process_time() - start
    error = float(relative_errors(measure, answer).max())
    return Call(KINDS[seed % len(KINDS)], measure, seconds, error, not is_simulated(answer))


def shares(calls: list[Call]) -> dict[str, float]:
    errors = np.array([one.error for one in calls])
    solved = [one.is_solved for one in calls]
    return {"solved": np.mean(solved), "four digits": np.mean(errors <= 1e-4), "eight digits": np.mean(errors <= 1e-8)}


def quantile_row(work: str, who: str, calls: list[Call], level: float) -> Row:
    seconds, error = np.quantile([(one.seconds, one.error) for one in calls], level, axis=0, method="higher")
    return Row(work, who, float(seconds), float(error))


def rows() -> Iterator[Row]:
    with (
        mock.patch.dict(os.environ, STANDFAST_THREADS="1"),
        warnings.catch_warnings(action="ignore", category=sf.AccuracyWarning),
    ):
        calls = [call(seed, measure) for seed in SEEDS for measure in QUESTIONS]
    for name in (*dict.fromkeys(KINDS), *QUESTIONS):
        some = [one for one in calls if name in (one.kind, one.measure)]
        facts = [f"{what} {share:.0%}" for what, share in shares(some).items()]
        note = ", ".join([*facts, f"slowest {duration(max(one.seconds for one in some))}"])
        yield replace(quantile_row("median call", name, some, 0.5), note=note)
    for who, level, seconds in (("median", 0.5, 0.15), ("nine in ten", 0.9, 2.5), ("slowest", 1, 4)):
        yield quantile_row("all calls", who, calls, level).under(seconds)
    for (what, share), least in zip(shares(calls).items(), (0.8, 0.75, 0.34), strict=True):
        median = quantile_row("share of calls, beside the median call", what, calls, 0.5)
        yield replace(median, target=f"≥ {least:.0%}", met=bool(share >= least), note=f"{share:.0%}")
