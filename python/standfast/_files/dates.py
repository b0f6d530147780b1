"""The dates of a log, in any locale.

The order of day and month is that which fits every date of the log. If both fit, it is not guessed. The parser of
dateutil takes each cell in whichever order fits it, and `strptime` reads month names in the host's language, so neither
serves.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date

from standfast._files.cells import Typed
from standfast._files.sheet import Column

_GAP = r"(?:[-./,年月]\s*|\s+)"
_DAY = r"\d{1,2}(?:st|nd|rd|th)?"
DATE = rf"(?:\d{{4}}|{_DAY}|[a-z]{{3,9}}){_GAP}(?:{_DAY}|[a-z]{{3,9}}){_GAP}\d{{1,4}}|\d\d[a-z]{{3}}\d{{4}}|\d{{8}}"
EXAMPLE = "such as 2031-02-25 14:30, 25.02.2031 14:30 or 2/25/2031 2:30 PM"

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_FIELDS = {
    "Y": r"(?P<year>\d{4})",
    "y": r"(?P<year>\d\d)",
    "m": r"(?P<month>\d\d?)",
    "b": f"(?P<month>{'|'.join(_MONTHS)})[a-z]*",
    "d": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
}
_FIRST_SHORT_YEAR = 1969
"""A year of two digits lies in the hundred years from this one, as in POSIX."""


def _patterns(*layouts: str) -> list[str]:
    """The letters are those of `strptime`, and a space is any separator."""
    return ["".join(_FIELDS.get(letter, _GAP) for letter in layout) for layout in layouts]


_PLAIN = _patterns("Y m d", "Ymd", "dbY", "d b Y", "b d Y", "Y b d", "d b y", "b d y")
_ORDERED = {True: _patterns("d m Y", "d m y"), False: _patterns("m d Y", "m d y")}
"""By whether the day comes first."""
_YEAR_FIRST = _patterns("y m d")


def read_dates(
    column: Column, examples: Mapping[str, str], day_first: bool | None
) -> tuple[dict[str, date], dict[str, str]]:
    """The dates, and why the others are none. `examples` has the first cell in which each date's text occurs."""
    ordered = [text for text in examples if re.fullmatch(rf"\d\d?{_GAP}\d\d?{_GAP}\d+", text)]
    readings = {order: _reading(ordered, patterns) for order, patterns in _ORDERED.items()}
    valid = [text for text in ordered if text in readings[True] or text in readings[False]]
    order = _plain_order(column, examples, valid, readings) if day_first is None else bool(day_first)
    _check_for_swaps(column, valid)
    dates = _reading(list(examples.keys() - ordered), _PLAIN) | readings[order]
    causes = dict.fromkeys(examples, f"is not a valid date {EXAMPLE}")
    causes |= dict.fromkeys(valid, f"{_not_valid(order)}, as day_first = {str(order).lower()} says")
    return dates, {text: cause for text, cause in causes.items() if text not in dates}


def _reading(texts: Sequence[str], patterns: Sequence[str]) -> dict[str, date]:
    """Of the texts that are dates in one of these forms."""
    dates, forms = {}, [re.compile(pattern, re.I) for pattern in patterns] if texts else []
    for text in texts:
        if match := next(filter(None, (form.fullmatch(text) for form in forms)), None):
            year, month = int(match["year"]), match["month"].casefold()
            if len(match["year"]) == 2:
                year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
            with suppress(ValueError):
                dates[text] = date(year, _MONTHS.index(month) + 1 if month.isalpha() else int(month), int(match["day"]))
    return dates


def _not_valid(day_first: bool) -> str:
    return f"is not a valid date with the {'day' if day_first else 'month'} first"


def _plain_order(
    column: Column, examples: Mapping[str, str], texts: list[str], readings: Mapping[bool, dict[str, date]]
) -> bool:
    """Whether the day comes first. Each of the `texts` is a date in at least one order."""
    order = len(readings[True]) >= len(readings[False])
    chosen, other = readings[order], readings[not order]
    if misfits := [text for text in texts if text not in chosen]:
        cause = f"{_not_valid(order)}, as in the other rows; if the log has one order, correct it or set day_first"
        raise column.mistake(examples[misfits[0]], cause)
    if len(other) == len(chosen) and other != chosen:
        cell = next(examples[text] for text in texts if chosen[text] != other[text])
        raise column.mistake(cell, "may have the day or the month first; set day_first = true or false")
    # Taking days for years scatters a log over decades, so a shorter span speaks for the year being first.
    year_first = _reading(texts, _YEAR_FIRST)
    if len(year_first) == len(texts) and year_first != chosen:
        spans = [max(reading.values()) - min(reading.values()) for reading in (year_first, chosen)]
        if spans[0] <= spans[1]:
            fix = "write it with four digits, or if it is last set day_first = true or false"
            raise column.mistake(examples[texts[0]], f"may have the year first or last; {fix}")
    return order


def _check_for_swaps(column: Column, texts: list[str]) -> None:
    """A spreadsheet that expects the other order turns the dates that it can into wrong ones, and keeps the rest."""
    typed = [text for text in column.texts if type(text) is Typed] if texts else []
    if typed and all(int(text[8:10]) <= 12 for text in typed if text[8:10].isdigit()):
        swappable = [text for text in typed if text[5:7] != text[8:10]]
        if swappable and all(max(map(int, re.split(_GAP, text)[:2])) > 12 for text in texts):
            cause = f"is stored as a date and {texts[0]!r} as text, so its day and month may have been swapped"
            raise column.mistake(swappable[0], f"{cause}; import the column again, as text")
