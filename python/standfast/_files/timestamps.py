"""Columns of dates with times of day, as maintenance systems export them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from standfast._arguments import Floats
from standfast._files.bad_rows import BadRows
from standfast._files.dates import DATE, EXAMPLE, read_dates
from standfast._files.sheet import Column
from standfast._files.time_units import SECONDS_IN

_EPOCH = datetime(2000, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=UTC)
_EARLIEST, _LATEST = ((datetime(year, 1, 1) - _EPOCH).total_seconds() for year in (1901, 2099))
"""Dates outside, such as 1900-01-01 and 9999-12-31, are what databases write for none."""

_STAMP = (
    rf"(?i)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?(?P<date>{DATE})"
    r"日?\.?(?:(?:[\s,]+(?:at |- )?|[T:_])(?P<time>.+))?"
)
_TIME = (
    r"(?i)(?P<clock>\d{1,2}(?:[:.h]\d\d(?:[:.]\d\d)?)?|\d{4}|\d{6})(?P<fraction>(?<=\d\d[:.]\d\d)[.,]\d+)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|uhr|h|hrs)?\s*(?P<zone>[a-z]{1,4})?\s*(?P<offset>[-+]\d{1,2}(?::?\d\d)?)?"
    r"(?(offset)(?:\s+[a-z]{3,4}|\[[\w/]+\])?)"
)
_USUAL_TIME = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?(?: ([AP])M)?")
MIDNIGHT = re.compile(r"[T ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? AM)$")
"""What exports add to a date that has no time of day."""
_ZONES = {
    **dict.fromkeys(("Z", "UTC", "GMT", "WET"), 0),
    **{"BST": 1, "WEST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "JST": 9},
    **{"AEST": 10, "AEDT": 11, "EDT": -4, "EST": -5, "CDT": -5, "CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8},
}


class Instants(NamedTuple):
    seconds: Floats
    """NaN for a cell that is empty or cannot be read."""
    offsets: Floats
    """From UTC, in seconds; NaN for times without a zone, which are taken as the clock showed them."""


def is_timestamp(text: str) -> bool:
    """By its form alone. Eight digits are taken for a number."""
    return re.fullmatch(_STAMP, text) is not None and not text.isdigit()


def instants(column: Column, day_first: bool | None, bad: BadRows) -> Instants:
    """The column holds all the timestamps of a log."""
    given = np.fromiter(map(bool, column.texts), bool)
    cells = column if given.all() else column.where(given.tolist())
    seconds, offsets = np.full((2, given.size), math.nan)
    seconds[given], offsets[given] = _iso(cells.texts) or _by_parts(cells, day_first, bad)
    if (odd := (seconds < _EARLIEST) | (seconds >= _LATEST)).any():
        cells = column.where(odd.tolist())
        cause = "looks like a placeholder; give the true date, or leave an open end empty"
        bad.add_cells(cells, dict.fromkeys(cells.texts, cause))
        seconds[odd] = math.nan
    read = np.flatnonzero(~np.isnan(seconds))
    zoned = ~np.isnan(offsets[read])
    if zoned.any() and not zoned.all():
        cause = f"has {'no' if zoned[0] else 'a'} time zone, unlike {column.texts[read[0]]!r:.60}"
        raise column.mistake(column.texts[read[np.argmax(zoned != zoned[0])]], f"{cause}; give one to all or to none")
    return Instants(seconds, offsets)


def log_date(as_of: str | date, day_first: bool | None, log: Instants) -> float:
    """Typed by someone else than the log's author, it need not have the same order of day and month."""
    bad, text = BadRows(), str(as_of).strip()
    try:
        (seconds,), (offset,) = instants(Column("as_of", [0], [text]), day_first, bad)
        if bad or not text:
            raise ValueError(bad.listing() or f"line 0: it is empty; give a timestamp {EXAMPLE}")
    except ValueError as error:
        raise ValueError(f"as_of: {str(error).partition(': ')[2]}") from None
    offsets = np.unique(log.offsets[~np.isnan(log.seconds)])
    if not offsets.size or math.isnan(offset) == math.isnan(offsets[0]):
        return float(seconds)
    if math.isnan(offsets[0]):
        raise ValueError("as_of: leave its time zone out, as the log does")
    if offsets.size > 1:
        raise ValueError("as_of: add its time zone, as +01:00")
    return float(seconds - offsets[0])


