"""The laws that the data make likely, and the bounds that they put on anything computed from them.

Each fit's parameters are indexed by points u, such that twice the fall of the log-likelihood from its maximum is
chi2(level, 1) |u|². Logs are independent, so those falls add, and the likely laws of several fits together are the unit
ball in all their coordinates.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from standfast._arguments import Floats, real
from standfast._fitting.extremes import Values, extremes
from standfast._fitting.likelihood import Likelihood, Peak, crest
from standfast._laws import Law
from standfast._results import warn_accuracy

_QUADRATIC = 1e-4
"""Within this many standard errors, the fall is too small to measure, and the curvature gives it."""
_ROOT_RTOL = 1e-10
_BISECTIONS = 40
_ELLIPTIC = 0.2
"""The share by which a region's radius may differ from that of its ellipse. Logs of some 20 failures are within it."""
_EDGE_POINTS = 32
"""This number of points on an ellipse misses its extent in any direction by at most 0.5%."""

# Without a failure, the most likely life is endless. A life stands for that if it is both this many times the bound's
# and this many times less likely to have failed.
_ENDLESS_SCALE, _ENDLESS_SAFETY = 1e6, 1e9
_STILL_MOVING = 1.5
"""A value that changes by this factor when such a life grows tenfold has the limit 0 or infinity."""
_NO_BOUND = "there is no failure, and the times give no bound on this distribution; try Exponential"


def checked_level(name: str, value: object) -> float:
    if not 0 < (level := real(name, value)) < 1:
        raise ValueError(f"{name} must be between 0 and 1, as 0.9 for 90%, got {level:g}")
    return level


class Region(Protocol):
    dimensions: int

    def law(self, u: Floats) -> Law: ...

    def is_cut_off(self, u: Floats) -> bool:
        """Whether the range of the family's parameters ended before `u` was reached."""

    def beyond_centre(self) -> Law | None:
        """If the distribution at 0 only stands for a limit, one that is ten times nearer to it."""


class _Reached(NamedTuple):
    point: Floats
    cut_off: bool


class AroundPeak:
    """If the region is nearly an ellipse, u gives a direction from the maximum, and how far the fall is to go along it.

    Otherwise it may lie along a bent ridge, which no straight line follows. u[1] then gives the fall along the crest of
    that ridge, and u[0] the further fall across it. That takes ten times the values of the likelihood.
    """

    def __init__(self, likelihood: Likelihood, peak: Peak, level: float) -> None:
        from scipy import special

        self.dimensions = likelihood.dimensions
        self._likelihood, self._centre = likelihood, peak.point
        self._radius = -float(special.ndtri((1 - level) / 2))
        self._axes = self._radius * peak.axes / math.sqrt(likelihood.failures)
        self._top = likelihood(self._centre)
        self._ridge_width = 1 / float(np.linalg.norm(np.linalg.inv(self._axes)[:, 0]))
        self._bent = self.dimensions == 2 and not self._is_elliptic()
        self._found: dict[bytes, _Reached] = {}
        self._crests: dict[float, _Reached] = {}

    def law(self, u: Floats) -> Law:
        return self._likelihood.law(self._at(u).point)

    def is_cut_off(self, u: Floats) -> bool:
        return self._at(u).cut_off or (self._bent and any(self._crest(end).cut_off for end in (-1, 1)))

    def beyond_centre(self) -> None:
        return None

    def _is_elliptic(self) -> bool:
        angles = np.arange(8) * math.pi / 4
        edge = (self._centre + self._axes @ (math.cos(angle), math.sin(angle)) for angle in angles)
        falls = np.array([self._top - self._likelihood(point) for point in edge])
        return bool(np.abs(np.sqrt(2 * np.abs(falls)) / self._radius - 1).max() < _ELLIPTIC)

    def _at(self, u: Floats) -> _Reached:
        if u.tobytes() not in self._found:
            if self._bent:
                start = self._crest(float(u[1])).point
                across = np.array([u[0] * self._ridge_width, 0])
                found = self._descend(lambda stretch: start + stretch * across, start, abs(u[0]))
            else:
                ray, length = self._axes @ u, float(np.linalg.norm(u))
                found = self._descend(lambda stretch: self._centre + stretch * ray, self._centre, length)
            self._found[u.tobytes()] = found
        return self._found[u.tobytes()]

    def _crest(self, share: float) -> _Reached:
        """Its steepness moves by factors, since it must stay positive."""
        if 0 < abs(share) != 1 and (end := self._crest(math.copysign(1, share))).cut_off:
            fall = self._top - self._likelihood(end.point)
            if (share * self._radius) ** 2 >= 2 * fall:
                return end
        if share not in self._crests:
            (a, b), covariance = self._centre, self._axes @ self._axes.T

            def along(stretch: float) -> Floats:
                steepness = b * math.exp(np.clip(stretch * share * math.sqrt(covariance[1, 1]) / b, -100, 100))
                near = a + (steepness - b) * covariance[0, 1] / covariance[1, 1]
                if abs(share) * self._radius < _QUADRATIC:
                    return np.array([near, steepness])
                return self._within_range(crest(self._likelihood, steepness, near, self._ridge_width))

            self._crests[share] = self._descend(along, self._centre, abs(share))
        return self._crests[share]

    def _within_range(self, point: Floats) -> Floats:
        """The nearest point of that steepness that has a distribution. If any has, that at a = 0 does."""
        if self._likelihood.has_law(point):
            return point
        inside, outside = np.array([0, point[1]]), point
        for _ in range(_BISECTIONS if self._likelihood.has_law(inside) else 0):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if self._likelihood.has_law(middle) else (inside, middle)
        return inside

    def _descend(self, path: Callable[[float], Floats], start: Floats, length: float) -> _Reached:
        """Along a path from `start` until the fall is that of |u| = `length`. A quadratic one is so at 1."""
        from scipy import optimize

        likelihood, distance = self._likelihood, self._radius * length
        if distance < _QUADRATIC:
            return _Reached(end, False) if likelihood.has_law(end := path(1)) else _Reached(start, True)
        top = self._top if start is self._centre else likelihood(start)
        points, excesses = {0.0: start}, {0.0: -1.0}

        def excess(stretch: float) -> float:
            """Nearly linear, and held to 1 where there is no law or no likelihood."""
            if stretch not in excesses:
                point = points[stretch] = path(stretch)
                fall = top - likelihood(point) if likelihood.has_law(point) else math.inf
                excesses[stretch] = min(math.sqrt(2 * max(fall, 0)) / distance - 1, 1)
            return excesses[stretch]

        near, far = 0.0, 1.0
        while excess(far) < 0:
            near, far = far, far * min(1.001 / max(1 + excess(far), 0.1) ** 2, 4)
        root = optimize.brentq(excess, near, far, xtol=_ROOT_RTOL**2, rtol=_ROOT_RTOL, maxiter=300)
        if cut_off := abs(excess(root)) > 0.01:
            root = max(stretch for stretch, value in excesses.items() if value < 0)
        return _Reached(points[root], cut_off)


