"""Planned work, spare parts, and what they cost."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, overload

from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import flag, integer, optional_real, real, reals
from standfast._frozen import Frozen, natives
from standfast._laws import Law, LawLike, as_law
from standfast._mistakes import warn_unused
from standfast._models.base import RepairableModel
from standfast._monte_carlo import Method
from standfast._question import Question
from standfast._results import Curve, Estimate


class Preventive(Frozen):
    """Planned work that makes a `Unit` new. Give `at_age` or `interval`.

    Parameters
    ----------
    at_age : float, optional
        It comes due when the unit is this old, or at once if it is older. A failure cancels it.
    interval : float, optional
        It comes due on dates this far apart, and is skipped if the unit is known to be down.
    first : float, optional
        The first of those dates; one interval by default.
    duration : law or SciPy distribution, optional
        The unit runs on until its crew is free of repairs, and is then down for so long. Without it, the work takes no
        time and no crew.
    defer : bool
        Whether it starts only once stopping the unit neither brings its diagram down nor lowers its output.
    cost : float
        Charged when it starts.

    Examples
    --------
    >>> from standfast import Preventive, Unit, Weibull
    >>> pump = Unit(life=Weibull(shape=2.5, scale=1000), preventive=Preventive(at_age=500))
    >>> round(float(pump.mttf()))
    2938
    """

    at_age: float | None
    interval: float | None
    first: float | None
    duration: Law | None
    defer: bool
    cost: float
    _native: _core.Preventive

    def __init__(
        self,
        at_age: float | None = None,
        interval: float | None = None,
        first: float | None = None,
        duration: LawLike | None = None,
        defer: bool = False,
        cost: float = 0,
    ) -> None:
        parameters: dict[str, Any] = {
            "at_age": optional_real("at_age", at_age),
            "interval": optional_real("interval", interval),
            "first": optional_real("first", first),
            "duration": None if duration is None else as_law("duration", duration),
            "defer": flag("defer", defer),
            "cost": real("cost", cost),
        }
        self._freeze(parameters, **parameters, _native=_core.Preventive(*natives(parameters)))
        if defer and duration is None:
            warn_unused({"defer": "work without a duration never stops the unit"})

    def _given(self) -> Mapping[str, Any]:
        return {name: value for name, value in self._parameters.items() if value or (name, value) == ("first", 0)}


class Stock(Frozen):
    """Spare parts for the units of a `BlockDiagram` that name it as their `spares`.

    Each failure orders a part, which comes after `lead_time`. A repair needs a part, first come, first served, and
    holds no crew until it has one. Planned work takes none.

    Parameters
    ----------
    held : int
        The parts on the shelf at time 0, which may be none.
    lead_time : law or SciPy distribution
    """

    held: int
    lead_time: Law
    _native: _core.Stock

    def __init__(self, held: int, lead_time: LawLike) -> None:
        parameters: dict[str, Any] = {"held": integer("held", held), "lead_time": as_law("lead_time", lead_time)}
        self._freeze(parameters, **parameters, _native=_core.Stock(*natives(parameters)))


class MaintainedModel(RepairableModel):
    """A model whose failures, planned work and downtime have costs."""

    @overload
    def cost_rate(
        self, t: None = None, downtime_cost: float = 0, *, method: Method = "auto", rtol: float | None = None
    ) -> Estimate: ...
    @overload
    def cost_rate(
        self, t: ArrayLike, downtime_cost: float = 0, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve: ...
    def cost_rate(
        self,
        t: ArrayLike | None = None,
        downtime_cost: float = 0,
        *,
        method: Method = "auto",
        rtol: float | None = None,
    ) -> Estimate:
        """The mean cost per unit of time over (0, t], or without `t` in the long run. No floor.

        It is that of failures and planned work, and `downtime_cost` times the production loss, which without
        capacities is the unavailability.
        """
        return self._mean("cost_rate", t, method, rtol, real("downtime_cost", downtime_cost))

    def _mean(self, measure: str, t: ArrayLike | None, method: Method, rtol: float | None, *rewards: float) -> Estimate:
        """Over (0, t], or in the long run."""
        if t is None:
            return self._estimate(Question(f"steady_{measure}", rewards=rewards), method, rtol)
        return self._curve(Question(measure, reals("t", t), rewards=rewards), method, rtol)
