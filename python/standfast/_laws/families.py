"""The named laws. Their parameters are keywords, because libraries disagree on the order."""

from __future__ import annotations

from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import Floats, integer, real, reals
from standfast._laws.base import Law


def _given(**keywords: float | None) -> dict[str, float]:
    return {name: real(name, value) for name, value in keywords.items() if value is not None}


def _array(name: str, value: ArrayLike, dimensions: int = 1) -> Floats:
    array = reals(name, value)
    if array.ndim != dimensions:
        kind = "a list of numbers" if dimensions == 1 else "a square matrix"
        raise ValueError(f"{name} must be {kind}, got shape {array.shape}")
    return array


class Exponential(Law):
    """The exponential distribution, with a constant hazard rate. Give the `rate` or the `mean` (the MTBF or MTTR).

    Examples
    --------
    >>> from standfast import Exponential
    >>> Exponential(mean=4).rate
    0.25
    """

    rate: float

    def __init__(self, *, rate: float | None = None, mean: float | None = None, loc: float = 0.0) -> None:
        given = _given(rate=rate, mean=mean)
        native, rate = _core.exponential(given.get("rate"), given.get("mean"))
        self._define(given, native, loc, rate=rate)


class Erlang(Law):
    """The Erlang distribution: the sum of `stages` exponential times of this `rate`, with mean ``stages / rate``."""

    stages: int
    rate: float

    def __init__(self, *, stages: int, rate: float, loc: float = 0.0) -> None:
        stages, rate = integer("stages", stages), real("rate", rate)
        given = {"stages": stages, "rate": rate}
        self._define(given, _core.erlang(stages, rate), loc, **given)


class Gamma(Law):
    """The gamma distribution, with mean ``shape / rate``. Give the `shape`, and the `rate` or `scale` (1 / rate)."""

    shape: float
    rate: float
    scale: float

    def __init__(
        self, *, shape: float, rate: float | None = None, scale: float | None = None, loc: float = 0.0
    ) -> None:
        given = {"shape": real("shape", shape), **_given(rate=rate, scale=scale)}
        native, rate, scale = _core.gamma(given["shape"], given.get("rate"), given.get("scale"))
        self._define(given, native, loc, shape=given["shape"], rate=rate, scale=scale)


class Weibull(Law):
    """The Weibull distribution, ``sf(x) = exp(-(x / scale)**shape)``. The `shape` is beta, and the `scale` is eta.

    Examples
    --------
    >>> from standfast import Weibull
    >>> Weibull(shape=2, scale=1).hazard(40)
    80.0
    """

    shape: float
    scale: float

    def __init__(self, *, shape: float, scale: float, loc: float = 0.0) -> None:
        given = {"shape": real("shape", shape), "scale": real("scale", scale)}
        self._define(given, _core.weibull(*given.values()), loc, **given)


class LogNormal(Law):
    """The lognormal distribution. Give `mu` and `sigma`, `median` and `sigma`, or `mean` and `std`.

    Parameters
    ----------
    mu, sigma : float
        The mean and standard deviation of the logarithm.
    median : float
        ``exp(mu)``, which SciPy calls `scale`.
    mean, std : float
        The mean and standard deviation of the time itself.

    Examples
    --------
    >>> from standfast import LogNormal
    >>> round(LogNormal(median=20, sigma=0.8).mean(), 4)
    27.5426
    """

    mu: float
    median: float
    sigma: float

    def __init__(
        self,
        *,
        mu: float | None = None,
        median: float | None = None,
        sigma: float | None = None,
        mean: float | None = None,
        std: float | None = None,
        loc: float = 0.0,
    ) -> None:
        given = _given(mu=mu, median=median, sigma=sigma, mean=mean, std=std)
        native, mu, median, sigma = _core.log_normal(*map(given.get, ("mu", "median", "sigma", "mean", "std")))
        self._define(given, native, loc, mu=mu, median=median, sigma=sigma)


class Normal(Law):
    """The normal distribution, truncated at zero and renormalised.

    Parameters
    ----------
    mean, std : float
        The mean and standard deviation before truncation, stored as `mu` and `sigma`. The methods `mean` and `std`
        return those of the truncated distribution.

    Examples
    --------
    >>> from standfast import Normal
    >>> round(Normal(mean=8, std=4).mean(), 4)
    8.221
    """

    mu: float
    sigma: float

    def __init__(self, *, mean: float, std: float, loc: float = 0.0) -> None:
        mu, sigma = real("mean", mean), real("std", std)
        self._define({"mean": mu, "std": sigma}, _core.normal(mu, sigma), loc, mu=mu, sigma=sigma)


class Uniform(Law):
    """The uniform distribution from `low` to `high`."""

    low: float
    high: float

    def __init__(self, *, low: float, high: float, loc: float = 0.0) -> None:
        given = {"low": real("low", low), "high": real("high", high)}
        self._define(given, _core.uniform(*given.values()), loc, **given)


class Deterministic(Law):
    """A fixed time, always equal to `value`. For a repair it may be 0."""

    value: float

    def __init__(self, *, value: float, loc: float = 0.0) -> None:
        value = real("value", value)
        self._define({"value": value}, _core.deterministic(value), loc, value=value)


class Empirical(Law):
    """The empirical distribution: equal probability on each of up to ten million `samples`, without smoothing."""

    samples: tuple[float, ...]

    def __init__(self, *, samples: ArrayLike, loc: float = 0.0) -> None:
        array = _array("samples", samples)
        native = _core.empirical(array)
        given = {"samples": tuple(array.tolist())}
        self._define(given, native, loc, **given)


class ExponentialMixture(Law):
    """A mixture of up to 200 exponential distributions: ``sf(x) = sum(weights * exp(-rates * x))``.

    The weights must sum to 1. Some may be negative, provided that the density is nowhere negative.

    Examples
    --------
    >>> from standfast import ExponentialMixture
    >>> ExponentialMixture(weights=[2, -1], rates=[1, 2]).mean()
    1.5
    """

    weights: tuple[float, ...]
    rates: tuple[float, ...]

    def __init__(self, *, weights: ArrayLike, rates: ArrayLike, loc: float = 0.0) -> None:
        given = {"weights": tuple(_array("weights", weights).tolist()), "rates": tuple(_array("rates", rates).tolist())}
        self._define(given, _core.exponential_mixture(*given.values()), loc, **given)


class PhaseType(Law):
    """A phase-type distribution: the time to absorption of a Markov chain with up to 200 transient phases.

    Parameters
    ----------
    initial : array_like
        The probability of starting in each phase. They sum to 1.
    generator : array_like
        The matrix of transition rates between phases. The rate of absorption from a phase is minus the sum of its row.
    """

    initial: tuple[float, ...]
    generator: tuple[tuple[float, ...], ...]

    def __init__(self, *, initial: ArrayLike, generator: ArrayLike, loc: float = 0.0) -> None:
        start = tuple(_array("initial", initial).tolist())
        rows = tuple(map(tuple, _array("generator", generator, 2).tolist()))
        given = {"initial": start, "generator": rows}
        self._define(given, _core.phase_type(start, rows), loc, **given)
