"""Laws from life data, by maximum likelihood."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from standfast._arguments import Floats, choice
from standfast._drawing.probability import Paper, plot_probability
from standfast._fitting.extremes import Values
from standfast._fitting.families import FAMILIES
from standfast._fitting.life_data import LifeData
from standfast._fitting.likelihood import Likelihood, likelihood_of, maximum
from standfast._fitting.positions import plotting_positions
from standfast._fitting.regions import AroundPeak, Region, WithoutFailure, bounds, checked_level, edge_laws
from standfast._laws import Empirical, Erlang, Exponential, Law
from standfast._mistakes import check_keys

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CLEARLY_BETTER = 6
"""A difference of AIC at which one family is 20 times as likely as the other."""

_INTERVAL_TOLERANCE = 1e-9
_MAX_EMPIRICAL = 10_000_000
_PLOTTED = ("shape", "stages", "scale", "median", "sigma", "mean", "std", "rate")
"""A plot names the first of these that its family has."""


class Fit:
    """The result of `fit`: a fitted distribution, with its data and its uncertainty.

    Attributes
    ----------
    law : Law
        The maximum-likelihood distribution. If the data have no failures, it is the distribution at the one-sided lower
        confidence bound instead.
    data : LifeData
        The data that were fitted.
    log_likelihood : float
        The log-likelihood of `law`, with densities in the time unit of the data.
    aic : float
        Akaike's information criterion, ``2 * k - 2 * log_likelihood`` for k fitted parameters. Among fits to the same
        data, the lowest is best.
    """

    def __init__(self, data: LifeData, likelihood: Likelihood, level: float) -> None:
        self.data, self._likelihood, self._level = data, likelihood, level
        self._peak = maximum(likelihood) if data.failures else None
        point = self._peak.point if self._peak else WithoutFailure(likelihood, level).bound
        self.law = likelihood.law(point)
        self.log_likelihood = likelihood(point) + likelihood.constant
        self.aic = 2 * likelihood.dimensions - 2 * self.log_likelihood

    def __repr__(self) -> str:
        role = f"AIC {self.aic:.1f}" if self._peak else f"the lower {100 * self._level:g}% bound"
        return f"<Fit: {self.law!r} to {self.data._summary()}, {role}>"

    def interval(self, parameter: str, level: float = 0.9) -> tuple[float, float]:
        """The likelihood-ratio confidence interval of a parameter, given by its name, or of the ``"mean"``.

        It is one-sided if the data have no failures.
        """
        choice("parameter", parameter, dict.fromkeys([*self._likelihood.family.parameters, "mean"]))

        def value(laws: list[Law]) -> Values:
            return Values(*np.full((3, 1), _parameter(laws[0], parameter)))

        least, greatest = bounds(value, [self._region(checked_level("level", level))], _INTERVAL_TOLERANCE)
        endless = self._peak is None and parameter == "mu"  # a logarithm grows too slowly to be seen as endless
        return float(least.value[0]), math.inf if endless else float(greatest.value[0])

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws a probability plot, such as a Weibull plot, on which the fitted distribution is a straight line.

        The band is the pointwise likelihood-ratio confidence interval of the failure probability, at the fit's `level`.
        Other keywords style the data points.
        """
        if not self.data.failures:
            raise ValueError("a probability plot needs at least one failure")
        rows, law, family = self._likelihood.rows, self.law.__replace__(loc=0), self._likelihood.family
        ages, shares = np.empty((2, 0)) if self.data._pooled else plotting_positions(rows)
        first = rows.entry.min()  # the data say nothing of earlier failures
        shares = law.cdf(first) + law.sf(first) * shares
        edge = [other.__replace__(loc=0) for other in edge_laws(self._region(self._level))]

        def band(ages: Floats) -> tuple[Floats, Floats]:
            shares = np.array([other.cdf(ages) for other in edge])
            return shares.min(axis=0), shares.max(axis=0)

        paper = Paper(law.cdf, law.ppf, family.logarithmic or family.shape_name is None, self.law.loc)
        names = [name for name in _PLOTTED if name in (family.shape_name, *family.parameters)]
        shown = names[: 2 if family.shape_name else 1]
        values = ", ".join(f"{name} {float(f'{_parameter(law, name):.3g}'):,.12g}" for name in shown)
        labels = f"{type(law).__name__}: {values}", f"{100 * self._level:g}% confidence"
        return plot_probability(ages, shares, paper, band, labels, ax, style)

    def _region(self, level: float) -> Region:
        if self._peak is None:
            return WithoutFailure(self._likelihood, level)
        return AroundPeak(self._likelihood, self._peak, level)


