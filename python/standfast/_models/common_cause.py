"""Two units in parallel that can fail together."""

from __future__ import annotations

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import Floats, choice, real, reals, time_pair
from standfast._laws import Law, LawLike, as_law
from standfast._models.base import CountedModel
from standfast._monte_carlo import Method
from standfast._question import EVENTS, Question
from standfast._results import Curve, Estimate

Event: TypeAlias = Literal["all_up", "one_down", "system_failure", "common_cause_failure", "sequential_failure"]
Start: TypeAlias = Literal["all_up", "one_down"]


class CommonCauseParallel(CountedModel):
    """Two units in parallel with common-cause failures and one repair crew.

    The model is that of Pijnenburg, Ravichandran and Regterschot (1993). The state is the number of failed units, and
    the system is down in state 2.

    Parameters
    ----------
    failure_rate : float
        The rate of independent failures of each running unit.
    common_cause_rate : float
        The rate of common-cause events, each of which fails every running unit.
    repair : Law or SciPy distribution
        The distribution of the repair time.
    start : {"all_up", "one_down"}
        The state at time 0. With ``"one_down"``, a repair starts at time 0.

    Notes
    -----
    The events are ``"all_up"``, ``"one_down"`` and ``"system_failure"``, the entries to states 0, 1 and 2. A system
    failure is a ``"common_cause_failure"`` if it comes from state 0, and a ``"sequential_failure"`` if it comes from
    state 1, whatever caused it. Counts cover (0, t]. If the repair time has point masses, as a fixed time does, so do
    some event rates and product densities; only their continuous part is returned. At a jump, every curve is
    right-continuous.

    Examples
    --------
    >>> from standfast import CommonCauseParallel, Exponential
    >>> pair = CommonCauseParallel(failure_rate=0.2, common_cause_rate=0.05, repair=Exponential(rate=1))
    >>> f"{pair.mttf():.4f}"
    '10.1538'
    """

    failure_rate: float
    common_cause_rate: float
    repair: Law
    start: Start

    def __init__(
        self, *, failure_rate: float, common_cause_rate: float, repair: LawLike, start: Start = "all_up"
    ) -> None:
        alone, together = real("failure_rate", failure_rate), real("common_cause_rate", common_cause_rate)
        repair, one_down = as_law("repair", repair), choice("start", start, ("all_up", "one_down")) == "one_down"
        parameters = {"failure_rate": alone, "common_cause_rate": together, "repair": repair, "start": start}
        native = _core.CommonCauseParallel(alone, together, repair._native, one_down)
        self._freeze(parameters, **parameters, _native=native)

    def joint_availability(
        self, t1: ArrayLike, t2: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The probability that the system is up both at `t1` and at `t2`, which is not earlier.

        The floor of `rtol` is 0.01 (see `Model`).
        """
        early, late = _ordered_times(t1, t2)
        return self._curve(Question("joint_availability", early, np.asarray(late - early)), method, rtol, t2=late)

    def event_rate(self, event: Event, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The expected events per unit time at `t`; it cannot be simulated.

        The floor of `rtol` is 1% of its magnitude over (0, t], and at least 1e-4 of the event's usual rate (see
        `Model`).
        """
        question = Question("event_rate", reals("t", t), first=choice("event", event, EVENTS))
        return self._curve(question, method, rtol)

    def steady_event_rate(self, event: Event, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """Events per unit time in the long run."""
        return self._estimate(Question("steady_event_rate", first=choice("event", event, EVENTS)), method, rtol)

    def count_mean(self, event: Event, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The expected number of events in (0, t].

        The floor of `rtol` is 1e-12 (see `Model`).
        """
        question = Question("count_mean", reals("t", t), first=choice("event", event, EVENTS))
        return self._curve(question, method, rtol)

    def count_variance(
        self, event: Event, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The variance of the number of events in (0, t].

        The floor of `rtol` is the same as for `count_covariance` (see `Model`).
        """
        name = choice("event", event, EVENTS)
        question = Question("count_covariance", reals("t", t), None, name, name)
        return self._curve(question, method, rtol, "count_variance")

    def count_covariance(
        self, first: Event, second: Event, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The covariance of the numbers of two events in (0, t].

        The floor of `rtol` is 1% of the geometric mean of the two expected counts, and at least 1e-12 (see `Model`).
        """
        return self._curve(Question("count_covariance", reals("t", t), None, *_events(first, second)), method, rtol)

    def steady_count_variance(
        self, event: Event, duration: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The variance of the number of events in a period, in the long run.

        The floor of `rtol` is the same as for `count_covariance` (see `Model`).
        """
        name = choice("event", event, EVENTS)
        question = Question("steady_count_covariance", reals("duration", duration), None, name, name)
        return self._curve(question, method, rtol, "steady_count_variance")

    def steady_count_covariance(
        self, first: Event, second: Event, duration: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The covariance of the numbers of two events in a period, in the long run.

        The floor of `rtol` is the same as for `count_covariance` (see `Model`).
        """
        question = Question("steady_count_covariance", reals("duration", duration), None, *_events(first, second))
        return self._curve(question, method, rtol)

    def product_density(
        self,
        first: Event,
        second: Event,
        t1: ArrayLike,
        t2: ArrayLike,
        *,
        method: Method = "auto",
        rtol: float | None = None,
    ) -> Curve:
        """The joint rate of `first` at `t1` and `second` at a later `t2`; it cannot be simulated.

        At ``t2 == t1`` it is the limit from above.

        The floor of `rtol` is 1% of its magnitude up to that time, and at least 1e-3 of the product of the two events'
        usual rates (see `Model`).
        """
        early, late = _ordered_times(t1, t2)
        question = Question("product_density", early, np.asarray(late - early), *_events(first, second))
        return self._curve(question, method, rtol, t2=late)

    def steady_product_density(
        self, first: Event, second: Event, lag: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The long-run joint rate of `first` and, `lag` later, `second`.

        The floor of `rtol` is the same as for `product_density` (see `Model`).
        """
        question = Question("steady_product_density", reals("lag", lag), None, *_events(first, second))
        return self._curve(question, method, rtol)


def _events(first: Event, second: Event) -> tuple[str, str]:
    return choice("first", first, EVENTS), choice("second", second, EVENTS)


def _ordered_times(t1: ArrayLike, t2: ArrayLike) -> tuple[Floats, Floats]:
    early, late = time_pair("t1", t1, "t2", t2)
    if (reverse := late < early).any():
        raise ValueError(f"t2 must be at least t1 = {early[reverse][0]}, got {late[reverse][0]}")
    return early, late
