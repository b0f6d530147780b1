"""Cells as text, with what a workbook or a DataFrame knows of them beyond their spelling."""

import datetime
import numbers
import re
from collections.abc import Sequence

_SPACES = " \t\r\n\u00a0\u200b\u3000"
_CARRIAGE_RETURN = "_x000D_"
"""As a workbook stores it. Programs that convert workbooks pass it on."""
_ERROR_VALUE = re.compile(r"#(?:N/[ADBV]|NV|BLOCKED|GETTING_DATA|[¡¿]?[^\W\d][\w/]*[!?]|#{2,})|Err:\d{3}")
"""Of spreadsheets, in any language: #N/A, #REF!, #WERT!, and the ### of a column that was too narrow."""


class Typed(str):
    """The text of a cell that is held as a number or a date, so that its meaning is not in doubt."""

    __slots__ = ()


class HiddenDays(Typed):
    """A duration of a day or more, which a workbook shows as a time of day. It may be meant as a number."""

    __slots__ = ()


class WholeDays(HiddenDays):
    """One that is a whole number, and so is shown as 0:00."""

    __slots__ = ()


class Unreadable(Typed):
    """A cell that has no value to rely on."""

    __slots__ = ()
    cause = "is an error value of a spreadsheet; correct the cell"


class Uncalculated(Unreadable):
    __slots__ = ()
    cause = "is a formula without a stored result; open the file in a spreadsheet, recalculate it and save it"


class NumberAsDate(Unreadable):
    __slots__ = ()
    cause = "is a number that is shown as a date; format the cell as a number, or as [h]:mm if it is a duration in days"


def text_of(value: object) -> str:
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value).replace("\0", "")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        return Typed(f"{'-' * (value.days < 0)}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}")
    if isinstance(value, datetime.datetime) and value.tzinfo is None and value.time() == datetime.time():
        value = value.date()
    if isinstance(value, int | float | datetime.date | datetime.time | numbers.Number):
        return Typed(value)
    return text_of(str(value))


def unwrapped(cell: str) -> str:
    """Without spaces, and without the '12 or ="12" by which a spreadsheet keeps a number as text."""
    if isinstance(cell, Typed):
        return cell
    cell = cell.replace(_CARRIAGE_RETURN, "").strip(_SPACES)
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.strip("'") if cell.startswith("'") else cell


def all_unwrapped(texts: list[str]) -> list[str]:
    whole = "\0".join(["", *texts, ""])
    wrapped = any(f"\0{mark}" in whole or f"{mark}\0" in whole for mark in _SPACES + "'=" if mark in whole)
    return list(map(unwrapped, texts)) if wrapped or _CARRIAGE_RETURN in whole else texts


def unreadable(texts: Sequence[str]) -> dict[int, str]:
    """The causes for the cells that have no value, by their indices."""
    whole = "\0".join(["", *texts])
    if (
        "\0#" not in whole
        and "\0Err:" not in whole
        and not any(issubclass(kind, Unreadable) for kind in set(map(type, texts)))
    ):
        return {}
    return {
        row: text.cause if isinstance(text, Unreadable) else Unreadable.cause
        for row, text in enumerate(texts)
        if isinstance(text, Unreadable) or _ERROR_VALUE.fullmatch(text)
    }
