"""The result of a study or a ranking: a tidy table that needs no pandas."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from standfast import _core
from standfast._arguments import choice
from standfast._brief import brief, last_place, printable, report_digits, rounded_at
from standfast._extras import require

if TYPE_CHECKING:
    from pandas import DataFrame

_SHOWN_ROWS = 60


class Table:
    """A table of results. ``table["value"]`` is a column as an array, and iterating gives each row as a dict.

    Attributes
    ----------
    columns : tuple of str
        The names of the columns.
    measure : str
        The name of the measure that was computed.
    """

    _unprinted: tuple[str, ...] = ()
    """Columns that mean nothing here, though programs may read them."""
    _estimated = "value"
    """The column that `error` belongs to."""

    def __init__(self, columns: Mapping[str, Sequence[Any] | NDArray[Any]], measure: str) -> None:
        self._columns = {name: as_column(values) for name, values in columns.items()}
        self.columns, self.measure = tuple(columns), measure

    def __len__(self) -> int:
        return len(self._columns[self.columns[0]])

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self._columns[choice("column", column, self.columns)]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in zip(*self.to_dict().values(), strict=True))

    def __repr__(self) -> str:
        return self._text(_SHOWN_ROWS)

    def to_dict(self) -> dict[str, list[Any]]:
        """A dict from the name of each column to its values as a list."""
        return {name: values.tolist() for name, values in self._columns.items()}

    def to_frame(self) -> DataFrame:
        """The table as a pandas DataFrame."""
        frame: DataFrame = require("pandas", "to_frame").DataFrame(self._columns)
        return frame

    def _text(self, most: int) -> str:
        shown = [name for name in self.columns if name not in ("error", *self._unprinted)]
        texts = {name: self._cells(name, most) for name in shown}
        header = [self._value_heading() if name == "value" else name for name in texts]
        rest = f"\n... and {len(self) - most} more rows" if len(self) > most else ""
        return aligned([header, *zip(*texts.values(), strict=True)]) + rest

    def _cells(self, column: str, most: int) -> list[str]:
        if column == self._estimated:
            return list(map(readable, self[column][:most], self["error"][:most]))
        return list(map(brief, self[column][:most]))

    def _value_heading(self) -> str:
        return self.measure


def as_column(values: Sequence[Any] | NDArray[Any]) -> NDArray[Any]:
    """An array with one entry per value, also where the values are distributions or lists."""
    if isinstance(values, np.ndarray) and values.ndim == 1:
        return values
    if any(all(isinstance(value, kind) for value in values) for kind in (numbers.Real, str)):
        return np.array(values)
    return np.fromiter(values, object, len(values))


def readable(value: float, error: float) -> str:
    """A value ± its error, widened to leave nine digits, or more if a probability would otherwise round to 1.

    A report shows its own number of digits, and leaves out an error of less than half a unit in the last of them.
    """
    if digits := report_digits.get():
        if error == 0 and (value in (0, 1) or not math.isfinite(value)):
            return f"{value:g}"
        if value not in (0, 1) and math.isfinite(value) and error <= 10.0 ** (place := last_place(value, digits)) / 2:
            return rounded_at(value, place)
        return _core.rounded(value, error)
    if error > 0 and 0 < abs(value) < math.inf:
        last_digit = 10.0 ** (math.floor(math.log10(abs(value))) - 8)
        error = max(error, min(2 * last_digit, abs(1 - value) / 100))
    return _core.rounded(value, error)


def aligned(lines: Sequence[Sequence[str]]) -> str:
    """Columns of text, a line for each row, with the signs ± under one another."""
    columns = []
    for cells in zip(*(list(map(printable, line)) for line in lines), strict=True):
        left = max((cell.index(" ± ") for cell in cells if " ± " in cell), default=0)
        texts = [cell.replace(" ± ", " " * (left - cell.find(" ± ")) + " ± ") for cell in cells]
        width = max(map(len, texts))
        columns.append([text.ljust(width) for text in texts])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
