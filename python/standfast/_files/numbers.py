"""Columns as numbers and as durations. A column is read as a whole, since one cell may be ambiguous.

A cell that is empty or cannot be read gives NaN.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from standfast._arguments import Floats
from standfast._files.bad_rows import BadRows
from standfast._files.cells import Typed, Uncalculated
from standfast._files.sheet import Column, words
from standfast._files.time_units import SECONDS_IN, time_unit_named

_AMOUNT = r"\d{1,12}(?:\.\d+)?"
_CLOCK = (
    r"(?:(?P<d>\d{1,9})(?:\s*(?:d|days?),?\s*|[. ](?=\d\d:\d\d:)))?"
    r"(?P<h>\d{1,9}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?(?:\s*h)?"
)
_SPELLED = (  # an "m" is minutes only after a longer unit or ISO 8601's T
    rf"(?=.*[dh]|pt|.*min|.*s$)p?(?:(?P<d>{_AMOUNT})\s*(?:d|days?),?\s*)?t?(?:(?P<h>{_AMOUNT})\s*(?:h|hrs?|hours?),?\s*)?"
    rf"(?:(?P<m>{_AMOUNT})\s*(?:m|mins?|minutes?),?\s*)?(?:(?P<s>{_AMOUNT})\s*(?:s|secs?|seconds?))?(?<=[a-z])(?<![pt])"
)


class Notation(NamedTuple):
    """What is known of how a file writes its numbers, and the unit that is wanted for times that have one."""

    delimiter: str
    decimal: str | None
    time_unit: object

    def seconds_per_unit(self) -> int:
        return SECONDS_IN[time_unit_named(self.time_unit)]


def durations(column: Column, notation: Notation, bad: BadRows) -> Floats:
    """Plain numbers as they are; those such as 12:30 or 2d 4h in the wanted unit."""
    values = _with_units(column, notation, bad) if _has_units(column) else numbers(column, notation, bad)
    if (wrong := (values < 0) | (values == math.inf)).any():
        cells = column.where(wrong.tolist())
        bad.add_cells(cells, dict.fromkeys(cells.texts, "is not a duration, which must be finite and at least 0"))
    return np.where(wrong, math.nan, values)


def _has_units(column: Column) -> bool:
    whole = "".join(column.texts).lower()
    return any(mark in whole for mark in ":dhms") and any(map(_match, set(column.texts)))


def counts(column: Column, notation: Notation, bad: BadRows) -> Floats:
    """Being whole, 1,200 and 1.200 can only be a thousand and more."""
    readings = [_read(column.texts, mark) for mark in notation.decimal or ".,"]
    numeric = ~np.isnan(readings).all(axis=0)
    whole = [values for values in readings if (values == np.floor(values))[numeric].all()]
    if len(whole) != 1:
        return numbers(column, notation, bad)
    _add_unread(column, whole[0], notation.decimal, bad)
    return whole[0]


def numbers(column: Column, notation: Notation, bad: BadRows) -> Floats:
    """Read with the decimal mark that fits the most cells. Thousands may be grouped."""
    values = _read(column.texts, notation.decimal or ".")
    unread, whole = np.isnan(values), "\0".join(column.texts)
    doubtful = "," in whole or ("." in whole and (unread.any() or not re.search(r"\.(?!\d{3}(?!\d))", whole)))
    if doubtful and not notation.decimal:
        with_comma = _read(column.texts, ",")
        only_point, only_comma = np.isnan(with_comma) & ~unread, unread & ~np.isnan(with_comma)
        if (differ := ~unread & ~only_point & (values != with_comma)).any():
            if only_point.any() and only_comma.any():
                cause = "may have three decimals or a thousands mark, as the column has both marks; set decimal"
                raise column.mistake(column.texts[differ.argmax()], cause)
            if not only_point.any() and not only_comma.any():
                _check_point_is_decimal(column.where((~unread).tolist()), notation.delimiter)
        # If as many cells speak for each, the first of them decides.
        if (only_comma.sum(), only_point.argmax()) > (only_point.sum(), only_comma.argmax()):
            values = with_comma
    _add_unread(column, values, notation.decimal, bad)
    return values


def _read(texts: Sequence[str], mark: str) -> Floats:
    """NaN for a cell that is no number with this decimal mark."""
    if mark == "," and Typed in set(map(type, texts)):
        texts = [text.replace(".", ",") if type(text) is Typed else text for text in texts]
    whole = "\0".join([*texts, ""])
    if not re.fullmatch(rf"(?:\d++(?:[{mark}]\d*+)?\0|{_number(mark)}\0)*+", whole):
        is_number = re.compile(_number(mark)).fullmatch
        whole = "".join([f"{text}\0" if is_number(text) else "nan\0" for text in texts])
    cells = whole.translate(str.maketrans(mark + "−", ".-", _grouping(mark))).split("\0")[:-1]
    return np.fromiter(map(float, cells), float, len(cells))


def _grouping(mark: str) -> str:
    return " '’\u00a0\u202f\u2009" + ("," if mark == "." else ".")


def _number(mark: str) -> str:
    group = f"[{_grouping(mark)}]"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
    return rf"[-+−]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"


def _is_number(text: str) -> bool:
    return any(re.fullmatch(_number(mark), text) for mark in ".,")


def _add_unread(column: Column, values: Floats, decimal: str | None, bad: BadRows) -> None:
    if (unread := np.isnan(values)).any():
        cells = column.where(unread.tolist())
        bad.add_cells(cells, {text: _why_no_number(text, decimal) for text in set(cells.texts) if text})


def _why_no_number(text: str, decimal: str | None) -> str:
    if _is_number(text):
        if decimal:
            return f"is not a number with decimal = {decimal!r}"
        return "has another decimal mark than the other numbers; use one throughout"
    if text.startswith("="):
        return Uncalculated.cause
    if isinstance(text, Typed) and re.match(r"\d{4}-", text):
        return "is not a number; format the cell as one, or name columns of dates with at, or with start and end"
    if re.match(r"\d+([-/.])\w+\1\d\d", text):
        return "is not a number; name columns of dates with at, or with start and end"
    if re.fullmatch(r"[<>≤≥]=?\s*[\d.,]+|[\d.,]+\s*[+*]", text):
        return "is not a number; say that a time is censored with failed, or with after and by"
    return "is not a number; write a plain number"


def _check_point_is_decimal(column: Column, delimiter: str) -> None:
    """For a column in which every mark has three digits after it, so that it may as well group thousands."""
    marked = [text for text in column.texts if ("." in text or "," in text) and type(text) is not Typed]
    fixed_decimals = delimiter != ";" and len(marked) == len(column.texts)
    if "," in marked[0] or not (delimiter == "," or fixed_decimals):
        raise column.mistake(
            marked[0], 'may have three decimals or a thousands mark; set decimal = "." or decimal = ","'
        )


def _match(text: str) -> re.Match[str] | None:
    return re.fullmatch(_CLOCK, text, re.I) or re.fullmatch(_SPELLED, text, re.I)


def _with_units(column: Column, notation: Notation, bad: BadRows) -> Floats:
    """Where plain numbers cannot stand among durations with units, the fewer of the two are bad."""
    unit, name = notation.seconds_per_unit(), set(words(column.name))
    in_minutes = not name.isdisjoint({"mm", "min", "mins", "minutes"}) and name.isdisjoint({"h", "hh", "hrs", "hours"})
    cells = Counter(filter(None, column.texts))
    matches = {text: match for text in cells if (match := _match(text))}
    # Whole hours may stand among 4:30 and 1:15, but 4.30 may be meant as either, and any number among 5 min and 2 d.
    # In a workbook, a number and a duration differ only in their formats, and one of those may be a slip.
    clocks = unit == 3600 and not in_minutes and all(":" in text and not isinstance(text, Typed) for text in matches)
    seconds = {text: float(text) * 3600 for text in cells if re.fullmatch(r"\d{1,9}" if clocks else "0", text)}
    plain = [text for text in cells if text not in matches and text not in seconds and _is_number(text)]
    fix = "write or format the whole column in one way"
    if plain and sum(cells[text] for text in {*plain, *seconds}) >= sum(map(cells.__getitem__, matches)):
        bad.add_cells(column, dict.fromkeys(matches, f"is not a number like {plain[0]!r:.30}; {fix}"))
        return numbers(column._replace(texts=["" if text in matches else text for text in column.texts]), notation, bad)
    causes = dict.fromkeys(cells, "is not a number, nor a duration such as 12:30 or 2d 4h")
    causes |= dict.fromkeys(plain, f"is not a duration like {next(iter(matches))!r:.30}; {fix}")
    for text, match in matches.items():
        if in_minutes and text.count(":") == 1:
            causes[text] = "may be hours and minutes, or minutes and seconds; write it as h:mm:ss"
        elif any(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", part or "") for part in match.group("d", "h", "m")):
            causes[text] = "may have three decimals or a thousands mark; write a plain number"
        else:
            days, hours, minutes, rest = (float((part or "0").replace(",", ".")) for part in match.group(*"dhms"))
            seconds[text] = ((days * 24 + hours) * 60 + minutes) * 60 + rest
    bad.add_cells(column, {text: cause for text, cause in causes.items() if text not in seconds})
    return np.array([seconds.get(text, math.nan) / unit for text in column.texts])
