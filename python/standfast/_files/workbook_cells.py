"""The text of a workbook's cell. Dates and durations are stored as numbers of days, and only a format says which."""

import datetime
import re
from functools import lru_cache
from typing import Any, Literal

from standfast._extras import require
from standfast._files.cells import HiddenDays, NumberAsDate, Typed, Unreadable, WholeDays, text_of

_FIRST_DATE = 367
"""A smaller number would be a date in the first year of the workbook's calendar, which no log means."""
_LONGEST_DURATION = 20_000
"""In days. A larger number that is shown as a time of day is a timestamp."""
_LITERALS = r'"[^"]*"|\[[^]]*\]|[\\_*].|am/pm|a/p'
_MINUTES = r"h+[^a-z]*m+|m+[^a-z]*s+"
"""Elsewhere in a format, an m is the month."""


def cell_text(cell: Any, epoch: datetime.datetime) -> str:
    """Its value must be as it is stored, not turned into a date."""
    value = cell.value
    if isinstance(value, str):
        if cell.data_type == "e":
            return Unreadable(value)
        return text_of(
            re.sub(r"_x00([01][0-9A-Fa-f])_", lambda code: chr(int(code[1], 16)), value) if "_x" in value else value
        )
    if type(value) not in (int, float):  # Strict Open XML stores dates as such
        early = isinstance(value, datetime.date) and value.year <= epoch.year + 1
        return NumberAsDate(value) if early else text_of(value)
    if (shown := _shown_as(cell.number_format)) == "number":
        return Typed(value)
    try:
        if shown == "duration" or (shown == "clock" and value < _LONGEST_DURATION):
            text = text_of(datetime.timedelta(days=value))
            if shown == "duration" or value < 1:
                return text
            return HiddenDays(text) if value % 1 else WholeDays(text)
        return text_of(_date(value, epoch)) if value >= _FIRST_DATE else NumberAsDate(value)
    except (OverflowError, ValueError):
        return NumberAsDate(value)


def _date(days: float, epoch: datetime.datetime) -> datetime.datetime:
    """To the millisecond, beyond which the stored number has no digits."""
    return epoch + datetime.timedelta(milliseconds=round(days * 86_400_000))


@lru_cache(256)
def _shown_as(number_format: str) -> Literal["number", "duration", "clock", "date"]:
    formats = require("openpyxl.styles.numbers", "reading a workbook")
    if not formats.is_date_format(number_format):
        return "number"
    if formats.is_timedelta_format(number_format):
        return "duration"
    rest, clocks = re.subn(_MINUTES, "", re.sub(_LITERALS, "", number_format.lower()).partition(";")[0])
    return "clock" if (clocks or re.search("[hs]", rest)) and not re.search("[ym]", rest) else "date"
