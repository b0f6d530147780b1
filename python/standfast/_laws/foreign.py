"""SciPy's distributions as laws. Known families become native laws, and the rest are tabulated once."""

import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from standfast import _core
from standfast._arguments import Floats, vectorised
from standfast._laws import quantiles
from standfast._laws.base import Law
from standfast._laws.families import Exponential, Gamma, LogNormal, Uniform, Weibull
from standfast._results import warn_accuracy

LawLike: TypeAlias = Any
"""A `Law`, or a continuous SciPy distribution on [0, inf), frozen or new-style."""

_LEVELS = (1e-6, 1e-3, 0.03, 0.2, 0.4, 0.6, 0.8, 0.97, 1 - 1e-3, 1 - 1e-6)

_FAMILIES: dict[str, Callable[..., Law]] = {
    "expon": lambda scale: Exponential(mean=scale),
    "gamma": lambda scale, a: Gamma(shape=a, scale=scale),
    "erlang": lambda scale, a: Gamma(shape=a, scale=scale),
    "chi2": lambda scale, df: Gamma(shape=df / 2, scale=2 * scale),
    "weibull_min": lambda scale, c: Weibull(shape=c, scale=scale),
    "rayleigh": lambda scale: Weibull(shape=2, scale=scale * 2**0.5),
    "lognorm": lambda scale, s: LogNormal(median=scale, sigma=s),
}
_NEW_STYLE_NAMES = {
    "Exponential": "expon",
    "Gamma": "gamma",
    "Weibull": "weibull_min",
    "LogNormal": "lognorm",
    "Uniform": "uniform",
}


def shifted(*, law: Law, loc: float) -> Law:
    """The same distribution, later by `loc`."""
    return law.__replace__(loc=law.loc + loc)


Shifted = shifted
"""Stored pickles make a law with a `loc` by this name."""


class Tabulated(Law):
    """A SciPy distribution as a table. It keeps no reference to the distribution, so it can always be pickled."""

    def __init__(self, *, description: str, table: tuple[bytes, ...], loc: float = 0) -> None:
        arrays = [np.frombuffer(part, "<f8") for part in table]
        self._define({"description": description, "table": table}, _core.tabulated(description, arrays), loc)

    def __repr__(self) -> str:
        return f"{self.loc} + " * bool(self.loc) + str(self._parameters["description"])

    def mean(self) -> float:
        """The mean, which may be infinite. It warns if the table cannot give it to eight digits."""
        return self._checked("mean", 1, super().mean())

    def var(self) -> float:
        """The variance, which may be infinite. It warns if the table cannot give it to eight digits."""
        return self._checked("variance", 2, super().var())

    def _checked(self, name: str, power: int, moment: float) -> float:
        if (error := _core.moment_error(self._native, power)) > 1e-8:
            doubt = (
                "is infinite only if its tail continues at the last slope that could be computed"
                if moment == np.inf
                else f"may be off by a relative error of {error:.1g}"
            )
            warn_accuracy(
                f"the {name} of {self!r} {doubt}: its tail is lost to rounding or underflow too early. "
                "If the distribution defines only _cdf, define _sf or _pdf too."
            )
        return moment


def _meant_by(value: object) -> str:
    """The distribution that was probably meant by a value that is none."""
    if isinstance(getattr(value, "law", None), Law):
        return "the .law of this fit"
    if type(value) in (int, float):
        return f"Deterministic(value={value!r:.20}) or Exponential(mean={value!r:.20})"
    return "Weibull(shape=2, scale=1000) or one of SciPy's"


def as_law(name: str, value: LawLike) -> Law:
    """`value` as a distribution, or an error that calls it `name`."""
    if isinstance(value, Law):
        if not hasattr(value, "_native"):
            raise TypeError(f"{name} cannot be a subclass of Law; derive your own from scipy.stats.rv_continuous")
        return value
    kinds = {kind.__name__ for kind in type(value).__mro__ + type(getattr(value, "dist", None)).__mro__}
    if kinds & {"rv_discrete", "DiscreteDistribution"}:
        raise TypeError(
            f"{name} must be continuous, got a discrete SciPy distribution; use Empirical for discrete times"
        )
    if not kinds & {"rv_continuous", "_ProbabilityDistribution"}:
        raise TypeError(f"{name} must be a distribution, such as {_meant_by(value)}, got {value!r:.80}")
    if "rv_continuous" in kinds and not hasattr(value, "dist"):
        if value.numargs:
            raise TypeError(
                f"{name} must be a frozen distribution: call {value.name}({value.shapes}) with its parameters"
            )
        value = value()
    with np.errstate(all="ignore"):
        source = _OldStyle(value) if "rv_continuous" in kinds else _NewStyle(value)
        try:
            return source.law()
        except ValueError as error:
            raise ValueError(f"{name} cannot be {source.description}: {error}") from error


