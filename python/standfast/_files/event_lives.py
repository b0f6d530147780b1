"""Lives from a log of events: the gaps between an asset's meter readings, failures or outages."""

import math

import numpy as np

from standfast._files.bad_rows import Flags, lines_in_words
from standfast._files.histories import Events, Gaps, gaps_between, latest_starts, steps
from standfast._files.log_table import Log
from standfast._files.odd_rows import totals
from standfast._files.row_lives import check_as_of, check_periods, life_data
from standfast._files.trend_note import note_trend
from standfast._fitting.life_data import LifeData


def lives_of_events(log: Log) -> tuple[LifeData, Flags]:
    """And whether each row is a failure."""
    key = next(key for key in ("meter", "at", "start") if key in log.names)
    events, until, unit = _events(log, key)
    bad = log.bad.among(log.lines)
    if bad.all():
        log.check_rows()
    good = events.take(~bad)
    gaps = gaps_between(good, events.take(bad), 0 if key == "meter" else math.nan, until)
    if key == "meter":
        log.notes += totals(log.sheet.columns[0].where((~bad).tolist()), good.starts)
        _check_meter_rises(log, good)
    kept = _lives_among(log, key, gaps)
    if not kept.any():
        log.check_rows()
        fix = "set as_of to count the time since the last" if key != "meter" and math.isnan(until) else "check the keys"
        cause = "every gap may span a bad row" if log.bad else f"no asset has a gap between two rows; {fix}"
        raise ValueError(f"{log.bad.listing()}. So {cause}" if log.bad else cause)
    arrays = {"time": gaps.lengths[kept] / unit, "failed": gaps.failed[kept]}
    data = life_data(log, arrays, gaps.lines[kept])
    note_trend(log, key, gaps.assets[kept & gaps.failed], gaps.lengths[kept & gaps.failed])
    return data, events.failed


def _events(log: Log, key: str) -> tuple[Events, float, float]:
    """With `as_of` or NaN, and the unit of time, both on the scale of the events."""
    assets, failed = log.assets(), log.statuses()
    if key == "meter":
        starts = ends = log.durations("meter")["meter"]
        until, unit = math.nan, 1
    else:
        times, until = log.timestamps(*(["at"] if key == "at" else ["start", "end"]))
        starts, ends, unit = times[0], times[-1], log.notation.seconds_per_unit()
        check_as_of(log, "the row", np.fmax(starts, ends), until)
    events = Events(assets, starts, ends, np.ones(assets.size, bool) if failed is None else failed, np.array(log.lines))
    if key == "start":
        check_periods(log, starts, ends)
        unended = np.isnan(ends) & (starts < latest_starts(events))
        log.bad.add_rows(log.lines, unended, f"{log.name('end')!r:.60} is empty, though a later outage follows")
    return events, until, unit


def _check_meter_rises(log: Log, events: Events) -> None:
    if (backward := steps(events.assets, events.starts).backward()).size:
        log.doubt(
            "meter",
            f"{lines_in_words(events.lines[backward].tolist())}: the readings are out of order, and are taken in "
            "rising order; if a meter was reset or replaced, add its last reading to those that follow",
        )


def _lives_among(log: Log, key: str, gaps: Gaps) -> Flags:
    """Which gaps are lives. The user is told of those that are left out, or that may be none."""

    def lines(chosen: Flags) -> str:
        return lines_in_words(gaps.lines[chosen].tolist())

    kept: Flags = (gaps.lengths > 0) | ((gaps.lengths == 0) & gaps.failed)
    if (spoilt := kept & gaps.spoilt).any():
        many = (
            f"{spoilt.sum():,} gaps that may span a bad row are"
            if spoilt.sum() > 1
            else "a gap that may span a bad row is"
        )
        log.notes.append(f"{many} left out too, beside {lines(spoilt)}")
        kept &= ~spoilt
    if (overlaps := (gaps.lengths < 0) & ~gaps.last).any():
        note = "the outage begins during an earlier one, and counts as part of it; if it is another asset's, say so"
        log.doubt(key, f"{lines(overlaps)}: {note} with asset")
    if (instant := kept & (gaps.lengths == 0)).any() and not log.settings.resolution:
        cause = "the failure follows the asset's previous row at once"
        if log.settings.skip_bad_rows:
            log.notes.append(f"{lines(instant)}: {cause}, and is left out as a second record of it")
            kept &= ~instant
        else:
            fix = "if it is a second record, set skip_bad_rows = true; if times are rounded, set resolution"
            log.doubt(key, f"{lines(instant)}: {cause}, which is a life of 0; {fix}")
    followed = np.roll(kept, -1) & ~gaps.last
    if (renewals := kept & ~gaps.failed & followed).any():
        log.doubt(
            "failed" if "failed" in log.names else "censored",
            f"{lines(renewals)}: the row is no failure, and counts as maintenance that made the asset new; "
            "if it is only a reading or an inspection, leave it out with where",
        )
    return kept
