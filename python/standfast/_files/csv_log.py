"""Durations from a CSV file, as people really save one. No row is dropped: it is read, or it is an error."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast._arguments import Floats, choice, suggestion
from standfast._files import cells
from standfast._files.cells import Cell, plain
from standfast._files.text import FilePath, read_bytes, readings
from standfast._mistakes import located

MAX_LINES = 2_000_000
MAX_TITLE_LINES = 200

_END = "\0"
"""A last line that no text has. If it turns up in a cell, a quote was never closed."""
_DELIMITERS = ";,\t|"
_SUMMARIES = frozenset({"total", "totals", "subtotal", "grand total", "sum", "mean", "average", "summe", "gesamt"})
_STATUS_NAMES = frozenset({"status", "state", "event", "failed", "failure", "censored", "suspended"})


class _Header(NamedTuple):
    line: int
    names: list[str]
    delimiter: str

    def column(self, name: str) -> int:
        matches = [index for index, found in enumerate(self.names) if plain(found) == plain(name)]
        if len(matches) > 1:
            raise ValueError(f"line {self.line}: {len(matches)} columns are named {name!r:.60}; rename all but one")
        if not matches:
            raise _no_column(name, self.names)
        return matches[0]


def read_durations(
    path: FilePath,
    time: str | None = None,
    failed: str | None = None,
    *,
    censored: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> tuple[Floats, NDArray[np.bool_]]:
    """The times in a CSV file, and for each whether it ended in a failure; the arguments of `fit_law`.

    The encoding, the delimiter, the decimal mark and title lines above the header are recognised. What is ambiguous
    raises a ValueError with the line and the cause. The limits are 50 MB and two million lines.

    Parameters
    ----------
    path : str or path
    time : str, optional
        The name of the column of durations, in any letter case. A file of one column needs none.
    failed : str, optional
        The name of a column of 1/0, yes/no, true/false or failed/suspended. Without it, every row is a failure.
    censored : str, optional
        In place of `failed`, a column in which 1 or yes means that the unit was still running.
    decimal : {".", ","}, optional
        Needed only where the numbers could be read both ways, such as 1.150.
    encoding : str, optional
        Needed only for a rare code page in which the names of the columns are not recognised.
    """
    for name, value in {"time": time, "failed": failed, "censored": censored, "encoding": encoding}.items():
        if value is not None and not (isinstance(value, str) and value.strip()):
            raise TypeError(f"{name} must be a name, got {value!r:.80}")
    if failed and censored:
        raise ValueError("give failed or censored, not both")
    if decimal is not None:
        choice("decimal", decimal, (".", ","))
    status = failed or censored
    with located(path):
        text, header = _find_header(readings(read_bytes(path), encoding), time, status)
        time_column = header.column(time or next(filter(None, header.names)))
        status_column = header.column(status) if status else _likely_status(header)
        times, flags = _columns(text, header, time_column, status_column)
        values = np.array(cells.durations(times, header.delimiter, decimal))
        if status:
            return values, np.array(_failures(flags, status, yes_means_failed=bool(failed)))
    if status_column is not None:
        _warn_of_running_units(path, header.names[status_column], flags)
    return values, np.ones(values.size, bool)


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty, each with the line on which it starts."""
    import csv

    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if strict and reader.line_num > line:
                _check_line_breaks(line, row, delimiter)
            if any(row := list(map(_unwrapped, row))):
                yield line, row
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise ValueError(f"line {line}: a cell is too long; is a closing quote missing?") from None


def _unwrapped(cell: str) -> str:
    """Without spaces, and without the '12 or ="12" by which a spreadsheet keeps a number as text."""
    cell = cell.strip(" \t\n\u00a0\u200b\u3000")
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.strip("'") if cell.startswith("'") else cell


def _check_line_breaks(line: int, row: list[str], delimiter: str) -> None:
    """A remark may run over several lines, but a stray quote swallows whole rows in the same way."""
    for cell in row:
        for rest in cell.split("\n")[1:]:
            parts = [part.strip() for part in rest.split(delimiter)]
            if rest == _END or (len(parts) >= len(row) and any(re.fullmatch(r"\d[\d.,]*", part) for part in parts)):
                raise ValueError(f"line {line}: a quoted cell runs on over the next rows; is a closing quote missing?")


