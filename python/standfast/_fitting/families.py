"""The families that can be fitted, with their functions in logarithms.

A law is a point (a, b). Times are measured on an axis y, mostly log(t / unit); b is the law's steepness on that axis,
and a / b its position. In these coordinates the log-likelihood of a Weibull or lognormal law is concave under any
censoring, and that of a gamma law for exact times. So Newton's method finds the maximum from anywhere, and the likely
laws form a convex region even when the failures are few.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from standfast._arguments import Floats
from standfast._laws import Erlang, Exponential, Gamma, Law, LogNormal, Normal, Weibull

UNDERFLOW = 1e-280
"""A probability below this is about to lose digits, so its logarithm is found without it."""

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


class Family(ABC):
    shape_name: ClassVar[str | None] = "shape"
    """The parameter that sets b, and that a user may know."""
    parameters: ClassVar[tuple[str, ...]]
    logarithmic: ClassVar[bool] = True
    """Otherwise y is t / unit - 1, and a failure at time 0 has a likelihood."""

    def __init__(self, unit: float, shape: Any = None) -> None:
        self.unit, self.shape = unit, shape

    def axis(self, t: Floats) -> Floats:
        return np.log(t / self.unit) if self.logarithmic else t / self.unit - 1

    def shape_or(self, fitted: float) -> Any:
        """A known shape stays as it was given."""
        return fitted if self.shape is None else self.shape

    def steepness(self, shape: float) -> float:
        return shape

    def first_steepness(self, spread: float) -> float:
        """A rough b from the spread of the times on the axis."""
        return 1 / spread

    @abstractmethod
    def law(self, a: float, b: float, loc: float) -> Law: ...

    @abstractmethod
    def log_pdf(self, y: Floats, a: float, b: float) -> Floats:
        """Of y, not of t."""

    @abstractmethod
    def log_sf(self, y: Floats, a: float, b: float) -> Floats:
        """It is relatively accurate near 0 too."""

    @abstractmethod
    def log_tiny_cdf(self, y: Floats, a: float, b: float) -> Floats:
        """Where the cdf is below `UNDERFLOW`."""


class _Weibull(Family):
    parameters = ("shape", "scale")

    def law(self, a: float, b: float, loc: float) -> Law:
        return Weibull(shape=self.shape_or(b), scale=self.unit * np.exp(a / b), loc=loc)

    def log_pdf(self, y: Floats, a: float, b: float) -> Floats:
        z = b * y - a
        return math.log(b) + z - np.exp(z)

    def log_sf(self, y: Floats, a: float, b: float) -> Floats:
        return -np.exp(b * y - a)

    def log_tiny_cdf(self, y: Floats, a: float, b: float) -> Floats:
        return b * y - a


class _Exponential(Family):
    shape_name, parameters, logarithmic = None, ("mean", "rate"), False

    def axis(self, t: Floats) -> Floats:
        return t / self.unit

    def law(self, a: float, b: float, loc: float) -> Law:
        return Exponential(mean=self.unit * np.exp(a), loc=loc)

    def log_pdf(self, y: Floats, a: float, b: float) -> Floats:
        return self.log_sf(y, a, b) - a

    def log_sf(self, y: Floats, a: float, b: float) -> Floats:
        return y * -float(np.exp(-a))

    def log_tiny_cdf(self, y: Floats, a: float, b: float) -> Floats:
        return np.log(y) - a


class _LogNormal(Family):
    shape_name = "sigma"
    parameters: ClassVar[tuple[str, ...]] = ("mu", "sigma", "median")

    def steepness(self, shape: float) -> float:
        return 1 / shape

    def law(self, a: float, b: float, loc: float) -> Law:
        return LogNormal(mu=math.log(self.unit) + a / b, sigma=self.shape_or(1 / b), loc=loc)

    def log_pdf(self, y: Floats, a: float, b: float) -> Floats:
        return math.log(b) - _LOG_ROOT_TWO_PI - (b * y - a) ** 2 / 2

    def log_sf(self, y: Floats, a: float, b: float) -> Floats:
        return _log_normal_cdf(a - b * y)

    def log_tiny_cdf(self, y: Floats, a: float, b: float) -> Floats:
        return _log_normal_cdf(b * y - a)


class _Normal(_LogNormal):
    """The same on a linear axis, given that y > -1."""

    shape_name, parameters, logarithmic = "std", ("mean", "std"), False

    def steepness(self, shape: float) -> float:
        return self.unit / shape

    def law(self, a: float, b: float, loc: float) -> Law:
        return Normal(mean=self.unit * (1 + a / b), std=self.shape_or(self.unit / b), loc=loc)

    def log_pdf(self, y: Floats, a: float, b: float) -> Floats:
        return super().log_pdf(y, a, b) - _log_normal_cdf(a + b)

    def log_sf(self, y: Floats, a: float, b: float) -> Floats:
        return super().log_sf(y, a, b) - _log_normal_cdf(a + b)

    def log_tiny_cdf(self, y: Floats, a: float, b: float) -> Floats:
        return log_difference(super().log_tiny_cdf(y, a, b), _log_normal_cdf(-a - b))


class _Gamma(Family):
    """b is the shape, and a / b the logarithm of the mean."""

    parameters: ClassVar[tuple[str, ...]] = ("shape", "scale", "rate")

    def first_steepness(self, spread: float) -> float:
        return spread**-2 + 0.5 / spread

    def law(self, a: float, b: float, loc: float) -> Law:
        return Gamma(shape=self.shape_or(b), scale=self.unit * np.exp(a / b) / b, loc=loc)

    def log_pdf(self, y: Floats, a: float, b: float) -> Floats:
        # b log b - b - log Γ(b) cancels for a large b, and there Stirling's series is exact to rounding.
        if b < 100:
            peak = b * math.log(b) - b - math.lgamma(b)
        else:
            peak = math.log(b) / 2 - _LOG_ROOT_TWO_PI - (1 / 12 - (1 / 360 - 1 / 1260 / b / b) / b / b) / b
        z = y - a / b
        return peak + b * (z - np.expm1(z))

    def log_sf(self, y: Floats, a: float, b: float) -> Floats:
        from scipy import special

        x = b * np.exp(y - a / b)
        result, upper = np.empty_like(x), x > b + 1
        result[~upper] = np.log1p(-special.gammainc(b, x[~upper]))
        result[upper] = np.log(special.gammaincc(b, x[upper]))
        if (far := upper & (result < math.log(UNDERFLOW)) & (x < math.inf)).any():
            hazard = Gamma(shape=b, rate=1).hazard(x[far])
            result[far] = self.log_pdf(y[far], a, b) - np.log(x[far] * hazard)
        return result

    def log_tiny_cdf(self, y: Floats, a: float, b: float) -> Floats:
        from scipy import special

        series: Floats = np.asarray(special.hyp1f1(1, b + 1, b * np.exp(y - a / b)), float)
        return self.log_pdf(y, a, b) + np.log(series / b)


class _Erlang(_Gamma):
    shape_name, parameters = "stages", ("stages", "rate")

    def law(self, a: float, b: float, loc: float) -> Law:
        return Erlang(stages=self.shape, rate=b / self.unit * np.exp(-a / b), loc=loc)


FAMILIES: dict[type[Law], type[Family]] = {
    Weibull: _Weibull,
    LogNormal: _LogNormal,
    Gamma: _Gamma,
    Erlang: _Erlang,
    Exponential: _Exponential,
    Normal: _Normal,
}


def log_difference(larger: Floats, smaller: Floats) -> Floats:
    """log(exp(larger) - exp(smaller))."""
    return larger + np.log(-np.expm1(smaller - larger))


def _log_normal_cdf(z: Floats | float) -> Floats:
    from scipy import special

    return np.asarray(special.log_ndtr(z))
