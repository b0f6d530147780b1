"""How often confidence bounds hold the truth, and how long reading and fitting take. All logs are synthetic.

Run as `python -m bench.life_data PART`, with the part `coverage`, `speed` or `events`.
"""

import argparse
import datetime
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import standfast as sf

FAILURES = (5, 20, 100)
LIFE, REPAIR = sf.Weibull(shape=2, scale=1000), sf.LogNormal(median=20, sigma=0.8)
INSPECTION_INTERVAL = 250


def service_log(random: np.random.Generator, failures: int, late: bool = False) -> tuple[np.ndarray, ...]:
    """Units until so many have failed, each watched for up to 2,500 hours; from an age of up to 500 if `late`."""
    size = 20 * failures + 100
    lives, entry = LIFE.isf(random.random(size)), random.uniform(0, 500 * late, size)
    lives, entry = lives[lives > entry], entry[lives > entry]
    ends = entry + random.uniform(0, 2500, lives.size)
    units = np.flatnonzero(lives < ends)[failures - 1] + 1
    return lives[:units], entry[:units], ends[:units]


def censored(random: np.random.Generator, failures: int) -> dict[str, sf.Fit]:
    lives, _, ends = service_log(random, failures)
    return {"life": sf.fit(sf.Weibull, sf.LifeData(np.minimum(lives, ends), lives < ends))}


def with_repairs(random: np.random.Generator, failures: int) -> dict[str, sf.Fit]:
    return censored(random, failures) | {"repair": sf.fit(sf.LogNormal, REPAIR.isf(random.random(failures)))}


def inspected(random: np.random.Generator, failures: int) -> dict[str, sf.Fit]:
    """A failure counts if an inspection found it; those take place at fixed intervals from the entry."""
    while True:
        lives, entry, ends = service_log(random, 2 * failures, late=True)
        after = entry + (np.minimum(lives, ends) - entry) // INSPECTION_INTERVAL * INSPECTION_INTERVAL
        by = np.where(after + INSPECTION_INTERVAL < ends, after + INSPECTION_INTERVAL, np.inf)
        if (found := np.flatnonzero(by < np.inf)).size >= failures:
            rows = slice(found[failures - 1] + 1)
            return {"life": sf.fit(sf.Weibull, sf.LifeData(after=after[rows], by=by[rows], entry=entry[rows]))}


CASES: dict[str, tuple[Callable[..., dict[str, sf.Fit]], sf.Model, str, dict[str, float]]] = {
    "MTTF of a pair; censored lives": (censored, sf.GeneralParallel(life=LIFE, repair=REPAIR), "mttf", {}),
    "unavailability of a unit; lives and repairs": (
        with_repairs,
        sf.RedundantSystem(units=1, life=LIFE, repair=REPAIR),
        "steady_unavailability",
        {},
    ),
    "reliability of a unit at 500 hours; inspections and entry ages": (
        inspected,
        sf.RedundantSystem(units=1, life=LIFE),
        "reliability",
        {"t": 500},
    ),
}


def coverage(logs: int) -> Iterator[str]:
    """A log that gives no fit is counted apart. Each cell has its own seed."""
    warnings.simplefilter("ignore", sf.AccuracyWarning)
    for case, (name, (make_fits, model, measure, arguments)) in enumerate(CASES.items()):
        truth = getattr(model, measure)(**arguments).value
        for failures in FAILURES:
            random, held = np.random.default_rng([case, failures]), []
            for _ in range(logs):
                try:
                    fits = make_fits(random, failures)
                except ValueError:
                    continue
                low, high = sf.confidence_bounds(model, measure, fits, **arguments)
                held.append(low <= truth <= high)
            yield f"{name}, {failures} failures: {np.mean(held):.1%} of {len(held)} logs ({logs - len(held)} refused)"


def best(work: Callable[[], object], runs: int = 3) -> str:
    """The least CPU time."""
    seconds = []
    for _ in range(runs):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return f"{min(seconds):.2f} s"


def speed(rows: int = 200_000) -> Iterator[str]:
    random = np.random.default_rng(0)
    lives, ends = LIFE.isf(random.random(rows)), random.uniform(1, 2500, rows)
    lines = (
        f"P{row},{min(pair):.4f},{'Failed' if pair[0] < pair[1] else 'In service'}\n"
        for row, pair in enumerate(zip(lives, ends, strict=True))
    )
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "log.csv")).write_text("pump,hours,status\n" + "".join(lines))
        yield f"reading {rows:,} rows: {best(lambda: sf.read_life_data(path, 'hours', 'status'))}"
        data = sf.read_life_data(path, "hours", "status")
    for family in (sf.Exponential, sf.Weibull, sf.LogNormal, sf.Normal, sf.Gamma):
        yield f"{family.__name__}: {best(lambda family=family: sf.fit(family, data))}"


def event_log(rows: int, form: str) -> str:
    """The failures of 100 assets in order of time, over 20 years. One row in 500 has no date."""
    random, start = np.random.default_rng(0), datetime.datetime(2011, 1, 1)
    minutes = np.sort(random.choice(20 * 365 * 24 * 60, rows, replace=False)).tolist()
    stamps = [f"{start + datetime.timedelta(minutes=minute):{form}}" for minute in minutes]
    stamps[250::500] = ["?"] * len(stamps[250::500])
    return "pump,stopped\n" + "".join(map("P{},{}\n".format, random.integers(100, size=rows), stamps))


def events() -> Iterator[str]:
    """Up to the limit on lines."""
    warnings.simplefilter("ignore", UserWarning)  # of the skipped rows
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        read = partial(sf.read_life_data, path, asset="pump", at="stopped", skip_bad_rows=True)
        for form in ("%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M"):
            for rows in (20_000, 200_000, 1_999_999):
                path.write_text(event_log(rows, form))
                yield f"{rows:,} rows with dates as {form}: {best(read, 3 if rows < 10**6 else 1)}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.life_data", description=__doc__)
    parser.add_argument("part", choices=["coverage", "speed", "events"])
    parser.add_argument("--logs", type=int, default=400, help="for each case and size")
    options = parser.parse_args()
    parts = {"coverage": partial(coverage, options.logs), "speed": speed, "events": events}
    for line in parts[options.part]():
        print(line, flush=True)


if __name__ == "__main__":
    main()
