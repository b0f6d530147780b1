"""Columns as numbers and as durations. A column is read as a whole, since one cell may be ambiguous."""

import math
import re
from typing import NamedTuple

import numpy as np

from standfast._arguments import Floats
from standfast._files.sheet import Column, Typed, words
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


def durations(column: Column, notation: Notation) -> Floats:
    """Plain numbers as they are; those such as 12:30 or 2d 4h in the wanted unit."""
    values = _with_units(column, notation) if _has_units(column) else numbers(column, notation)
    if (bad := ~((values >= 0) & (values < math.inf))).any():
        raise column.mistake(column.texts[int(bad.argmax())], "is not a duration, which must be finite and at least 0")
    return values


def _has_units(column: Column) -> bool:
    whole = "".join(column.texts).lower()
    return any(mark in whole for mark in ":dhms") and any(map(_match, set(column.texts)))


def counts(column: Column, notation: Notation) -> Floats:
    """Being whole, 1,200 and 1.200 can only be a thousand and more."""
    readings = [_read(column, mark) for mark in notation.decimal or ".,"]
    whole = [values for values in readings if values.size == len(column.texts) and (values == np.floor(values)).all()]
    return whole[0] if len(whole) == 1 else numbers(column, notation)


def numbers(column: Column, notation: Notation) -> Floats:
    """Read with the one decimal mark that fits them all. Thousands may be grouped."""
    whole = "\0".join(column.texts)
    doubtful = "," in whole or ("." in whole and not re.search(r"\.(?!\d{3}(?!\d))", whole))
    marks = notation.decimal or (".," if doubtful else ".")
    readings = [_read(column, mark) for mark in marks]
    complete = [values for values in readings if values.size == len(column.texts)]
    if not complete:
        raise _not_a_number(column, column.texts[max(map(len, readings))], notation.decimal)
    if not np.array_equal(complete[0], complete[-1]):
        _check_point_is_decimal(column, notation.delimiter)
    return complete[0]


def _read(column: Column, mark: str) -> Floats:
    """The values up to the first cell that is no number with this decimal mark."""
    texts = column.texts
    if mark == "," and Typed in set(map(type, texts)):
        texts = [text.replace(".", ",") if type(text) is Typed else text for text in texts]
    whole = "\0".join([*texts, ""])
    good = re.match(rf"(?:\d++(?:[{mark}]\d*+)?\0|{_number(mark)}\0)*+", whole)
    assert good is not None
    cells = good[0].translate(str.maketrans(mark + "−", ".-", _grouping(mark))).split("\0")[:-1]
    return np.fromiter(map(float, cells), float, len(cells))


def _grouping(mark: str) -> str:
    return " '’\u00a0\u202f\u2009" + ("," if mark == "." else ".")


def _number(mark: str) -> str:
    group = f"[{_grouping(mark)}]"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
    return rf"[-+−]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"


def _not_a_number(column: Column, text: str, decimal: str | None) -> ValueError:
    if any(re.fullmatch(_number(mark), text) for mark in ".,"):
        if decimal:
            return column.mistake(text, f"is not a number with decimal = {decimal!r}")
        return column.mistake(text, "has another decimal mark than the other numbers; use one throughout")
    if text.startswith("="):
        return column.mistake(text, "is a formula without a stored result; open the file in a spreadsheet and save it")
    if re.match(r"\d+([-/.])\w+\1\d\d", text):
        return column.mistake(text, "is not a number; name columns of dates with start and end")
    if re.fullmatch(r"[<>≤≥]=?\s*[\d.,]+|[\d.,]+\s*[+*]", text):
        return column.mistake(text, "is not a number; say that a time is censored with failed, or with after and by")
    return column.mistake(text, "is not a number; write a plain number, or delete the row")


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


def _with_units(column: Column, notation: Notation) -> Floats:
    unit, name = notation.seconds_per_unit(), set(words(column.name))
    in_minutes = not name.isdisjoint({"mm", "min", "mins", "minutes"}) and name.isdisjoint({"h", "hh", "hrs", "hours"})
    matches = {text: _match(text) for text in dict.fromkeys(column.texts)}
    # Whole hours may stand among 4:30 and 1:15, but 4.30 may be meant as either, and any number among 5 min and 2 d.
    clocks = unit == 3600 and not in_minutes and all(":" in text for text, match in matches.items() if match)
    seconds = {}
    for text, match in matches.items():
        if match is None and re.fullmatch(r"\d{1,9}" if clocks else "0", text):
            seconds[text] = float(text) * 3600
        elif match is None:
            if any(re.fullmatch(_number(mark), text) for mark in ".,"):
                odd = next(text for text, match in matches.items() if match)
                raise column.mistake(odd, f"is not a number like {text!r:.30}; write the whole column in one way")
            raise column.mistake(text, "is not a number, nor a duration such as 12:30 or 2d 4h")
        elif in_minutes and text.count(":") == 1:
            raise column.mistake(text, "may be hours and minutes, or minutes and seconds; write it as h:mm:ss")
        elif any(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", part or "") for part in match.group("d", "h", "m")):
            raise column.mistake(text, "may have three decimals or a thousands mark; write a plain number")
        else:
            days, hours, minutes, rest = (float((part or "0").replace(",", ".")) for part in match.group(*"dhms"))
            seconds[text] = ((days * 24 + hours) * 60 + minutes) * 60 + rest
    return np.array([seconds[text] / unit for text in column.texts])
