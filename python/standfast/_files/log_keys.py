"""The keys that describe a log: their types, and which go together."""

import datetime
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

_TIMESTAMPS = ("start", "end", "at")
"""Each of these may name a column of dates and one of times of day."""
SOURCES_OF_TIME = ("time", "after", "start", "meter", "at")
_NEEDS = {
    "failed_values": (("failed",), "failed, the name of the column that holds them"),
    "as_of": (("start", "at"), "start and end, or at: the columns of timestamps"),
    "day_first": (("start", "at"), "start and end, or at: the columns of timestamps"),
    "between": (("start",), "start and end, the columns of the outages' timestamps"),
    "failures": (("time",), "time, the column of the running times that held them"),
    "found": (("time",), "time, the column of the ages at inspection"),
}
_EXCLUDES = {
    "failed": ("censored",),
    "failures": ("found", "failed", "censored", "count", "entry", "resolution"),
    "found": ("failed", "censored", "resolution"),
    **dict.fromkeys(("meter", "at", "between"), ("count", "entry")),
}


def column_names(given: Mapping[str, object]) -> dict[str, list[str]]:
    """By their keys."""
    return {key: names(key, value) for key, value in given.items() if value is not None}


def names(key: str, value: object) -> list[str]:
    most = 2 if key in _TIMESTAMPS else 1
    found = list(value) if most > 1 and isinstance(value, list | tuple) else [value]
    if not (1 <= len(found) <= most and all(isinstance(name, str) and name.strip() for name in found)):
        raise TypeError(f"{key} must be a name{', or those of a date and a time' * (most > 1)}, got {value!r:.80}")
    return list(map(str, found))


def entries(key: str, value: object, needed: bool = True) -> list[str]:
    found = list(value) if isinstance(value, Collection) and not isinstance(value, str | Mapping) else [value]
    if not all(isinstance(entry, str | int | float | np.number | np.bool_) for entry in found):
        raise TypeError(f'{key} must be a list such as ["x"], got {value!r:.80}')
    if needed and not found:
        raise ValueError(f"{key} must list at least one entry")
    return list(map(str, found))


def conditions(where: object) -> dict[str, list[str]]:
    """The entries to keep, by the names of their columns."""
    if where is None:
        return {}
    if not (isinstance(where, Mapping) and all(isinstance(name, str) and name.strip() for name in where)):
        raise TypeError(f'where must map columns to their entries, as {{ type = ["Repair"] }}, got {where!r:.80}')
    return {name: entries(f"where.{name:.60}", kept) for name, kept in where.items()}


def is_lone(keys: Collection[str]) -> bool:
    """Whether no key says where the times are, so that the log must have one column."""
    return set(SOURCES_OF_TIME).isdisjoint(keys)


def check_together(columns: Collection[str], settings: Mapping[str, Any]) -> None:
    """`columns` are the keys that name a column, and `settings` the others with their values."""
    for key in ("day_first", "between", "skip_bad_rows"):
        if not isinstance(settings[key], bool | np.bool_ | None):
            raise TypeError(f"{key} must be true or false, got {settings[key]!r:.80}")
    if not isinstance(settings["as_of"], str | datetime.date | None):
        raise TypeError(f'as_of must be a timestamp such as "2031-06-30 12:00", got {settings["as_of"]!r:.80}')
    keys = {*columns, *(key for key, value in settings.items() if value is not None and (key != "between" or value))}
    for first, second in (("after", "by"), ("start", "end")):
        if (first in keys) != (second in keys):
            raise ValueError(f"give both {first} and {second}")
    if len(keys.intersection(SOURCES_OF_TIME)) > 1:
        raise ValueError("give only one of time, after and by, start and end, meter, or at")
    for key, (needed, description) in _NEEDS.items():
        if key in keys and keys.isdisjoint(needed):
            raise ValueError(f"{key} needs {description}")
    for key, excluded in _EXCLUDES.items():
        for other in excluded:
            if key in keys and other in keys:
                raise ValueError(f"give {key} or {other}, not both")
