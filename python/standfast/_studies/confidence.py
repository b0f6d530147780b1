"""How far a measure can be trusted when its distributions were fitted to data."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from standfast._arguments import Floats
from standfast._brief import describe
from standfast._fitting.extremes import Values
from standfast._fitting.fit import Fit
from standfast._fitting.regions import bounds, checked_level
from standfast._laws import Law
from standfast._mistakes import located, warn_caller
from standfast._models.base import Model
from standfast._results import Estimate, warn_accuracy
from standfast._studies.measures import Measure, MeasureLike, checked_measure
from standfast._studies.parameters import replaced, values_at

_TOLERANCE = 2e-4
"""The search's tolerance, relative to a bound or to the interval's width; far below the chi-squared rule's error."""
_ERROR_SHARE = 0.1
"""A solver's rtol as a fraction of the search's tolerance. It is much quicker than the default rtol."""
_SIMULATION_RTOL = 1e-2
_FINEST_RTOL = 1e-8
_MOST_REFINEMENT = 100
"""If a value near 1 may need a tolerance finer by more than this factor, the coarse one is not tried first."""
_BLURRED = 0.2
"""A warning is due if the errors of the measure make up more than this share of the gap between the bounds."""
_SMALL = 0.01
"""No warning is given for errors that are negligible beside max(value, this), the highest floor of any measure."""


def confidence_bounds(
    model: Model, measure: MeasureLike, fits: Mapping[str, Fit], level: float = 0.9, **arguments: Any
) -> tuple[Any, Any]:
    """Likelihood-ratio confidence bounds on a measure, from the uncertainty of distributions fitted to data.

    The bounds are the minimum and maximum of the measure over all parameter values whose joint log-likelihood is within
    ``chi2.ppf(level, 1) / 2`` of its maximum.

    Parameters
    ----------
    model, measure, **arguments
        As for `sweep`. For a measure with a `level` of its own, pass ``lambda model: model.reliable_life(0.5)``.
    fits : dict
        Maps the path of each fitted distribution in the model to its `Fit`, as in ``{"life": fit}`` or
        ``{"lives[2]": fit}``. Different fits are assumed to come from independent data. If one fit is given for several
        paths, they share the same uncertain parameters.
    level : float, optional
        The two-sided confidence level, such as 0.9 for 90%.

    Returns
    -------
    low, high : float or ndarray
        The bounds, with the shape of the measure; for a curve they are pointwise. They include the numerical error.

    Notes
    -----
    For a fit to data with no failures, the life ranges from its one-sided lower bound at `level` to infinity.

    Examples
    --------
    >>> from standfast import Exponential, GeneralParallel, confidence_bounds, fit
    >>> life = fit(Exponential, [120, 300, 580, 900, 1100])
    >>> pair = GeneralParallel(life=life.law, repair=Exponential(mean=10))
    >>> [round(bound, -2) for bound in confidence_bounds(pair, "mttf", {"life": life})]
    [5300.0, 98300.0]
    """
    if measure == "reliable_life":
        raise ValueError("level sets the confidence here; pass lambda model: model.reliable_life(0.5) as the measure")
    question, level = checked_measure(model, measure, arguments), checked_level("level", level)
    if not isinstance(fits, Mapping) or not fits or not all(isinstance(fit, Fit) for fit in fits.values()):
        raise TypeError(f"fits must map paths to fits, as {{'life': fit(Weibull, data)}}, got {fits!r:.80}")
    for path in fits:
        with located(path):
            laws = list(values_at(model, path).values())
            if others := [found for found in laws if not isinstance(found, Law)]:
                raise ValueError(f"the path of a fit must lead to a distribution, but this is {others[0]!r:.80}")
            if fits[path].law not in laws and any(fit.law in laws for fit in fits.values()):
                warn_caller(f"{path} holds the distribution of a different fit; check that the fits are not swapped")
    fitted = replaced(model, {path: fit.law for path, fit in fits.items()})
    return bounds_around(_with_rtol(question, _SIMULATION_RTOL).of(fitted)[0], fitted, question, fits, level)


