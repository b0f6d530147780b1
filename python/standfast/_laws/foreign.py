"""SciPy's distributions as laws. Known families become native laws, and the rest are tabulated once."""

import re
import warnings
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from standfast import _core
from standfast._arguments import real, vectorised
from standfast._laws.base import Law
from standfast._laws.families import Exponential, Gamma, LogNormal, Uniform, Weibull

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


class Shifted(Law):
    """A fixed time `loc`, and then one drawn from `law`."""

    law: Law
    loc: float

    def __init__(self, *, law: LawLike, loc: float) -> None:
        law, loc = as_law("law", law), real("loc", loc)
        given = {"law": law, "loc": loc}
        self._freeze(given, **given, _native=_core.shifted(law._native, loc))


class Tabulated(Law):
    """A SciPy distribution as a table. It keeps no reference to the distribution, so it can always be pickled."""

    def __init__(self, *, description: str, table: tuple[bytes, ...]) -> None:
        arrays = (np.frombuffer(part, "<f8") for part in table)
        self._freeze({"description": description, "table": table}, _native=_core.tabulated(description, *arrays))

    def __repr__(self) -> str:
        return str(self._parameters["description"])


def as_law(name: str, value: LawLike) -> Law:
    """`value` as a law, or an error that calls it `name`."""
    if isinstance(value, Law):
        if not hasattr(value, "_native"):
            raise TypeError(f"{name} cannot be a subclass of Law; derive your own law from scipy.stats.rv_continuous")
        return value
    kinds = {kind.__name__ for kind in type(value).__mro__ + type(getattr(value, "dist", None)).__mro__}
    if kinds & {"rv_discrete", "DiscreteDistribution"}:
        raise TypeError(f"{name} must be continuous, got a discrete SciPy distribution; use Empirical for atoms")
    if not kinds & {"rv_continuous", "_ProbabilityDistribution"}:
        raise TypeError(
            f"{name} must be a law, such as Weibull(shape=2, scale=1000), or a SciPy distribution, got {value!r:.80}"
        )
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
        if low < 0 and not -1e-13 * self.ppf(0.5) < low:
            fix = "truncate it at 0, as scipy.stats.truncnorm does" if low == -np.inf else f"raise its loc by {-low:g}"
            raise ValueError(
                f"a law must lie on [0, inf), but its support starts at {low}, which puts mass below zero; {fix}"
            )
        return self.native(max(low, 0), high) or self.tabulated(max(low, 0), high)

    def native(self, low: float, high: float) -> Law | None:
        """The law of the same name, if the quantiles show that it is the same law."""
        if self.family == "uniform":
            law: Law = Uniform(low=low, high=high)
        elif self.family in _FAMILIES and self.scale > 0:
            law = _FAMILIES[self.family](self.scale, *self.shapes)
            law = Shifted(law=law, loc=self.loc) if self.loc > 0 else law
        else:
            return None
        levels = _LEVELS[2:-2]
        return law if np.allclose(law.ppf(levels), self.ppf(levels), rtol=1e-11, atol=0) else None

    def tabulated(self, low: float, high: float) -> Law:
        pdf, cdf = (vectorised(name, getattr(self.distribution, name), np.float64) for name in ("pdf", "cdf"))
        with warnings.catch_warnings(action="ignore"):  # SciPy complains far out in the tails; the table is checked
            table = _core.tabulate_law(pdf, cdf, low, high, self.ppf(_LEVELS))
        return Tabulated(description=self.description, table=tuple(part.astype("<f8").tobytes() for part in table))


class _OldStyle(_Source):
    def __init__(self, distribution: Any) -> None:
        self.distribution, self.ppf = distribution, distribution.ppf
        names = (distribution.dist.shapes or "").replace(",", " ").split()
        given = dict(zip([*names, "loc", "scale"], distribution.args, strict=False)) | distribution.kwds
        self.family = distribution.dist.name
        self.shapes, self.loc, self.scale = [given[name] for name in names], given.get("loc", 0), given.get("scale", 1)
        title = self.family if type(distribution.dist).__name__.endswith("_gen") else type(distribution.dist).__name__
        self.description = f"{title}({', '.join(f'{name}={value}' for name, value in given.items())})"

    def tabulated(self, low: float, high: float) -> Law:
        # Doubles are densest near 0, so a law that starts at `loc` is best tabulated before it is moved there.
        if low > 0 and low == self.loc:
            return Shifted(law=_OldStyle(self.distribution.dist(*self.shapes, scale=self.scale)).law(), loc=low)
        # Without a density of its own, SciPy differences the cdf, which leaves only noise in the far tail.
        if self.distribution.dist._pdf.__qualname__ == "rv_continuous._pdf":
            high = min(high, self.ppf(1 - 1e-13))
        return super().tabulated(low, high)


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