def _iso(texts: Sequence[str]) -> Instants | None:
    """The usual case, many times faster. The pattern keeps out what the library would misread, such as 14.30."""
    one = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d(?::?\d\d)?)?)?\0"
    if re.fullmatch(f"(?:{one})*+", "\0".join([*texts, ""])):
        with suppress(ValueError):
            stamps = list(map(datetime.fromisoformat, texts))
            seconds = [(stamp - (_UTC_EPOCH if stamp.tzinfo else _EPOCH)).total_seconds() for stamp in stamps]
            offsets = [math.nan if zone is None else zone.total_seconds() for zone in map(datetime.utcoffset, stamps)]
            return Instants(np.array(seconds), np.array(offsets))
    return None


def _by_parts(column: Column, day_first: bool | None, bad: BadRows) -> Instants:
    """Dates and times of day repeat, so each distinct one is parsed once."""
    is_date, is_stamp = re.compile(DATE, re.I).fullmatch, re.compile(_STAMP).fullmatch
    examples: dict[str, str] = {}
    days, clocks = [], []
    for text in column.texts:
        day, _, clock = text.partition(" ")
        if not (clock[:1].isdigit() and (day in examples or is_date(day))):
            day, clock = (match["date"], match["time"] or "") if (match := is_stamp(text)) else ("", "")
        if day and day not in examples:
            examples[day] = text
        days.append(day)
        clocks.append(clock)
    dates, no_dates = read_dates(column, examples, day_first)
    midnights = {day: (found - _EPOCH.date()).total_seconds() for day, found in dates.items()}
    times = {clock: _time_of_day(clock) for clock in set(clocks)}
    local, offsets = np.array([times[clock] or (math.nan, math.nan) for clock in clocks]).T
    seconds = np.array([midnights.get(day, math.nan) for day in days]) + local - np.nan_to_num(offsets)
    causes = {}
    for row in np.flatnonzero(np.isnan(seconds)).tolist():
        text, day = column.texts[row], days[row]
        causes[text] = (no_dates.get(day) or _why_no_time(clocks[row])) if day else _why_no_timestamp(text)
    bad.add_cells(column, causes)
    return Instants(seconds, offsets)


def _why_no_timestamp(text: str) -> str:
    number = re.fullmatch(r"[\d.,]+", text)
    return f"{'is a number, not a date; format the column as dates' if number else 'is not a timestamp'} {EXAMPLE}"


def _why_no_time(text: str) -> str:
    if (zone := re.search(r"\s([A-Za-z]+/[\w/]+|[A-Z]{3,5})$", text)) and _time_of_day(text[: zone.start()]):
        return f"has the time zone {zone[1]}, which is unknown or ambiguous; write its offset, as +05:30"
    return "has no valid time of day, such as 14:30, 2:30 PM or 14:30+01:00"


def _time_of_day(text: str) -> tuple[float, float] | None:
    """The seconds since midnight and those of the zone's offset, which may be NaN; or None if it is no time of day."""
    if not text:
        return 0, math.nan
    if (usual := _USUAL_TIME.fullmatch(text)) and (not usual[4] or 1 <= int(usual[1]) <= 12):
        hour = int(usual[1]) % 12 + 12 * (usual[4] == "P") if usual[4] else int(usual[1])
        return hour * 3600 + int(usual[2]) * 60 + int(usual[3] or 0), math.nan
    if not (match := re.fullmatch(_TIME, text)) or (len(match["clock"]) <= 2 and not match["half"]):
        return None
    hour, minute, second, *_ = *map(int, re.findall(r"\d\d?", match["clock"])), 0, 0
    if max(minute, second) > 59 or not (1 <= hour <= 12 if match["half"] else (hour, minute, second) <= (24, 0, 0)):
        return None
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] in "pP")
    time = (hour * 60 + minute) * 60 + second + float("0." + (match["fraction"] or ".0")[1:])
    zone, offset = (match["zone"] or "").upper(), match["offset"]
    if zone and (zone not in _ZONES or (offset and _ZONES[zone])):
        return None
    if offset:
        hours, minutes = re.findall(r"^.(\d\d?):?(\d\d)?$", offset)[0]
        shift = timedelta(hours=int(hours), minutes=int(minutes or 0))
        return None if shift.days else (time, int(offset[0] + "1") * shift.total_seconds())
    return time, _ZONES[zone] * SECONDS_IN["hours"] if zone else math.nan
