"""Large groups by deviations, beside standfast's own simulator run to a standard error of 0.1%.

W8 is 57 out of 60 Weibull fans with lognormal repairs and one crew: the steady unavailability, and the unreliability
at 200 times. Its larger forms keep three spare units and the load on the crew, and their error is the reported one.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

import standfast as sf
from bench.accuracy_criteria import relative_errors
from bench.harness import Row, measure, relative_error
from bench.references import case, fresh_model, known_curve

W8_CASE, W8_CURVE_CASE = "fleet_57_of_60", "fleet_57_of_60_from_new"
TIMES = np.linspace(150, 30_000, 200)
SIMULATED_RTOL = 1.96e-3  # the half-width of a 95% interval at a standard error of 0.1%
TIMED_SHARE = 0.01
"""That takes minutes, so this share of the runs is timed. Rates are of whole answers."""
CURVE_RUNS = 250_000  # a standard error of 0.1% of 1 at the median
_TIMED = f"{TIMED_SHARE:.0%} of the runs"


def rows() -> Iterator[Row]:
    yield from _long_run()
    yield from _curve()
    for name, ask in {
        "steady_unavailability": lambda fleet: fleet.steady_unavailability(rtol=1e-5),
        "mttf": lambda fleet: fleet.mttf(rtol=1e-4),
    }.items():
        smallest, *larger = (
            measure(
                name,
                f"{units:,} units",
                lambda units=units, ask=ask: ask(fans(units)),
                lambda answer, name=name: relative_errors(name, answer).max(),
                1e-4,
            )
            for units in (60, 250, 1000)
        )
        yield from (smallest, *(row.at_most(2, smallest) for row in larger))


def fans(units: int) -> sf.RedundantSystem:
    life = sf.Weibull(shape=2, scale=10_000 * units / 60)
    return fresh_model(W8_CASE).__replace__(units=units, active=units, required=units - 3, life=life)


def _long_run() -> Iterator[Row]:
    def run(**options: object) -> float:
        return fresh_model(W8_CASE).steady_unavailability(**options).value

    work, error = "W8, long run", partial(relative_error, truth=case(W8_CASE)["checks"][0]["value"])
    simulate = partial(run, method=sf.MonteCarlo(seed=1), rtol=SIMULATED_RTOL / TIMED_SHARE**0.5)
    simulator = measure(work, "simulator", simulate, error, 0.05, count=TIMED_SHARE, note=_TIMED)
    yield simulator
    yield measure(work, "reduced_phases", partial(run, rtol=1e-5), error, 1e-5, count=1).against(simulator, 100)


def _curve() -> Iterator[Row]:
    known, truth = known_curve(W8_CURVE_CASE, "unreliability")

    def run(**options: object) -> np.ndarray:
        return fresh_model(W8_CURVE_CASE).unreliability(np.concatenate([known, TIMES]), **options).value[: known.size]

    work, simulate = "W8, curve", partial(run, method=sf.MonteCarlo(runs=round(TIMED_SHARE * CURVE_RUNS), seed=1))
    error = partial(relative_error, truth=truth)
    simulator = measure(work, "simulator", simulate, partial(error, floor=1), 0.05, count=TIMED_SHARE, note=_TIMED)
    yield simulator
    yield measure(work, "reduced_phases", partial(run, rtol=1e-3), error, 1e-3, count=1).against(simulator, 10)
