"""Renewal equations, and the law of a sum."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import Floats, real, reals, vectorised
from standfast._laws import Law, LawLike, as_law
from standfast._results import Curve, curve, warn_accuracy


def renewal_function(
    law: LawLike, t: ArrayLike, *, first: LawLike = None, mass: float = 1, rtol: float = 1e-8
) -> Curve:
    """The expected number of renewals in [0, t], not counting the start.

    Parameters
    ----------
    law : Law or SciPy distribution
        The distribution of the time between renewals. It may have point masses, kinks or an unbounded density.
    t : array_like
        Times from 0 up, in any order.
    first : Law or SciPy distribution, optional
        The time to the first renewal of a delayed process.
    mass : float
        The probability that each renewal, and the start unless `first` is given, is followed by another renewal. Below
        1, the distribution is defective and the process terminates.
    rtol : float
        Relative to the value, down to a floor of 1e-12.

    Examples
    --------
    >>> from standfast import Weibull
    >>> from standfast.numerics import renewal_function
    >>> renewal_function(Weibull(shape=2, scale=1), [10, 200]).value.round(6)
    array([ 10.920411, 225.312453])
    """
    return _renewal("renewal function", law, t, first, mass, rtol)


def renewal_density(law: LawLike, t: ArrayLike, *, first: LawLike = None, mass: float = 1, rtol: float = 1e-8) -> Curve:
    """The renewal density at `t`: the derivative of `renewal_function`, with the same arguments.

    The distributions must have no point masses. `rtol` is relative to the value, or to 1% of its mean up to that time
    if that is larger.

    Examples
    --------
    >>> from standfast import Erlang
    >>> from standfast.numerics import renewal_density
    >>> f"{renewal_density(Erlang(stages=2, rate=1), 1):.7f}"
    '0.4323324'
    """
    return _renewal("renewal density", law, t, first, mass, rtol)


def _renewal(name: str, law: LawLike, t: ArrayLike, first: LawLike, mass: float, rtol: float) -> Curve:
    times = reals("t", t)
    laws = as_law("law", law)._native, None if first is None else as_law("first", first)._native
    packed = _core.renewal(name == "renewal density", *laws, times, real("rtol", rtol), real("mass", mass))
    return curve(packed, times, name)


def solve_renewal(
    forcing: Callable[[Floats], ArrayLike], law: LawLike, t: ArrayLike, *, mass: float = 1, rtol: float = 1e-8
) -> Curve:
    """The solution of ``Z(t) = forcing(t) + mass * ∫ Z(t - x) dF(x)`` over [0, t], where F is `law`.

    Parameters
    ----------
    forcing : callable
        Takes an array of times from 0 to the last of `t`. Its kinks and jumps are found, and it may be infinite at 0;
        a narrow spike away from 0 can be missed.
    law : Law or SciPy distribution
    t : array_like
        Times from 0 up, in any order.
    mass : float
        From 0 to 1. Under 1 the equation is defective.
    rtol : float
        Relative to the value, or to 1% of its mean size up to that time if larger.

    Examples
    --------
    The chance that the unit in use at time 3 is younger than 0.5:

    >>> from standfast import Weibull
    >>> from standfast.numerics import solve_renewal
    >>> life = Weibull(shape=2, scale=1)
    >>> f"{solve_renewal(lambda t: life.sf(t) * (t < 0.5), life, 3):.4f}"
    '0.5206'
    """
    times = reals("t", t)
    function = vectorised("forcing", forcing, np.float64)
    packed = _core.solve_renewal(function, as_law("law", law)._native, times, real("rtol", rtol), real("mass", mass))
    return curve(packed, times, "solution")


class IndependentSum(Law):
    """The distribution of the sum of up to 1,000 independent times, usable like any other distribution.

    Its moments and Laplace transform are exact. The other functions are interpolated from a table, and have a small
    relative error wherever the tail probability beyond x is above about 1e-12.

    Attributes
    ----------
    error : float
        The absolute error of `cdf` and `sf`. An `AccuracyWarning` is given if it is above `rtol`.

    Examples
    --------
    >>> from standfast import Uniform
    >>> from standfast.numerics import IndependentSum
    >>> round(IndependentSum(laws=[Uniform(low=0, high=1)] * 3).cdf(1), 10)
    0.1666666667
    """

    laws: tuple[Law, ...]
    rtol: float
    error: float

    def __init__(self, *, laws: Iterable[LawLike], rtol: float = 1e-8) -> None:
        if not isinstance(laws, Iterable):
            raise TypeError(f"laws must be a list of distributions, got {laws!r:.80}")
        terms, rtol = tuple(as_law("laws", law) for law in laws), real("rtol", rtol)
        native, error = _core.independent_sum([law._native for law in terms], rtol)
        if error > rtol:
            warn_accuracy(
                f"the sum reached an error of {error:.2g} and no lower, because of rounding or too many kinks. "
                "The reported error still holds; to accept it, pass a larger rtol."
            )
        given = {"laws": terms, "rtol": rtol}
        self._freeze(given, **given, error=error, _native=native)