class WithoutFailure:
    """From an infinite life at u = 0 to the one-sided bound at |u| = 1, where P(no failure) = 1 - level.

    The chi-squared rule does not hold at the edge of the parameters, so the fall is scaled to give that exact bound.
    """

    dimensions = 1

    def __init__(self, likelihood: Likelihood, level: float) -> None:
        self._likelihood, self._fall = likelihood, -math.log1p(-level)
        self._decade = likelihood.known_steepness() * math.log(10)
        self.bound = self._point(1)
        if not likelihood.has_law(self.bound):
            raise ValueError(_NO_BOUND)
        self._endless = np.maximum(
            self.bound + math.log10(_ENDLESS_SCALE) * self._decade, self._point(1 / _ENDLESS_SAFETY)
        )

    def law(self, u: Floats) -> Law:
        share = float(u[0]) ** 2
        return self._likelihood.law(self._point(share) if share > 1 / _ENDLESS_SAFETY else self._endless)

    def is_cut_off(self, u: Floats) -> bool:
        return False

    def beyond_centre(self) -> Law:
        return self._likelihood.law(self._endless + self._decade)

    def _point(self, share: float) -> Floats:
        from scipy import optimize

        def excess(a: float) -> float:
            return min(-self._likelihood(np.array([a])) / (share * self._fall), 10) - 1

        reach = 1.0
        while not excess(-reach) > 0 > excess(reach):
            if (reach := 2 * reach) > 1e12:
                raise ValueError(_NO_BOUND)
        return np.array([optimize.brentq(excess, -reach, reach, xtol=1e-14, maxiter=300)])


def edge_laws(region: Region) -> list[Law]:
    """Distributions around the boundary of a confidence region, for plotting."""
    angles = np.arange(_EDGE_POINTS) * 2 * math.pi / _EDGE_POINTS
    points = np.column_stack([np.cos(angles), np.sin(angles)]) if region.dimensions == 2 else np.array([[-1.0], [1.0]])
    return [region.law(u) for u in points]


def bounds(
    function: Callable[[list[Law]], Values], regions: Sequence[Region], tolerance: float
) -> tuple[Values, Values]:
    """The least and greatest values of a function of one distribution from each region."""
    ends = np.cumsum([region.dimensions for region in regions])

    def parts(u: Floats) -> list[tuple[Region, Floats]]:
        return list(zip(regions, np.split(u, ends[:-1]), strict=True))

    def laws(u: Floats) -> list[Law]:
        return [region.law(part) for region, part in parts(u)]

    least, greatest, points, converged = extremes(lambda u: function(laws(u)), ends[-1], tolerance)
    if any(region.is_cut_off(part) for u in points for region, part in parts(u)):
        warn_accuracy(
            "the confidence region reaches the end of the range of the parameters, where the search stops, so "
            "the true bounds may be wider. Give a known shape, or fit a simpler distribution."
        )
    elif not converged:
        warn_accuracy("the search for the confidence bounds did not converge, so the true bounds may be wider.")
    centre = laws(np.zeros(ends[-1]))
    if (beyond := [region.beyond_centre() or law for region, law in zip(regions, centre, strict=True)]) != centre:
        before, after = function(centre), function(beyond)
        rising = (after.low > _STILL_MOVING * before.high) & (before.low > 0)
        fading = (after.high < before.low / _STILL_MOVING) & (after.low >= 0) & (least.value >= 0)
        least = Values(*np.where(fading, 0, least))
        greatest = Values(*np.where(rising, math.inf, greatest))
    return least, greatest
