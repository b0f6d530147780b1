"""A cheap measure called from Python, and the import."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace

from bench.harness import Row, WrongAnswerError, measure, relative_error
from standfast import CommonCauseParallel, Exponential

_CALLS = 1000
_HEAVY = ("scipy", "matplotlib", "pandas", "tqdm")
_IMPORTS = f"""
import sys, time
start = time.perf_counter()
import numpy
between = time.perf_counter()
import standfast
print(between - start, time.perf_counter() - between, *(name for name in {_HEAVY} if name in sys.modules))
"""


def rows() -> Iterator[Row]:
    yield _cheap_call().under(100e-6)
    with tempfile.TemporaryDirectory() as cache:
        numpy, ours = map(min, zip(*(_import_times(cache) for _ in range(8)), strict=True))
    base = Row("import", "numpy", numpy, 0)
    yield base
    yield Row("import", "standfast, after numpy", ours, 0).at_most(0.5, base)


def _cheap_call() -> Row:
    def run() -> float:
        for _ in range(_CALLS):
            pair = CommonCauseParallel(failure_rate=0.2, common_cause_rate=0, repair=Exponential(rate=1))
            value = pair.steady_availability().value
        return value

    truth = 1.4 / 1.48  # the birth-and-death chain has the weights 1, 2 * 0.2 and 2 * 0.2**2
    row = measure("steady availability", "with law and model", run, lambda value: relative_error(value, truth), 1e-12)
    return replace(row, seconds=row.seconds / _CALLS)


def _import_times(cache: str) -> tuple[float, float]:
    """With cached bytecode, as an installed package has, whatever this environment says about writing it."""
    settings = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
    numpy, ours, *loaded = subprocess.check_output([sys.executable, "-c", _IMPORTS], env=settings, text=True).split()
    if loaded:
        raise WrongAnswerError(f"importing standfast loads {', '.join(loaded)}")
    return float(numpy), float(ours)
