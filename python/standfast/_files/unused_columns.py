"""Columns that no key names, but that would change the fit if they are what they seem by their names or values."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast._arguments import Floats
from standfast._files import status
from standfast._files.numbers import Notation, durations
from standfast._files.sheet import DURATION_WORDS, Column, words
from standfast._files.timestamps import is_timestamp
from standfast._fitting.life_data import LifeData

# Patterns for a name's words, joined by spaces.
_COUNT = (
    r"\b(counts?|cnt|qty|qte|qté|quant\w*|freq\w*|multiplicity|pcs|pieces|anzahl|menge|stück\w*|stk|cantidad|nombre"
    r"|units|items|failures|suspensions|survivors|how many|(group|lot|batch) size)\b"
    r"|^(n|nb|num|number|weights?|wt|w|amount|#)$|^(n|nb|num|number|no|nr|#) (of|in|fail\w*|susp\w*|cens\w*)\b"
)
_SURVIVORS = r"\b(running|surviv\w*|suspen\w*|cens\w*|withdrawn|unfailed|not failed|in service|working|ok|good)\b"
_ENTRY = (
    r"\b(entry|entered|enter|\w*trunc\w*|eintritt\w*|t ?start|t 0|tl|time 0)\b|^(start|from|begin)$"
    r"|\b(start|starting|initial|begin\w*|first|prior|previous|purchase\w*|install\w*|acqui\w*|enrol\w*|watched)\b"
    r".*\b(age|hours|hrs|time|cycles|km|miles|years)\b"
    r"|\b(age|hours|hrs|cycles|km|miles|years)\b.*\b(start|begin\w*|first|in|purchase\w*|install\w*|acqui\w*|enrol\w*)$"
    r"|\b(observed|watched|monitored) (from|since)\b"
)
_INSPECTION = r"\blast (inspect\w*|seen|ok|good|check\w*)|^(after|left|lower)\b"
_STATUS = (
    r"\b(status|state|event|failed|cens\w*|cnsr|susp\w*|outcome|result|condition|delta"
    r"|zustand|[ée]tat|statut|stato|estado|f s|s f)\b"
)
_CAUSE = r"\b(fail\w*|mode|cause|reason|removal)\b"
_REMARK = r"\b(comments?|remarks?|notes?|descr\w*|text|symptom\w*)\b"
_LABEL = (
    r"\b(id|no|nr|number|#|index|row\w*|unnamed|serial|sn|tag|name|unit|item|asset|job|order|wo|ticket|date|year"
    r"|month|week|site|plant|line|bay|station|position|batch|lot|group|type|model|class|size|priority|severity|shift"
    r"|pump|fan|motor|valve|machine|engine|vehicle|specimen|sample|subject|sex|technician|supplier|vendor)\b"
)
_QUANTITY = (
    r"\b(cost\w*|price|eur|usd|gbp|temp\w*|load|stress|pressure|volt\w*|speed|rpm|power|kw|kg|mm|flow|crew\w*"
    r"|staff|labou?r|repair\w*|down\w*|wait\w*|delay|ttr|mttr)\b"
)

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
_MOST_REMARKS = 1000
_SMALL_COUNT = 5
_SURVIVOR_EXCESS = 3
"""In grouped data the rows of survivors have at least this many times the failures' mean count."""
_LEAST_ENTRY_SHARE = 0.2
"""Numbers that are typically below this share of the times are more likely something else than entry ages."""


class Doubt(NamedTuple):
    name: str
    suspicion: str
    fix: str


