"""Columns that no key names, but that would change the fit if they are what they seem by their names or values.

A key is proposed only if a column's name and values both speak for it. The other suspects are named in one warning.
"""

import math
import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from standfast._arguments import Floats
from standfast._files import column_names as named
from standfast._files import status
from standfast._files.bad_rows import BadRows, Flags
from standfast._files.log_table import Log
from standfast._files.numbers import Notation, durations
from standfast._files.row_lives import Arrays
from standfast._files.sheet import DURATION_WORDS, Column, quoted, words
from standfast._files.timestamps import MIDNIGHT, is_timestamp

_CODES = ({"1", "2"}, {"0", "1", "2"}, {"0", "-1"}, {"0", "1", "-1"}, {"", "x"}, {"", "1"}, {"", "0", "1"})
"""The usual ones for a status, besides those that are read without help."""
_UNITS = (
    r"s|secs?|seconds?",
    r"m|mins?|minutes?",
    r"h|hrs?|hours?|std",
    r"d|days?|tage?",
    r"wks?|weeks?",
    r"yrs?|years?",
)
_MOST_STATES = 8
_MOST_KINDS_OF_WORK = 20
_MOST_NAMED = 12
_MOST_REMARKS = 1000
_SMALL_COUNT = 5
_SURVIVOR_EXCESS = 3
"""In grouped data the rows of survivors have at least this many times the failures' mean count."""
_LEAST_ENTRY_SHARE = 0.2
"""Numbers that are typically below this share of the times are more likely something else than entry ages."""


class _Advice(NamedTuple):
    suspicion: str
    fix: str


class _Rows(NamedTuple):
    """How the good rows were read."""

    ages: Floats
    failed: Flags
    counts: Floats


def note_unused_columns(log: Log, arrays: Arrays) -> None:
    """`arrays` have what was read from each row."""
    good = ~log.bad.among(log.lines)
    rows, suspects = _rows(arrays, good), []
    for whole in log.unused_columns():
        column = whole if good.all() else whole.where(good.tolist())
        verdict = _clock_advice(log, whole) or (
            _judged_among_events(log, column, rows, good) if log.has_events() else _judged(log, column, rows)
        )
        if isinstance(verdict, _Advice):
            log.notes.append(f'{verdict.suspicion}, {verdict.fix}; if not, set ignore = ["{column.name}"]')
        elif verdict:
            suspects.append(column)
    if _counts_failures(log, rows):
        title = log.name("count")
        note = f'each of the "{title}" counts as a life of the whole "{log.name("time")}"'
        log.doubt("count", f'{note}; if that time held them all, set failures = "{title}" in place of count')
    if suspects:
        log.notes.append(_all_named(log, suspects[:_MOST_NAMED], rows))


def _rows(arrays: Arrays, good: Flags) -> _Rows:
    ones = np.ones(good.size)
    ages = np.fmax(arrays["after"], arrays["by"]) if "by" in arrays else arrays.get("time", ones)
    failed = arrays.get("failed", ~np.isnan(arrays.get("by", ones)))
    return _Rows(ages[good], failed[good], arrays.get("count", ones)[good])


def _all_named(log: Log, columns: list[Column], rows: _Rows) -> str:
    listed = ", ".join(f'"{column.name}" ({quoted(dict.fromkeys(column.texts), 3)})' for column in columns)
    taken = "a failure" if rows.failed.all() and {"failures", "found"}.isdisjoint(log.names) else "an observation"
    fixes = ["if a column says which rows belong to the fit, keep them with where"]
    if not log.has_events():
        taken += " of one unit" * ("count" not in log.names) + " that was observed from new" * (
            "entry" not in log.names
        )
    elif "asset" not in log.names:
        taken += " of the same asset"
        fixes.append("if it identifies the asset, name it as asset")
    ignored = ", ".join(f'"{column.name}"' for column in columns)
    fixes += ["if it is a status, a count or the like, name it under that key", f"otherwise set ignore = [{ignored}]"]
    return f"the fit does not use {listed}, so every row counts as {taken}; {'; '.join(fixes)}"


