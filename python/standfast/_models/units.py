"""The simplest blocks of a diagram: one unit, and a fixed probability."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from standfast import _core
from standfast._arguments import optional_real, real
from standfast._frozen import natives
from standfast._laws import Law, LawLike, as_law
from standfast._mistakes import warn_unused
from standfast._models.base import RepairableModel
from standfast._models.upkeep import MaintainedModel, Preventive

_UPKEEP_DEFAULTS = {
    "age": 0,
    "preventive": None,
    "start_success": 1,
    "dormancy": 0,
    "spares": None,
    "crew": None,
    "repair_cost": 0,
}


class Unit(MaintainedModel):
    """A single component, which is as good as new after each repair.

    Parameters
    ----------
    life : Law or SciPy distribution
        The distribution of its time to failure.
    repair : Law or SciPy distribution, optional
        The distribution of its repair time, whose mean is the MTTR. Without it, a failed unit stays down.
    test_interval : float, optional
        The time between proof tests. If it is given, a failure stays hidden until the next test, when its repair
        starts. Tests take no time, do not renew a working unit, and are skipped during a repair. A measure at the exact
        time of a test has the value just before the test. It requires a `repair`, which may be
        ``Deterministic(value=0)``.
    first_test : float, optional
        The time of the first test; one interval by default.
    age : float
        Its operating age at time 0, when it is known to be working.
    preventive : Preventive, optional
        Preventive maintenance, which makes it as good as new.
    start_success : float
        The probability that it starts, each time that a `Standby` calls on it. A failure to start is treated like any
        other failure.
    dormancy : float
        How fast it ages while it waits in a `Standby`, as a fraction of its rate of ageing in operation: 0 for cold
        standby and 1 for hot. It keeps that age when it starts.
    spares, crew : str, optional
        The stock that supplies its spare parts and the trade that repairs it, as named in the `stocks` and `crews` of
        its `BlockDiagram`.
    repair_cost : float
        The cost of each failure.

    Examples
    --------
    >>> from standfast import Deterministic, Exponential, Unit
    >>> trip = Unit(life=Exponential(rate=4e-6), repair=Deterministic(value=8), test_interval=8760)
    >>> f"{trip.steady_unavailability():.5f}"
    '0.01735'
    """

    life: Law
    repair: Law | None
    test_interval: float | None
    first_test: float | None
    age: float
    preventive: Preventive | None
    start_success: float
    dormancy: float
    spares: str | None
    crew: str | None
    repair_cost: float

    def __init__(
        self,
        *,
        life: LawLike,
        repair: LawLike | None = None,
        test_interval: float | None = None,
        first_test: float | None = None,
        age: float = 0,
        preventive: Preventive | None = None,
        start_success: float = 1,
        dormancy: float = 0,
        spares: str | None = None,
        crew: str | None = None,
        repair_cost: float = 0,
    ) -> None:
        if not isinstance(preventive, Preventive | None):
            raise TypeError(f"preventive must be a Preventive(...), got {preventive!r:.80}")
        for keyword, name, among in (("spares", spares, "stocks"), ("crew", crew, "crews")):
            if not isinstance(name, str | None):
                raise TypeError(f"{keyword} must be a name among the diagram's {among}, got {name!r:.80}")
        parameters: dict[str, Any] = {
            "life": as_law("life", life),
            "repair": None if repair is None else as_law("repair", repair),
            "test_interval": optional_real("test_interval", test_interval),
            "first_test": optional_real("first_test", first_test),
            "age": real("age", age),
            "preventive": preventive,
            "start_success": real("start_success", start_success),
            "dormancy": real("dormancy", dormancy),
            "spares": spares,
            "crew": crew,
            "repair_cost": real("repair_cost", repair_cost),
        }
        self._freeze(parameters, **parameters, _native=_core.Unit(*natives(parameters)))
        if self.age or preventive or crew is not None:
            warn_unused({name: reason for name, reason in self._idle_parameters().items() if name in self._given()})

    def _given(self) -> Mapping[str, Any]:
        return {name: value for name, value in self._parameters.items() if value != _UPKEEP_DEFAULTS.get(name, ...)}

    def _idle_parameters(self) -> dict[str, str]:
        idle, work = {}, self.preventive
        if self.life._native.is_exponential():
            if work is None or work.at_age is None:
                idle["age"] = "a unit with an exponential life does not age"
            if work and not (work.duration or work.cost or self.test_interval):
                idle["preventive"] = "a unit with an exponential life does not age"
        if not self._needs_crew():
            idle["crew"] = "the unit has no repair, and no preventive maintenance with a duration"
        return idle

    def _needs_crew(self) -> bool:
        return self.repair is not None or (self.preventive is not None and self.preventive.duration is not None)

    def _standby_settings(self) -> list[str]:
        return [name for name in ("start_success", "dormancy") if name in self._given()]


class FixedProbability(RepairableModel):
    """A block that, with probability `failure`, is failed from time 0 and stays failed; otherwise it never fails.

    Its state is drawn once, at time 0. It is not a failure on each demand: it never changes, and so adds nothing to
    `expected_failures` or `failure_frequency`. For a failure to start on each demand, use a `Unit`'s `start_success`.

    Examples
    --------
    >>> from standfast import FixedProbability
    >>> float(FixedProbability(failure=0.02).unavailability(100))
    0.02
    """

    failure: float

    def __init__(self, failure: float) -> None:
        failure = real("failure", failure)
        self._freeze({"failure": failure}, failure=failure, _native=_core.FixedProbability(failure))
