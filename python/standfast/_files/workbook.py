"""The table in a sheet of an .xlsx workbook. A row's number is its line."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from standfast._arguments import suggestion
from standfast._extras import require
from standfast._files.cells import Uncalculated, unwrapped
from standfast._files.sheet import (
    MAX_CELLS,
    MAX_LINES,
    MAX_TITLE_LINES,
    Header,
    Sheet,
    likeliest_header,
    lone_header,
    plain,
    sheet_of,
)
from standfast._files.workbook_archive import Archive, damage_named
from standfast._files.workbook_cells import cell_text

_Rows = list[list[str]]


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_workbook(content: bytes, wanted: Sequence[str], name: str | None, path: object) -> Sheet:
    """The header is the row with the `wanted` names; without any, the sheet must have one column."""
    archive = Archive(content)
    with _library_quiet():
        sheet = _chosen_sheet(_open(archive, results=False), name)
        rows = _texts(archive, sheet)
    merged = _areas(archive.merged_ranges(sheet._worksheet_path), rows)
    # A name that is merged downwards heads its column in each of those rows. One that is merged across names only one.
    top_rows = [row.copy() for row in rows[: MAX_TITLE_LINES + 2]]
    for lines, places in merged:
        _fill(top_rows, range(lines.start, min(lines.stop, len(top_rows))), places[:1])
    top = [Header(line, list(map(unwrapped, row))) for line, row in enumerate(top_rows, start=1)]
    top = [row for row in top if any(row.names)]
    header = likeliest_header(top, wanted) if wanted else lone_header(top, path)
    for column in wanted:
        header.position(column)
    first = max([header.line, *(lines.stop for lines, _ in merged if header.line - 1 in lines)])
    for lines, places in merged:
        if lines.start >= first:
            _fill(rows, lines, places)
    # Unlike in a CSV file, a cell beyond the header cannot have come from a split number.
    header.names.extend([""] * (max(map(len, rows[first:]), default=0) - len(header.names)))
    return sheet_of(header, range(first + 1, len(rows) + 1), rows[first:])


def _areas(references: Sequence[str], rows: _Rows) -> list[tuple[range, range]]:
    """The indices of the rows and columns of ranges such as B2:B4, as far as the table goes."""
    if not references:
        return []
    boundaries = require("openpyxl.utils.cell", "reading a workbook").range_boundaries
    height, width = len(rows), max(map(len, rows), default=0)
    with damage_named():
        areas = [
            (range((top or 1) - 1, min(bottom or height, height)), range((left or 1) - 1, min(right or width, width)))
            for left, top, right, bottom in map(boundaries, references)
        ]
    if sum(len(lines) * len(places) for lines, places in areas) > MAX_CELLS:
        raise ValueError(f"the sheet is over the limit of {MAX_CELLS:,} cells")
    return [(lines, places) for lines, places in areas if lines and places]


def _fill(rows: _Rows, lines: range, places: range) -> None:
    """Each cell of a merged range has its value. A row with nothing of its own is part of the record above it."""
    value = rows[lines.start][places.start] if lines and places.start < len(rows[lines.start]) else ""
    for row in filter(any, rows[lines.start : lines.stop]) if value else ():
        row.extend([""] * (places.stop - len(row)))
        row[places.start : places.stop] = [value] * len(places)


@contextmanager
def _library_quiet() -> Iterator[None]:
    """It warns of styles and extensions that it does not keep.

    The one filter is put in and taken out again, since `catch_warnings` would undo what other threads set meanwhile.
    """
    filters: Any = warnings.filters
    rule = ("ignore", None, UserWarning, re.compile("openpyxl"), 0)
    filters.insert(0, rule)
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(rule)


def _open(archive: Archive, results: bool) -> Any:
    """With formulas as their stored `results`, or as text."""
    openpyxl = require("openpyxl", "reading a workbook")
    with damage_named():
        book = openpyxl.load_workbook(io.BytesIO(archive.content), read_only=True, data_only=results, keep_links=False)
    # Numbers are to stay as they are stored. As dates, 59.5 and 60.5 days would both be noon on 28 February 1900.
    book._date_formats = set()
    return book


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs declare too few rows
    rows, lines, cells = sheet.iter_rows(), 0, 0
    while True:
        with damage_named():
            row = next(rows, None)
        if row is None:
            return
        lines, cells = lines + 1, cells + len(row)
        if lines > MAX_LINES or cells > MAX_CELLS:
            raise ValueError(f"the sheet is over the limit of {MAX_LINES:,} lines or {MAX_CELLS:,} cells")
        yield row


def _chosen_sheet(book: Any, name: str | None) -> Any:
    sheets = book.worksheets
    if name is None and len(sheets) > 1:
        visible = (sheet for sheet in sheets if sheet.sheet_state == "visible")
        sheets = [sheet for sheet in visible if any(cell.value is not None for row in _rows(sheet) for cell in row)]
    titles: list[str] = [sheet.title for sheet in sheets]
    matches = [title for title in titles if name is None or plain(title) == plain(name)]
    if len(matches) == 1 or name in titles:
        return book[name if name in titles else matches[0]]
    if not titles:
        raise ValueError("the file is empty")
    listed = f"; the sheets are {', '.join(map(repr, titles)):.200}"
    if name is None:
        raise ValueError(f"say which sheet holds the data with sheet = ...{listed}")
    raise ValueError(f"no sheet is named {name!r:.60}{suggestion(name[:60], titles) or listed}")


def _texts(archive: Archive, sheet: Any) -> _Rows:
    rows, epoch = [], sheet.parent.epoch
    formulas: dict[tuple[int, int], str] = {}
    arrays = []
    for line, row in enumerate(_rows(sheet)):
        with damage_named():
            rows.append([cell_text(cell, epoch) for cell in row])
        for place, cell in enumerate(row):
            if cell.data_type == "f" and isinstance(cell.value, str):
                formulas[line, place] = cell.value
            elif cell.data_type == "f":
                arrays.append(cell.value.ref or cell.coordinate)
    for lines, places in _areas(arrays, rows):
        formulas |= {(line, place): "{=...}" for line in lines for place in places if place < len(rows[line])}
    if formulas:
        _put_results(rows, formulas, _open(archive, results=True)[sheet.title], archive.awaits_calculation())
    for texts in rows:
        while texts and not texts[-1]:
            texts.pop()
    return rows


def _put_results(rows: _Rows, formulas: dict[tuple[int, int], str], sheet: Any, awaited: bool) -> None:
    """A formula that was never calculated has no result, or 0 if its writer has `awaited` the calculation.

    A column in which some formula has another result was calculated, so its zeros are true.
    """
    calculated = set()
    for line, row in enumerate(_rows(sheet)):
        for place, cell in enumerate(row):
            if (line, place) in formulas:
                missing = cell.value is None and cell.data_type == "n"
                with damage_named():
                    rows[line][place] = (
                        Uncalculated(formulas[line, place]) if missing else cell_text(cell, sheet.parent.epoch)
                    )
                if cell.value:
                    calculated.add(place)
    for (line, place), formula in formulas.items() if awaited else ():
        if place not in calculated:
            rows[line][place] = Uncalculated(formula)
