"""Searches for the least value of a measure, or for a given one, that allow for its errors."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from standfast import _core
from standfast._arguments import Floats, integer, real
from standfast._brief import brief, describe
from standfast._mistakes import located
from standfast._models.base import Model
from standfast._monte_carlo import within_budget
from standfast._progress import Progress
from standfast._results import Estimate
from standfast._studies.measures import Measure
from standfast._studies.parameters import replaced

Point: TypeAlias = tuple[float, ...]

_MOST_COUNTS = 200
_FEWEST_SCANNED, _SCANNED_PER_DECADE, _MOST_SCANNED = 9, 4, 25
_ROUGH_ERROR = 1e-4
"""Beyond this relative error, neighbouring values are not compared: a parabola is fitted through several."""
_FITTED_POINTS, _MOST_ZOOMS = 7, 3
_SCAN_BUDGET = (5e8, 5e-3)
"""The work and the tolerance of a simulated value that only has to guide the search."""
_PLACE_TOLERANCE = 1e-6
"""As a share of the range. Near a minimum, the measure changes by about its square."""
_MOST_SIMPLEX_POINTS = 150
"""For each parameter."""


class Axis(NamedTuple):
    """The range of a parameter. One that spans over a factor of ten is searched on a logarithmic scale."""

    path: str
    low: float
    high: float
    is_count: bool

    @classmethod
    def between(cls, path: str, ends: Any, is_count: bool) -> Axis:
        if isinstance(ends, str) or not np.iterable(ends) or len(ends := list(ends)) != 2:
            raise TypeError(f"give its bounds as (low, high), got {ends!r:.80}")
        low, high = ((integer if is_count else real)("a bound", end) for end in ends)
        if not -math.inf < low < high < math.inf:
            raise ValueError(f"its bounds must be finite, and the first below the second, got ({low}, {high})")
        if is_count and high - low >= _MOST_COUNTS:
            raise ValueError(
                f"a count is tried at each value, so its bounds may span at most {_MOST_COUNTS}; narrow them"
            )
        return cls(path, low, high, is_count)

    @property
    def decades(self) -> float:
        return math.log10(self.high / self.low) if self.high > 10 * self.low > 0 and not self.is_count else 0

    def at(self, share: float) -> float:
        if not 0 < share < 1:
            return self.low if share <= 0 else self.high
        if self.decades:
            return float(self.low * 10 ** (share * self.decades))
        value = float(self.low + share * (self.high - self.low))
        return round(value) if self.is_count else value

    def share_of(self, value: float) -> float:
        return (
            math.log10(value / self.low) / self.decades if self.decades else (value - self.low) / (self.high - self.low)
        )

    def scan(self) -> list[float]:
        count = min(max(math.ceil(_SCANNED_PER_DECADE * self.decades), _FEWEST_SCANNED), _MOST_SCANNED)
        count = int(self.high - self.low + 1) if self.is_count else count
        return [step / (count - 1) for step in range(count)]


class Trials:
    """The measure at each point that has been tried."""

    def __init__(self, model: Model, measure: Measure, axes: Sequence[Axis], bar: Progress) -> None:
        self.model, self.measure, self.axes, self._bar = model, measure, axes, bar
        self.found: dict[Point, Estimate] = {}
        self.warnings: dict[Point, list[str]] = {}
        self.is_rough = False
        self._scanned_roughly: set[Point] = set()

    def changes(self, point: Point) -> dict[str, float]:
        return {axis.path: value for axis, value in zip(self.axes, point, strict=True)}

    def at(self, point: Point, scanning: bool = False) -> Estimate:
        if point in self.found and (scanning or point not in self._scanned_roughly):
            return self.found[point]
        is_cheap = scanning and self.is_rough and self.measure.arguments.get("rtol") is None
        (self._scanned_roughly.add if is_cheap else self._scanned_roughly.discard)(point)
        changes = self.changes(point)
        with (
            located(f"at {describe(changes)}"),
            within_budget(_core.Budget(*_SCAN_BUDGET)) if is_cheap else nullcontext(),
        ):
            estimate, self.warnings[point] = self.measure.single(replaced(self.model, changes))
        self.is_rough |= "monte_carlo" in estimate.method or estimate.error > _ROUGH_ERROR * abs(estimate.value) > 0
        self.found[point] = estimate
        self._bar.report(len(self.found), None)
        return estimate

    def may_be_as_low(self, point: Point, other: Point) -> bool:
        first, second = self.found[point], self.found[other]
        return bool(first.value - first.error <= second.value + second.error)

    def lowest(self, points: Sequence[Point]) -> Point:
        return min(points, key=lambda point: self.found[point].value)


def least(trials: Trials) -> Point:
    """One parameter after another, each over its whole range, and then all of them together."""
    best = tuple(axis.at(0.5) for axis in trials.axes)
    for _ in range(min(len(best), 2)):
        for index in range(len(best)):
            best = _least_along(trials, best, index)
    free = [index for index, axis in enumerate(trials.axes) if not axis.is_count]
    if len(free) > 1 and not trials.is_rough:
        best = _by_simplex(trials, best, free)
    trials.at(best)
    return best


def crossing(trials: Trials, target: float) -> Point:
    from scipy.optimize import brentq

    point = _line(trials, (0,), 0)

    def excess(share: float, scanning: bool = False) -> float:
        estimate = trials.at(point(share), scanning)
        return 0 if abs(estimate.value - target) <= estimate.error / 2 else min(estimate.value - target, 1e300)

    shares = trials.axes[0].scan()[::-1]
    for right, left in pairwise(shares):
        if np.sign(excess(left, True)) * np.sign(excess(right, True)) <= 0:
            if np.sign(excess(left)) * np.sign(excess(right)) <= 0:
                return point(brentq(excess, left, right, xtol=_PLACE_TOLERANCE**2, disp=False))
            return point(min(left, right, key=lambda share: abs(excess(share))))
    values, axis = [estimate.value for estimate in trials.found.values()], trials.axes[0]
    raise ValueError(
        f"{trials.measure.label} does not reach {brief(target)} for {axis.path} from {brief(axis.low)} to "
        f"{brief(axis.high)}: it lies between {brief(min(values))} and {brief(max(values))} there"
    )


def _line(trials: Trials, through: Point, index: int) -> Callable[[float], Point]:
    return lambda share: (*through[:index], trials.axes[index].at(share), *through[index + 1 :])


def _least_along(trials: Trials, through: Point, index: int) -> Point:
    from scipy.optimize import minimize_scalar

    axis, point = trials.axes[index], _line(trials, through, index)
    shares = axis.scan()
    left, right = _bracket(trials, point, shares, scanning=True)
    if trials.is_rough and not axis.is_count:
        return point(_by_parabola(trials, point, left, right))
    if axis.is_count:
        shares = [share for share in shares if left <= share <= right]
        _bracket(trials, point, shares, scanning=False)
    else:
        found = minimize_scalar(
            lambda share: min(trials.at(point(share)).value, 1e300),
            bounds=(left, right),
            method="bounded",
            options={"xatol": _PLACE_TOLERANCE},
        )
        shares = [*shares, found.x]
    lowest = trials.lowest([point(share) for share in shares])
    # Where the measure levels off towards a bound, or is least on one, only rounding would place the minimum.
    ends = [point(share) for share in (1, 0) if point(share) in trials.found]
    return next((end for end in ends if not trials.is_rough and trials.may_be_as_low(end, lowest)), lowest)


def _bracket(
    trials: Trials, point: Callable[[float], Point], shares: Sequence[float], scanning: bool
) -> tuple[float, float]:
    """The shares on either side of those at which the measure may be least. Of a level stretch, only the start."""
    for share in shares:
        trials.at(point(share), scanning)
    lowest = trials.lowest([point(share) for share in shares])
    close = [step for step, share in enumerate(shares) if trials.may_be_as_low(point(share), lowest)]
    return shares[max(close[0] - 1, 0)], shares[min(close[-1 if trials.is_rough else 0] + 1, len(shares) - 1)]


def _by_parabola(trials: Trials, point: Callable[[float], Point], left: float, right: float) -> float:
    for _ in range(_MOST_ZOOMS):
        shares = np.linspace(left, right, _FITTED_POINTS).tolist()
        width, (left, right) = right - left, _bracket(trials, point, shares, scanning=False)
        if right - left > width / 2:
            break
    values, errors = np.array([(found.value, found.error) for found in (trials.found[point(x)] for x in shares)]).T
    lowest = float(shares[np.argmin(values)])
    if not np.isfinite([values, errors]).all() or not errors.all():
        return lowest
    curvature, slope, _ = np.polyfit(shares, values, 2, w=1 / errors)
    vertex = min(max(-slope / (2 * curvature), left), right) if curvature > 0 else lowest
    trials.at(point(vertex))
    return vertex if trials.may_be_as_low(point(vertex), point(lowest)) else lowest


def _by_simplex(trials: Trials, start: Point, free: Sequence[int]) -> Point:
    from scipy.optimize import minimize

    def point(shares: Iterable[float]) -> Point:
        moved = {index: trials.axes[index].at(share) for index, share in zip(free, shares, strict=True)}
        return tuple(moved.get(index, value) for index, value in enumerate(start))

    def value(shares: Floats) -> float:
        return min(float(trials.at(point(shares)).value), 1e300)

    first = np.clip([trials.axes[index].share_of(start[index]) for index in free], 0, 1)
    steps = np.diag(np.where(first < 0.5, 1, -1) / _FEWEST_SCANNED)
    options: Any = {
        "initial_simplex": np.vstack([first, first + steps]),
        "xatol": math.sqrt(_PLACE_TOLERANCE) / 10,
        "fatol": math.inf,
        "maxfev": _MOST_SIMPLEX_POINTS * len(free),
    }
    found = minimize(
        value,
        first,
        method="Nelder-Mead",
        bounds=[(0, 1)] * len(free),
        options=options,
    )
    trials.at(point(found.x))
    return trials.lowest([start, point(found.x)])