class _Source:
    """What the two kinds of SciPy distribution have in common."""

    distribution: Any
    description: str
    ppf: Callable[[Any], Any]
    family: str
    shapes: list[Any]
    loc: Any
    scale: Any

    def law(self) -> Law:
        low, high = self.distribution.support()
        if np.ndim(low) or np.ndim(high) or any(map(np.ndim, self.shapes)):
            raise ValueError("it must be one distribution, not an array of them")
        if not low < high:
            raise ValueError("SciPy finds its parameters invalid")
        # A truncation at 0 may miss it by rounding.
        if low == -np.inf or (low < 0 and not -1e-13 * self.ppf([0.5])[0] < low):
            fix = "cut it off at 0, as Normal and truncnorm do" if low == -np.inf else f"raise its loc by {-low:g}"
            raise ValueError(
                f"a time cannot be negative, but this distribution starts at {low}, which puts mass below zero; {fix}"
            )
        return self.native(max(low, 0), high) or self.tabulated(max(low, 0), high)

    def native(self, low: float, high: float) -> Law | None:
        """The distribution of the same name, if the quantiles show that it is the same distribution."""
        if self.family == "uniform":
            law: Law = Uniform(low=low, high=high)
        elif self.family in _FAMILIES and self.scale > 0:
            law = _FAMILIES[self.family](self.scale, *self.shapes)
            law = shifted(law=law, loc=self.loc) if self.loc > 0 else law
        else:
            return None
        levels = _LEVELS[2:-2]
        return law if np.allclose(law.ppf(levels), self.ppf(levels), rtol=1e-11, atol=0) else None

    def tabulated(self, low: float, high: float) -> Law:
        return self.law_of(_core.tabulate_law(self.function("pdf"), self.function("cdf"), low, high, self.ppf(_LEVELS)))

    def function(self, name: str) -> quantiles.Function:
        return vectorised(name, getattr(self.distribution, name), np.float64)

    def law_of(self, table: list[Floats]) -> Law:
        return Tabulated(description=self.description, table=tuple(part.astype("<f8").tobytes() for part in table))


class _OldStyle(_Source):
    def __init__(self, distribution: Any) -> None:
        self.distribution = distribution
        # SciPy's own search for quantiles, and its integral of the density, work only at scales near 1.
        self.ppf = distribution.ppf if self.defines("ppf") else self.found_quantiles
        names = (distribution.dist.shapes or "").replace(",", " ").split()
        given = dict(zip([*names, "loc", "scale"], distribution.args, strict=False)) | distribution.kwds
        self.family = distribution.dist.name
        self.shapes, self.loc, self.scale = [given[name] for name in names], given.get("loc", 0), given.get("scale", 1)
        title = self.family if type(distribution.dist).__name__.endswith("_gen") else type(distribution.dist).__name__
        self.description = f"{title}({', '.join(f'{name}={value}' for name, value in given.items())})"

    def tabulated(self, low: float, high: float) -> Law:
        # Doubles are densest near 0, so a law that starts at `loc` is best tabulated before it is moved there.
        if low > 0 and low == self.loc:
            return shifted(law=_OldStyle(self.distribution.dist(*self.shapes, scale=self.scale)).law(), loc=low)
        if self.defines("pdf", "logpdf"):
            return super().tabulated(low, high)
        cdf, sf = self.function("cdf"), self.function("sf")
        points = self.ppf(_LEVELS)
        return self.law_of(_core.differentiate_law(cdf, sf, *quantiles.support(cdf, sf, low, high), points))

    def defines(self, *names: str) -> bool:
        """Whether the distribution has a formula of its own for one of these functions."""
        methods = (getattr(self.distribution.dist, prefix + name) for name in names for prefix in ("", "_"))
        return any(getattr(method, "__module__", "") != "scipy.stats._distn_infrastructure" for method in methods)

    def function(self, name: str) -> quantiles.Function:
        """Never one of SciPy's numerical fallbacks. A cdf that would need one is NaN."""
        if self.defines(name):
            return super().function(name)
        if name == "pdf":
            logpdf = super().function("logpdf")
            return lambda x: np.exp(logpdf(x))
        if self.defines(other := "sf" if name == "cdf" else "cdf"):
            complement = super().function(other)
            return lambda x: 1 - complement(x)
        if not self.defines("pdf", "logpdf"):
            raise ValueError("it must define _pdf, _cdf or _sf")
        return lambda x: np.full_like(x, np.nan)

    def found_quantiles(self, levels: Any) -> Floats:
        low, high = self.distribution.support()
        if self.defines("pdf", "logpdf") and not self.defines("cdf", "sf"):
            return quantiles.from_density(self.function("pdf"), np.asarray(levels), max(low, 0), high)
        return quantiles.from_cdf(self.function("cdf"), np.asarray(levels), max(low, 0), high)


class _NewStyle(_Source):
    def __init__(self, distribution: Any) -> None:
        self.distribution, self.ppf = distribution, distribution.icdf
        self.description = " ".join(str(distribution).split())
        match = re.fullmatch(r"(?:[\d.e+-]+\*)?(\w+)\(([^()]*)\)(?: \+ [\d.e+-]+)?", self.description)
        self.family = _NEW_STYLE_NAMES.get(match[1], "") if match else ""
        names = {"gamma": "a", "weibull_min": "c", "lognorm": "s"}.get(self.family, "")
        self.shapes = [getattr(distribution, name) for name in names if hasattr(distribution, name)]
        if len(self.shapes) < len(names):
            self.family = ""
        self.loc, self.scale = getattr(distribution, "loc", 0), getattr(distribution, "scale", 1)
