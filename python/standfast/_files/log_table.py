"""The wanted rows of a log, with its columns by their keys, as numbers, timestamps, statuses and assets."""

import datetime
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast._arguments import Floats
from standfast._files import status
from standfast._files.bad_rows import BadRows, Flags, lines_in_words, rows_in_words
from standfast._files.cells import HiddenDays, Typed, WholeDays, unreadable
from standfast._files.chosen_rows import Condition
from standfast._files.numbers import Notation, counts, durations
from standfast._files.odd_rows import lonely_dates, summaries
from standfast._files.sheet import Column, Sheet, gist, plain, quoted
from standfast._files.timestamps import MIDNIGHT, instants, log_date

_EMPTY = frozenset({"", "-", "–", "—", "*", ".", "na", "nan", "nat", "null", "none", "\\n"})
"""How databases and statistics programs write an empty cell."""
_EMPTY_UNDER = {
    "after": _EMPTY,
    "end": _EMPTY,
    "by": _EMPTY | {"inf", "+inf", "infinity", "∞"},
    "asset": _EMPTY | {"n/a", "?", "??", "???", "unknown", "tbd", '"', "〃", "ditto"},
}
_IF_EMPTY = {"after": "", "by": "", "end": "", "entry": "write 0 for a unit observed from new"}
"""What to do about an empty cell, if it is not the usual. An empty text means that it is allowed."""


class Settings(NamedTuple):
    """The keys that name no column of the data."""

    where: Mapping[str, list[str]]
    failed_values: list[str] | None
    as_of: str | datetime.date | None
    day_first: bool | None
    between: bool
    ignored: Collection[str]
    skip_bad_rows: bool
    resolution: float | None
    loc: float


