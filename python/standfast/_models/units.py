"""The simplest blocks of a diagram: one unit, and a fixed probability."""

from __future__ import annotations

from typing import Any

from standfast import _core
from standfast._arguments import real
from standfast._laws import Law, LawLike, as_law
from standfast._models.base import RepairableModel


class Unit(RepairableModel):
    """One unit, which starts new and is as new after each repair.

    Parameters
    ----------
    life : law or SciPy distribution
        Its time to failure.
    repair : law or SciPy distribution, optional
        The duration of a repair. Without it, the unit stays down.
    test_interval : float, optional
        The time between proof tests. A failure then stays hidden until the next test, and its repair starts there.
        Tests take no time, do not renew a working unit, and are skipped during repair. A value at the instant of a test
        is the one just before it. It needs a `repair`, which may be ``Deterministic(value=0)``.
    first_test : float, optional
        The time of the first test; one interval by default.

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

    def __init__(
        self,
        *,
        life: LawLike,
        repair: LawLike | None = None,
        test_interval: float | None = None,
        first_test: float | None = None,
    ) -> None:
        parameters: dict[str, Any] = {
            "life": as_law("life", life),
            "repair": None if repair is None else as_law("repair", repair),
            "test_interval": None if test_interval is None else real("test_interval", test_interval),
            "first_test": None if first_test is None else real("first_test", first_test),
        }
        native = _core.Unit(*[getattr(value, "_native", value) for value in parameters.values()])
        self._freeze(parameters, **parameters, _native=native)


class FixedProbability(RepairableModel):
    """A block that is failed from the start with the probability `failure`, for good.

    Its state is drawn once, at time 0. It is not a failure on each demand: it never changes, and so adds nothing to
    `expected_failures` or `failure_frequency`.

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
