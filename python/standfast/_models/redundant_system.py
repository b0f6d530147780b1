"""Identical units with spares, a switch that may stick, common shocks and repair crews."""

from __future__ import annotations

from typing import Any

from standfast import _core
from standfast._arguments import integer, real
from standfast._laws import Law, LawLike, as_law
from standfast._mistakes import warn_unused
from standfast._models.base import CountedModel
from standfast._monte_carlo import Method
from standfast._question import Question
from standfast._results import Estimate


class RedundantSystem(CountedModel):
    """A k-out-of-n group of identical units, with optional cold or warm standby and a limited number of repair crews.

    All units start new. Crews repair first come, first served. A repaired unit is as good as new, and runs at once if
    fewer than `active` units are running. Running units keep ageing while the system is down.

    Parameters
    ----------
    units : int
        The number of units, up to 10,000.
    life : Law or SciPy distribution
        The distribution of a running unit's time to failure.
    repair : Law or SciPy distribution, optional
        The distribution of the repair time, whose mean is a unit's MTTR. Without it, nothing is repaired.
    required : int
        The system is up while at least this many units run.
    active : int, optional
        The number of units that run when enough are working; all by default. The others wait in standby.
    crews : int
        The number of repair crews, each of which repairs one unit at a time.
    standby_life : Law or SciPy distribution, optional
        The distribution of a waiting unit's time to failure (warm standby), drawn anew each time that it enters
        standby. Without it, units in standby cannot fail (cold standby).
    switch_success : float
        The probability that a standby unit starts when it is needed. The unit is picked at random, and starts with a
        new `life`. If it does not start, it counts as failed and the next one is tried at once.
    common_cause_rate : float
        The rate of common-cause events, each of which fails every running unit.

    Warns
    -----
    UserWarning
        If `standby_life` or `switch_success` is given though all units are active, or `crews` without `repair`.

    Examples
    --------
    >>> from standfast import Deterministic, Exponential, RedundantSystem
    >>> disks = RedundantSystem(units=14, required=10, life=Exponential(rate=2e-6), repair=Deterministic(value=36))
    >>> f"{disks.steady_unavailability():.1e}"
    '3.9e-18'
    """

    units: int
    life: Law
    repair: Law | None
    required: int
    active: int | None
    crews: int
    standby_life: Law | None
    switch_success: float
    common_cause_rate: float
    _native: _core.RedundantSystem

    def __init__(
        self,
        *,
        units: int,
        life: LawLike,
        repair: LawLike | None = None,
        required: int = 1,
        active: int | None = None,
        crews: int = 1,
        standby_life: LawLike | None = None,
        switch_success: float = 1.0,
        common_cause_rate: float = 0.0,
    ) -> None:
        parameters: dict[str, Any] = {
            "units": integer("units", units),
            "life": as_law("life", life),
            "repair": None if repair is None else as_law("repair", repair),
            "required": integer("required", required),
            "active": None if active is None else integer("active", active),
            "crews": integer("crews", crews),
            "standby_life": None if standby_life is None else as_law("standby_life", standby_life),
            "switch_success": real("switch_success", switch_success),
            "common_cause_rate": real("common_cause_rate", common_cause_rate),
        }
        native = _core.RedundantSystem(*[getattr(value, "_native", value) for value in parameters.values()])
        self._freeze(parameters, **parameters, _native=native)
        if standby_life is not None or self.switch_success < 1 or repair is None:
            self._warn_of_unused_settings()

    def _warn_of_unused_settings(self) -> None:
        given = {
            "standby_life": self.standby_life is not None,
            "switch_success": self.switch_success < 1,
            "crews": self.crews > 1,
        }
        warn_unused({name: reason for name, reason in self._idle_parameters().items() if given[name]})

    def _idle_parameters(self) -> dict[str, str]:
        idle: dict[str, str] = {}
        if self.active in (None, self.units):
            reason = "no unit waits in standby, because all are active; for spares, set active below units"
            idle |= {"standby_life": reason, "switch_success": reason}
        if self.repair is None:
            idle["crews"] = "nothing is repaired, because there is no repair distribution; give one as repair"
        return idle

    def crew_utilisation(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The long-run mean fraction of the crews that are busy; 0 without repair."""
        return self._estimate(Question("steady_reward", rewards=tuple(self._native.busy_crew_shares())), method, rtol)

    def explain(self) -> str:
        """A text that says which method ``"auto"`` tries first for each measure, and why the others do not apply."""
        return self._native.explain()
