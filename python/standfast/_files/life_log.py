"""Life data from a maintenance log: what the keys say that its columns mean."""

from __future__ import annotations

import datetime
import math
from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from standfast._arguments import Floats, choice
from standfast._files import status
from standfast._files.csv_sheet import read_csv
from standfast._files.numbers import Notation, counts, durations
from standfast._files.odd_rows import placeholders, totals
from standfast._files.sheet import Column, Sheet, plain
from standfast._files.text import FilePath, read_bytes
from standfast._files.timestamps import Instants, instants, is_timestamp
from standfast._files.unused_columns import Doubt, doubts, unused_clocks
from standfast._files.workbook import is_workbook, read_workbook
from standfast._fitting.life_data import LifeData
from standfast._mistakes import located, warn_caller

_EMPTY = frozenset({"", "-", "–", "—", "*", ".", "na", "nan", "nat", "null", "none", "\\n"})
"""How databases and statistics programs write an empty cell."""
_ENDLESS = _EMPTY | {"inf", "+inf", "infinity", "∞"}


def read_life_data(
    path: FilePath,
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
    """The lives or repair times in a CSV file or an .xlsx workbook.

    The encoding, the delimiter, the decimal mark and title lines above the header are recognised. No row is dropped:
    what is wrong or ambiguous raises a ValueError with the line and the cause. An unused column that looks like a
    count, an entry age or a status gives a warning. The limits are 50 MB, unpacked, and two million lines.

    Parameters
    ----------
    path : str or path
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
    as_of : str or datetime, optional
        When the log was taken. A row with an empty `end` was still running then.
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
    given = {"time": time, "after": after, "by": by, "start": start, "end": end}
    given |= {"failed": failed, "censored": censored, "count": count, "entry": entry}
    names = {
        key: _names(key, value, 2 if key in ("start", "end") else 1)
        for key, value in given.items()
        if value is not None
    }
    _check_keys(names, failed_values, as_of, day_first)
    for key, value in {"sheet": sheet, "encoding": encoding}.items():
        if value is not None:
            _names(key, value, 1)
    if decimal is not None:
        choice("decimal", decimal, (".", ","))
    ignored = {plain(name) for name in _entries("ignore", ignore)}
    with located(path):
        table = _read_sheet(path, names, sheet, encoding)
        if _is_lone(names):
            names["time"] = [next(filter(None, table.header.names))]
        log = _Log(table, names, Notation(table.header.delimiter, decimal, time_unit))
        arrays = log.periods(as_of, day_first) if start else log.times()
        if failed or censored:
            arrays["failed"] = log.failures(None if failed_values is None else _entries("failed_values", failed_values))
        if count:
            arrays["count"] = counts(log.column("count").filled(), log.notation)
        data = LifeData(**log.with_open_ends(arrays), resolution=resolution, loc=loc, _lines=table.columns[0].lines)
    for note in chain(log.notes, totals(table.columns[0], data.after) if "time" in names else ()):
        warn_caller(f"{path}: {note}")
    for name, suspicion, fix in log.doubts(data, ignored):
        warn_caller(f'{path}: {suspicion}, {fix}; if not, set ignore = ["{name}"]')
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


def _names(key: str, value: object, most: int) -> list[str]:
    names = list(value) if most > 1 and isinstance(value, list | tuple) else [value]
    if not (1 <= len(names) <= most and all(isinstance(name, str) and name.strip() for name in names)):
        raise TypeError(f"{key} must be a name{', or those of a date and a time' * (most > 1)}, got {value!r:.80}")
    return list(map(str, names))


def _entries(key: str, value: object) -> list[str]:
    entries = list(value) if isinstance(value, Collection) and not isinstance(value, str | Mapping) else [value]
    if not all(isinstance(entry, str | int | float | np.number) for entry in entries):
        raise TypeError(f'{key} must be a list such as ["x"], got {value!r:.80}')
    if key == "failed_values" and not entries:
        raise ValueError("failed_values must list at least one entry")
    return list(map(str, entries))


def _is_lone(names: Collection[str]) -> bool:
    return not {"time", "after", "start"} & set(names)


def _check_keys(names: Collection[str], failed_values: object, as_of: object, day_first: object) -> None:
    for first, second in (("after", "by"), ("start", "end")):
        if (first in names) != (second in names):
            raise ValueError(f"give both {first} and {second}")
    if len({"time", "after", "start"} & set(names)) > 1:
        raise ValueError("give only one of time, after and by, or start and end")
    if "failed" in names and "censored" in names:
        raise ValueError("give failed or censored, not both")
    if failed_values is not None and "failed" not in names:
        raise ValueError("failed_values needs failed, the name of the column that holds them")
    if "start" not in names and (as_of is not None or day_first is not None):
        raise ValueError(f"{'day_first' if as_of is None else 'as_of'} needs start and end, the columns of timestamps")
    if not isinstance(day_first, bool | None):
        raise TypeError(f"day_first must be true or false, got {day_first!r:.80}")
    if not isinstance(as_of, str | datetime.date | None):
        raise TypeError(f'as_of must be a timestamp such as "2031-06-30 12:00", got {as_of!r:.80}')


def _read_sheet(path: FilePath, names: Mapping[str, list[str]], sheet: str | None, encoding: str | None) -> Sheet:
    content = read_bytes(path)
    wanted = [] if _is_lone(names) else [name for group in names.values() for name in group]
    if is_workbook(content):
        return read_workbook(content, wanted, sheet, path)
    if sheet is not None:
        raise ValueError("sheet is for an .xlsx workbook, and this file is not one")
    return read_csv(content, wanted, encoding, path)


def _given(column: Column, empty: Collection[str]) -> list[bool]:
    blank = {text for text in set(column.texts) if len(text) < 9 and text.casefold() in empty}
    return [text not in blank for text in column.texts]


def _stacked(columns: Sequence[Column]) -> Column:
    """Columns that must be written in one way, as one."""
    names, lines, texts = zip(*columns, strict=True)
    return Column(names[0], list(chain(*lines)), list(chain(*texts)))


class _Log:
    """A sheet, and the names of its columns by their keys."""

    def __init__(self, sheet: Sheet, names: Mapping[str, list[str]], notation: Notation) -> None:
        self._sheet, self._names, self.notation = sheet, names, notation
        self.notes: list[str] = []
        self._open = np.zeros(len(sheet.columns[0].lines), bool)
        """The rows without an end."""

    def column(self, key: str) -> Column:
        first, *others = map(self._sheet.column, self._names[key])
        for clock in others:
            dated = _given(first, _EMPTY)
            clock.where(dated).filled("give the time of day")
            texts = [
                f"{day} {time}" if has else "" for day, time, has in zip(first.texts, clock.texts, dated, strict=True)
            ]
            first = first._replace(texts=texts)
        return first

    def times(self) -> dict[str, Any]:
        """From `time`, or from `after` and `by`; and any entry ages."""
        return self._durations([key for key in ("time", "after", "by", "entry") if key in self._names])

    def _durations(self, keys: list[str]) -> dict[str, Floats]:
        """The columns are read together, so that one can settle the decimal mark of another. NaN stands for empty."""
        columns, given = [], np.ones((len(keys), self._open.size), bool)
        for place, key in enumerate(keys):
            column = self.column(key)
            if key in ("after", "by"):
                given[place] = kept = _given(column, _ENDLESS if key == "by" else _EMPTY)
                columns.append(column.where(kept))
            else:
                columns.append(
                    column.filled("write 0 for a unit watched from new") if key == "entry" else column.filled()
                )
        values = np.full(given.shape, math.nan)
        values[given] = durations(_stacked(columns), self.notation)
        return dict(zip(keys, values, strict=True))

    def periods(self, as_of: str | datetime.date | None, day_first: bool | None) -> dict[str, Any]:
        """From `start` to `end`; an entry may be a timestamp too."""
        starts, ends = self.column("start").filled(), self.column("end")
        self._open = ~np.array(closed := _given(ends, _EMPTY))
        entries = self.column("entry") if "entry" in self._names else None
        if entries and not any(map(is_timestamp, entries.texts[:100])):
            entries = None
        columns = [
            starts,
            ends.where(closed),
            *([entries.filled("give the start, or a later date")] if entries else []),
        ]
        found = instants(dates := _stacked(columns), day_first)
        self.notes += placeholders(dates, found.seconds)
        first, given_ends, entered = np.split(found.seconds, np.cumsum([len(column.texts) for column in columns[:2]]))
        last = np.full(first.size, math.inf if as_of is None else _as_of(as_of, day_first, found))
        if as_of is None and self._open.any():
            line = ends.lines[int(self._open.argmax())]
            raise ValueError(
                f"line {line}: {ends.name!r:.60} is empty; if it was still running, set as_of to the log's date"
            )
        if (late := given_ends > last[0]).any():
            self.notes.append(f"line {columns[1].lines[late.argmax()]}: the end is later than as_of; check as_of")
        last[~self._open] = given_ends
        if (backward := last < first).any():
            row = int(backward.argmax())
            until = "as_of" if self._open[row] else f"the end {ends.texts[row]!r:.60}"
            raise ValueError(f"line {starts.lines[row]}: {until} is before the start {starts.texts[row]!r:.60}")
        unit = self.notation.seconds_per_unit()
        ages = {"time": (last - first) / unit}
        if entries:
            return ages | {"entry": np.maximum(entered - first, 0) / unit}
        return ages | self._durations(["entry"]) if "entry" in self._names else ages

    def failures(self, failed_values: list[str] | None) -> NDArray[np.bool_]:
        key = "failed" if "failed" in self._names else "censored"
        column, intervals = self.column(key), "after" in self._names
        name = column.name
        if failed_values is not None:
            flags, notes = status.listed_failures(column, failed_values)
            self.notes += notes
            return flags
        flags = status.failures(column, yes_means_failed=key == "failed", intervals=intervals)
        if key == "failed" and status.is_censoring(name) and status.has_yes_or_no(column):
            fix = f'set censored = "{self._names[key][0]}" in place of failed, or failed_values = ["1"] if it is one'
            raise ValueError(f'a 1 under "{name}" would count as a failure; {fix}')
        if status.is_failing(name) and key == "censored" and status.has_yes_or_no(column):
            self.notes.append(f'a 1 under "{name}" counts as still running; if it is a failure, set failed = "{name}"')
        elif status.is_failing(name) and set(column.texts) <= {"F", "f"}:
            self.notes.append(f'F under "{name}" counts as failed, not as false; to confirm, set failed_values = ["F"]')
        elif not flags.any() and status.has_yes_or_no(column) and status.has_running(column):
            self.notes.append(f'every entry under "{name}" counts as still running; if not, set failed_values')
        return flags

    def with_open_ends(self, arrays: dict[str, Any]) -> dict[str, Any]:
        """A row without an end is still running, and no status may say otherwise."""
        if "start" in self._names and (both := arrays.setdefault("failed", ~self._open) & self._open).any():
            line = self._sheet.columns[0].lines[both.argmax()]
            raise ValueError(f"line {line}: the unit is marked as failed, but {self._names['end'][0]!r:.60} is empty")
        return arrays

    def doubts(self, data: LifeData, ignored: Collection[str]) -> list[Doubt]:
        used = {plain(name) for names in self._names.values() for name in names}
        columns = self._sheet.columns
        unused = [column for column in columns if plain(column.name) not in {*used, *ignored}]
        found = list(doubts(unused, data, self._names, self.notation))
        for key in ("start", "end"):
            if key in self._names and not any(":" in text for text in self.column(key).texts[:100]):
                index = self._sheet.header.position(self._names[key][0])
                beside = [column for column in columns[index + 1 : index + 2] if column in unused]
                found += unused_clocks(beside, key, columns[index])
        return found


def _as_of(as_of: str | datetime.date, day_first: bool | None, log: Instants) -> float:
    """Typed by someone else than the log's author, it need not have the same order of day and month."""
    try:
        moment = instants(Column("as_of", [0], [str(as_of).strip()]), day_first)
    except ValueError as error:
        raise ValueError(f"as_of: {str(error).partition(': ')[2]}") from None
    if (None in moment.offsets) == (None in log.offsets):
        return float(moment.seconds[0])
    if None in log.offsets or len(log.offsets) > 1:
        fix = "leave its time zone out, as the log does" if None in log.offsets else "add its time zone, as +01:00"
        raise ValueError(f"as_of: {fix}")
    return float(moment.seconds[0]) - sum(offset.total_seconds() for offset in log.offsets if offset)