class Log:
    """What cannot be read is NaN or an empty text, and its row is in `bad`."""

    def __init__(self, sheet: Sheet, names: Mapping[str, list[str]], notation: Notation, settings: Settings) -> None:
        self.names, self.notation, self.settings = names, notation, settings
        self.bad = BadRows()
        self.notes: list[str] = []
        self._whole = sheet
        self.bad.add_rows(sheet.overlong, np.ones(len(sheet.overlong), bool), sheet.why_overlong())
        self._wanted = self._wanted_rows()
        self.sheet = sheet if self._wanted.all() else sheet.where(self._wanted.tolist())
        self.lines = self.sheet.columns[0].lines

    def has_events(self) -> bool:
        """Whether lives are the gaps between its rows."""
        return "meter" in self.names or "at" in self.names or bool(self.settings.between)

    def unused_columns(self) -> list[Column]:
        """Those that are not named by any key, `where` and `ignore` among them."""
        named = {*map(plain, chain(*self.names.values(), self.settings.where)), *self.settings.ignored}
        return [column for column in self.sheet.columns if plain(column.name) not in named]

    def name(self, key: str) -> str:
        return self.sheet.column(self.names[key][0]).name

    def doubt(self, key: str, note: str) -> None:
        """A warning that the user can settle by listing the key's column in `ignore`."""
        self._doubt(self.name(key), note)

    def _doubt(self, name: str, note: str) -> None:
        if plain(name) not in self.settings.ignored:
            self.notes.append(f'{note}; otherwise set ignore = ["{name}"]')

    def check_rows(self) -> None:
        """Raises for the bad rows, unless they are to be skipped and others remain."""
        if self.bad and (not self.settings.skip_bad_rows or self.bad.among(self.lines).all()):
            few = 2 * len(self.bad) <= len(self.lines) and not self.settings.skip_bad_rows
            fix = f". To leave out {rows_in_words(len(self.bad))}, set skip_bad_rows = true" * few
            raise ValueError(self.bad.listing() + fix)

    def column(self, key: str) -> Column:
        return self._column(self.sheet, key)

    def counts(self, key: str) -> Floats:
        return counts(self._filled(self.column(key), key), self.notation, self.bad)

    def durations(self, *keys: str) -> dict[str, Floats]:
        """The columns are read together, so that one can settle the decimal mark of another."""
        columns = [self._filled(self.column(key), key) for key in keys]
        for key, column in zip(keys, columns, strict=True):
            self._check_hidden_days(key, column)
        values = durations(_stacked(columns), self.notation, self.bad)
        return dict(zip(keys, values.reshape(len(keys), -1), strict=True))

    def timestamps(self, *keys: str) -> tuple[list[Floats], float]:
        """In seconds: the columns, and `as_of` or NaN. Unwanted rows help to tell the day from the month."""
        columns = [self._filled(self._column(self._whole, key), key, dated=True) for key in keys]
        found = instants(dates := _stacked(columns), self.settings.day_first, self.bad)
        seconds = np.where(np.tile(self._wanted, len(keys)), found.seconds, np.nan)
        self.notes += lonely_dates(dates, seconds, any_day=self.has_events())
        as_of = np.nan if self.settings.as_of is None else log_date(self.settings.as_of, self.settings.day_first, found)
        return list(seconds.reshape(len(keys), -1)[:, self._wanted]), as_of

    def statuses(self) -> Flags | None:
        """Whether each row is a failure, if a column says so."""
        key = next((key for key in ("failed", "censored") if key in self.names), None)
        if key is None:
            return None
        column = self.column(key)
        name = column.name
        if self.settings.failed_values is not None:
            flags, notes = status.listed_failures(column, self.settings.failed_values, self.bad)
            self.notes += notes
            return flags
        flags = status.failures(column, key == "failed", "after" in self.names, self.bad)
        if key == "failed" and status.is_censoring(name) and status.has_yes_or_no(column):
            fix = f'set censored = "{self.names[key][0]}" in place of failed, or failed_values = ["1"] if it is one'
            raise ValueError(f'a 1 under "{name}" would count as a failure; {fix}')
        if status.is_failing(name) and key == "censored" and status.has_yes_or_no(column):
            self.notes.append(f'a 1 under "{name}" counts as still running; if it is a failure, set failed = "{name}"')
        elif status.is_failing(name) and set(column.texts) <= {"F", "f"}:
            self.notes.append(f'F under "{name}" counts as failed, not as false; to confirm, set failed_values = ["F"]')
        elif not flags.any() and status.has_yes_or_no(column) and status.has_running(column):
            self.notes.append(f'every entry under "{name}" counts as still running; if not, set failed_values')
        return flags

    def assets(self) -> NDArray[np.intp]:
        """A number for each row's asset, or -1 where that is unknown."""
        if "asset" not in self.names:
            return np.zeros(len(self.lines), np.intp)
        column = self._filled(self.column("asset"), "asset")
        spellings: dict[str, str] = {}
        for text in filter(None, dict.fromkeys(column.texts)):
            other = spellings.setdefault(gist(text), text)
            if other != text and plain(other) != plain(text):
                self.doubt("asset", f"{other!r:.60} and {text!r:.60} count as two assets; if not, spell them alike")
                break
        return column.groups()

    def _wanted_rows(self) -> Flags:
        """Those that `where` keeps, or of which it cannot be told; without summaries."""
        sheet, lines = self._whole, self._whole.columns[0].lines
        conditions = [Condition(sheet.column(name), entries) for name, entries in self.settings.where.items()]
        wanted = np.ones(len(lines), bool)
        for condition in conditions:
            wanted &= condition.rows()
            self.notes += condition.absent()
        if not wanted.any():
            raise ValueError(self.notes[0] if self.notes else "no row has all the entries that where asks for")
        wanted |= self.bad.among(lines)
        self.bad.excuse(compress(lines, ~wanted))
        for condition in conditions:
            name = self._readable(condition.column).name
            if missed := condition.near_misses():
                self._doubt(
                    name, f'rows with {quoted(missed)} under "{name}" are left out; if they belong, add that to where'
                )
        labels = summaries(sheet.columns)
        summary = np.isin(np.arange(len(lines)), list(labels))
        cause = "looks like a summary and not an observation; delete the row"
        self.bad.add_rows(lines, summary, lambda row: f"{labels[row]!r} {cause}")
        if not (wanted & ~summary).any():
            raise ValueError(self.bad.listing())
        return wanted & ~summary

    def _column(self, sheet: Sheet, key: str) -> Column:
        first, *others = (self._readable(sheet.column(name)) for name in self.names[key])
        first = _emptied(first, _EMPTY_UNDER.get(key, _EMPTY if others else ()))
        if sheet.overlong:
            first = _without_shifted(first, set(sheet.overlong), keep_known=key == "asset")
        return self._with_clock(first, others[0]) if others else first

    def _readable(self, column: Column) -> Column:
        if not (causes := unreadable(column.texts)):
            return column
        spoilt = column.where([row in causes for row in range(len(column.texts))])
        self.bad.add_cells(spoilt, dict(zip(spoilt.texts, causes.values(), strict=True)))
        return column._replace(texts=["" if row in causes else text for row, text in enumerate(column.texts)])

    def _with_clock(self, days: Column, clock: Column) -> Column:
        """A date that was stored as one stays `Typed`, which shows where days and months may have been swapped."""
        self.bad.add_cells(clock.where(list(map(bool, days.texts))), {"": "is empty; give the time of day"})
        bare = {day: MIDNIGHT.sub("", day) for day in set(days.texts)}
        pairs = zip(days.texts, clock.texts, strict=True)
        return days._replace(texts=[type(day)(f"{bare[day]} {time}") if day and time else "" for day, time in pairs])

    def _filled(self, column: Column, key: str, dated: bool = False) -> Column:
        fix = "give the start, or a later date" if dated and key == "entry" else _IF_EMPTY.get(key, "fill it in")
        if fix and "" in column.texts:
            self.bad.add_cells(column, {"": f"is empty; {fix}"})
        return column

    def _check_hidden_days(self, key: str, column: Column) -> None:
        """A number under the format h:mm may be a duration in days, or a plain number with a stray format."""
        kinds = set(map(type, column.texts))
        fix = "format the cell as a number, or as [h]:mm if it is a duration in days"
        if WholeDays in kinds and kinds.isdisjoint({Typed, HiddenDays}):
            whole = np.array([type(text) is WholeDays for text in column.texts])
            self.bad.add_rows(column.lines, whole, f"the cell is a whole number that is shown as 0:00; {fix}")
        elif WholeDays in kinds or (HiddenDays in kinds and Typed not in kinds):
            hidden = column.where([isinstance(text, HiddenDays) for text in column.texts])
            note = "the cell is a number of 1 or more that is shown as a time of day, and counts as days"
            self.doubt(key, f"{lines_in_words(hidden.lines)}: {note}; if it is a plain number, format it as one")


def _emptied(column: Column, empty: Collection[str]) -> Column:
    blank = {text for text in set(column.texts) if 0 < len(text) < 9 and text.casefold() in empty} if empty else ()
    return column._replace(texts=["" if text in blank else text for text in column.texts]) if blank else column


def _without_shifted(column: Column, overlong: Collection[int], keep_known: bool) -> Column:
    """In a row with too many cells, any may be in the wrong column. One that other rows have too is likely not."""
    cells = list(zip(column.lines, column.texts, strict=True))
    known = {text for line, text in cells if line not in overlong} if keep_known else set()
    return column._replace(texts=[text if line not in overlong or text in known else "" for line, text in cells])


def _stacked(columns: Sequence[Column]) -> Column:
    """Columns that must be written in one way, as one."""
    names, lines, texts = zip(*columns, strict=True)
    return Column(names[0], list(chain(*lines)), list(chain(*texts)))