def doubts(columns: Collection[Column], data: LifeData, keys: Collection[str], notation: Notation) -> Iterator[Doubt]:
    """`keys` are those that have named a column."""
    failed = data.by < math.inf
    for column in columns:
        name, values = " ".join(words(column.name)), _values(column, notation)
        known = re.search(_LABEL, name) or re.search(_QUANTITY, name)
        quoted = f'"{column.name}"'
        if _counts_survivors(name, values, keys):
            suspicion = f"{quoted} is not used; if it counts units still running"
            yield Doubt(column.name, suspicion, "give them rows of their own, and set count and failed")
        elif "start" not in keys and _has_several_units(column):
            suspicion = f"all times count as in one unit; if {quoted} gives their units"
            yield Doubt(column.name, suspicion, "convert them, or write each with its unit, as 30 min or 2 h")
        elif "count" not in keys and _is_count(column, name, values, failed, by_values=not known):
            yield Doubt(
                column.name, f"every row counts as one unit; if {quoted} says how many", f"set count = {quoted}"
            )
        elif setting := _status_setting(column, name, failed, keys):
            counted = "every row counts as a failure" if failed.all() else "the fit does not use a status"
            yield Doubt(column.name, f"{counted}; if {quoted} marks units still running", f"set {setting}")
        elif "time" in keys and re.search(_INSPECTION, name) and (values < data.after).any():
            suspicion = f"failures count as exact; if {quoted} is when a unit was last seen working"
            yield Doubt(column.name, suspicion, f"set after = {quoted} and by in place of time")
        elif "entry" not in keys and _is_entry(column, name, values, data, "start" in keys, by_values=not known):
            suspicion = f"every unit counts as watched from new; if {quoted} says from when it was watched"
            yield Doubt(column.name, suspicion, f"set entry = {quoted}")


def _values(column: Column, notation: Notation) -> Floats:
    """NaN where a cell is no number, so that a few bad cells do not hide a column."""
    pattern = re.compile(r"\d[\d.,:'’\s]*(?:[eE][-+]?\d+)?")
    if not any(map(pattern.fullmatch, column.texts[:100])) and any(column.texts[:100]):
        return np.full(len(column.texts), math.nan)
    numeric = list(map(bool, map(pattern.fullmatch, column.texts)))
    values = np.full(len(numeric), math.nan)
    for decimal in notation.decimal or (",." if notation.delimiter == ";" else ".,"):
        try:
            values[numeric] = durations(column.where(numeric), notation._replace(decimal=decimal))
        except ValueError:
            continue
        break
    return values


def _is_row_number(values: Floats) -> bool:
    return values.size > 2 and bool((np.diff(np.sort(values)) == 1).all())


def _counts_survivors(name: str, values: Floats, keys: Collection[str]) -> bool:
    """As in a table with the numbers failed and still running side by side, which no key can describe."""
    if not re.search(_SURVIVORS, name) or re.search(_INSPECTION, name) or not DURATION_WORDS.isdisjoint(name.split()):
        return False
    given = values[~np.isnan(values)]
    has_other = not {"count", "failed", "censored"}.isdisjoint(keys) or not re.search(_COUNT, name)
    return bool(has_other and given.size and given.max() > 2 and (given == np.floor(given)).all())


def _has_several_units(column: Column) -> bool:
    """Letters alone, such as S and M, are more likely sizes."""
    seen = {text.casefold() for text in set(column.texts) if text}
    if len(seen) > _MOST_STATES or (all(len(text) == 1 for text in seen) and "unit" not in column.name.casefold()):
        return False
    units = {next((unit for unit in _UNITS if re.fullmatch(unit, text)), None) for text in seen}
    return len(units) > 1 and None not in units


def _is_count(column: Column, name: str, values: Floats, failed: NDArray[np.bool_], by_values: bool) -> bool:
    given = values[~np.isnan(values)]
    if not given.size and re.search(_COUNT, name):
        return any(re.match(r"(?!1\b)\d+ ?[a-zA-Z]", text) for text in column.texts[:100])  # as "12 pcs"
    if (given == 1).all() or (given != np.floor(given)).any():
        return False
    if re.search(_COUNT, name):
        return not (name in ("n", "#", "num", "number") and _is_row_number(given)) and not re.search(_QUANTITY, name)
    if not by_values or given.size < values.size or given.max() <= 2 or _is_row_number(given) or given.min() < 1:
        return False
    both = failed.any() and not failed.all()
    if both and given.min() <= _SMALL_COUNT and given[~failed].mean() >= _SURVIVOR_EXCESS * given[failed].mean():
        return True
    # Labels run 1, 2, 3 without gaps and in even shares; counts are mostly small, with a long tail.
    ones, gaps = float(np.mean(given == 1)), given.max() > 1.5 * np.unique(given).size
    return ones >= 0.5 or (gaps and ones > 0 and float(np.median(given)) <= _SMALL_COUNT)


