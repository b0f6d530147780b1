"""Fredholm equations of the second kind."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import Floats, real, reals, vectorised
from standfast._intervals import around
from standfast._results import Curve, warn_accuracy

Solved: TypeAlias = "_core.RealFredholm | _core.ComplexFredholm"


class _Values(Curve):
    """A curve whose values may be complex."""

    def __init__(self, found: tuple[Any, Any, Any, str], shape: tuple[int, ...] = (-1,)) -> None:
        *arrays, warning = found
        if warning:
            warn_accuracy(warning)
        x, value, error = (array.reshape(shape) if shape else array.item() for array in arrays)
        super().__init__(value, error, around(value, error)[2:], "nystrom", x, "solution")


class FredholmSolution(_Values):
    """The result of `solve_fredholm`: a `Curve` at the mesh nodes `t`. Call it to evaluate it at other points.

    It can be pickled if the kernel and the forcing function can.
    """

    def __init__(self, native: Solved, again: Callable[[], FredholmSolution]) -> None:
        super().__init__(native.at_nodes())
        self._native, self._again = native, again

    def __call__(self, x: ArrayLike) -> Curve:
        """The solution with its error at points `x` of the interval, from the equation itself."""
        points = reals("x", x)
        return _Values(self._native.at(points), points.shape)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._again, ()


def solve_fredholm(
    kernel: Callable[[Floats, Floats], ArrayLike],
    forcing: Callable[[Floats], ArrayLike],
    interval: tuple[float, float],
    *,
    breakpoints: ArrayLike = (),
    rtol: float = 1e-8,
) -> FredholmSolution:
    """The solution of ``u(x) = forcing(x) + ∫ kernel(x, y) u(y) dy`` over an interval.

    Parameters
    ----------
    kernel, forcing : callable
        They take arrays of one shape and return real or complex values. The kernel may have kinks, jumps or integrable
        poles on the diagonal and at the ends.
    interval : (low, high)
        One end may be infinite.
    breakpoints : array_like
        Up to 100 other places where the kernel, in x or in y, or the forcing is not smooth. Jumps and kinks are also
        found without them, more slowly.
    rtol : float
        Relative to the value, or to 1% of the solution's typical size if larger.

    Raises
    ------
    ValueError
        If the equation is singular, or the kernel is not integrable.

    Examples
    --------
    >>> from standfast.numerics import solve_fredholm
    >>> u = solve_fredholm(lambda x, y: x * y, lambda x: x, (0, 1))
    >>> u([0.5, 1]).value.round(10)
    array([0.75, 1.5 ])
    """
    ends, marks, rtol = reals("interval", interval), reals("breakpoints", breakpoints), real("rtol", rtol)
    if ends.shape != (2,):
        raise ValueError(f"interval must be a pair (low, high), got {interval!r:.80}")
    low, high = ends.tolist()
    native: Solved
    arguments = low, high, rtol, marks
    if _is_complex(kernel, forcing, low, high):
        native = _core.ComplexFredholm(
            vectorised("kernel", kernel, np.complex128), vectorised("forcing", forcing, np.complex128), *arguments
        )
    else:
        native = _core.RealFredholm(
            vectorised("kernel", kernel, np.float64), vectorised("forcing", forcing, np.float64), *arguments
        )
    return FredholmSolution(
        native, functools.partial(solve_fredholm, kernel, forcing, (low, high), breakpoints=marks, rtol=rtol)
    )


def _is_complex(kernel: Callable[..., Any], forcing: Callable[..., Any], low: float, high: float) -> bool:
    """Tries the functions inside the interval. What cannot be tried is left for the solver to refuse."""
    if not (callable(kernel) and callable(forcing) and low < high and (math.isfinite(low) or math.isfinite(high))):
        return False
    start = low if math.isfinite(low) else high - 1 - abs(high)
    x = start + min(high - start, 1 + abs(start)) * np.array([0.318, 0.739])
    return np.iscomplexobj(kernel(x, x[::-1].copy())) or np.iscomplexobj(forcing(x))