def _find_header(texts: Iterator[str], time: str | None, status: str | None) -> tuple[str, _Header]:
    """The reading of the file, and the row in it, in which the names of the columns appear."""
    wanted = {plain(name) for name in (time, status) if name}
    first: tuple[str, list[_Header]] | None = None
    for text in texts:
        rows = _top_rows(text)
        if not rows:
            raise ValueError("the file is empty")
        if time is None:
            return text, _only_column(rows[0])
        if matches := [row for row in rows if wanted <= set(map(plain, row.names))]:
            return text, _as_one_column(matches[0])
        first = first or (text, rows)
    assert first is not None
    text, rows = first
    named = [row for row in rows if time and plain(time) in map(plain, row.names)]
    wordy = max(rows, key=lambda row: sum(name[:1].isalpha() for name in row.names))
    return text, (named or [wordy])[0]  # the likeliest header, from which the missing name is then reported


def _top_rows(text: str) -> list[_Header]:
    """Every way to read each of the first lines, in order, and for one line the way with the most cells first."""
    lines = text[:200_000].split("\n", MAX_TITLE_LINES + 1)[: MAX_TITLE_LINES + 1]
    # An unpaired quote may open a name of several lines, or be a stray one in a title that would hide the header.
    tops = dict.fromkeys(["\n".join(lines), "\n".join("" if line.count('"') % 2 else line for line in lines)])
    rows = [_Header(*row, mark) for top in tops for mark in _DELIMITERS for row in _rows(top, mark, strict=False)]
    return sorted(rows, key=lambda row: (row.line, -len(row.names)))


def _as_one_column(header: _Header) -> _Header:
    """A lone column has no delimiter, so that a comma in it is part of the number."""
    return header._replace(delimiter="\t") if len(header.names) == 1 else header


def _only_column(header: _Header) -> _Header:
    if re.match(r"[-+.,]?\d", header.names[0]):
        raise ValueError(f"line {header.line}: there is no header; add a first line that names the columns")
    if len(names := list(filter(None, header.names))) > 1:
        raise ValueError(f"say which column holds the durations with time = ...; {_listed(names)}")
    return _as_one_column(header)


def _no_column(name: str, names: list[str]) -> ValueError:
    names = [name[:60] for name in names if name]
    return ValueError(f"no column is named {name!r:.60}{suggestion(name[:60], names) or '; ' + _listed(names)}")


def _listed(names: list[str]) -> str:
    return f"the columns seem to be {', '.join(map(repr, names)):.200}"


def _likely_status(header: _Header) -> int | None:
    return next((index for index, name in enumerate(header.names) if plain(name) in _STATUS_NAMES), None)


def _columns(text: str, header: _Header, time: int, status: int | None) -> tuple[list[Cell], list[Cell]]:
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"the file is over the limit of {MAX_LINES:,} lines")
    times: list[Cell] = []
    flags: list[Cell] = []
    width = len(header.names)
    body = "\n" * (header.line - 1) + text.split("\n", header.line - 1)[-1]  # titles go, line numbers stay
    for line, row in _rows(body, header.delimiter, strict=True):
        if row == header.names:  # the header itself, which joined files and printed pages repeat
            continue
        if any(row[width:]):
            fix = (
                'put numbers with a comma in quotes, or save with ";"' if header.delimiter == "," else "quote the cell"
            )
            raise ValueError(f"line {line}: the row has more cells than the header's {width}; {fix}")
        row += [""] * (width - len(row))
        if not row[time]:
            raise ValueError(f"line {line}: {header.names[time]!r:.60} is empty; fill it in or delete the row")
        if (label := next(filter(None, row))).casefold().rstrip(":") in _SUMMARIES:
            raise Cell(line, label).mistake("looks like a summary and not an observation; delete the row")
        times.append(Cell(line, row[time]))
        if status is not None:
            flags.append(Cell(line, row[status]))
    if not times:
        raise ValueError(f"there are no rows under the header on line {header.line}")
    return times, flags


def _failures(flags: list[Cell], name: str, yes_means_failed: bool) -> list[bool]:
    if yes_means_failed and cells.is_censoring(name) and any(map(cells.is_yes_or_no, flags)):
        raise ValueError(f'a 1 under "{name}" would count as a failure; set censored = "{name}" in place of failed')
    return cells.failures(flags, yes_means_failed)


def _warn_of_running_units(path: FilePath, name: str, flags: list[Cell]) -> None:
    """For a column that looks like a status, though the user has not named it."""
    key = "censored" if cells.is_censoring(name) else "failed"
    try:
        if all(cells.failures(flags, yes_means_failed=key == "failed")):
            return
    except ValueError:
        return
    message = f'{path}: every row counts as a failure; if "{name}" marks units still running, set {key} = "{name}"'
    warnings.warn(message, stacklevel=3)
