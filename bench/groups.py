"""Groups of ageing units by reduced phases: W5, the digits from 3 to 12 units, and some everyday calls.

W5 is two out of three with W1's laws: the MTTF and the reliability at 200 times. Its error is the larger of the
relative error of the MTTF and the absolute error of the curve. Elsewhere the error shown is the reported one.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import standfast as sf
from bench.harness import Row, WrongAnswerError, measure, relative_error
from bench.numba_loops import two_of_three
from bench.references import fresh_model, known_curve

W5_CASE, W5_MTTF = "group_2oo3", 5427.993721
TIMES = 100.0 * np.arange(1, 201)
WEAR, OVERHAUL = sf.Weibull(shape=2, scale=1000), sf.LogNormal(median=20, sigma=0.8)
YEAR = np.linspace(0, 8760, 200)


def rows() -> Iterator[Row]:
    yield from _w5()
    yield from sorted(_by_size(), key=lambda row: row.work)
    yield from _largest()
    yield from _everyday()


def _by_size() -> Iterator[Row]:
    for units in (3, 4, 5, 6, 8, 10, 12):
        group = partial(sf.RedundantSystem, units=units, required=units - 1, life=WEAR, repair=OVERHAUL)
        who = f"{units - 1} of {units}"
        yield _reported("MTTF", who, lambda group=group: group().mttf())
        yield _reported("steady unavailability", who, lambda group=group: group().steady_unavailability())


def _largest() -> Iterator[Row]:
    """With a tolerance that was named, the solver may spend more, up to its limit of states."""

    def run(**tolerance: float) -> sf.Estimate:
        return sf.RedundantSystem(units=10, required=9, life=WEAR, repair=OVERHAUL).mttf(**tolerance)

    yield _reported("MTTF at rtol=1e-10", "9 of 10", partial(run, rtol=1e-10))
    one = _reported("MTTF on threads", "one", run)
    yield one
    yield _reported("MTTF on threads", "two", run, threads=2).against(one)


def _everyday() -> Iterator[Row]:
    logged = sf.Empirical(samples=np.random.default_rng(1).lognormal(3, 1.2, 200))
    pair = partial(sf.GeneralParallel, life=WEAR)
    disks = partial(sf.RedundantSystem, units=20, required=17, crews=20, life=sf.Exponential(mean=2e6))
    for who, run in {
        "pair, 200 synthetic logged repairs: MTTF": lambda: pair(repair=logged).mttf(),
        "the same, R at 200 times": lambda: pair(repair=logged).reliability(2.5 * TIMES),
        "pair, fixed repair: U over a year": lambda: pair(repair=sf.Deterministic(value=24)).unavailability(YEAR),
        "the same, uniform repair": lambda: pair(repair=sf.Uniform(low=10, high=40)).unavailability(YEAR),
        "17 of 20 disks: loss in a year": lambda: disks(repair=sf.Deterministic(value=135)).unreliability(8760),
    }.items():
        yield _reported("everyday calls", who, run)


def _w5() -> Iterator[Row]:
    known, values = known_curve(W5_CASE, "unreliability")
    truth = 1 - fresh_model(W5_CASE).unreliability(np.concatenate([TIMES, known]), rtol=2e-9).value
    if not relative_error(truth[TIMES.size :], 1 - values) <= 1e-8:
        raise WrongAnswerError("W5: the solver misses the reference values")

    def error(answer: tuple[float, np.ndarray]) -> float:
        return max(relative_error(answer[0], W5_MTTF), *np.abs(answer[1] - truth[: TIMES.size]))

    def by_numba() -> tuple[float, np.ndarray]:
        lifetimes = two_of_three(runs, WEAR.shape, seed=1)
        counts = np.bincount(np.minimum(lifetimes / TIMES[0], TIMES.size).astype(int), minlength=TIMES.size + 1)
        return lifetimes.mean(), 1 - np.cumsum(counts)[:-1] / runs

    def by_standfast() -> tuple[float, np.ndarray]:
        pumps = fresh_model(W5_CASE)
        return pumps.mttf().value, pumps.reliability(TIMES).value

    runs = round((fresh_model(W5_CASE).lifetime_std().value / W5_MTTF / 1e-3) ** 2)
    numba = measure(
        "W5", "Numba loop", by_numba, error, 5e-3, budget=2, note=f"{runs:,} runs: a standard error of 0.1%"
    )
    yield numba
    yield measure("W5", "reduced_phases", by_standfast, error, 1e-8, budget=2, note="rtol 1e-8").against(numba, 40)


def _reported(work: str, who: str, run: Callable[[], sf.Estimate], threads: int = 1) -> Row:
    def error(answer: sf.Estimate) -> float:
        return float(np.max(answer.error / np.maximum(answer.value, 1e-12)))

    with warnings.catch_warnings(action="ignore", category=sf.AccuracyWarning):
        return measure(work, who, run, error, 1e-2, threads=threads, budget=0.1, note=lambda answer: answer.method)
