"""The table in a pandas DataFrame. A row's position, counted from 0, is its line."""

import sys
from collections.abc import Sequence
from typing import Any

from standfast._files.cells import Typed, all_unwrapped, text_of
from standfast._files.sheet import Column, Header, Sheet, lone_name

FRAME = "DataFrame (lines as in iloc)"
"""What messages have in place of a file's name."""


def is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, pandas.DataFrame)


def read_frame(frame: Any, wanted: Sequence[str]) -> Sheet:
    """A named level of the index is a column too. Without `wanted` names, the frame must have one column."""
    named = [(" ".join(map(str, name)) if isinstance(name, tuple) else name, cells) for name, cells in frame.items()]
    if not named or not len(frame):
        raise ValueError("it has no rows or no columns")
    if not wanted:
        lone_name([str(name) for name, _ in named])
    levels = [(place, name) for place, name in enumerate(frame.index.names) if name not in (None, *dict(named))]
    named += [(name, frame.index.get_level_values(place)) for place, name in levels]
    header = Header(0, [str(name).strip() for name, _ in named])
    for name in wanted:
        header.position(name)
    lines = range(len(frame))
    columns = [Column(name, lines, _texts(cells)) for name, (_, cells) in zip(header.titles(), named, strict=True)]
    sheet = Sheet(header, columns)
    if len(columns) > 1 and all("" in column.texts for column in columns):  # empty rows, as a spreadsheet leaves them
        filled = [any(row) for row in zip(*(column.texts for column in columns), strict=True)]
        if not any(filled):
            raise ValueError("it has no rows that are not empty")
        return sheet.where(filled)
    return sheet


def _texts(cells: Any) -> list[str]:
    missing = cells.isna().tolist()
    if cells.dtype.kind == "M":  # many times faster than by cell
        return ["" if gone else Typed(text) for gone, text in zip(missing, cells.astype(str).tolist(), strict=True)]
    return all_unwrapped(["" if gone else text_of(cell) for gone, cell in zip(missing, cells.tolist(), strict=True)])
