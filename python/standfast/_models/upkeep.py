"""Preventive maintenance, spare parts, and their costs."""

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
    """Preventive maintenance that makes a `Unit` as good as new. Give either `at_age` or `interval`.

    Parameters
    ----------
    at_age : float, optional
        Age replacement: maintenance is due when the unit reaches this age, or at once if it is already older. A failure
        before then cancels it.
    interval : float, optional
        Block replacement: maintenance is due on fixed dates this far apart. A date is skipped if the unit is known to
        be down.
    first : float, optional
        The first of those dates; one interval by default.
    duration : Law or SciPy distribution, optional
        The distribution of the time for which maintenance keeps the unit down. The unit keeps running until its crew
        has no repairs left to do. Without a duration, maintenance is instantaneous and needs no crew.
    defer : bool
        If true, maintenance waits until stopping the unit would neither bring the diagram down nor lower its output.
    cost : float
        The cost of each maintenance action, charged when it starts.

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
            warn_unused({"defer": "maintenance without a duration never stops the unit"})

    def _given(self) -> Mapping[str, Any]:
        return {name: value for name, value in self._parameters.items() if value or (name, value) == ("first", 0)}


class Stock(Frozen):
    """A stock of spare parts, shared by the units of a `BlockDiagram` that name it as their `spares`.

    Each failure orders one replacement part, which arrives after `lead_time`. Each repair needs a part, first come,
    first served, and does not occupy a crew while it waits for one. Preventive maintenance uses no parts.

    Parameters
    ----------
    held : int
        The number of parts in stock at time 0, which may be 0.
    lead_time : Law or SciPy distribution
        The distribution of the time from an order to its delivery.
    """

    held: int
    lead_time: Law
    _native: _core.Stock

    def __init__(self, held: int, lead_time: LawLike) -> None:
        parameters: dict[str, Any] = {"held": integer("held", held), "lead_time": as_law("lead_time", lead_time)}
        self._freeze(parameters, **parameters, _native=_core.Stock(*natives(parameters)))


class MaintainedModel(RepairableModel):
    """A model with costs for failures, preventive maintenance and downtime."""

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
        """The expected cost per unit time over (0, t], or in the long run without `t`.

        It adds the costs of failures, the costs of preventive maintenance, and `downtime_cost` times the production
        loss. Without capacities, the production loss is the unavailability, so `downtime_cost` is the cost per unit of
        downtime.
        """
        return self._mean("cost_rate", t, method, rtol, real("downtime_cost", downtime_cost))

    def _mean(self, measure: str, t: ArrayLike | None, method: Method, rtol: float | None, *rewards: float) -> Estimate:
        """Over (0, t], or in the long run."""
        if t is None:
            return self._estimate(Question(f"steady_{measure}", rewards=rewards), method, rtol)
        return self._curve(Question(measure, reals("t", t), rewards=rewards), method, rtol)
