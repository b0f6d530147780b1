"""The measures that all models share."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import Floats, integer, optional_real, random_seed, real, reals, time_pair
from standfast._frozen import Frozen
from standfast._models.outputs import Periods
from standfast._monte_carlo import Method, answer
from standfast._question import UNTIL, Question
from standfast._results import Curve, Estimate, Packed, curve, estimate

_PERIOD_COLUMNS = ("downtime", "failures", "longest_outage", "production", "cost")


class Model(Frozen):
    """The base class of all models, with the measures of the time to the first system failure.

    Every measure takes two keywords. `method` is ``"auto"``, a solver's name or a `MonteCarlo`. `rtol` is the relative
    tolerance: 1e-8 for solvers and 1e-3 for simulation by default. A time `t` is a number or an array-like, and the
    result has the same shape. All times and rates of a model must use one time unit.

    The error that a measure aims for is ``rtol * abs(value)``. Where the value can be close to 0, the measure has a
    floor, and the aim is ``rtol * max(abs(value), floor)``. Each such measure states its floor.

    Without `rtol`, a call runs for about two seconds at most, may stop at a relative error of 1e-5 if more accuracy
    would be slow, and warns only if its error is above 3%. With `rtol`, a call may run for longer, and gives an
    `AccuracyWarning` if it does not reach that tolerance.
    """

    _native: _core.Model

    def mttf(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The mean time to failure (MTTF): the expected time from time 0 to the first system failure."""
        return self._estimate(Question("mttf"), method, rtol)

    def lifetime_std(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The standard deviation of the time to the first system failure."""
        return self._estimate(Question("lifetime_std"), method, rtol)

    def reliability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The reliability R(t): the probability of no system failure in (0, t].

        The floor of `rtol` is 0.01 (see `Model`).
        """
        return self._curve(Question("reliability", reals("t", t)), method, rtol)

    def unreliability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probability of at least one system failure in (0, t].

        It equals 1 - R(t), but is computed directly so that small values keep their digits.

        The floor of `rtol` is 1e-12 (see `Model`).
        """
        return self._curve(Question("unreliability", reals("t", t)), method, rtol)

    def failure_density(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probability density of the time to the first system failure.

        It needs a solver, and cannot be simulated.

        The floor of `rtol` is 1% of its magnitude over (0, t] (see `Model`).
        """
        return self._curve(Question("failure_density", reals("t", t)), method, rtol)

    def reliable_life(self, level: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The time at which the reliability falls to `level`, in (0, 1). A level of 0.9 gives the B10 life."""
        return self._estimate(Question("reliable_life", reals("level", level)), method, rtol)

    def sample_lifetimes(self, runs: int, seed: int = 0) -> Floats:
        """An array of `runs` simulated times to the first system failure. The same `seed` gives the same sample."""
        return self._sample_lifetimes(runs, seed, "both_failed")

    def _idle_parameters(self) -> dict[str, str]:
        """The parameters that can affect no measure, whatever their values, each with the reason."""
        return {}

    def _sample_lifetimes(self, runs: int, seed: int, until: str) -> Floats:
        runs, seed = integer("runs", runs, 0, 2**63 - 1), random_seed(seed)
        return self._native.sample_lifetimes(runs, seed, UNTIL[until])

    def _answer(self, question: Question, method: Method, rtol: float | None) -> Packed:
        return answer(self, question, method, None if rtol is None else real("rtol", rtol))

    def _estimate(self, question: Question, method: Method, rtol: float | None) -> Estimate:
        return estimate(self._answer(question, method, rtol), () if question.t is None else question.t.shape)

    def _curve(
        self, question: Question, method: Method, rtol: float | None, name: str | None = None, **second_time: Floats
    ) -> Curve:
        """A measure of two times also passes the second, under the name by which the user knows it."""
        assert question.t is not None
        return curve(self._answer(question, method, rtol), question.t, name or question.measure, **second_time)


def check_model(model: object) -> None:
    if not isinstance(model, Model):
        raise TypeError(f"model must be a model such as GeneralParallel, got {model!r:.80}")


class RepairableModel(Model):
    """A system that can be restored after a failure, and so has availability measures too."""

    def availability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The point availability A(t): the probability that the system is up at `t`.

        The floor of `rtol` is 0.01 (see `Model`).
        """
        return self._curve(Question("availability", reals("t", t)), method, rtol)

    def unavailability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probability that the system is down at `t`; for a safety function, the PFD at that time.

        It equals 1 - A(t), but is computed directly so that small values keep their digits.

        The floor of `rtol` is 1e-12 (see `Model`).
        """
        return self._curve(Question("unavailability", reals("t", t)), method, rtol)

    def mean_availability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The expected fraction of (0, t] in which the system is up.

        The floor of `rtol` is 0.01 (see `Model`).
        """
        return self._curve(Question("mean_availability", reals("t", t)), method, rtol)

    def mean_unavailability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The expected fraction of (0, t] in which the system is down; for a safety function, the PFDavg.

        It is computed directly, so that small values keep their digits.

        The floor of `rtol` is 1e-12 (see `Model`).
        """
        return self._curve(Question("mean_unavailability", reals("t", t)), method, rtol)

    def expected_failures(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The expected number of system failures in (0, t]. Divided by `t` in hours, it is the PFH.

        The floor of `rtol` is 1e-12 (see `Model`).
        """
        return self._curve(Question("expected_failures", reals("t", t)), method, rtol)

    def steady_availability(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The steady-state availability: the long-run fraction of time in which the system is up."""
        return self._estimate(Question("steady_availability"), method, rtol)

    def steady_unavailability(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The steady-state unavailability: the long-run fraction of time in which the system is down.

        It is computed directly, so that small values keep their digits.
        """
        return self._estimate(Question("steady_unavailability"), method, rtol)

    def failure_frequency(
        self, longer_than: float | None = None, *, method: Method = "auto", rtol: float | None = None
    ) -> Estimate:
        """The long-run number of system failures per unit time. Its reciprocal is the MTBF, counting the downtime.

        With `longer_than`, only outages that last longer than that time are counted. For a PFH, which is a mean over a
        mission, use `expected_failures`.
        """
        question = Question("failure_frequency", longer_than=optional_real("longer_than", longer_than))
        return self._estimate(question, method, rtol)

    def mean_up_time(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The mean up time (MUT): the long-run mean time from the end of an outage to the next system failure.

        This is the MTBF where that is defined as the operating time between failures.
        """
        return self._estimate(Question("mean_up_time"), method, rtol)

    def mean_down_time(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The mean down time (MDT): the long-run mean length of a system outage.

        This is the system's MTTR, including any wait for a proof test, a crew or a spare part.
        """
        return self._estimate(Question("mean_down_time"), method, rtol)

    def downtime_exceedance(
        self, t: ArrayLike, duration: ArrayLike, limit: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The probability that the total downtime in (t, t + duration] exceeds `limit`, as in a service level.

        The three arguments broadcast against each other. This measure is always simulated.
        """
        start, length = time_pair("t", t, "duration", duration)
        start, most = time_pair("t and duration", start, "limit", limit)
        length = np.broadcast_to(length, start.shape).copy()
        question = Question("downtime_exceedance", start, length, limits=most)
        return self._curve(question, method, rtol, duration=length, limit=most)

    def sample_periods(self, t: float, duration: float, runs: int, seed: int = 0) -> Periods:
        """Simulates the period (t, t + duration] `runs` times, up to ten million, and returns the outcome of each.

        Returns
        -------
        Periods
            A row for each run, with its `downtime`, its number of system `failures`, and its `longest_outage`, counting
            only the part within the period. A `BlockDiagram` adds `production`, the demand met integrated over time,
            and the `cost` of failures and preventive maintenance. The table's `plot` draws the probability of exceeding
            each value, with P10, P50 and P90.
        """
        runs, seed = integer("runs", runs, 1, 10**7), random_seed(seed)
        found = self._native.sample_periods(real("t", t), real("duration", duration), runs, seed)
        columns = {name: values for name, values in zip(_PERIOD_COLUMNS, found, strict=True) if values.size}
        return Periods({**columns, "failures": columns["failures"].astype(np.int64)}, "sample_periods")


class CountedModel(RepairableModel):
    """A system of identical units, whose state is the number of failed units."""

    def state_probabilities(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probabilities that 0, 1, 2, ... units are failed at `t`, along the last axis.

        The floor of `rtol` is 0.01 (see `Model`).
        """
        return self._curve(Question("state_probabilities", reals("t", t)), method, rtol)

    def steady_state_probabilities(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The long-run fractions of time with 0, 1, 2, ... units failed.

        The floor of `rtol` is 1e-200 (see `Model`).
        """
        return self._estimate(Question("steady_state_probabilities"), method, rtol)

    def interval_reliability(
        self, t: ArrayLike, duration: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The probability that the system is up throughout [t, t + duration].

        The two arguments broadcast against each other.

        The floor of `rtol` is 0.01 (see `Model`).
        """
        start, length = time_pair("t", t, "duration", duration)
        return self._curve(Question("interval_reliability", start, length), method, rtol, duration=length)
