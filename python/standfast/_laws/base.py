"""What every law of one time can do."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from standfast import _core
from standfast._arguments import integer, random_seed, real, reals
from standfast._frozen import Frozen

_MAX_SAMPLE_SIZE = 100_000_000


class Law(Frozen):
    """The base class of the probability distributions of a non-negative time, such as a life or a repair time.

    Distributions are immutable, hashable and picklable. Their functions take a number or an array, and keep their
    relative accuracy in both tails. Every family takes a location parameter `loc`, a fixed time that is added to the
    random time.
    """

    loc: float = 0.0
    _native: _core.Law

    def _define(self, parameters: Mapping[str, Any], native: _core.Law, loc: float, /, **attributes: Any) -> None:
        """Ends a constructor. A `loc` of 0 is not stored, so that giving it and omitting it compare equal."""
        if loc := real("loc", loc):
            parameters, native = {**parameters, "loc": loc}, _core.shifted(native, loc)
        # `_freeze` would copy them twice.
        vars(self).update(attributes, loc=loc, _native=native, _parameters=parameters)

    def pdf(self, x: ArrayLike) -> Any:
        """The probability density of the continuous part; point masses are not included."""
        return _pointwise(self._native.pdf, reals("x", x))

    def cdf(self, x: ArrayLike) -> Any:
        """The cumulative distribution function, P(X <= x)."""
        return _pointwise(self._native.cdf, reals("x", x))

    def sf(self, x: ArrayLike) -> Any:
        """The survival function, P(X > x)."""
        return _pointwise(self._native.sf, reals("x", x))

    def hazard(self, x: ArrayLike) -> Any:
        """The hazard rate ``pdf / sf``, accurate even where both underflow.

        It is infinite at and beyond the end of the support.
        """
        return _pointwise(self._native.hazard, reals("x", x))

    def ppf(self, q: ArrayLike) -> Any:
        """The quantile function: the smallest x with ``cdf(x) >= q``. For q = 0 it is the start of the support."""
        return _pointwise(self._native.ppf, reals("q", q))

    def isf(self, q: ArrayLike) -> Any:
        """The inverse survival function: the smallest x with ``sf(x) <= q``. For q = 0 it is the end of the support."""
        return _pointwise(self._native.isf, reals("q", q))

    def mean(self) -> float:
        """The mean, which may be infinite."""
        return self._native.mean()

    def var(self) -> float:
        """The variance, which may be infinite."""
        return self._native.var()

    def std(self) -> float:
        """The standard deviation, which may be infinite."""
        return math.sqrt(self.var())

    def laplace(self, s: ArrayLike) -> Any:
        """The Laplace-Stieltjes transform E[exp(-s X)], for Re s >= 0. It is complex if `s` is."""
        if np.iscomplexobj(s):
            return _pointwise(self._native.laplace, np.asarray(s))
        return _pointwise(self._native.laplace, reals("s", s)).real

    def sample(self, size: int | Sequence[int] | None = None, seed: int = 0) -> Any:
        """Independent draws, at most 1e8, in an array of shape `size`. The same `seed` gives the same draws."""
        lengths = () if size is None else size if isinstance(size, Sequence) else (size,)
        shape = [integer("size", length, 0, _MAX_SAMPLE_SIZE) for length in lengths]
        count = integer("size", math.prod(shape), 0, _MAX_SAMPLE_SIZE)
        return self._native.sample(count, random_seed(seed)).reshape(shape)[()]


def _pointwise(function: Callable[[Any], NDArray[Any]], points: NDArray[Any]) -> Any:
    values = function(points)
    return values.reshape(points.shape) if points.ndim else values.item()
