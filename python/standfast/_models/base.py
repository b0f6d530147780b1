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
    """A system and the time to its first failure.

    Every measure takes `method` (``"auto"``, a solver's name or a `MonteCarlo`) and `rtol` (1e-8 for solvers and 1e-3
    for simulation unless given). A time `t` is a number or any array-like, and the result has its shape. The tolerance
    is relative to the value, or to the measure's floor if that is larger.

    A call without `rtol` works for about two seconds at most, may stop at 1e-5 where more would be slow, and warns only
    if its error is above 3%. A call with `rtol` may work for longer, and warns if it misses that.
    """

    _native: _core.Model

    def mttf(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The mean time to the first system failure. No floor."""
        return self._estimate(Question("mttf"), method, rtol)

    def lifetime_std(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The standard deviation of the time to the first system failure. No floor."""
        return self._estimate(Question("lifetime_std"), method, rtol)

    def reliability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probability of no system failure in (0, t]. Floor: 0.01."""
        return self._curve(Question("reliability", reals("t", t)), method, rtol)

    def unreliability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probability of a system failure in (0, t], computed directly and not as 1 - R. Floor: 1e-12."""
        return self._curve(Question("unreliability", reals("t", t)), method, rtol)

    def failure_density(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The density of the time to the first system failure; never simulated. Floor: 1% of its size up to `t`."""
        return self._curve(Question("failure_density", reals("t", t)), method, rtol)

    def reliable_life(self, level: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The time at which the reliability falls to `level`, in (0, 1). No floor."""
        return self._estimate(Question("reliable_life", reals("level", level)), method, rtol)

    def sample_lifetimes(self, runs: int, seed: int = 0) -> Floats:
        """Simulated times to the first system failure."""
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
    """A system that goes on after a failure."""

    def availability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probability that the system is up at `t`. Floor: 0.01."""
        return self._curve(Question("availability", reals("t", t)), method, rtol)

    def unavailability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probability that the system is down at `t`, computed directly and not as 1 - A. Floor: 1e-12."""
        return self._curve(Question("unavailability", reals("t", t)), method, rtol)

    def mean_availability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The expected share of (0, t] in which the system is up. Floor: 0.01."""
        return self._curve(Question("mean_availability", reals("t", t)), method, rtol)

    def mean_unavailability(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The expected share of (0, t] in which the system is down, computed directly. Floor: 1e-12."""
        return self._curve(Question("mean_unavailability", reals("t", t)), method, rtol)

    def expected_failures(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The expected number of system failures in (0, t]. Divided by `t` in hours, it is the PFH. Floor: 1e-12."""
        return self._curve(Question("expected_failures", reals("t", t)), method, rtol)

    def steady_availability(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The long-run share of time in which the system is up. No floor."""
        return self._estimate(Question("steady_availability"), method, rtol)

    def steady_unavailability(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The long-run share of time in which the system is down, computed directly. No floor."""
        return self._estimate(Question("steady_unavailability"), method, rtol)

    def failure_frequency(
        self, longer_than: float | None = None, *, method: Method = "auto", rtol: float | None = None
    ) -> Estimate:
        """System failures per unit time in the long run; for a PFH, see `expected_failures`. No floor.

        With `longer_than`, only the failures whose outage lasts longer than that time count.
        """
        question = Question("failure_frequency", longer_than=optional_real("longer_than", longer_than))
        return self._estimate(question, method, rtol)

    def mean_up_time(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The long-run mean time from the end of an outage to the next system failure. No floor."""
        return self._estimate(Question("mean_up_time"), method, rtol)

    def mean_down_time(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The long-run mean length of an outage. No floor."""
        return self._estimate(Question("mean_down_time"), method, rtol)

    def downtime_exceedance(
        self, t: ArrayLike, duration: ArrayLike, limit: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The probability of more downtime than `limit` in (t, t + duration]; the three broadcast. It is simulated."""
        start, length = time_pair("t", t, "duration", duration)
        start, most = time_pair("t and duration", start, "limit", limit)
        length = np.broadcast_to(length, start.shape).copy()
        question = Question("downtime_exceedance", start, length, limits=most)
        return self._curve(question, method, rtol, duration=length, limit=most)

    def sample_periods(self, t: float, duration: float, runs: int, seed: int = 0) -> Periods:
        """Simulated histories of the period (t, t + duration], up to ten million of them.

        Returns
        -------
        Table
            A row for each: its `downtime`, its system `failures`, and its `longest_outage` as far as that lies within
            the period. A diagram also has its `production`, the integral of the demand that it met, and the `cost` of
            its failures and planned work. Its `plot` draws the chance of exceeding each value, with P10, P50 and P90.
        """
        runs, seed = integer("runs", runs, 1, 10**7), random_seed(seed)
        found = self._native.sample_periods(real("t", t), real("duration", duration), runs, seed)
        columns = {name: values for name, values in zip(_PERIOD_COLUMNS, found, strict=True) if values.size}
        return Periods({**columns, "failures": columns["failures"].astype(np.int64)}, "sample_periods")


class CountedModel(RepairableModel):
    """A system of identical units, whose state is the number that are failed."""

    def state_probabilities(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probabilities that 0, 1, ... all units are failed at `t`, on a last axis. Floor: 0.01."""
        return self._curve(Question("state_probabilities", reals("t", t)), method, rtol)

    def steady_state_probabilities(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The long-run shares of time with 0, 1, ... all units failed. Floor: 1e-200."""
        return self._estimate(Question("steady_state_probabilities"), method, rtol)

    def interval_reliability(
        self, t: ArrayLike, duration: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The probability that the system is up throughout [t, t + duration]; the two broadcast. Floor: 0.01."""
        start, length = time_pair("t", t, "duration", duration)
        return self._curve(Question("interval_reliability", start, length), method, rtol, duration=length)
