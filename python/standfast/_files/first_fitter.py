"""The last digits of a fitted law, as the first release found them.

A stored model file must go on giving the model that it gave, and a solver's error is small enough to tell apart two
fits that agree to eleven digits. So that release's search is kept here, operation for operation. It never decides a
fit: it only moves one within the tolerance of the search.
"""

import math
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from standfast._arguments import Floats
from standfast._fitting.fit import Fit
from standfast._laws import Erlang, Exponential, Gamma, Law, LogNormal, Weibull

_KEYS = frozenset({"time", "failed", "censored", "decimal", "encoding", "shape", "sigma", "stages"})
"""All that could stand beside `data`. They describe only exact and right-censored times."""
_MOST_ROWS = 10_000
"""The search is slow, so a longer log goes without it."""
_AGREEMENT = 1e-7


class _Family(NamedTuple):
    """Laws with a shape and a scale, under SciPy's name for them."""

    scipy_name: str
    shape_name: str
    first_shape: Callable[[float], float]
    """A rough shape from the standard deviation of the logarithms of the times."""
    law: Callable[[Any, float], Law]
    mean_is_shape_times_scale: bool = False


_FAMILIES: dict[type[Law], _Family] = {
    Weibull: _Family("weibull_min", "shape", lambda spread: 1 / spread, lambda k, s: Weibull(shape=k, scale=s)),
    LogNormal: _Family("lognorm", "sigma", lambda spread: spread, lambda k, s: LogNormal(mu=math.log(s), sigma=k)),
    Gamma: _Family(
        "gamma", "shape", lambda spread: spread**-2 + 0.5 / spread, lambda k, s: Gamma(shape=k, scale=s), True
    ),
    Erlang: _Family("gamma", "stages", lambda spread: 1, lambda k, s: Erlang(stages=k, rate=1 / s), True),
}


def with_first_digits(fit: Fit, keys: Collection[str]) -> Law:
    """The law of a fit that a model file asks for with these keys."""
    times, failed, kind = fit.data.after, fit.data.by < math.inf, type(fit.law)
    if not (_KEYS.issuperset(keys) and failed.any() and times.size <= _MOST_ROWS and kind in (*_FAMILIES, Exponential)):
        return fit.law
    try:
        with np.errstate(all="ignore"):
            if family := _FAMILIES.get(kind):
                shape = fit.law._parameters[family.shape_name] if family.shape_name in keys else None
                law = family.law(*_most_likely(family, times[failed], times[~failed & (times > 0)], shape))
            else:
                law = Exponential(mean=float(times.sum() / failed.sum()))
    except (ValueError, ArithmeticError):
        return fit.law
    agrees = all(
        math.isclose(value, fit.law._parameters[name], rel_tol=_AGREEMENT, abs_tol=_AGREEMENT * (name == "mu"))
        for name, value in law._parameters.items()
    )
    return law if agrees else fit.law


def _most_likely(family: _Family, failures: Floats, running: Floats, shape: float | None) -> tuple[float, float]:
    """The shape and the scale. The search is in logarithms, centred and scaled so that the time unit is immaterial."""
    from scipy import stats

    logs = np.log(np.concatenate([failures, running]))
    spread = float(logs.std())
    law, unit = getattr(stats, family.scipy_name), math.exp(logs.mean())

    def parameters(x: Floats) -> tuple[float, float]:
        k = family.first_shape(spread) * np.exp(x[1]) if shape is None else shape
        return k, np.exp(x[0] * max(spread, 1e-3)) / (k if family.mean_is_shape_times_scale else 1)

    def misfit(x: Floats) -> float:
        k, scale = parameters(x)
        log_likelihood = law.logpdf(failures / unit, k, scale=scale).sum()
        log_likelihood += law.logsf(running / unit, k, scale=scale).sum()
        return float(np.nan_to_num(-log_likelihood / failures.size, nan=1e300, posinf=1e300))

    k, scale = parameters(_minimum(misfit, 2 if shape is None else 1))
    return k, float(scale * unit)


def _minimum(function: Callable[[Floats], float], dimensions: int) -> Floats:
    """A search by values finds only half the digits of a minimum, so the root of the gradient supplies the rest."""
    from scipy import optimize

    def gradient(x: Floats) -> Floats:
        rises: Floats = np.array([function(x + step) - function(x - step) for step in 1e-5 * np.eye(dimensions)])
        return rises / 2e-5

    simplex = np.vstack([np.zeros(dimensions), np.eye(dimensions)])
    options: Any = {"initial_simplex": simplex, "xatol": 1e-3, "maxfev": 2000}
    rough = optimize.minimize(function, simplex[0], method="Nelder-Mead", options=options)
    root: Any = optimize.root  # its steps are relative to x, so it is made to start from 1
    offset = rough.x - 1
    best: Floats = offset + root(lambda x: gradient(offset + x), np.ones(dimensions), options={"eps": 1e-10}).x
    return best
