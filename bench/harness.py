"""Timing of checked answers.

A part of the suite is a function that yields `Row`s. Rows come from `measure`, which times a piece of work only after
checking its answer, and gain a verdict from `against`, `at_most` or `under`.
"""

import ctypes
import gc
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self
from unittest import mock

import numpy as np
from numpy.typing import ArrayLike


class WrongAnswerError(Exception):
    """The work gave an answer outside its tolerance, so its time means nothing."""


@dataclass(frozen=True)
class Row:
    work: str
    who: str
    seconds: float
    error: float
    megabytes: float | None = None
    rate: float | None = None
    """Events, variates or lifetimes per second, where the work counts them."""
    ratio: float | None = None
    target: str = ""
    met: bool | None = None
    note: str = ""

    def against(self, peer: "Row", target: float | None = None) -> Self:
        """Adds how many times faster this is than `peer`: by rate if both have one, else by time."""
        ratio = self.rate / peer.rate if self.rate and peer.rate else peer.seconds / self.seconds
        if target is None:
            return replace(self, ratio=ratio, target=f"speed over {peer.who}")
        return replace(self, ratio=ratio, target=f"≥ {target:g} × speed of {peer.who}", met=bool(ratio >= target))

    def at_most(self, times: float, base: "Row") -> Self:
        """Adds how many times longer this takes than a smaller case."""
        ratio = self.seconds / base.seconds
        return replace(self, ratio=ratio, target=f"≤ {times:g} × time of {base.who}", met=bool(ratio <= times))

    def under(self, seconds: float) -> Self:
        return replace(self, target=f"< {duration(seconds)}", met=bool(self.seconds < seconds))


def measure(
    work: str,
    who: str,
    run: Callable[[], Any],
    error: Callable[[Any], float],
    tolerance: float,
    *,
    count: float | Callable[[Any], float] | None = None,
    threads: int = 1,
    budget: float = 0.4,
    note: str | Callable[[Any], str] = "",
) -> Row:
    """The best wall time of `run`, repeated for about `budget` seconds.

    `run` must build its own model, so that no cache answers. Its first answer, which also pays for imports and
    compilation, is given to `error`, and the result must be within `tolerance`. `count` is the number of events in one
    call. It and `note` may be functions of the answer.
    """
    with mock.patch.dict(os.environ, STANDFAST_THREADS=str(threads)):
        first, answer = _timed(run)
        achieved = float(error(answer))
        if not achieved <= tolerance:
            raise WrongAnswerError(f"{work}, {who}: error {achieved:.2g} is over the tolerance {tolerance:.2g}")
        events = count(answer) if callable(count) else count
        remark = note(answer) if callable(note) else note
        del answer
        second, megabytes = _time_and_memory(run)
        best, deadline = min(first, second), time.perf_counter() + budget - second
        while time.perf_counter() + best < deadline:
            best = min(best, _timed(run)[0])
    return Row(work, who, best, achieved, megabytes, None if events is None else events / best, note=remark)


def relative_error(value: ArrayLike, truth: ArrayLike, floor: float = 0) -> float:
    """The largest error, relative to the true value or to `floor` if that is larger."""
    truth = np.asarray(truth, float)
    return float(np.max(np.abs(np.asarray(value, float) - truth) / np.maximum(np.abs(truth), floor or 1e-300)))


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 0.9995 else (1e3, "ms") if seconds >= 0.9995e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


def _timed(run: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = run()
    return time.perf_counter() - start, answer


def _time_and_memory(run: Callable[[], Any]) -> tuple[float, float | None]:
    """The memory is the peak rise of the resident set in megabytes, which only Linux with glibc can tell."""
    gc.collect()
    try:
        ctypes.CDLL(None).malloc_trim(0)  # or freed pages, still resident, would be reused unseen
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    except (AttributeError, OSError, TypeError):
        return _timed(run)[0], None
    before = _peak_megabytes()
    return _timed(run)[0], max(_peak_megabytes() - before, 0)


def _peak_megabytes() -> float:
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