def _judged(log: Log, column: Column, rows: _Rows) -> _Advice | bool:
    """Advice, or else whether the column is suspect."""
    keys, title = log.names, f'"{column.name}"'
    name, values = " ".join(words(column.name)), _values(column, log.notation)
    by_values = not (re.search(named.LABEL, name) or re.search(named.QUANTITY, name))
    if "start" not in keys and _has_several_units(column):
        fix = "convert them, or write each with its unit, as 30 min or 2 h"
        return _Advice(f"all times count as in one unit; if {title} gives their units", fix)
    if "failures" in keys:  # no other key goes with it
        return False
    if "found" not in keys and _counts_survivors(name, values, keys):
        fix = "give them rows of their own, and set count and failed"
        return _Advice(f"{title} is not used; if it counts units still running", fix)
    if advice := _failures_advice(log, column, name, values, rows):
        return advice
    if "count" not in keys and _is_count(column, name, values, rows.failed, by_values):
        advice = _Advice(f"every row counts as one unit; if {title} says how many", f"set count = {title}")
        return advice if re.search(named.UNITS_COUNTED, name) and not _has_running_times(log) else True
    if "found" not in keys and (verdict := _judged_as_status(column, name, rows.failed, keys)):
        return verdict
    if "time" in keys and re.search(named.INSPECTION, name) and (values < rows.ages).any():
        suspicion = f"failures count as exact; if {title} is when a unit was last seen working"
        return _Advice(suspicion, f"set after = {title} and by in place of time")
    if "entry" not in keys and _is_entry(column, name, values, rows.ages, "start" in keys, by_values):
        suspicion = f"every unit counts as observed from new; if {title} is the age at which observation began"
        return _Advice(suspicion, f"set entry = {title}") if re.search(named.ENTRY, name) else True
    return not log.settings.where and bool(re.search(named.WORK, name)) and len(set(column.texts)) > 1


def _judged_among_events(log: Log, column: Column, rows: _Rows, good: Flags) -> _Advice | bool:
    """Any column whose entries repeat may tell assets apart, and one with few entries kinds of work."""
    name, kinds = " ".join(words(column.name)), len(set(column.texts))
    if verdict := _judged_as_status(column, name, rows.failed, log.names):
        return verdict
    if kinds == 1 or re.search(named.QUANTITY, name) or any(map(is_timestamp, column.texts[:100])):
        return False
    if "asset" not in log.names:
        return bool(re.search(named.ASSET, name)) or (kinds < len(column.texts) and not re.search(named.REMARK, name))
    chosen = log.settings.where or not {"failed", "censored"}.isdisjoint(log.names)
    if chosen or kinds > _MOST_KINDS_OF_WORK or (kinds == len(column.texts) and not re.search(named.WORK, name)):
        return False
    assets = log.column("asset").where(good.tolist()).texts
    return len(set(zip(assets, column.texts, strict=True))) > len(set(assets))  # unlike an asset's site or model


def _failures_advice(log: Log, column: Column, name: str, values: Floats, rows: _Rows) -> _Advice | None:
    """For a number of failures beside a running time or an age at inspection."""
    if "time" not in log.names or not {"failed", "censored", "found"}.isdisjoint(log.names):
        return None
    given, title = values[~np.isnan(values)], f'"{column.name}"'
    most_as_status = 2 if re.search(named.STATUS, name) else 1
    if not re.search(named.FAILURES, name) or not (given > most_as_status).any() or (given != np.floor(given)).any():
        return None
    found = f"says how many of the units inspected had failed by the row's time, set found = {title}"
    if "count" in log.names and not (values > rows.counts).any():
        return _Advice("every unit counts as a failure", f"but if {title} {found}")
    suspicion = f"every row counts as one failure; if {title} says how many failures the row's time held"
    return _Advice(suspicion, f"set failures = {title}; if it {found} and their count")


