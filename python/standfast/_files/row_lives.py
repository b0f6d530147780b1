"""Lives from a log in which each row stands by itself: a time, an interval, a period or a number of failures."""

import math
from typing import Any

import numpy as np

from standfast._arguments import Floats
from standfast._files.bad_rows import Flags
from standfast._files.log_table import Log
from standfast._files.timestamps import is_timestamp
from standfast._fitting.life_data import MAX_COUNT, LifeData, RowError

Arrays = dict[str, Any]
"""Keywords of `LifeData`, or keys of a log, each with a value for every row."""


def read_rows(log: Log) -> Arrays:
    failed = log.statuses()
    if "start" in log.names:
        arrays: Arrays = _periods(log, failed)
    else:
        arrays = dict(log.durations(*(key for key in ("time", "after", "by", "entry") if key in log.names)))
        if failed is not None:
            arrays["failed"] = failed
    return arrays | {key: log.counts(key) for key in ("count", "failures", "found") if key in log.names}


def lives_of_rows(log: Log, rows: Arrays) -> LifeData:
    lines = np.array(log.lines)
    if "failures" in rows:
        return life_data(log, _of_running_times(log, rows), lines, pooled=True)
    if "found" in rows:
        return life_data(log, _of_inspections(log, rows), lines.repeat(2))
    return life_data(log, rows, lines)


def life_data(log: Log, arrays: Arrays, lines: Any, pooled: bool = False) -> LifeData:
    """Without the bad rows, to which those that `LifeData` refuses are added, one kind at a time."""
    good = ~log.bad.among(lines)
    while good.any():
        kept = lines[good].tolist()
        given = {key: values[good] for key, values in arrays.items()}
        try:
            data = LifeData(**given, resolution=log.settings.resolution, loc=log.settings.loc, _lines=kept)
        except RowError as error:
            log.bad.add_rows(kept, error.rows, error.cause)
            good = ~log.bad.among(lines)
        else:
            log.check_rows()
            return data._as_pooled() if pooled else data
    raise ValueError(log.bad.listing())


def check_periods(log: Log, starts: Floats, ends: Floats) -> None:
    if (backward := ends < starts).any():
        first, last = log.column("start").texts, log.column("end").texts
        log.bad.add_rows(
            log.lines, backward, lambda row: f"the end {last[row]!r:.60} is before the start {first[row]!r:.60}"
        )


def check_as_of(log: Log, what: str, times: Floats, as_of: float) -> None:
    if (late := times > as_of).any():
        log.notes.append(f"line {log.lines[int(late.argmax())]}: {what} is later than as_of; check as_of")


def _periods(log: Log, failed: Flags | None) -> Arrays:
    """From `start` to `end`; an entry may be a timestamp too. A row without an end is still running."""
    dated_entry = "entry" in log.names and any(map(is_timestamp, log.column("entry").texts[:100]))
    (starts, ends, *entries), as_of = log.timestamps("start", "end", *["entry"] * dated_entry)
    running, empty = np.isnan(ends), f"{log.name('end')!r:.60} is empty"
    check_periods(log, starts, ends)
    check_as_of(log, "the end", ends, as_of)
    if math.isnan(as_of):
        log.bad.add_rows(log.lines, running, f"{empty}; if it was still running, set as_of to the log's date")
    elif (early := running & (as_of < starts)).any():
        texts = log.column("start").texts
        log.bad.add_rows(log.lines, early, lambda row: f"as_of is before the start {texts[row]!r:.60}")
    if failed is not None:
        log.bad.add_rows(log.lines, failed & running, f"the unit is marked as failed, but {empty}")
    unit = log.notation.seconds_per_unit()
    arrays = {
        "time": (np.where(running, as_of, ends) - starts) / unit,
        "failed": ~running if failed is None else failed,
    }
    if entries:
        return arrays | {"entry": np.maximum(entries[0] - starts, 0) / unit}
    return arrays | log.durations("entry") if "entry" in log.names else arrays


def _check_whole(log: Log, key: str, values: Floats) -> None:
    odd = ~((values >= 0) & (values <= MAX_COUNT) & (values == np.floor(values)))
    log.bad.add_rows(
        log.lines, odd, lambda row: f"{key} must be a whole number from 0 to {MAX_COUNT:g}, got {values[row]:g}"
    )


def _of_running_times(log: Log, rows: Arrays) -> Arrays:
    """Under an exponential distribution, n failures in the time T have the likelihood of n lives of T / n."""
    time, failures = rows["time"], rows["failures"]
    _check_whole(log, "failures", failures)
    log.bad.add_rows(log.lines, (time == 0) & (failures > 0), "there are failures, but the time is 0")
    count = np.maximum(failures, 1)
    with np.errstate(invalid="ignore"):
        return {"time": time / count, "failed": failures > 0, "count": count}


def _of_inspections(log: Log, rows: Arrays) -> Arrays:
    """Two rows for each: the units that had failed by its time, and those that still worked."""
    time, found = rows["time"], rows["found"]
    count = rows.get("count", np.ones(time.size))
    _check_whole(log, "count", count)
    _check_whole(log, "found", found)
    fix = "" if "count" in rows else "; set count to the column of the units inspected"
    log.bad.add_rows(
        log.lines, found > count, lambda row: f"found = {found[row]:g} is more than the count of {count[row]:g}{fix}"
    )
    with np.errstate(invalid="ignore"):
        pairs = {"after": (np.zeros(time.size), time), "by": (time, time + math.inf), "count": (found, count - found)}
    arrays = {key: np.column_stack(pair).ravel() for key, pair in pairs.items()}
    return arrays | ({"entry": rows["entry"].repeat(2)} if "entry" in rows else {})
