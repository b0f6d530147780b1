"""Two units in parallel and a cold standby."""

from __future__ import annotations

from typing import Any, NamedTuple

from numpy.typing import NDArray

from standfast import _core
from standfast._arguments import integer, real
from standfast._laws import Law, LawLike, as_law
from standfast._models.base import RepairableModel
from standfast._results import warn_accuracy


class SurvivalTerms(NamedTuple):
    """The reliability as ``sum(coefficients * exp(exponents * t))``, the slowest term first."""

    exponents: NDArray[Any]
    coefficients: NDArray[Any]


SurvivalTerms.__new__.__annotations__ = dict.fromkeys(SurvivalTerms._fields, "NDArray")  # or help() shows ForwardRefs


class ParallelWithStandby(RepairableModel):
    """Two units in parallel and a cold standby, with two repair crews or one (Vanderperre).

    The standby takes the place of a failed unit at once. The system is down while all three units are failed.

    Parameters
    ----------
    failure_rate : float
        The constant failure rate of each running unit.
    repair : Law or SciPy distribution
        The distribution of the repair time.
    crews : {2, 1}
        The number of repair crews: 2 is the paper's T-system, and 1 its S-system.

    Examples
    --------
    >>> from standfast import ExponentialMixture, ParallelWithStandby
    >>> repair = ExponentialMixture(weights=[1.1, -0.1], rates=[2, 20])
    >>> generators = ParallelWithStandby(failure_rate=0.1, repair=repair)
    >>> f"{generators.reliable_life(0.95):.4f}"
    '99.6153'
    """

    failure_rate: float
    repair: Law
    crews: int
    _native: _core.ParallelWithStandby

    def __init__(self, *, failure_rate: float, repair: LawLike, crews: int = 2) -> None:
        failure_rate, repair = real("failure_rate", failure_rate), as_law("repair", repair)
        crews = integer("crews", crews, 1, 2)
        parameters = {"failure_rate": failure_rate, "repair": repair, "crews": crews}
        self._freeze(parameters, **parameters, _native=_core.ParallelWithStandby(failure_rate, repair._native, crews))

    def survival_terms(self) -> SurvivalTerms:
        """The reliability as a sum of exponentials, the paper's S(t), if the repair time's transform is rational.

        The arrays are real if all terms are; otherwise complex terms come in conjugate pairs. The most slowly decaying
        term has a small relative error, however reliable the system is. The others have a small absolute error, on the
        scale of R(0) = 1. If exponents lie so close together that single terms are uncertain by more than 1e-8, an
        `AccuracyWarning` is given.

        Raises
        ------
        ValueError
            If the repair distribution is not exponential, Erlang, an exponential mixture or phase-type; if it has more
            than 24 phases (150 with one crew); or if exponents repeat, so that the reliability is not such a sum.

        Examples
        --------
        >>> from standfast import ExponentialMixture, ParallelWithStandby
        >>> repair = ExponentialMixture(weights=[1.1, -0.1], rates=[2, 20])
        >>> exponents, coefficients = ParallelWithStandby(failure_rate=0.1, repair=repair).survival_terms()
        >>> f"{coefficients[0]:.5f} exp({exponents[0]:.6g} t)"
        '1.00037 exp(-0.000518651 t)'
        """
        exponents, coefficients, warning = self._native.survival_terms()
        if warning:
            warn_accuracy(warning)
        if exponents.imag.any():
            return SurvivalTerms(exponents, coefficients)
        return SurvivalTerms(exponents.real.copy(), coefficients.real.copy())