def _counts_failures(log: Log, rows: _Rows) -> bool:
    """Whether `count` names what seems to be the number of failures in a running time."""
    by_name = "count" in log.names and re.search(named.FAILURES, " ".join(words(log.name("count"))))
    return bool(by_name and (rows.counts > 1).any()) and _has_running_times(log)


def _has_running_times(log: Log) -> bool:
    """Whether the log seems to give the total time of each asset, and not the age of a group of units."""
    if "time" not in log.names or not {"failed", "censored", "found"}.isdisjoint(log.names):
        return False
    names = (" ".join(words(column.name)) for column in log.unused_columns() if not _repeats(column))
    by_asset = "asset" in log.names or any(re.search(named.ASSET, name) for name in names)
    return by_asset or bool(re.search(named.RUNNING_TIME, " ".join(words(log.name("time")))))


def _repeats(column: Column) -> bool:
    return len(set(column.texts)) < len(column.texts)


def _values(column: Column, notation: Notation) -> Floats:
    """NaN where a cell is no number, so that a few bad cells do not hide a column."""
    pattern = re.compile(r"\d[\d.,:'’\s]*(?:[eE][-+]?\d+)?")
    if not any(map(pattern.fullmatch, column.texts[:100])) and any(column.texts[:100]):
        return np.full(len(column.texts), math.nan)
    numeric = list(map(bool, map(pattern.fullmatch, column.texts)))
    values = np.full(len(numeric), math.nan)
    for decimal in notation.decimal or (",." if notation.delimiter == ";" else ".,"):
        values[numeric] = durations(column.where(numeric), notation._replace(decimal=decimal), unread := BadRows())
        if not unread:
            break
    return values


def _is_row_number(values: Floats) -> bool:
    return values.size > 2 and bool((np.diff(np.sort(values)) == 1).all())


def _counts_survivors(name: str, values: Floats, keys: Collection[str]) -> bool:
    """As in a table with the numbers failed and still running side by side, which no key can describe."""
    if (
        not re.search(named.SURVIVORS, name)
        or re.search(named.INSPECTION, name)
        or not DURATION_WORDS.isdisjoint(name.split())
    ):
        return False
    given = values[~np.isnan(values)]
    has_other = not {"count", "failed", "censored"}.isdisjoint(keys) or not re.search(named.COUNT, name)
    return bool(has_other and given.size and given.max() > 2 and (given == np.floor(given)).all())


def _has_several_units(column: Column) -> bool:
    """Letters alone, such as S and M, are more likely sizes."""
    seen = {text.casefold() for text in set(column.texts) if text}
    if len(seen) > _MOST_STATES or (all(len(text) == 1 for text in seen) and "unit" not in column.name.casefold()):
        return False
    units = {next((unit for unit in _UNITS if re.fullmatch(unit, text)), None) for text in seen}
    return len(units) > 1 and None not in units


def _is_count(column: Column, name: str, values: Floats, failed: Flags, by_values: bool) -> bool:
    given = values[~np.isnan(values)]
    if not given.size and re.search(named.COUNT, name):
        return any(re.match(r"(?!1\b)\d+ ?[a-zA-Z]", text) for text in column.texts[:100])  # as "12 pcs"
    if (given == 1).all() or (given != np.floor(given)).any():
        return False
    if re.search(named.COUNT, name):
        return not (name in ("n", "#", "num", "number") and _is_row_number(given)) and not re.search(
            named.QUANTITY, name
        )
    if not by_values or given.size < values.size or given.max() <= 2 or _is_row_number(given) or given.min() < 1:
        return False
    both = failed.any() and not failed.all()
    if both and given.min() <= _SMALL_COUNT and given[~failed].mean() >= _SURVIVOR_EXCESS * given[failed].mean():
        return True
    # Labels run 1, 2, 3 without gaps and in even shares; counts are mostly small, with a long tail.
    ones, gaps = float(np.mean(given == 1)), given.max() > 1.5 * np.unique(given).size
    return ones >= 0.5 or (gaps and ones > 0 and float(np.median(given)) <= _SMALL_COUNT)


