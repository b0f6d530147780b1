"""The table in a CSV file, as people really save one."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate

from standfast._files.cells import unwrapped
from standfast._files.sheet import (
    MAX_LINES,
    MAX_TITLE_LINES,
    Header,
    Sheet,
    likeliest_header,
    lone_header,
    sheet_of,
)
from standfast._files.text import readings

_END = "\0"
"""A last line that no text has. If it turns up in a cell, a quote was never closed."""
_DELIMITERS = ";,\t|"


def read_csv(content: bytes, wanted: Sequence[str], encoding: str | None, path: object) -> Sheet:
    """The header is the row with the `wanted` names; without any, the file must have one column."""
    text, header = _find_header(readings(content, encoding), wanted, path)
    if len(header.names) == 1:  # a lone column has no delimiter, so that a comma in it is part of the number
        header = header._replace(delimiter="\t")
    for name in wanted:
        header.position(name)
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"the file is over the limit of {MAX_LINES:,} lines")
    body = "\n" * (header.line - 1) + text.split("\n", header.line - 1)[-1].rstrip("\n")  # titles go, lines stay
    lines, rows = _rows(body, header.delimiter, strict=True)
    return sheet_of(header, lines[header.line :], rows[header.line :])


def _rows(text: str, delimiter: str, strict: bool) -> tuple[Sequence[int], list[tuple[str, ...]]]:
    """The lines on which the rows start, and the rows."""
    import csv

    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    rows: list[tuple[str, ...]] = []  # tuples, which the garbage collector soon stops visiting
    with suppress(csv.Error):
        rows.extend(map(tuple, reader))
    lines: Sequence[int] = range(1, len(rows) + 2)
    if reader.line_num > len(rows):
        lines = list(accumulate((1 + "".join(row).count("\n") for row in rows), initial=1))
        for line, following, row in zip(lines, lines[1:], rows if strict else [], strict=False):
            if following > line + 1:
                _check_line_breaks(line, row, delimiter)
    if rows[-1:] == [(_END,)]:
        rows.pop()
    elif strict:
        raise ValueError(f"line {lines[-1]}: a cell is too long; is a closing quote missing?")
    return lines[: len(rows)], rows


def _check_line_breaks(line: int, row: Sequence[str], delimiter: str) -> None:
    """A remark may run over several lines, but a stray quote swallows whole rows in the same way."""
    for cell in row:
        for rest in cell.split("\n")[1:]:
            parts = [part.strip() for part in rest.split(delimiter)]
            numeric = any(re.fullmatch(r"\d[-\d.,:/ TZ]*", part) for part in parts)
            if rest == _END or (len(parts) >= len(row) and numeric):
                raise ValueError(f"line {line}: a quoted cell runs on over the next rows; is a closing quote missing?")


def _find_header(texts: Iterator[str], wanted: Sequence[str], path: object) -> tuple[str, Header]:
    """The reading of the file, and the row in it, in which the names of the columns appear."""
    first = None
    for text in texts:
        rows = _top_rows(text)
        header = likeliest_header(rows, wanted) if wanted else lone_header(rows, path)
        if header.has(wanted):
            return text, header
        first = first or (text, header)
    assert first is not None
    return first


def _top_rows(text: str) -> list[Header]:
    """Every way to read each of the first lines, in order, and for one line the way with the most cells first."""
    lines = text[:200_000].split("\n", MAX_TITLE_LINES + 2)[: MAX_TITLE_LINES + 2]
    # An unpaired quote may open a name of several lines, or be a stray one in a title that would hide the header.
    tops = dict.fromkeys(["\n".join(lines), "\n".join("" if line.count('"') % 2 else line for line in lines)])
    rows = [
        Header(line, list(map(unwrapped, row)), mark)
        for top in tops
        for mark in _DELIMITERS
        for line, row in zip(*_rows(top, mark, strict=False), strict=True)
    ]
    return sorted((row for row in rows if any(row.names)), key=lambda row: (row.line, -len(row.names)))
