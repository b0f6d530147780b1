"""Readings of a meter that were given as lives. They rise with each asset's rows, and show wear that is not there."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from standfast._arguments import Floats
from standfast._files import column_names as named
from standfast._files.bad_rows import BadRows
from standfast._files.histories import Integers, steps
from standfast._files.log_table import Log
from standfast._files.sheet import Column, words
from standfast._files.timestamps import instants, is_timestamp

# The chance that lives would come in such an order must be below one of these.
_CHANCE_FOR_AN_ASSET = 0.2
_CHANCE_FOR_ANY_COLUMN = 0.01
_MANY_STEPS = 20
"""Among so many, a few may fall, as where a reading was mistyped."""
_MOST_DATED = 20_000
"""So many rows are enough to see whether times rise with their dates."""
_NO_ASSET = "|".join((named.GROUP, named.QUANTITY, named.STATUS, named.CAUSE, named.COUNT, named.REMARK))


def note_meter_readings(log: Log, times: Floats) -> bool:
    """Whether `times`, which has a value for each row, looks like readings."""
    title, good = log.name("time"), ~log.bad.among(log.lines)
    metered = bool(re.search(named.METER, " ".join(words(title))))
    note = f'if they are readings of a meter, set meter = "{title}" in place of time'
    for column in [log.column("asset")] if "asset" in log.names else log.unused_columns():
        name = " ".join(words(column.name))
        is_asset = "asset" in log.names or bool(re.search(named.ASSET, name))
        labels = list(filter(None, column.texts))
        if (re.search(_NO_ASSET, name) and not is_asset) or len(set(labels)) == len(labels):
            continue
        assets = column.groups()
        orders = (rows[good[rows]] for rows in (_orders(log) if is_asset else [np.arange(good.size)]))
        if (metered and is_asset) or any(_rise(assets[rows], times[rows], is_asset or metered) for rows in orders):
            asset = f', and asset = "{column.name}"' * ("asset" not in log.names)
            log.doubt("time", f'"{column.name}" repeats, and each "{title}" counts as a life; {note}{asset}')
            return True
    lone = metered and "asset" not in log.names and not log.unused_columns()
    if lone and _rise(np.zeros(good.sum(), np.intp), times[good], True):
        log.doubt("time", f'the times rise, and each "{title}" counts as a life; {note}')
        return True
    return False


def _orders(log: Log) -> Iterator[Integers]:
    """The rows as they stand, and then by the first column of dates, since a log may be sorted by something else."""
    yield np.arange(len(log.lines))
    dates = next((column for column in log.unused_columns() if any(map(is_timestamp, column.texts[:100]))), None)
    if dates is not None:
        dates = Column(dates.name, dates.lines[:_MOST_DATED], dates.texts[:_MOST_DATED])
        for day_first in (True, False):
            with suppress(ValueError):  # no key names the column, so its faults do not count
                seconds = instants(dates, day_first, BadRows()).seconds
                yield np.argsort(seconds, kind="stable")[: np.count_nonzero(~np.isnan(seconds))]


def _rise(assets: Integers, times: Floats, likely: bool) -> bool:
    """Whether each asset's times rise, or fall as in a log with the newest first, beyond what chance would give."""
    moves = steps(assets, times)
    count = int(np.count_nonzero(moves.signs))
    if count >= _MANY_STEPS:
        ordered = moves.are_in_order() and 2 * count > moves.signs.size
    else:
        ordered = count > 0 and not moves.backward().size
    if not ordered:
        return False
    # In a list of lives that was sorted, the times of any group rise.
    differences = np.diff(times)
    is_sorted = (differences >= 0).all() or (differences <= 0).all()
    if is_sorted and not likely:
        return False
    sizes = np.bincount(assets[moves.rows[moves.signs != 0]]) + 1
    log_chance = -sum(math.lgamma(size + 1) for size in sizes.tolist())
    # Meters run side by side. One would hardly begin where another ends.
    in_turn = is_sorted and 0 < np.count_nonzero(np.diff(assets)) < np.unique(assets).size
    return log_chance < math.log(_CHANCE_FOR_AN_ASSET if likely and not in_turn else _CHANCE_FOR_ANY_COLUMN)