def fit(family: type[Law], data: LifeData | ArrayLike, *, level: float = 0.9, **known: float) -> Fit:
    """Fits a distribution to life or repair data by maximum likelihood, and returns a `Fit` with confidence intervals.

    Parameters
    ----------
    family : {Weibull, LogNormal, Gamma, Erlang, Exponential, Normal}
    data : LifeData or array_like
        An array is taken as exact times of failure.
    level : float, optional
        The confidence level of the band in the plot. If the data have no failures, the result is the distribution under
        which that outcome has probability ``1 - level``; this requires `Exponential`, or a known `shape` or `sigma`.
    **known
        Parameters to hold fixed: the `shape`, `sigma` or `std`, so that only the scale is fitted, and `loc`. `Erlang`
        requires its `stages`.

    Examples
    --------
    >>> from standfast import Exponential, LifeData, fit
    >>> fitted = fit(Exponential, LifeData(time=[120, 300, 580], failed=[True, True, False]))
    >>> fitted.law
    Exponential(mean=500.0)
    >>> [round(end) for end in fitted.interval("mean")]
    [189, 2109]
    """
    if family is Empirical:
        raise ValueError("Empirical has no parameters to fit; use fit_law, or Empirical(samples=...)")
    kind = FAMILIES[_checked_family("family", family, list(FAMILIES))]
    names = [kind.shape_name] if kind.shape_name else []
    check_keys(known, [*names, "loc"], names * (family is Erlang), "known parameter")
    data = data if isinstance(data, LifeData) else LifeData(data)
    _check_pooled(family, data, known)
    data = _with_loc(data, known)
    shape = known.get(kind.shape_name or "")
    if not data.failures + data.censored:
        raise ValueError("the data have no units to fit")
    if not data.failures and names and (shape is None or not kind.logarithmic):
        fix = f"give its {names[0]} or use Exponential" if kind.logarithmic else "use Exponential"
        raise ValueError(f"{family.__name__} needs at least one failure, and there is none; for a bound, {fix}")
    return Fit(data, likelihood_of(kind, data, shape), checked_level("level", level))


def fit_law(kind: type[Law], times: ArrayLike, failed: ArrayLike | None = None, **known: float) -> Law:
    """Fits a distribution to exact and right-censored times by maximum likelihood, and returns only the distribution.

    `fit` accepts more kinds of data, and also gives confidence intervals.

    Parameters
    ----------
    kind : {Weibull, LogNormal, Gamma, Erlang, Exponential, Normal, Empirical}
        The class of the distribution. `Empirical` uses the times as they are, and does not accept censored ones.
    times : array_like
        The time at which each unit failed, or was last known to be running.
    failed : array_like of bool, optional
        False where the unit was still running at that time. By default every time is a failure.
    **known
        As for `fit`.

    Examples
    --------
    >>> from standfast import Exponential, fit_law
    >>> fit_law(Exponential, [120, 300, 580], failed=[True, True, False]).mean()
    500.0
    """
    _checked_family("kind", kind, [*FAMILIES, Empirical])
    data = LifeData(times, failed)
    if not data.failures:
        raise ValueError(f"a fit needs at least one failure, and all {len(data)} times are censored")
    return empirical_law(data, **known) if kind is Empirical else fit(kind, data, **known).law


def empirical_law(data: LifeData, **known: float) -> Law:
    check_keys(known, ["loc"], noun="known parameter")
    _check_pooled(Empirical, data, known)
    data, fix = _with_loc(data, known), "; fit a Weibull or a LogNormal"
    counted = data.count > 0
    data._refuse(counted & (data.by == math.inf), f"Empirical cannot use the {data.censored} censored rows{fix}")
    data._refuse(counted & (data.after < data.by), f"Empirical cannot use an interval{fix}")
    data._refuse(counted & (data.entry > data.loc), f"Empirical cannot use an entry age{fix}")
    if data.failures > _MAX_EMPIRICAL:
        raise ValueError(f"Empirical takes up to {_MAX_EMPIRICAL:,} times, and the counts add up to {data.failures:,}")
    return Empirical(samples=np.repeat(data.after - data.loc, data.count.astype(int)), loc=data.loc)


def better_fit(given: Fit) -> Fit | None:
    """The best fit of any family to the same data, if it is clearly better."""
    rivals = []
    for family in FAMILIES:
        if given.data.failures and (family is not type(given.law) or given._likelihood.family.shape is not None):
            with suppress(ValueError):  # it needs a shape, or has no maximum
                rivals.append(fit(family, given.data))
    best = min(rivals, key=lambda rival: rival.aic, default=given)
    return best if best.aic <= given.aic - CLEARLY_BETTER else None


def _parameter(law: Law, name: str) -> float:
    found = law._parameters.get(name, getattr(law, name))
    return float(found() if callable(found) else found)


def _checked_family(name: str, family: type[Law], families: list[type[Law]]) -> type[Law]:
    names = ", ".join(family.__name__ for family in families)
    if not isinstance(family, type):
        raise TypeError(f"{name} must be one of the classes {names}, got {family!r:.80}")
    if family not in families:
        raise ValueError(f"only {names} can be fitted to data, got {family.__name__}")
    return family


def _check_pooled(family: type[Law], data: LifeData, known: dict[str, float]) -> None:
    if data._pooled and (family is not Exponential or data.loc or known.get("loc")):
        got = "one with a loc" if family is Exponential else family.__name__
        raise ValueError(f"failure counts over running times fit only an Exponential distribution, not {got}")


def _with_loc(data: LifeData, known: dict[str, float]) -> LifeData:
    if "loc" not in known:
        return data
    if data.loc and data.loc != known["loc"]:
        raise ValueError(f"loc is {known['loc']!r:.80} here, but {data.loc:g} in the data; give it once")
    return data._shifted(known["loc"])