def bounds_around(
    estimate: Estimate,
    model: Model,
    measure: Measure,
    fits: Mapping[str, Fit],
    level: float,
    tolerance: float = _TOLERANCE,
) -> tuple[Any, Any]:
    """`estimate` is the measure at the fitted distributions. Where it does not depend on them, it is both bounds."""
    ask = _Asker(measure, estimate, tolerance)
    distinct = list(dict.fromkeys(fits.values()))

    def values(laws: list[Law]) -> Values:
        law_of = dict(zip(distinct, laws, strict=True))
        point = {path: law_of[fit] for path, fit in fits.items()}
        with located(f"with {describe(point)}"):
            found = ask(replaced(model, point))
        return Values(*(np.ravel(part).astype(float) for part in (found.value, *found.interval)))

    least, greatest = bounds(values, [fit._region(level) for fit in distinct], tolerance)
    low, high = (np.reshape(end, np.shape(estimate.value)) for end in (least.low, greatest.high))
    with np.errstate(invalid="ignore"):
        gap, errors = greatest.high - least.low, (least.value - least.low) + (greatest.high - greatest.value)
        if ((errors > _BLURRED * gap) & (errors > tolerance * np.fmax(np.abs(least.value), _SMALL))).any():
            warn_accuracy(f"the numerical error of {measure.label} widens its confidence bounds markedly.")
        elif (least.high >= greatest.low).all() and not (errors > tolerance * np.abs(least.value)).any():
            low = high = np.asarray(estimate.value)
    return (low, high) if low.ndim else (float(low), float(high))


class _Asker:
    """Asks a measure of the models near the one that gave `estimate`, no more accurately than the bounds need."""

    def __init__(self, measure: Measure, estimate: Estimate, tolerance: float) -> None:
        self._allowed, self._scales, rtol = tolerance / 2, _scales(estimate), _ERROR_SHARE * tolerance
        # A probability near 1 varies only in its complement, which may need a finer tolerance.
        complements = np.abs(1 - np.ravel(estimate.value))
        finest = max(rtol * float(complements.min(initial=1, where=complements > 0)), _FINEST_RTOL)
        self._fine = _with_rtol(measure, finest)
        self._first = _with_rtol(measure, rtol) if rtol > 2 * finest > rtol / _MOST_REFINEMENT else self._fine
        self._rough = _with_rtol(measure, _SIMULATION_RTOL)
        self._is_given = self._rough is measure
        self._may_simulate = "monte_carlo" in estimate.method

    def __call__(self, model: Model) -> Estimate:
        """Once any result was simulated, tries the loose rtol first: a solver's rtol would exhaust a simulation."""
        if self._is_given:
            return self._rough.of(model)[0]
        if self._may_simulate and "monte_carlo" in (found := self._rough.of(model)[0]).method:
            return found
        found = self._first.of(model)[0]
        if "monte_carlo" in found.method:
            self._may_simulate = True
            return found
        blurred = np.ravel(found.error) > self._allowed * np.fmax(self._scales, _scales(found))
        return self._fine.of(model)[0] if self._first is not self._fine and blurred.any() else found


def _scales(estimate: Estimate) -> Floats:
    """The distance of each value from 0 or 1, whichever is nearer."""
    values = np.ravel(estimate.value)
    return np.asarray(np.minimum(np.abs(values), np.abs(1 - values)))


def _with_rtol(measure: Measure, rtol: float) -> Measure:
    """The measure with this `rtol`, unless the user has chosen one or the measure takes none."""
    takes_one = isinstance(measure.what, str) or "rtol" in inspect.signature(measure.what).parameters
    return measure.having(rtol=rtol) if takes_one and measure.arguments.get("rtol") is None else measure
