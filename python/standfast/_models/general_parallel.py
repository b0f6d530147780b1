"""Two units in parallel with any life and repair laws."""

from __future__ import annotations

from typing import overload

from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import reals
from standfast._laws import Law, LawLike, as_law
from standfast._models.base import RepairableModel
from standfast._monte_carlo import Method
from standfast._question import Question
from standfast._results import Curve, Estimate


class GeneralParallel(RepairableModel):
    """Two identical units in parallel with one repair crew (Ohashi and Nishida, 1980).

    Both units start new. The system is down while both are failed; a repaired unit is as good as new and runs at once.

    Parameters
    ----------
    life, repair : Law or SciPy distribution
        The distributions of a unit's time to failure and of its repair time.

    Examples
    --------
    >>> from standfast import GeneralParallel, LogNormal, Weibull
    >>> pumps = GeneralParallel(life=Weibull(shape=2, scale=1000), repair=LogNormal(median=20, sigma=0.8))
    >>> f"{pumps.mttf():.3f}"
    '15155.698'
    """

    life: Law
    repair: Law

    def __init__(self, *, life: LawLike, repair: LawLike) -> None:
        life, repair = as_law("life", life), as_law("repair", repair)
        parameters = {"life": life, "repair": repair}
        self._freeze(parameters, **parameters, _native=_core.GeneralParallel(life._native, repair._native))

    def idle_probability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probability that both units run at `t` and that the system has not yet failed.

        The floor of `rtol` is 0.01 (see `Model`).
        """
        return self._curve(Question("idle_probability", reals("t", t)), method, rtol)

    @overload
    def expected_idle_time(self, t: None = None, *, method: Method = "auto", rtol: float | None = None) -> Estimate: ...
    @overload
    def expected_idle_time(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve: ...
    def expected_idle_time(
        self, t: ArrayLike | None = None, *, method: Method = "auto", rtol: float | None = None
    ) -> Estimate:
        """The crew's expected idle time before the first system failure, or the part of it in (0, t]."""
        if t is None:
            return self._estimate(Question("total_idle_time"), method, rtol)
        return self._curve(Question("expected_idle_time", reals("t", t)), method, rtol)

    @overload
    def expected_repairs(self, t: None = None, *, method: Method = "auto", rtol: float | None = None) -> Estimate: ...
    @overload
    def expected_repairs(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve: ...
    def expected_repairs(
        self, t: ArrayLike | None = None, *, method: Method = "auto", rtol: float | None = None
    ) -> Estimate:
        """The expected number of repairs started before the first system failure, or of those in (0, t].

        The last, unfinished repair counts.

        The floor of `rtol` is 1e-12 (see `Model`).
        """
        if t is None:
            return self._estimate(Question("total_repairs"), method, rtol)
        return self._curve(Question("expected_repairs", reals("t", t)), method, rtol)
