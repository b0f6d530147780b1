"""Life data from a maintenance log: what the keys say that its columns mean."""

from __future__ import annotations

import datetime
import math
import os
from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from standfast._arguments import Floats, choice
from standfast._files import log_keys
from standfast._files.bad_rows import rows_in_words
from standfast._files.csv_sheet import read_csv
from standfast._files.event_lives import lives_of_events
from standfast._files.frame import FRAME, is_frame, read_frame
from standfast._files.log_table import Log, Settings
from standfast._files.meter_readings import note_meter_readings
from standfast._files.numbers import Notation
from standfast._files.odd_rows import totals
from standfast._files.row_lives import lives_of_rows, read_rows
from standfast._files.sheet import Sheet, plain
from standfast._files.text import FilePath, read_bytes
from standfast._files.trend_note import note_trend
from standfast._files.unused_columns import note_unused_columns
from standfast._files.workbook import is_workbook, read_workbook
from standfast._fitting.life_data import LifeData
from standfast._mistakes import located, warn_caller

if TYPE_CHECKING:
    from pandas import DataFrame


def read_life_data(
    path: FilePath | DataFrame,
    time: str | None = None,
    failed: str | None = None,
    *,
    censored: str | None = None,
    failed_values: Collection[str | float] | None = None,
    count: str | None = None,
    entry: str | None = None,
    after: str | None = None,
    by: str | None = None,
    start: str | Sequence[str] | None = None,
    end: str | Sequence[str] | None = None,
    asset: str | None = None,
    meter: str | None = None,
    at: str | Sequence[str] | None = None,
    between: bool = False,
    failures: str | None = None,
    found: str | None = None,
    where: Mapping[str, Collection[str | float] | str | float] | None = None,
    skip_bad_rows: bool = False,
    as_of: str | datetime.date | None = None,
    day_first: bool | None = None,
    time_unit: str = "hours",
    resolution: float | None = None,
    loc: float = 0,
    sheet: str | None = None,
    ignore: Collection[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
) -> LifeData:
    """The lives or repair times in a CSV file, an .xlsx workbook or a pandas DataFrame.

    The encoding, the delimiter, the decimal mark and title lines above the header are recognised. No row is dropped
    unasked: one ValueError lists the kinds of bad row, with their lines and causes. An unused column that may change
    the fit gives a warning. The limits of a file are 50 MB, unpacked, and two million lines.

    Parameters
    ----------
    path : str, path or DataFrame
    time : str, optional
        The name of the column of durations, in any letter case. A file of one column needs none.
    failed : str, optional
        A column of 1/0, yes/no or words such as "failed" and "in service". Without it, every row is a failure.
    censored : str, optional
        In place of `failed`, a column in which 1 or yes means that the unit was still running.
    failed_values : list, optional
        The entries of `failed` that mean failure; all others mean still running.
    count, entry : str, optional
        Columns: how many units a row stands for, and the age from which they were watched.
    after, by : str, optional
        Columns in place of `time`: the unit failed after one age and by the other. An empty `by` is still running.
    start, end : str or list of str, optional
        Columns of timestamps in place of `time`; each may be a column of dates and one of times of day.
    asset : str, optional
        A column that says whose row it is. Without it, `meter`, `at` and `between` take all rows as one asset's.
    meter : str, optional
        In place of `time`, a column of readings of a meter that starts at 0 and is never reset. Lives are the
        differences.
    at : str or list of str, optional
        In place of `time`, a column with a timestamp for each failure. Lives are the gaps between them.
    between : bool, optional
        `start` and `end` are those of outages, and lives are the up times between them.
    failures : str, optional
        A column: how many failures the row's `time` held. Such data fit only an exponential law.
    found : str, optional
        A column: how many of the row's `count` had failed by its `time`. The others still worked.
    where : mapping, optional
        The entries to keep, by the names of their columns. Other rows are left out before any difference is taken.
    skip_bad_rows : bool, optional
        Leave out the rows that cannot be read, and any gap that may span one, with a warning that lists them.
    as_of : str or datetime, optional
        When the log was taken. A row with an empty `end` was still running then; with `at` or `between`, each asset's
        last life was.
    day_first : bool, optional
        Needed only if every date can be read both ways, as 03/02/2031 can.
    time_unit : str, optional
        That into which timestamps and durations such as 12:30 are converted. Plain numbers stay as they are.
    resolution, loc : float, optional
        As for `LifeData`.
    sheet : str, optional
        Needed only if a workbook has several that are not empty.
    ignore : list of str, optional
        Columns not to be warned about.
    decimal : {".", ","}, optional
        Needed only where the numbers could be read both ways, such as 1.150.
    encoding : str, optional
        Needed only for a rare code page in which the names of the columns are not recognised.
    """
    names = log_keys.column_names(
        {"time": time, "after": after, "by": by, "start": start, "end": end, "meter": meter, "at": at, "asset": asset}
        | {"failed": failed, "censored": censored, "count": count, "entry": entry, "failures": failures, "found": found}
    )
    settings = Settings(
        where=log_keys.conditions(where),
        failed_values=None if failed_values is None else log_keys.entries("failed_values", failed_values),
        as_of=as_of,
        day_first=day_first,
        between=between,
        ignored={plain(name) for name in log_keys.entries("ignore", ignore, needed=False)},
        skip_bad_rows=skip_bad_rows,
        resolution=resolution,
        loc=loc,
    )
    log_keys.check_together(names, settings._asdict())
    log_keys.column_names({"sheet": sheet, "encoding": encoding})
    if decimal is not None:
        choice("decimal", decimal, (".", ","))
    if not (is_frame(path) or isinstance(path, str | bytes | os.PathLike)):
        raise TypeError(f"path must be that of a file, or a pandas DataFrame, got a {type(path).__name__}")
    wanted = [] if log_keys.is_lone(names) else [*chain(*names.values()), *settings.where]
    place = FRAME if is_frame(path) else path
    with located(place):
        table = _read_sheet(path, wanted, sheet, encoding)
        if log_keys.is_lone(names):
            names["time"] = [next(filter(None, table.header.names))]
        log = Log(table, names, Notation(table.header.delimiter, decimal, time_unit), settings)
        data = _lives(log)
    if log.bad:
        warn_caller(f"{place}: left out {rows_in_words(len(log.bad))} that cannot be read. {log.bad.listing()}")
    for note in log.notes:
        warn_caller(f"{place}: {note}")
    return data


def read_durations(
    path: FilePath,
    time: str | None = None,
    failed: str | None = None,
    *,
    censored: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> tuple[Floats, NDArray[np.bool_]]:
    """The times in a log, and for each whether it ended in a failure; the arguments of `fit_law`.

    The parameters are those of `read_life_data`, which also takes the keys that a warning may ask for.
    """
    data = read_life_data(path, time, failed, censored=censored, decimal=decimal, encoding=encoding)
    return data.after.copy(), data.by < math.inf


def _read_sheet(source: Any, wanted: Sequence[str], sheet: str | None, encoding: str | None) -> Sheet:
    if is_frame(source):
        if sheet is not None or encoding is not None:
            raise ValueError(f"{'encoding' if sheet is None else 'sheet'} is for a file")
        return read_frame(source, wanted)
    content = read_bytes(source)
    if is_workbook(content):
        return read_workbook(content, wanted, sheet, source)
    if sheet is not None:
        raise ValueError("sheet is for an .xlsx workbook, and this file is not one")
    return read_csv(content, wanted, encoding, source)


def _lives(log: Log) -> LifeData:
    """Whatever may be meant otherwise goes to the log's notes."""
    if log.has_events():
        data, failed = lives_of_events(log)
        note_unused_columns(log, {"failed": failed})
        return data
    successive = "time" in log.names and {"count", "failures", "found", "entry"}.isdisjoint(log.names)
    assets = log.assets() if successive else None
    rows = read_rows(log)
    data = lives_of_rows(log, rows)
    good = ~log.bad.among(log.lines)
    if "time" in log.names:
        log.notes += totals(log.sheet.columns[0].where(good.tolist()), rows["time"][good])
    if assets is not None:
        if not note_meter_readings(log, rows["time"]) and "asset" in log.names:
            failed = good & rows.get("failed", True)
            note_trend(log, "time", assets[failed], rows["time"][failed])
    elif "asset" in log.names:
        fix = "; for the up times between an asset's outages, set between = true" * ("start" in log.names)
        log.notes.append(f"asset has no effect, since each row stands by itself{fix}")
    note_unused_columns(log, rows)
    return data
