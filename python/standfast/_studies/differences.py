"""The elasticity of a measure to one parameter, by differences of logarithms, also beside a jump or a kink.

A measure jumps or bends where a proof test or a fixed duration meets the time asked for, or another test. Central
differences across such a point mean nothing, and show it by a large error. One-sided ones are then taken, at ever
shorter steps. The side on which the parameter rises defines the elasticity; the other serves if the measure jumps on
that one.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from standfast._arguments import Floats
from standfast._results import Estimate

_ROUNDING = 4e-16
_TOLERANCE, _FLOOR = 1e-4, 0.01
"""Truncation is negligible below this share of the elasticity, or of the floor if that is larger."""
_NOISE_MULTIPLE = 3
"""A shorter step is tried only if the truncation error exceeds the measure's contribution by this factor."""
_CURVED = 0.1
"""A jump makes the error larger than the elasticity. Below this share of it, it is put down to curvature."""


class Stencil(NamedTuple):
    """The weights are on offset 0 and then the `offsets`, which are in steps."""

    offsets: tuple[int, ...]
    derivative: Floats
    truncation: Floats
    """Its difference from a cruder derivative, which is taken as the error where the measure is smooth."""
    roughness: Floats
    """The highest difference, scaled so as to cover what a jump or a kink adds to the derivative."""


CENTRAL = Stencil(
    (-2, -1, 1, 2), np.array([0, 1, -8, 8, -1]) / 12, np.array([0, 1, -2, 2, -1]) / 12, np.array([6, 1, -4, -4, 1])
)
ONE_SIDED = Stencil((1, 2, 3), np.array([-11, 18, -9, 2]) / 6, np.array([-1, 3, -3, 1]) / 3, np.array([-2, 6, -6, 2]))


class Elasticity(NamedTuple):
    value: float
    error: float
    is_settled: bool
    """Whether a shorter step would gain nothing."""
    is_simulated: bool


def difference(estimates: Sequence[Estimate], stencil: Stencil, step: float, may_be_rough: bool) -> Elasticity:
    """In logarithms, since most measures are nearly powers of their parameters; or in the values themselves.

    Roughness that the errors of the measure could explain counts only if `may_be_rough`.
    """
    is_simulated = any(estimate.method == "monte_carlo" for estimate in estimates)
    ratios = np.array([estimate.value for estimate in estimates]) / estimates[0].value
    errors = np.array([estimate.error for estimate in estimates]) / abs(estimates[0].value) + _ROUNDING
    if not np.isfinite(ratios).all():
        return Elasticity(0.0, math.inf, False, is_simulated)
    weights = np.array([stencil.derivative, stencil.truncation, stencil.roughness]) / step
    plain = Elasticity(*_weighed(weights, ratios, errors, may_be_rough), is_simulated)
    if not (ratios > errors).all():
        return plain
    logarithmic = Elasticity(*_weighed(weights, np.log(ratios), errors / (ratios - errors), may_be_rough), is_simulated)
    may_be_linear = may_be_rough or not logarithmic.is_settled  # as a tooth of a sawtooth nearly is
    return plain if may_be_linear and plain.is_settled and plain.error < logarithmic.error else logarithmic


def _weighed(weights: Floats, values: Floats, errors: Floats, may_be_rough: bool) -> tuple[float, float, bool]:
    value, truncation, roughness = (weights @ values).tolist()
    with np.errstate(invalid="ignore"):
        noise, truncation_noise, roughness_noise = np.nansum(np.abs(weights) * errors, axis=1).tolist()
    certain = max(abs(truncation) - truncation_noise, abs(roughness) - roughness_noise)
    error = noise + max(abs(truncation), abs(roughness) if may_be_rough else certain)
    return value, error, certain <= max(_NOISE_MULTIPLE * noise, _TOLERANCE * max(abs(value), _FLOOR))


def refined(first: Elasticity, one_sided: Callable[[float], Elasticity | None], steps: Sequence[float]) -> Elasticity:
    """`one_sided` takes a step with its sign, and gives None if that leaves the range of the parameter."""
    if first.is_settled:
        return first
    rising = _settled(map(one_sided, steps))
    if rising is not None and rising.error <= _TOLERANCE * max(abs(rising.value), _FLOOR):
        return rising
    falling = _settled(one_sided(-step) for step in steps)
    settled = [found for found in (rising, falling) if found is not None]
    return _sharpest([*settled, first]) if settled else first._replace(error=math.inf)


def _settled(shortening: Iterable[Elasticity | None]) -> Elasticity | None:
    """None if no step is short enough, as on the side of a jump."""
    tried: list[Elasticity] = []
    for found in filter(None, shortening):
        tried.insert(0, found)
        if found.is_settled:
            return _sharpest(tried)
    return None


def _sharpest(by_trust: Sequence[Elasticity]) -> Elasticity:
    """A less trusted result is taken only if it agrees with the better one: a long step can pass over a jump."""
    best = by_trust[0]
    for other in by_trust[1:]:
        is_sound = other.is_settled or other.error < _CURVED * abs(other.value)
        if is_sound and other.error < best.error and abs(other.value - best.value) <= best.error:
            best = other
    return best
