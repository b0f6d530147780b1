"""The table in a sheet of an .xlsx workbook. A row's number is its line."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from standfast._arguments import suggestion
from standfast._extras import require
from standfast._files.cells import Typed, unwrapped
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
from standfast._files.text import MAX_BYTES


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_workbook(content: bytes, wanted: Sequence[str], name: str | None, path: object) -> Sheet:
    """The header is the row with the `wanted` names; without any, the sheet must have one column."""
    _check_archive(content)
    with _library_quiet():
        name = _chosen_sheet(content, name)
        rows = _texts(content, name)
    top = [
        Header(line, list(map(unwrapped, row))) for line, row in enumerate(rows[: MAX_TITLE_LINES + 2], start=1) if row
    ]
    top = [row for row in top if any(row.names)]
    header = likeliest_header(top, wanted) if wanted else lone_header(top, path)
    for column in wanted:
        header.position(column)
    below = rows[header.line :]
    # Unlike in a CSV file, a cell beyond the header cannot have come from a split number.
    header.names.extend([""] * (max(map(len, below), default=0) - len(header.names)))
    return sheet_of(header, range(header.line + 1, len(rows) + 1), below)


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


def _check_archive(content: bytes) -> None:
    """No member unpacks to more than it declares, since zipfile stops reading there."""
    import zipfile

    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
        members = []
    if not any(member.filename.startswith("xl/") and member.filename.endswith(".xml") for member in members):
        raise ValueError("this is an archive, but no whole .xlsx workbook; save the sheet as CSV or .xlsx")
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise ValueError(f"unpacked, the workbook is over the limit of {MAX_BYTES // 10**6} MB; save the sheet as CSV")


def _unreadable(error: Exception) -> ValueError:
    return ValueError(f"the workbook is damaged ({error!r:.80}); open it and save the sheet as CSV or .xlsx")


def _open(content: bytes, results: bool) -> Any:
    """With formulas as their stored `results`, or as text."""
    openpyxl = require("openpyxl", "reading a workbook")
    try:
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)
    except Exception as error:  # the library passes on whatever its parsers raise
        raise _unreadable(error) from None


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs declare too few rows
    rows, lines, cells = sheet.iter_rows(), 0, 0
    while True:
        try:
            row = next(rows, None)
        except Exception as error:
            raise _unreadable(error) from None
        if row is None:
            return
        lines, cells = lines + 1, cells + len(row)
        if lines > MAX_LINES or cells > MAX_CELLS:
            raise ValueError(f"the sheet is over the limit of {MAX_LINES:,} lines or {MAX_CELLS:,} cells")
        yield row


def _chosen_sheet(content: bytes, name: str | None) -> str:
    sheets = _open(content, results=False).worksheets
    if name is None and len(sheets) > 1:
        visible = (sheet for sheet in sheets if sheet.sheet_state == "visible")
        sheets = [sheet for sheet in visible if any(cell.value is not None for row in _rows(sheet) for cell in row)]
    titles: list[str] = [sheet.title for sheet in sheets]
    matches = [title for title in titles if name is None or plain(title) == plain(name)]
    if len(matches) == 1 or name in titles:
        return name if name in titles else matches[0]
    if not titles:
        raise ValueError("the file is empty")
    listed = f"; the sheets are {', '.join(map(repr, titles)):.200}"
    if name is None:
        raise ValueError(f"say which sheet holds the data with sheet = ...{listed}")
    raise ValueError(f"no sheet is named {name!r:.60}{suggestion(name[:60], titles) or listed}")


def _texts(content: bytes, name: str) -> list[list[str]]:
    """A formula whose result was never stored stays as text, so that it cannot pass for an empty cell."""
    rows, formulas = [], {}
    for line, row in enumerate(_rows(_open(content, results=False)[name])):
        rows.append([_text(cell.value) for cell in row])
        if places := [place for place, cell in enumerate(row) if cell.data_type == "f"]:
            formulas[line] = places
    for line, row in enumerate(_rows(_open(content, results=True)[name]) if formulas else ()):
        for place in formulas.get(line, ()):
            if row[place].value is not None or row[place].data_type != "n":
                rows[line][place] = _text(row[place].value)
    for texts in rows:
        while texts and not texts[-1]:
            texts.pop()
    return rows


def _text(value: object) -> str:
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value).replace("\0", "")
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # a duration of a day or more, shown as h:mm
        value = datetime.timedelta(days=require("openpyxl.utils.datetime", "reading a workbook").to_excel(value))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return Typed(value) if isinstance(value, int | float | datetime.date | datetime.time) else "=(an array formula)"
