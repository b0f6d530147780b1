"""Inversion of Laplace transforms."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from standfast import _core
from standfast._arguments import choice, real, reals, vectorised
from standfast._results import Curve, curve


def invert_laplace(
    transform: Callable[[NDArray[np.complex128]], ArrayLike],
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
    that covers both sides.

    Examples
    --------
    >>> from standfast.numerics import invert_laplace
    >>> invert_laplace(lambda s: 1 / (s + 1) ** 2, [1, 2]).value.round(8)
    array([0.36787944, 0.27067057])
    """
    times = reals("t", t)
    packed = _core.invert_laplace(
        vectorised("transform", transform, np.complex128),
        times,
        choice("method", method, ("auto", "de_hoog", "euler", "talbot")),
        real("rtol", rtol),
        real("abscissa", abscissa),
        real("frequency", frequency),
    )
    return curve(packed, times, "inverse transform")
