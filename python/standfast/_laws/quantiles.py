"""Where the mass of a foreign law lies, at whatever scale, from a few vectorised calls of one of its functions."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from standfast._arguments import Floats

Function: TypeAlias = Callable[[Floats], Floats]

# The half-width and the step of each grid in log x: usual scales, any scale, and then peaks as narrow as 0.02%.
_GRIDS = ((25, 0.02), (400, 0.02), (25, 2e-4))


def from_cdf(cdf: Function, levels: Floats, low: float, high: float) -> Floats:
    """The quantiles, by bisection."""
    return _least_where(lambda x: cdf(x) >= levels, np.full(levels.shape, float(low)), high)


def from_density(pdf: Function, levels: Floats, low: float, high: float) -> Floats:
    """Rough quantiles, from the first of some logarithmic grids on which the mass comes out near 1."""
    best, miss = np.full(levels.shape, np.nan), np.inf
    for reach, step in _GRIDS:
        ratios = np.exp(np.arange(-reach, reach, step))
        edges = low + (ratios if high == np.inf else (high - low) * ratios / (1 + ratios))
        masses = np.diff(edges) * pdf(edges[:-1] / 2 + edges[1:] / 2)
        below = np.cumsum(np.where(np.isfinite(masses) & (masses > 0), masses, 0))
        if below[-1] > 0 and abs(np.log(below[-1])) < miss:
            best, miss = np.interp(levels * below[-1], below, edges[1:]), abs(np.log(below[-1]))
        if miss < 1e-3:
            break
    return best


def support(cdf: Function, sf: Function, low: float, high: float) -> tuple[float, float]:
    """The support, narrowed to where the mass begins and ends if the distribution does not say so itself.

    A tail that only rounds to zero does so well past its level of 1e-12. One that ends does so at once.
    """
    levels = np.array([1e-12, 1e-6])
    first, early = from_cdf(cdf, levels, low, high)
    last, late = _least_where(lambda x: sf(x) <= levels, np.full(2, float(low)), high)
    before, after = np.array([first - (early - first) / 20]), np.array([last + (last - late) / 20])
    if before[0] > low and cdf(before)[0] <= 0:
        low = np.nextafter(_least_where(lambda x: cdf(x) > 0, before, first)[0], 0)
    if after[0] < high and sf(after)[0] <= 0:
        high = _least_where(lambda x: sf(x) <= 0, np.array([last]), after[0])[0]
    return low, high


def _least_where(reached: Callable[[Floats], Any], low: Floats, limit: float) -> Floats:
    """The least x above each `low` that has `reached` its goal. Steps from 1 spare the function extreme arguments."""
    high = np.full_like(low, limit)
    while True:
        middle = np.where(high > 4 * low, np.sqrt(low) * np.sqrt(high), low + (high - low) / 2)
        x = np.where(high == np.inf, np.maximum(8 * low, 1), np.where(low == 0, high / 8, middle))
        is_open = (x > low) & (x < high)
        if not is_open.any():
            return high
        hit = reached(x)
        low, high = np.where(is_open & ~hit, x, low), np.where(is_open & hit, x, high)
