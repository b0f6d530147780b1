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
    """Reads lives or repair times from a CSV file, an .xlsx workbook or a pandas DataFrame, as `LifeData`.

    The encoding, the delimiter, the decimal mark and any title lines above the header are detected automatically. No
    row is dropped silently: a single ValueError lists each kind of bad row, with its lines and its cause. A warning is
    given for an unused column that might change the fit. A file may have at most 50 MB, uncompressed, and two million
    lines.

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
        The entries of the `failed` column that mean a failure; all others mean that the unit was still running.
    count, entry : str, optional
        The columns that give the number of units in each row, and the age at which they came under observation (left
        truncation).
    after, by : str, optional
        Columns of interval-censored data, in place of `time`: the unit failed in (after, by]. An empty `by` means that
        it was still running.
    start, end : str or list of str, optional
        Columns of timestamps in place of `time`; each may be a column of dates and one of times of day.
    asset : str, optional
        A column that identifies the asset of each row. Without it, `meter`, `at` and `between` treat all rows as the
        history of one asset.
    meter : str, optional
        In place of `time`, a column of readings of a meter, such as an hour meter, that starts at 0 and is never reset.
        The lives are the differences between successive readings.
    at : str or list of str, optional
        In place of `time`, a column with a timestamp for each failure. Lives are the gaps between them.
    between : bool, optional
        If true, `start` and `end` mark outages, and the lives are the up times between them.
    failures : str, optional
        A column with the number of failures that occurred during the row's operating `time`. Only an exponential
        distribution can be fitted to such data.
    found : str, optional
        For inspection data, a column with the number of the row's `count` units that had failed by its `time`. The
        others were still working.
    where : mapping, optional
        A filter, which maps names of columns to the entries to keep. Other rows are removed before any time between
        rows is computed.
    skip_bad_rows : bool, optional
        If true, rows that cannot be read are left out, with a warning that lists them. So is any time between events
        that might span such a row.
    as_of : str or datetime, optional
        The date on which the log was extracted. A row with an empty `end` is censored at that date. With `at` or
        `between`, so is each asset's last life.
    day_first : bool, optional
        Whether dates give the day before the month. Needed only if every date can be read both ways, as 03/02/2031 can.
    time_unit : str, optional
        The unit to which timestamps and durations such as 12:30 are converted. Plain numbers are not converted.
    resolution, loc : float, optional
        As for `LifeData`.
    sheet : str, optional
        The name of the worksheet. Needed only if a workbook has several that are not empty.
    ignore : list of str, optional
        Unused columns for which no warning should be given.
    decimal : {".", ","}, optional
        The decimal mark. Needed only if the numbers could be read both ways, such as 1.150.
    encoding : str, optional
        The text encoding. Needed only for a rare code page in which the names of the columns are not recognised.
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
    """Reads a log as two arrays for `fit_law`: the times, and whether each ended in a failure.

    The parameters are as for `read_life_data`. Use that function if a warning asks for a keyword that this one lacks.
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
