"""Observed lives or repairs. Whatever its form, a row says between which two ages its units failed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from standfast._arguments import Floats, real, reals

MAX_COUNT = 1e12


class RowError(ValueError):
    """It names the first bad row. A reader that is to list or skip them all finds them in `rows`."""

    rows: NDArray[np.bool_]
    cause: Callable[[int], str]
    """For the row of an index."""

    def __reduce__(self) -> tuple[Any, ...]:
        return ValueError, self.args


class LifeData:
    """Times to failure or repair times, which may be exact, censored, grouped or left-truncated.

    `read_life_data` reads them from a file.

    Parameters
    ----------
    time : array_like, optional
        The age of each unit at its failure, or at its suspension.
    failed : array_like of bool, optional
        False where the unit was still running at `time` (right-censored). By default every time is a failure.
    censored : array_like of bool, optional
        An alternative to `failed`: True where the unit was still running.
    after, by : array_like, optional
        Interval-censored data, in place of `time`: the unit failed in (after, by]. Equal ends mean an exact time. A
        missing `after` (None or NaN) means 0, and a missing or infinite `by` means that the unit was still running.
    count : array_like, optional
        How many units each row stands for.
    entry : array_like, optional
        The age at which each unit came under observation (left truncation): a unit that failed earlier would not be in
        the data.
    resolution : float, optional
        The step to which the times were rounded down. Each failure is then treated as interval-censored.
    loc : float, optional
        A known age before which no unit can fail. It becomes the `loc` of a fitted distribution.

    Attributes
    ----------
    after, by, count, entry : ndarray
        The rows, in their order. `by` equals `after` for an exact time, and is infinite for a unit still running.
    loc : float
    failures, censored : int
        The numbers of units that failed, and that were still running.

    Examples
    --------
    >>> from standfast import LifeData
    >>> LifeData(after=[0, 500, 1000], by=[500, 1000, None], count=[2, 5, 20])
    <LifeData: 7 failures and 20 censored>
    """

    _pooled = False
    """Whether only the numbers of failures in running times are known, and the rows are their mean lives."""

    def __init__(
        self,
        time: ArrayLike | None = None,
        failed: ArrayLike | None = None,
        *,
        censored: ArrayLike | None = None,
        after: ArrayLike | None = None,
        by: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        resolution: float | None = None,
        loc: float = 0,
        _lines: Sequence[int] | None = None,
    ) -> None:
        if (time is None) == (after is None) or (after is None) != (by is None):
            raise ValueError("give time, or both after and by")
        if failed is not None and censored is not None:
            raise ValueError("give failed or censored, not both")
        given = {"time": time, "after": after, "by": by, "failed": failed, "censored": censored}
        given |= {"count": count, "entry": entry}
        columns = _columns({name: values for name, values in given.items() if values is not None})
        self._lines = _lines
        self.loc = _length("loc", loc)
        step = 0 if resolution is None else _length("resolution", resolution)
        self.after, self.by = self._ends(columns)
        self.by += step
        self.count = columns.get("count", np.ones(self.after.size))
        whole = (self.count >= 0) & (self.count <= MAX_COUNT) & (self.count == np.floor(self.count))
        self._refuse(~whole, f"count must be a whole number from 0 to {MAX_COUNT:g}, got {{:g}}", self.count)
        self.entry = self._ages("entry", columns.get("entry", np.zeros(self.after.size)))
        # A unit was working at its entry, which is news only if nothing else is known of the time before its failure.
        vague = (self.entry < self.by) & (self.by < math.inf) & ((self.after == 0) | (self.entry < self.after + step))
        self.after = np.where(vague, np.maximum(self.after, self.entry), self.after)
        self._refuse(self.entry > self.after, "the entry age {:g} is past the time {:g}", self.entry, self.after)
        early = (self.by < self.loc) | ((self.by == self.loc) & (self.after < self.by))
        self._refuse(early & (self.count > 0), f"a failure by {{:g}} is before loc = {self.loc:g}", self.by)
        self.failures = int(self.count[self.by < math.inf].sum())
        self.censored = int(self.count.sum()) - self.failures
        for column in (self.after, self.by, self.count, self.entry):
            column.flags.writeable = False

    def __len__(self) -> int:
        return self.after.size

    def __repr__(self) -> str:
        return f"<LifeData: {self._summary()}>"

    def _summary(self) -> str:
        return f"{self.failures} failure{'s' * (self.failures != 1)} and {self.censored} censored"

    def _shifted(self, loc: float) -> LifeData:
        """The same rows with another `loc`."""
        return LifeData(after=self.after, by=self.by, count=self.count, entry=self.entry, loc=loc, _lines=self._lines)

    def _as_pooled(self) -> LifeData:
        self._pooled = True
        return self

    def _refuse(self, bad: NDArray[np.bool_], cause: str, *columns: Floats) -> None:
        """Raises for the first bad row, whose values in `columns` fill the gaps in `cause`."""
        if bad.any():
            row = int(bad.argmax())
            place = f"index {row}" if self._lines is None else f"line {self._lines[row]}"

            def cause_at(row: int) -> str:
                return cause.format(*(column[row] for column in columns))

            error = RowError(f"{place}: {cause_at(row)}")
            error.rows, error.cause = bad, cause_at
            raise error

    def _ages(self, name: str, ages: Floats) -> Floats:
        self._refuse(~((ages >= 0) & (ages < math.inf)), f"{name} must be finite and at least 0, got {{:g}}", ages)
        return ages

    def _ends(self, columns: dict[str, Floats]) -> tuple[Floats, Floats]:
        failed = 1 - columns["censored"] if "censored" in columns else columns.get("failed")
        if "time" in columns:
            after = by = self._ages("times", columns["time"])
        else:
            after, by = columns["after"], np.where(np.isnan(columns["by"]), math.inf, columns["by"])
            self._refuse(np.isnan(after) & (by == math.inf), "after and by are both empty")
            after = self._ages("after", np.where(np.isnan(after), 0, after))
            self._refuse(by < after, "by = {:g} is less than after = {:g}", by, after)
        if failed is None:
            return after, by.copy()
        self._refuse((failed == 1) & (by == math.inf), "the unit is marked as failed, but by is empty")
        return np.where((failed == 0) & (by < math.inf), by, after), np.where(failed == 1, by, math.inf)


def _length(name: str, value: float) -> float:
    if not 0 <= (length := real(name, value)) < math.inf:
        raise ValueError(f"{name} must be finite and at least 0, got {length}")
    return length


def _columns(given: dict[str, Any]) -> dict[str, Floats]:
    columns = {}
    for name, values in given.items():
        if name in ("failed", "censored"):
            flags = np.asarray(values)
            # A set, since pandas' NA has no truth value.
            if odd := [flag for flag in dict.fromkeys(flags.ravel().tolist()) if flag not in {0, 1}]:
                raise ValueError(f"{name} must hold only True and False, or 1 and 0, got {odd[0]!r:.80}")
            values = flags.astype(float)
        elif name in ("after", "by") and (cells := np.asarray(values)).dtype == object and cells.ndim == 1:
            values = [math.nan if cell is None else cell for cell in cells]
        columns[name] = reals(name, values)
    shapes = [column.shape for column in columns.values()]
    if len(set(shapes)) > 1 or len(shapes[0]) != 1:
        raise ValueError(
            f"{' and '.join(columns)} must be lists of one length, got shapes {' and '.join(map(str, shapes))}"
        )
    return columns
