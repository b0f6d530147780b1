"""The one likelihood of all life data, and its maximum.

A row of n units that entered at age e and failed in (after, by] contributes n log P(after < X <= by | X > e), with the
density in place of the probability if the two ends are equal.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from standfast._arguments import Floats
from standfast._fitting.families import UNDERFLOW, Family, log_difference
from standfast._fitting.life_data import LifeData
from standfast._laws import Law

_NARROW = 1e-7
"""An interval narrower than this share of its end is its width times a density, since a difference would cancel."""
_ALIKE = 1e-6
"""Times within this share of each other say nothing of a shape."""
_SAMPLE_ROWS = 1000
"""A long log is first fitted by about this many of its failures and of its survivors, which saves most Newton steps."""

# Lengths below are in units in which the log-likelihood per failure has curvature 1.
_DIFFERENCE = 1e-3
"""The step of five-point derivatives, whose truncation (its fourth power) then matches their rounding."""
_LAST_STEP = 1e-5
"""A Newton step this short leaves an error of about its square."""
_NOISE = 1e-11
"""A step below this is the rounding of the derivatives, and would spoil a start that was exact."""
_CREST_TOLERANCE = 1e-6
"""In steps of the search; the height is then right to its square."""
_MOST_STEPS = 100
_MOST_STEPS_ASTRAY = 6
"""Outside the range of the family's parameters."""