def _judged_as_status(column: Column, name: str, failed: Flags, keys: Collection[str]) -> _Advice | bool:
    """Only the rows that now count as failures matter."""
    has_status = "failed" in keys or "censored" in keys
    censoring = status.is_censoring(column.name) and DURATION_WORDS.isdisjoint(name.split())
    by_name = censoring or bool(
        re.search(named.STATUS, name) and not re.search(r"\b(id|no|nr|number|date|time)\b", name)
    )
    by_name = by_name and not any(map(is_timestamp, column.texts[:100]))  # as under "up" or "in service"
    if has_status and not by_name:
        return False
    column = column if failed.all() else column.where(failed.tolist())
    entries = [text for text, _ in Counter(column.texts).most_common(_MOST_REMARKS)]
    if not (seen := set(map(status.status_word, entries))):
        return False
    counted = "every row counts as a failure" if failed.all() else "the fit does not use a status"
    suspicion = f'{counted}; if "{column.name}" marks units still running'
    kinds = Column(column.name, range(len(entries)), entries)
    flags = status.failures(kinds, not censoring, "after" in keys, unknown := BadRows())
    if not unknown:
        if flags.all() or (not by_name and len(seen) == 1 and len(min(seen)) <= 2):
            return False
        sure = flags.any() and (by_name or not status.has_yes_or_no(kinds)) and not re.search(named.WORK, name)
        return _Advice(suspicion, f'set {"censored" if censoring else "failed"} = "{column.name}"') if sure else True
    if has_status:
        return False
    if by_name and seen in _CODES and not re.search(named.WORK, name):
        return _Advice(suspicion, f'set failed = "{column.name}" and failed_values = [...]')
    if by_name:
        suspect = 1 < len(seen) <= _MOST_STATES or not seen.isdisjoint(status.BETWEEN)
    else:
        codes = seen in _CODES and len(seen) < len(column.texts) and not re.search(named.LABEL, name)
        suspect = codes or ("" in seen and len(seen) > 1 and bool(re.search(named.CAUSE, name)))
        few = 1 < len(seen) <= _MOST_STATES and not re.search(named.REMARK, name)
        suspect = suspect or (few and not seen.isdisjoint(status.FAILED))
    suspect = suspect or (len(seen) > 1 and "am" not in seen and not seen.isdisjoint(status.PLANNED))
    return suspect or any(len(word) > 2 for word in seen & status.RUNNING)


def _is_entry(column: Column, name: str, values: Floats, ages: Floats, dated: bool, by_values: bool) -> bool:
    given = ~np.isnan(values)
    if re.search(named.ENTRY, name) and not re.search(r"\b(id|no|nr|number)\b", name):
        dates = dated and any(map(is_timestamp, column.texts[:100]))
        return dates or bool((values[given] > 0).any() and not _is_row_number(values))
    later = given & (values > 0)
    if not by_values or later.sum() < 3 or (values[given] > ages[given]).any() or _is_row_number(values):
        return False
    shares = values[later] / ages[later]
    same_time_in_another_unit = later.all() and np.ptp(shares) < 0.02 * shares.max()
    return bool(np.median(shares) >= _LEAST_ENTRY_SHARE and shares.min() < 1 and not same_time_in_another_unit)


def _clock_advice(log: Log, column: Column) -> _Advice | None:
    """For times of day that stand in a column of their own, next to the dates that a key names."""
    texts = list(filter(None, column.texts[:100]))
    if not texts or not all(
        re.fullmatch(r"(?i)([01]?\d|2[0-4]):\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?", text) for text in texts
    ):
        return None
    for key in ("start", "end", "at"):
        if len(log.names.get(key, ())) == 1:
            place = log.sheet.header.position(log.names[key][0])
            dates, *beside = log.sheet.columns[place : place + 2]
            if column in beside and not any(":" in MIDNIGHT.sub("", text) for text in dates.texts[:100]):
                suspicion = f'"{dates.name}" counts as midnight; if "{column.name}" is its time of day'
                return _Advice(suspicion, f'set {key} = ["{dates.name}", "{column.name}"]')
    return None
