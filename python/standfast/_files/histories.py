"""The gaps between the events of each asset's history.

Events are compared by asset and then by time. NumPy orders complex numbers in just that way, by their real and then
their imaginary parts, so one search or running maximum serves all assets at once.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast._arguments import Floats
from standfast._files.bad_rows import Flags

Integers = NDArray[np.intp]

_IN_ORDER = 0.9
"""A log counts as sorted if this share of the steps from a row to its asset's next go one way."""
_TELLING_STEPS = 3
"""Fewer steps than this may all go one way by chance."""


class Events(NamedTuple):
    """A failure without a duration starts and ends at once. What is unknown is NaN, or the asset -1."""

    assets: Integers
    starts: Floats
    ends: Floats
    failed: Flags
    lines: Integers

    def take(self, rows: Flags | Integers) -> "Events":
        return Events._make(column[rows] for column in self)


class Gaps(NamedTuple):
    """In order of asset and time: the gap before each event, and that after each asset's last."""

    assets: Integers
    lengths: Floats
    """NaN if it has no known beginning or end, and negative if the event began during an earlier one."""
    failed: Flags
    lines: Integers
    """Of the event that ends it, or else of that which begins it."""
    last: Flags
    spoilt: Flags
    """Whether a bad row may lie in it."""


class Steps(NamedTuple):
    """From each row to the next one of its asset in the file."""

    rows: Integers
    """The later of the two."""
    signs: Floats

    def direction(self) -> int:
        """-1 if the newest rows come first."""
        return -1 if (self.signs < 0).sum() >= max(_TELLING_STEPS, (self.signs > 0).sum() + 1) else 1

    def backward(self) -> Integers:
        return self.rows[np.flatnonzero(self.signs == -self.direction())]

    def are_in_order(self) -> bool:
        moves = int(np.count_nonzero(self.signs))
        return moves > 0 and self.backward().size <= (1 - _IN_ORDER) * moves


def steps(assets: Integers, values: Floats) -> Steps:
    order = np.argsort(assets, kind="stable")
    same = (np.diff(assets[order]) == 0) & (assets[order][1:] >= 0)
    return Steps(order[1:][same], np.sign(np.diff(values[order]))[same])


def latest_starts(events: Events) -> Floats:
    """For each event, that of its asset's last."""
    latest = np.full(events.assets.max() + 2, -math.inf)
    np.fmax.at(latest, events.assets, events.starts)
    return latest[events.assets]


def gaps_between(good: Events, bad: Events, origin: float, until: float) -> Gaps:
    """Each history runs from `origin` to `until`, either of which may be NaN."""
    assets, moves = np.unique(good.assets), steps(good.assets, good.starts)
    endless = np.full(assets.size, math.inf)
    closing = Events(assets, endless, endless, np.zeros(assets.size, bool), np.zeros_like(assets))
    events = Events._make(map(np.concatenate, zip(good, closing, strict=True)))
    # Of events at one time a failure comes first, since it is what ended the life.
    events = events.take(np.lexsort((moves.direction() * events.lines, ~events.failed, events.starts, events.assets)))
    last = events.starts == math.inf
    first = np.roll(last, 1)

    def previous(values: Floats, at_first: float) -> Floats:
        return np.where(first, at_first, np.roll(values, 1))

    down_until = np.maximum.accumulate(_keys(events.assets, events.ends)).imag
    lengths = np.where(last, until, events.starts) - previous(down_until, origin)

    # A bad row lies where its times say. If it has none, it lies between its neighbours in the file, provided that
    # the rows of its asset are in order; otherwise it may lie anywhere.
    low, high = np.fmin(bad.starts, bad.ends), np.fmax(bad.starts, bad.ends)
    timed = ~np.isnan(low)
    spoilt = _hold(
        events.assets, previous(events.starts, -math.inf), events.starts, bad.assets[timed], low[timed], high[timed]
    )
    if not timed.all():
        places = np.where(last, math.inf, moves.direction() * events.lines)
        bounds = np.sort([previous(places, -math.inf), places], axis=0)
        bounds[:, ~_are_in_order(good, moves)[events.assets]] = [[-math.inf], [math.inf]]
        lost = moves.direction() * bad.lines[~timed].astype(float)
        spoilt |= _hold(events.assets, bounds[0], bounds[1], bad.assets[~timed], lost, lost)
    lines = np.where(last, np.roll(events.lines, 1), events.lines)
    return Gaps(events.assets, lengths, events.failed, lines, last, spoilt)


def _are_in_order(events: Events, moves: Steps) -> Flags:
    """By asset. A short history may be in order by chance, so it counts only if the whole log is sorted."""
    size = events.assets.max() + 1
    long = np.bincount(events.assets[moves.rows], minlength=size) > _TELLING_STEPS
    ordered: Flags = np.bincount(events.assets[moves.backward()], minlength=size) == 0
    return ordered & (long | moves.are_in_order())


def _keys(assets: Integers, times: Floats) -> NDArray[np.complex128]:
    keys = assets.astype(complex)
    keys.imag = times
    return keys


def _hold(assets: Integers, begins: Floats, ends: Floats, owners: Integers, lows: Floats, highs: Floats) -> Flags:
    """Whether each span [begin, end) meets a range [low, high] of its own asset, or of an unknown one."""
    held = np.zeros(assets.size, bool)
    for chosen, own in ((owners >= 0, assets), (owners < 0, np.full_like(assets, -1))):
        if chosen.any():
            begun = np.searchsorted(np.sort(_keys(owners, lows)[chosen]), _keys(own, ends))
            over = np.searchsorted(np.sort(_keys(owners, highs)[chosen]), _keys(own, begins))
            held |= begun > over
    return held
