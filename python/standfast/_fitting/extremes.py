"""The least and greatest values of a costly function over the unit ball, for each of its outputs.

The search starts from the best of the centre and the ends of the axes. At a point u with gradient G, it tries the
maximum over the ball of G·s - k |s|² / 2, first for k = 0 and then for the k that the last trial showed, and moves to
the best (a conditional gradient method; Frank and Wolfe, 1956, "An algorithm for quadratic programming"). That needs
few calls if the function is nearly linear, never asks for a point far outside the ball, and finds an extreme inside it
too. Every call serves all outputs, so the times of a curve share most of their work.

Like any local search it can miss a higher peak that neither the axes nor its own trials come near.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standfast._arguments import Floats

_MOST_MOVES = 60
_MOST_TRIALS = 12
_TRIALS_AFTER_A_GAIN = 3
_LONGEST_DIFFERENCE = 0.2


class Values(NamedTuple):
    """The outputs of one call, each with the range in which its error leaves it."""

    value: Floats
    low: Floats
    high: Floats


class Extremes(NamedTuple):
    least: Values
    greatest: Values
    points: list[Floats]
    """Where any of them lies."""
    converged: bool


def extremes(function: Callable[[Floats], Values], dimensions: int, tolerance: float) -> Extremes:
    """`tolerance` is relative to the least of an output's range and its distances from 0 and from 1."""
    search = _Search(function, dimensions, tolerance)
    moves = np.zeros(search.best.size, int)
    while (goals := np.flatnonzero(search.open_goals() & (moves < _MOST_MOVES))).size:
        search.improve(goals[0])
        moves[goals[0]] += 1
    least, greatest = np.split(search.found, 2, axis=1)
    points = [search.points[index] for index in np.unique(search.where)]
    return Extremes(Values(*least), Values(*greatest), points, not search.open_goals().any())


class _Search:
    """A goal is to maximise one output, or its negative; those of the negatives come first."""

    def __init__(self, function: Callable[[Floats], Values], dimensions: int, tolerance: float) -> None:
        self._function, self._tolerance = function, tolerance
        centre = function(np.zeros(dimensions))
        self.points, self._values = [np.zeros(dimensions)], [centre.value]
        self._gradients: dict[int, Floats] = {}
        self.best, self.found = _goals(centre.value), np.tile(centre, 2)
        self.where = np.zeros(self.best.size, int)
        self._settled_at = np.full(self.best.size, -math.inf)
        for end in (*np.eye(dimensions), *-np.eye(dimensions)):
            self._try(end)

    def open_goals(self) -> NDArray[np.bool_]:
        """A goal that was settled opens again if a trial for another one beats it."""
        with np.errstate(invalid="ignore"):
            beaten = np.greater(self.best, self._settled_at + self._allowed())
        return np.asarray(beaten & np.isfinite(self.best) & (self._scales() > 0))

    def improve(self, goal: int) -> None:
        index, level, allowed = self.where[goal], self.best[goal], self._allowed()[goal]
        point, gradient = self.points[index], self._gradient(index, goal)[:, goal]
        curvature, size = 0.0, float(np.abs(gradient).max())
        for trial in range(_MOST_TRIALS if 0 < size < math.inf else 0):
            slope = gradient / size  # since values may be near the ends of the range of doubles
            target = slope + curvature * point
            target /= max(curvature, float(np.linalg.norm(target)))
            step, gained = target - point, self.best[goal] - level
            if (slope @ step - curvature * (step @ step) / 2) * size <= gained + allowed / 4:
                break
            if gained > allowed and trial >= _TRIALS_AFTER_A_GAIN:
                break
            rise = (self._try(target)[goal] - level) / size
            if rise == math.inf:
                break
            # The limits keep a cliff from shrinking the next step to nothing, and a steep rise from reversing it.
            shortfall = min(slope @ step - rise, 3 * abs(slope @ step))
            curvature = max(2 * shortfall / (step @ step), -0.8 * max(slope @ point, 0))
        if self.best[goal] - level <= allowed:
            self._settled_at[goal] = self.best[goal]

    def _try(self, point: Floats) -> Floats:
        values = self._function(point)
        heights = _goals(values.value)
        better = heights > self.best
        self.best[better], self.where[better] = heights[better], len(self.points)
        self.found[:, better] = np.tile(values, 2)[:, better]
        self.points.append(point)
        self._values.append(values.value)
        return heights

    def _gradient(self, index: int, goal: int) -> Floats:
        """Of every goal. It settles those that are at their best here, and that no linear step could improve."""
        if index not in self._gradients:
            point, values = self.points[index], self._values[index]
            noise = self._errors()[goal] / self._scales()[goal]
            length = min(math.sqrt(max(noise, self._tolerance / 100)), _LONGEST_DIFFERENCE)
            lengths = np.where(point > 0, -length, length)
            near = np.array([self._function(point + step).value for step in np.diag(lengths)])
            with np.errstate(invalid="ignore", over="ignore"):
                self._gradients[index] = (near - values) / lengths[:, None]
                gradient = _goals(self._gradients[index])
                promise = np.hypot.reduce(np.abs(gradient), axis=0) - point @ gradient
                settled = np.maximum(promise, self.best - _goals(values)) <= self._allowed()
            self._settled_at[settled] = self.best[settled]
        return _goals(self._gradients[index])

    def _scales(self) -> Floats:
        value = self.found[0]
        with np.errstate(invalid="ignore"):
            spread = np.tile(np.add(*np.split(self.best, 2)), 2)
        return np.asarray(np.fmin(spread, np.minimum(np.abs(value), np.abs(1 - value))))

    def _errors(self) -> Floats:
        with np.errstate(invalid="ignore"):
            return np.asarray(np.fmax((self.found[2] - self.found[1]) / 2, 8 * np.spacing(np.abs(self.found[0]))))

    def _allowed(self) -> Floats:
        return np.fmax(self._tolerance * self._scales(), self._errors())


def _goals(values: Floats) -> Floats:
    return np.concatenate([-values, values], axis=-1)
