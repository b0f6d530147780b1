"""Columns of dates and times, as maintenance systems export them. The standard library parses the dates.

The order of day and month is that which fits every date of the log. If both fit, it is not guessed.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from typing import NamedTuple

import numpy as np

from standfast._arguments import Floats
from standfast._files.sheet import Column, Typed

_YEARS = range(1901, 2099)
"""Dates outside, such as 1900-01-01 and 9999-12-31, are what databases write for none."""
_EPOCH = datetime(2000, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=UTC)

_GAP = r"(?:[-./,年月]\s*|\s+)"
_DAY = r"\d{1,2}(?:st|nd|rd|th)?"
_DATE = rf"(?:\d{{4}}|{_DAY}|[a-z]{{3,9}}){_GAP}(?:{_DAY}|[a-z]{{3,9}}){_GAP}\d{{1,4}}|\d\d[a-z]{{3}}\d{{4}}|\d{{8}}"
_STAMP = (
    rf"(?i)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?(?P<date>{_DATE})"
    r"日?\.?(?:(?:[\s,]+(?:at |- )?|[T:_])(?P<time>.+))?"
)
_TIME = (
    r"(?i)(?P<clock>\d{1,2}(?:[:.h]\d\d(?:[:.]\d\d)?)?|\d{4}|\d{6})(?P<fraction>(?<=\d\d[:.]\d\d)[.,]\d+)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|uhr|h|hrs)?\s*(?P<zone>[a-z]{1,4})?\s*(?P<offset>[-+]\d{1,2}(?::?\d\d)?)?"
    r"(?(offset)(?:\s+[a-z]{3,4}|\[[\w/]+\])?)"
)
_ZONES = {
    **dict.fromkeys(("Z", "UTC", "GMT", "WET"), 0),
    **{"BST": 1, "WEST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "JST": 9},
    **{"AEST": 10, "AEDT": 11, "EDT": -4, "EST": -5, "CDT": -5, "CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8},
}

_PLAIN_FORMATS = ("%Y %m %d", "%Y%m%d", "%d%b%Y", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %d %y")
_ORDERED_FORMATS = {True: ("%d %m %Y", "%d %m %y"), False: ("%m %d %Y", "%m %d %y")}
"""By whether the day comes first."""
_EXAMPLE = "such as 2031-02-25 14:30, 25.02.2031 14:30 or 2/25/2031 2:30 PM"


class Instants(NamedTuple):
    seconds: Floats
    offsets: set[timedelta | None]
    """From UTC; None for times without a zone, which are taken as the clock showed them."""


def is_timestamp(text: str) -> bool:
    """By its form alone. Eight digits are taken for a number."""
    return re.fullmatch(_STAMP, text) is not None and not text.isdigit()


def instants(column: Column, day_first: bool | None) -> Instants:
    """The column holds all the timestamps of a log, and has no empty cell."""
    stamps = _iso(column.texts) or _by_parts(column, day_first)
    offsets = set(map(datetime.utcoffset, stamps))
    if None in offsets and len(offsets) > 1:
        odd = next(row for row, stamp in enumerate(stamps) if (stamp.tzinfo is None) != (stamps[0].tzinfo is None))
        cause = f"has {'a' if stamps[odd].tzinfo else 'no'} time zone, unlike {column.texts[0]!r:.60}"
        raise column.mistake(column.texts[odd], f"{cause}; give one to all or to none")
    if not all(year in _YEARS for year in {stamp.year for stamp in stamps}):
        odd = next(row for row, stamp in enumerate(stamps) if stamp.year not in _YEARS)
        raise column.mistake(
            column.texts[odd], "looks like a placeholder; give the true date, or leave an open end empty"
        )
    epoch = _EPOCH if None in offsets else _UTC_EPOCH
    return Instants(np.array([(stamp - epoch).total_seconds() for stamp in stamps]), offsets)


def _iso(texts: Sequence[str]) -> list[datetime] | None:
    """The usual case, many times faster. The pattern keeps out what the library would misread, such as 14.30."""
    one = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d(?::?\d\d)?)?)?\0"
    if re.fullmatch(f"(?:{one})*+", "\0".join([*texts, ""])):
        with suppress(ValueError):
            return list(map(datetime.fromisoformat, texts))
    return None


def _by_parts(column: Column, day_first: bool | None) -> list[datetime]:
    """Dates and times of day repeat, so each distinct one is parsed once."""
    is_date = re.compile(_DATE, re.I).fullmatch
    times: dict[str, tuple[timedelta, timezone | None]] = {}
    examples: dict[str, str] = {}
    parts = []
    for text in column.texts:
        date, _, time = text.partition(" ")
        if date not in examples or time not in times:
            if not (time[:1].isdigit() and (date in examples or is_date(date))):
                date, time = _split(column, text)
            examples.setdefault(date, text)
            try:
                times[time] = times.get(time) or _time_of_day(time)
            except ValueError:
                raise column.mistake(text, _why_no_time(time)) from None
        parts.append((date, time))
    dates = _dates(column, examples, day_first)
    if any(zone for _, zone in times.values()):
        return [(dates[date] + times[time][0]).replace(tzinfo=times[time][1]) for date, time in parts]
    return [dates[date] + times[time][0] for date, time in parts]


def _why_no_time(text: str) -> str:
    if zone := re.search(r"\s([A-Za-z]+/[\w/]+|[A-Z]{3,5})$", text):
        with suppress(ValueError):
            _time_of_day(text[: zone.start()])
            return f"has the time zone {zone[1]}, which is unknown or ambiguous; write its offset, as +05:30"
    return "has no valid time of day, such as 14:30, 2:30 PM or 14:30+01:00"


def _split(column: Column, text: str) -> tuple[str, str]:
    if not (match := re.fullmatch(_STAMP, text)):
        number = "is a number, not a date; format the column as dates" if re.fullmatch(r"[\d.,]+", text) else ""
        raise column.mistake(text, f"{number or 'is not a timestamp'} {_EXAMPLE}")
    return match["date"], match["time"] or ""


def _time_of_day(text: str) -> tuple[timedelta, timezone | None]:
    if not text:
        return timedelta(), None
    if not (match := re.fullmatch(_TIME, text)) or (len(match["clock"]) <= 2 and not match["half"]):
        raise ValueError
    hour, minute, second, *_ = *map(int, re.findall(r"\d\d?", match["clock"])), 0, 0
    if max(minute, second) > 59 or not (1 <= hour <= 12 if match["half"] else (hour, minute, second) <= (24, 0, 0)):
        raise ValueError
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] in "pP")
    time = timedelta(hours=hour, minutes=minute, seconds=second)
    time += timedelta(seconds=float("0." + (match["fraction"] or ".0")[1:]))
    zone, offset = (match["zone"] or "").upper(), match["offset"]
    if zone and (zone not in _ZONES or (offset and _ZONES[zone])):
        raise ValueError
    if offset:
        hours, minutes = re.findall(r"^.(\d\d?):?(\d\d)?$", offset)[0]
        return time, timezone(int(offset[0] + "1") * timedelta(hours=int(hours), minutes=int(minutes or 0)))
    return time, timezone(timedelta(hours=_ZONES[zone])) if zone else None


def _parsed(date: str, formats: Sequence[str]) -> datetime | None:
    fields = re.split(_GAP, re.sub(r"(?i)(?<=\d)(st|nd|rd|th)\b", "", date))
    text = " ".join(field[:3] if field.isalpha() else field for field in fields)
    for form in formats:
        with suppress(ValueError):
            return datetime.strptime(text, form)
    return None


def _dates(column: Column, examples: dict[str, str], day_first: bool | None) -> dict[str, datetime]:
    """`examples` has the first cell in which each date occurs."""
    dates, ordered = {}, []
    for date, cell in examples.items():
        if re.fullmatch(rf"\d\d?{_GAP}\d\d?{_GAP}\d+", date):
            ordered.append(date)
        elif parsed := _parsed(date, _PLAIN_FORMATS):
            dates[date] = parsed
        else:
            raise column.mistake(cell, f"is not a valid date {_EXAMPLE}")
    if not ordered:
        return dates
    orders = (True, False) if day_first is None else (day_first,)
    readings = [[_parsed(date, _ORDERED_FORMATS[order]) for date in ordered] for order in orders]
    if day_first is None:
        _check_order_is_plain(column, [examples[date] for date in ordered], ordered, readings)
    chosen = min(readings, key=lambda reading: reading.count(None))
    for date, parsed in zip(ordered, chosen, strict=True):
        if parsed is None:
            raise column.mistake(examples[date], _why_invalid(date, orders[readings.index(chosen)], day_first is None))
        dates[date] = parsed
    _check_for_swaps(column, ordered)
    return dates


def _why_invalid(date: str, day_first: bool, inferred: bool) -> str:
    if _parsed(date, _ORDERED_FORMATS[not day_first]) is None:
        return f"is not a valid date {_EXAMPLE}"
    source = "as in the other rows" if inferred else f"as day_first = {str(day_first).lower()} says"
    return f"is not a valid date with the {'day' if day_first else 'month'} first, {source}"


def _check_order_is_plain(
    column: Column, cells: list[str], dates: list[str], readings: list[list[datetime | None]]
) -> None:
    complete = [list(filter(None, reading)) for reading in readings if None not in reading]
    if len(complete) == 2 and complete[0] != complete[1]:
        cell = next(cell for cell, one, other in zip(cells, *complete, strict=True) if one != other)
        raise column.mistake(cell, "may have the day or the month first; set day_first = true or false")
    # Taking days for years scatters a log over decades, so a shorter span speaks for the year being first.
    year_first = list(filter(None, (_parsed(date, ["%y %m %d"]) for date in dates)))
    if complete and len(year_first) == len(dates) and year_first != complete[0]:
        spans = [max(reading) - min(reading) for reading in (year_first, complete[0])]
        if spans[0] <= spans[1]:
            fix = "write it with four digits, or if it is last set day_first = true or false"
            raise column.mistake(cells[0], f"may have the year first or last; {fix}")


def _check_for_swaps(column: Column, texts: list[str]) -> None:
    """A spreadsheet that expects the other order turns the dates that it can into wrong ones, and keeps the rest."""
    typed = [text for text in column.texts if type(text) is Typed]
    if typed and all(int(text[8:10]) <= 12 for text in typed if text[8:10].isdigit()):
        swappable = [text for text in typed if text[5:7] != text[8:10]]
        if swappable and all(max(map(int, re.split(_GAP, text)[:2])) > 12 for text in texts):
            cause = f"is stored as a date and {texts[0]!r} as text, so its day and month may have been swapped"
            raise column.mistake(swappable[0], f"{cause}; import the column again, as text")