def _status_setting(column: Column, name: str, failed: NDArray[np.bool_], keys: Collection[str]) -> str | None:
    """Only the rows that now count as failures matter."""
    column, has_status = column.where(failed.tolist()), "failed" in keys or "censored" in keys
    censoring = status.is_censoring(column.name) and DURATION_WORDS.isdisjoint(name.split())
    named = censoring or bool(re.search(_STATUS, name) and not re.search(r"\b(id|no|nr|number|date|time)\b", name))
    if has_status and not named:
        return None
    entries = Counter(column.texts).most_common(_MOST_REMARKS)
    if not (seen := {status.status_word(text) for text, _ in entries}):
        return None
    try:
        flags = status.failures(column, yes_means_failed=not censoring, intervals="after" in keys)
    except ValueError:
        if has_status:
            return None
        if named:
            suspect = 1 < len(seen) <= _MOST_STATES or not seen.isdisjoint(status.BETWEEN)
        else:
            codes = seen in _CODES and len(seen) < len(column.texts) and not re.search(_LABEL, name)
            suspect = codes or ("" in seen and len(seen) > 1 and bool(re.search(_CAUSE, name)))
            few = 1 < len(seen) <= _MOST_STATES and not re.search(_REMARK, name)
            suspect = suspect or (few and not seen.isdisjoint(status.FAILED))
        suspect = suspect or (len(seen) > 1 and "am" not in seen and not seen.isdisjoint(status.PLANNED))
        suspect = suspect or any(len(word) > 2 for word in seen & status.RUNNING)
        return f'failed = "{column.name}" and failed_values = [...]' if suspect else None
    if flags.all() or (not named and len(seen) == 1 and len(min(seen)) <= 2):
        return None
    return f'{"censored" if censoring else "failed"} = "{column.name}"'


def _is_entry(column: Column, name: str, values: Floats, data: LifeData, dated: bool, by_values: bool) -> bool:
    given = ~np.isnan(values)
    if re.search(_ENTRY, name) and not re.search(r"\b(id|no|nr|number)\b", name):
        dates = dated and any(map(is_timestamp, column.texts[:100]))
        return dates or bool((values[given] > 0).any() and not _is_row_number(values))
    ages = np.where(data.by < math.inf, data.by, data.after)
    later = given & (values > 0)
    if not by_values or later.sum() < 3 or (values[given] > ages[given]).any() or _is_row_number(values):
        return False
    shares = values[later] / ages[later]
    same_time_in_another_unit = later.all() and np.ptp(shares) < 0.02 * shares.max()
    return bool(np.median(shares) >= _LEAST_ENTRY_SHARE and shares.min() < 1 and not same_time_in_another_unit)


def unused_clocks(columns: Collection[Column], key: str, dates: Column) -> Iterator[Doubt]:
    """Times of day that stand in a column of their own, next to the `dates` that `key` names."""
    for column in columns:
        texts = list(filter(None, column.texts[:100]))
        if texts and all(re.fullmatch(r"(?i)([01]?\d|2[0-4]):\d\d(:\d\d)?( ?[ap]m)?", text) for text in texts):
            suspicion = f'"{dates.name}" counts as midnight; if "{column.name}" is its time of day'
            yield Doubt(column.name, suspicion, f'set {key} = ["{dates.name}", "{column.name}"]')
