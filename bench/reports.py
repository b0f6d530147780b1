"""Default reports on plants that are solved and on plants that must be simulated, and a curve of two distant times.

The error shown is the reported one of the MTTF or the curve; for 10,000 units, of the steady unavailability.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import standfast as sf
from bench.harness import Row, measure
from standfast._report.findings import make_report

WEAR, OVERHAUL = sf.Weibull(shape=2, scale=1000), sf.LogNormal(median=20, sigma=0.8)
LOGGED = sf.Empirical(samples=WEAR.ppf(np.arange(0.5, 30) / 30))


def rows() -> Iterator[Row]:
    def fans(scale: float) -> sf.RedundantSystem:
        life = sf.Weibull(shape=1.8, scale=scale)
        return sf.RedundantSystem(units=60, required=57, crews=2, life=life, repair=OVERHAUL)

    yield _report("2 of 3", sf.RedundantSystem(units=3, required=2, life=WEAR, repair=OVERHAUL)).under(1)
    yield _report("2 of 3, logged lives", sf.RedundantSystem(units=3, required=2, life=LOGGED, repair=OVERHAUL)).under(
        1
    )
    yield _report("57 of 60, scale 10,000", fans(1e4)).under(10)
    yield _report("57 of 60, scale 400,000", fans(4e5)).under(10)
    farm = sf.RedundantSystem(units=10_000, required=9670, crews=400, life=WEAR, repair=OVERHAUL)
    yield _report("9,670 of 10,000", farm, "steady_unavailability")
    yield from _distant_times()


def _report(who: str, model: sf.RedundantSystem, shown: str = "mttf") -> Row:
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "model.toml"))
        sf.save_model(model, path)

        def run() -> sf.Estimate:
            return make_report(path, check=False).findings[shown].estimate

        return measure("default report", who, run, _relative_error, 0.2, budget=0, note=lambda answer: answer.method)


def _distant_times() -> Iterator[Row]:
    plant = sf.RedundantSystem(units=4, required=2, life=LOGGED, repair=OVERHAUL)

    def ask(*times: float) -> sf.Estimate:
        return plant.unreliability(times, rtol=0.01)

    work = "a short and a long time"
    apart = measure(work, "apart", lambda: (ask(1e5), ask(600))[1], _relative_error, 0.01)
    yield apart
    yield measure(work, "in one call", lambda: ask(600, 1e5), _relative_error, 0.01).at_most(1.1, apart)


def _relative_error(answer: sf.Estimate) -> float:
    return float(np.max(answer.error / answer.value))
