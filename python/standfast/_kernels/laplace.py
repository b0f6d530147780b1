"""Inversion of Laplace transforms."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import Floats, choice, real, reals, vectorised
from standfast._kernels.transforms import Transform
from standfast._results import Curve, Packed, curve

_OUT_OF_REACH = ("transform cannot be inverted at t", "method 'talbot' fails at t", "the method '")
"""How the core's errors begin when it is one of the times that fails."""


def invert_laplace(
    transform: Callable[[Any], ArrayLike],
    t: ArrayLike,
    method: str = "auto",
    *,
    rtol: float = 1e-8,
    abscissa: float = 0,
    frequency: float = 0,
) -> Curve:
    """The real function that has the given Laplace transform.

    Parameters
    ----------
    transform : callable
        Takes a complex array and returns the transform there. It is called a few times in all, not once per time.
        A function of one complex number will do too, and is called for each point.
    t : array_like
        Times from 0 up, in any order. At 0 the result is the limit from the right.
    method : {"auto", "de_hoog", "euler", "talbot"}
        ``"auto"`` uses de Hoog's method, then Euler summation where that falls short; both stay on a vertical line.
        Talbot's contour enters the left half-plane, so its error is found by comparison with them.
    rtol : float
        Relative to the value, or to 1% of the function's size up to that time if larger.
    abscissa : float
        No singularity lies to the right of this. It must be given for a function that grows exponentially.
    frequency : float
        The highest angular frequency in the function. It must be given if more than about ten periods fit into `t`.

    Notes
    -----
    Near a kink or a jump convergence is slow, and the error says so. On a jump the value is the midpoint, with an error
    that covers both sides. A time at which the transform overflows gives nan ± inf and an `AccuracyWarning`, or an
    error if no time is left.

    Examples
    --------
    >>> from standfast.numerics import invert_laplace
    >>> invert_laplace(lambda s: 1 / (s + 1) ** 2, [1, 2]).value.round(8)
    array([0.36787944, 0.27067057])
    """
    times, function = reals("t", t), Transform(transform)
    checked = vectorised("transform", function, np.complex128)
    method = choice("method", method, ("auto", "de_hoog", "euler", "talbot"))
    options = real("rtol", rtol), real("abscissa", abscissa), real("frequency", frequency)

    def attempt(some: Floats) -> Packed | Exception:
        try:
            return _core.invert_laplace(checked, some, method, *options)
        except (ValueError, RuntimeError) as error:
            if not str(error).startswith(_OUT_OF_REACH):
                raise
            return error

    if isinstance(found := attempt(times), Exception):
        if (rest := _within_reach(attempt, times, found)) is None:
            if isinstance(function.overflow, ZeroDivisionError):
                raise function.overflow
            raise found from function.overflow
        found = rest
    return curve(found, times, "inverse transform")


def _within_reach(attempt: Callable[[Floats], Packed | Exception], times: Floats, failure: Exception) -> Packed | None:
    """Halves a set of times that fails until those at fault stand alone. None if they all are."""
    distinct, places = np.unique(times.ravel(), return_inverse=True)
    rows = np.repeat([[np.nan], [np.inf], [-np.inf], [np.inf]], distinct.size, axis=1)
    method, warnings, failing = "", [], [np.arange(distinct.size)]
    while failing:
        group = failing.pop()
        for half in np.array_split(group, 2) if group.size > 1 else ():
            if isinstance(found := attempt(distinct[half]), Exception):
                failing.append(half)
            else:
                rows[:, half], method = found[0].reshape(4, -1), found[2]
                warnings.append(found[3])
    if not method:
        return None
    lost = f"{failure}. The result is nan at {np.isnan(rows[0, places]).sum()} of the {times.size} times."
    return rows[:, places], 1, method, f"{lost} {max(warnings, key=len)}".rstrip()
