"""Laws from observed durations, by maximum likelihood with right censoring."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from standfast._arguments import Floats, reals
from standfast._laws import Empirical, Erlang, Exponential, Gamma, Law, LogNormal, Weibull
from standfast._mistakes import check_keys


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


def fit_law(kind: type[Law], times: ArrayLike, failed: ArrayLike | None = None, **known: float) -> Law:
    """The law of the given kind that makes the observations most likely.

    Parameters
    ----------
    kind : {Weibull, LogNormal, Gamma, Erlang, Exponential, Empirical}
        The class of the law. `Empirical` takes the times as they are, and refuses censored ones.
    times : array_like
    failed : array_like of bool, optional
        False where the unit was still running at that time. By default every time is a failure.
    **known
        The `shape` or `sigma`, if it is known and only the scale is to be fitted. `Erlang` needs its `stages`.

    Notes
    -----
    The error of a measure treats the law as exact: it excludes the uncertainty of the fit, which is usually far larger.

    Examples
    --------
    >>> from standfast import Exponential, fit_law
    >>> fit_law(Exponential, [120, 300, 580], failed=[True, True, False]).mean()
    500.0
    """
    kinds = [*_FAMILIES, Exponential, Empirical]
    if kind not in kinds:
        names = ", ".join(kind.__name__ for kind in kinds)
        if not isinstance(kind, type):
            raise TypeError(f"kind must be one of the classes {names}, got {kind!r:.80}")
        raise ValueError(f"only {names} can be fitted to data, got {kind.__name__}")
    observed, is_failure = _checked(times, failed)
    family = _FAMILIES.get(kind)
    check_keys(known, [family.shape_name] if family else [], ["stages"] if kind is Erlang else [], "known parameter")
    if kind is Empirical:
        if running := int(np.sum(~is_failure)):
            raise ValueError(f"Empirical cannot use the {running} censored rows; fit a Weibull or a LogNormal")
        return Empirical(samples=observed)
    if family is None:
        with np.errstate(over="ignore"):
            return Exponential(mean=float(observed.sum() / is_failure.sum()))
    shape = known.get(family.shape_name)
    if shape is not None:
        family.law(shape, 1.0)  # checks it
    return family.law(*_most_likely(family, observed[is_failure], observed[~is_failure & (observed > 0)], shape))


def _checked(times: ArrayLike, failed: ArrayLike | None) -> tuple[Floats, NDArray[np.bool_]]:
    observed = reals("times", times)
    flags = np.ones(observed.shape, bool) if failed is None else np.asarray(failed)
    if observed.ndim != 1 or flags.shape != observed.shape:
        raise ValueError(f"times and failed must be lists of one length, got shapes {observed.shape} and {flags.shape}")
    if (bad := observed[~(np.isfinite(observed) & (observed >= 0))]).size:
        raise ValueError(f"times must be finite and at least 0, got {bad[0]}")
    if odd := [flag for flag in dict.fromkeys(flags.tolist()) if flag not in {0, 1}]:  # pandas' NA has no truth value
        raise ValueError(f"failed must hold only True and False, or 1 and 0, got {odd[0]!r}")
    if not flags.any():
        raise ValueError(f"a law needs at least one failure, and none of the {observed.size} times is one")
    return observed, flags.astype(bool)


def _most_likely(family: _Family, failures: Floats, running: Floats, shape: float | None) -> tuple[float, float]:
    """The shape and the scale. The search is in logarithms, centred and scaled so that the time unit is immaterial."""
    from scipy import stats

    if failures.min() == 0:
        raise ValueError("a failure at time 0 cannot be fitted; give the true short time, or use Exponential")
    logs = np.log(np.concatenate([failures, running]))
    spread = float(logs.std())
    if shape is None and logs.max() - math.log(failures.min()) < 1e-6:
        raise ValueError(
            f"these times are too few or too alike to fit {family.shape_name}; give it, or use Exponential"
        )
    law, unit = getattr(stats, family.scipy_name), math.exp(logs.mean())

    def parameters(x: Floats) -> tuple[float, float]:
        k = family.first_shape(spread) * np.exp(x[1]) if shape is None else shape
        return k, np.exp(x[0] * max(spread, 1e-3)) / (k if family.mean_is_shape_times_scale else 1)

    def misfit(x: Floats) -> float:
        k, scale = parameters(x)
        log_likelihood = law.logpdf(failures / unit, k, scale=scale).sum()
        log_likelihood += law.logsf(running / unit, k, scale=scale).sum()
        return float(np.nan_to_num(-log_likelihood / failures.size, nan=1e300, posinf=1e300))

    with np.errstate(all="ignore"):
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
    if not (np.abs(gradient(best)).max() < 1e-4 and function(best) <= rough.fun + 1e-6 < 1e299):
        raise ValueError("the likelihood has no clear maximum for these times; try another law")
    return best