class Rows(NamedTuple):
    """Those that count, with ages measured from `loc`."""

    after: Floats
    by: Floats
    counts: Floats
    entry: Floats

    @classmethod
    def of(cls, data: LifeData) -> "Rows":
        kept = data.count > 0
        after, by, entry = (np.maximum(ages[kept] - data.loc, 0) for ages in (data.after, data.by, data.entry))
        return cls(after, by, data.count[kept], entry)

    def middles(self) -> Floats:
        return np.where(self.by < math.inf, self.after + (self.by - self.after) / 2, self.after)

    def sample(self) -> "Rows":
        """Failures and survivors evenly spread by age, whose counts stand for the others."""
        parts = []
        for group in (self.by < math.inf, self.by == math.inf):
            order = np.flatnonzero(group)[np.argsort(self.after[group])]
            stride = order.size // _SAMPLE_ROWS + 1
            starts = np.arange(0, order.size, stride)
            after, by, _, entry = (column[order[np.minimum(starts + stride // 2, order.size - 1)]] for column in self)
            parts.append((after, by, np.add.reduceat(self.counts[order], starts), entry))
        return Rows(*map(np.concatenate, zip(*parts, strict=True)))


class Likelihood:
    """A function of a point: the family's (a, b), or only (a,) if the shape is known."""

    def __init__(self, family: Family, rows: Rows, loc: float) -> None:
        self.family, self.rows, self.loc = family, rows, loc
        self.dimensions = 2 if family.shape_name and family.shape is None else 1
        after, by, count, entry = rows
        running = by == math.inf
        exact = ~running & (by - after <= _NARROW * by)
        between = ~running & ~exact
        self.failures = float(count[~running].sum())

        times, widths = rows.middles()[exact], (by - after)[exact]
        # Each distinct time is evaluated once, since logs are full of ties.
        distinct, position = np.unique(times, return_inverse=True)
        ages, place = np.unique(
            np.concatenate([after[running], entry, after[between], by[between]]), return_inverse=True
        )
        of_survivors, of_entries, self._after, self._by = np.split(
            place, np.cumsum([running.sum(), entry.size, between.sum()])
        )
        self._exact_counts, self._between_counts = np.bincount(position, count[exact]), count[between]
        survivors = np.bincount(of_survivors, count[running], ages.size)
        self._survivors = survivors - np.bincount(of_entries, count, ages.size)
        with np.errstate(divide="ignore"):
            self._exact, self._ages = family.axis(distinct), family.axis(ages)
        slopes = np.log(times if family.logarithmic else np.full_like(times, family.unit))  # of t against y
        self.constant = float(count[exact] @ (np.log(np.where(widths > 0, widths, 1)) - slopes))

    def __call__(self, point: Floats) -> float:
        """The log-likelihood without `constant`; minus infinity where there is none."""
        family, (a, b) = self.family, self._coordinates(point)
        if not 0 < b < math.inf:
            return -math.inf
        with np.errstate(all="ignore"):
            try:
                log_sf = family.log_sf(self._ages, a, b)
            except ValueError:  # a shape beyond the family's range
                return -math.inf
            between = log_difference(log_sf[self._after], log_sf[self._by])
            if (early := log_sf[self._by] > -UNDERFLOW).any():
                ends = (family.log_tiny_cdf(self._ages[end[early]], a, b) for end in (self._by, self._after))
                between[early] = log_difference(*ends)
            survival = np.where(self._survivors == 0, 0, self._survivors * log_sf)
            exact = self._exact_counts * family.log_pdf(self._exact, a, b)
            total = float(exact.sum() + survival.sum() + (self._between_counts * between).sum())
        return total if total < math.inf else -math.inf

    def law(self, point: Floats) -> Law:
        with np.errstate(over="ignore"):
            return self.family.law(*self._coordinates(point), self.loc)

    def has_law(self, point: Floats) -> bool:
        try:
            return self._coordinates(point)[1] > 0 and self.law(point) is not None
        except ValueError:
            return False

    def _coordinates(self, point: Floats) -> tuple[float, float]:
        return float(point[0]), float(point[1]) if self.dimensions == 2 else self.known_steepness()

    def known_steepness(self) -> float:
        return 1.0 if self.family.shape is None else self.family.steepness(float(self.family.shape))


class Peak(NamedTuple):
    point: Floats
    axes: Floats
    """Columns along which the log-likelihood per failure falls as half the square of the distance."""


def likelihood_of(kind: type[Family], data: LifeData, shape: Any) -> Likelihood:
    """With a unit of time near the failures, so that the data's own unit is immaterial."""
    if kind.logarithmic:
        data._refuse(
            (data.by == data.loc) & (data.count > 0),
            f"a failure at {'loc' if data.loc else 'time 0'} cannot be fitted; if times were rounded down, "
            "set resolution to their step, and otherwise give the true time",
        )
    rows = Rows.of(data)
    times, failed = rows.middles(), rows.by < math.inf
    if not (rows.after > rows.entry).any():
        raise ValueError("no unit was seen to work for any time, so there is nothing to fit")
    with np.errstate(over="ignore"):
        if not failed.any():
            unit = times.max()
        elif kind.logarithmic:
            unit = np.exp(np.average(np.log(times[failed]), weights=rows.counts[failed]))
        elif kind.shape_name is None:
            unit = (rows.counts * (times - rows.entry)).sum() / data.failures  # the answer, if the times are exact
        else:
            unit = np.average(times, weights=rows.counts)
    if not 1e-150 <= unit <= 1e150:
        raise ValueError(f"the times must be of a size from 1e-150 to 1e150, got about {unit:.3g}")
    family = kind(float(unit), shape)
    if shape is not None:
        family.law(0, 1, 0)  # checks it
    return Likelihood(family, rows, data.loc)


def maximum(likelihood: Likelihood) -> Peak:
    rows = likelihood.rows
    if likelihood.dimensions == 2 and rows.after.max() <= rows.by.min() * (1 + _ALIKE):  # a fixed time explains them
        name = likelihood.family.shape_name
        raise ValueError(f"these times are too few or too alike to fit {name}; give it, or use Exponential")
    start = _first_guess(likelihood)
    if rows.counts.size > 10 * _SAMPLE_ROWS and likelihood.family.shape_name:
        start = _newton(Likelihood(likelihood.family, rows.sample(), likelihood.loc), start) or start
    peak = _newton(likelihood, start)
    if likelihood.dimensions == 2 and not (peak and likelihood.has_law(peak.point)):
        peak = _newton(likelihood, _best_of_profile(likelihood))
    if peak is None or not likelihood.has_law(peak.point):
        fix = f", or give its {likelihood.family.shape_name}" if likelihood.dimensions == 2 else ""
        raise ValueError(f"the likelihood has no clear maximum for these times; try another distribution{fix}")
    return peak


def crest(likelihood: Likelihood, b: float, near: float, width: float) -> Floats:
    """The most likely point of this steepness. The search starts at a = `near`, with a step of `width`."""
    from scipy import optimize

    def misfit(steps: float) -> float:
        return math.asinh(min(-likelihood(np.array([near + steps * width, b])), 1e300))

    # Brent's tolerance is relative, so the search is shifted from 0, near which the answer usually lies.
    with np.errstate(all="ignore"):
        found = optimize.minimize_scalar(lambda x: misfit(x - 1), (1, 2), options={"xtol": _CREST_TOLERANCE})
    return np.array([near + (found.x - 1) * width if math.isfinite(found.x) else near, b])


def _best_of_profile(likelihood: Likelihood) -> Peak:
    """With entry ages the log-likelihood is not concave, and may lead from the first guess away from its maximum."""
    a, b = _first_guess(likelihood).point
    crests = [crest(likelihood, b * 2.0**k, a * 2.0**k, 1) for k in range(-6, 9)]
    best = max(crests, key=likelihood)
    return Peak(best, np.diag([1.0, best[1]]))


def _first_guess(likelihood: Likelihood) -> Peak:
    family, times = likelihood.family, likelihood.rows.middles()
    y = family.axis(times[times > 0] if family.logarithmic else times)
    if likelihood.dimensions == 2:
        b = family.first_steepness(max(float(y.std()), float(np.ptp(y)) / 8, _ALIKE))
    else:
        b = likelihood.known_steepness()
    # The second is for survivors so far beyond the failures that the first gives them no chance.
    points = [np.array([a, b][: likelihood.dimensions]) for a in (0, b * y.max())]
    return Peak(max(points, key=likelihood), np.diag([1.0, b][: likelihood.dimensions]))


def _newton(likelihood: Likelihood, start: Peak) -> Peak | None:
    """Each step rescales the axes by the curvature found, so that one size of difference suits any data.

    Returns None if there is no strict maximum: on a ridge, the axes never stop growing.
    """
    point, axes = start
    astray = 0

    def height(move: Floats) -> float:
        return likelihood(point + axes @ move) / likelihood.failures

    for _ in range(_MOST_STEPS):
        level, slope, curvature = _derivatives(height, point.size)
        if not np.isfinite(curvature).all() or not np.isfinite(slope).all():
            axes = axes / 10
            continue
        values, vectors = np.linalg.eigh(-curvature)
        sizes = np.maximum(np.abs(values), 0.01)  # uphill also where it is not concave, and never without bound
        step = vectors @ (vectors.T @ slope / sizes)
        length = float(np.linalg.norm(step))
        done = length < _LAST_STEP and values.min() > 0.25 and values.max() < 4
        if length > _DIFFERENCE:
            step = _line_search(height, level, step)
        point, axes = point + axes @ step * (length > _NOISE), axes @ vectors / np.sqrt(sizes)
        if done:
            return Peak(point, axes)
        if (astray := 0 if likelihood.has_law(point) else astray + 1) > _MOST_STEPS_ASTRAY:
            break
    return None


def _derivatives(height: Callable[[Floats], float], dimensions: int) -> tuple[float, Floats, Floats]:
    """The value, gradient and Hessian at 0."""
    steps = _DIFFERENCE * np.eye(dimensions)
    level = height(np.zeros(dimensions))
    with np.errstate(all="ignore"):
        far_back, back, on, far_on = np.array([[height(k * step) for step in steps] for k in (-2, -1, 1, 2)]) - level
        curvature = np.diag(on + back)
        if dimensions == 2:
            diagonal = height(steps.sum(0)) + height(-steps.sum(0)) - 2 * level
            curvature[0, 1] = curvature[1, 0] = (diagonal - curvature.trace()) / 2
        return level, (8 * (on - back) - (far_on - far_back)) / (12 * _DIFFERENCE), curvature / _DIFFERENCE**2


def _line_search(height: Callable[[Floats], float], level: float, step: Floats) -> Floats:
    """Halves a step that falls, and doubles a long one while it rises: Newton's method creeps down an exponential."""
    while (reached := height(step)) < level and np.linalg.norm(step) > _NOISE:
        step = step / 2
    while 0.1 < np.linalg.norm(step) < 1e3 and (further := height(2 * step)) > reached:
        step, reached = 2 * step, further
    return step
