"""A priority unit and its standby, with repair times that are correlated with the failure times."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, TypeAlias, get_args

from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import Floats, choice, real, reals
from standfast._laws import Downton
from standfast._models.base import RepairableModel
from standfast._monte_carlo import Method
from standfast._question import UNTIL, Question
from standfast._results import Curve, Estimate

# The core takes couplings, modes and jobs by their positions here.
Coupling: TypeAlias = Literal["realized", "marginal"]
Mode: TypeAlias = Literal["normal", "degraded", "standby"]
Job: TypeAlias = Literal["degraded", "failed", "standby", "switch"]
Until: TypeAlias = Literal["both_failed", "first_outage"]
COUPLINGS, MODES, JOBS = get_args(Coupling), get_args(Mode), get_args(Job)


class PriorityStandby(RepairableModel):
    """A priority unit that degrades before it fails, a cold standby behind a switch, and one crew (Kumar and Sirohi).

    In S0 the priority unit runs normally, and in S1 degraded and under repair. In S2 it has failed and is repaired
    while the standby runs. In S3 the switch has stuck and is repaired first. In S4 both units have failed and the
    standby is repaired, after which, in S5, the other repair starts again. The system is down in S3 and S4.

    Lifetime measures take `until`: ``"both_failed"`` (S4, as in the paper) or ``"first_outage"`` (S3 or S4).

    Parameters
    ----------
    degradation, failure, standby : Downton
        Each is the joint distribution of a time to failure (`alpha`) and the repair time that follows it (`beta`). They
        describe the priority unit going from normal to degraded, the priority unit going from degraded to failed, and
        the standby unit.
    switch_success : float
        The probability that the switch works when it is needed.
    switch_repair_rate : float
        The rate of the switch's exponential repair time.
    coupling : {"realized", "marginal"}
        With ``"realized"``, each repair time is drawn conditionally on the failure time before it. With ``"marginal"``,
        as in the paper, it is drawn from its marginal distribution, so the correlation has no effect.

    Examples
    --------
    >>> from standfast import Downton, PriorityStandby
    >>> plant = PriorityStandby(
    ...     degradation=Downton(alpha=0.1, beta=0.5, r=0.25),
    ...     failure=Downton(alpha=0.3, beta=0.2, r=0.5),
    ...     standby=Downton(alpha=0.05, beta=0.3, r=0.5),
    ...     switch_success=0.7,
    ...     switch_repair_rate=0.1,
    ... )
    >>> f"{plant.mttf():.3f} {plant.mttf(until='first_outage'):.3f}"
    '446.852 144.134'
    """

    degradation: Downton
    failure: Downton
    standby: Downton
    switch_success: float
    switch_repair_rate: float
    coupling: Coupling

    def __init__(
        self,
        *,
        degradation: Downton,
        failure: Downton,
        standby: Downton,
        switch_success: float,
        switch_repair_rate: float,
        coupling: Coupling = "realized",
    ) -> None:
        laws = {"degradation": degradation, "failure": failure, "standby": standby}
        for name, law in laws.items():
            if not isinstance(law, Downton):
                raise TypeError(
                    f"{name} must be a Downton distribution of a failure time and its repair time, got {law!r}"
                )
        success, rate = real("switch_success", switch_success), real("switch_repair_rate", switch_repair_rate)
        position = COUPLINGS.index(choice("coupling", coupling, COUPLINGS))
        native = _core.PriorityStandby(degradation._native, failure._native, standby._native, success, rate, position)
        parameters = {**laws, "switch_success": success, "switch_repair_rate": rate, "coupling": coupling}
        self._freeze(parameters, **parameters, _native=native)

    def _idle_parameters(self) -> dict[str, str]:
        return (
            {"switch_repair_rate": "the switch never sticks, as switch_success is 1"}
            if self.switch_success == 1
            else {}
        )

    def mttf(self, *, until: Until = "both_failed", method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The mean time to failure (MTTF): the expected time to the first system failure, as `until` defines it."""
        return self._estimate(_lifetime("mttf", until), method, rtol)

    def lifetime_std(
        self, *, until: Until = "both_failed", method: Method = "auto", rtol: float | None = None
    ) -> Estimate:
        """The standard deviation of the time to the first system failure."""
        return self._estimate(_lifetime("lifetime_std", until), method, rtol)

    def reliability(
        self, t: ArrayLike, *, until: Until = "both_failed", method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The probability of no system failure in (0, t].

        The floor of `rtol` is 0.01 (see `Model`).
        """
        return self._curve(_lifetime("reliability", until, reals("t", t)), method, rtol)

    def unreliability(
        self, t: ArrayLike, *, until: Until = "both_failed", method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The probability of a system failure in (0, t], computed directly and not as 1 - R(t).

        The floor of `rtol` is 1e-12 (see `Model`).
        """
        return self._curve(_lifetime("unreliability", until, reals("t", t)), method, rtol)

    def failure_density(
        self, t: ArrayLike, *, until: Until = "both_failed", method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The density of the time to the first system failure; it cannot be simulated.

        The floor of `rtol` is 1% of its magnitude over (0, t] (see `Model`).
        """
        return self._curve(_lifetime("failure_density", until, reals("t", t)), method, rtol)

    def reliable_life(
        self, level: ArrayLike, *, until: Until = "both_failed", method: Method = "auto", rtol: float | None = None
    ) -> Estimate:
        """The time at which the reliability falls to `level`, in (0, 1)."""
        return self._estimate(_lifetime("reliable_life", until, reals("level", level)), method, rtol)

    def sample_lifetimes(self, runs: int, seed: int = 0, *, until: Until = "both_failed") -> Floats:
        """Simulated times to the first system failure."""
        return self._sample_lifetimes(runs, seed, choice("until", until, UNTIL))

    def state_probabilities(self, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probabilities of S0 to S5 at `t`, along the last axis.

        The floor of `rtol` is 0.01 (see `Model`).
        """
        return self._curve(Question("state_probabilities", reals("t", t)), method, rtol)

    def steady_state_probabilities(self, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The long-run fractions of time in S0 to S5.

        The floor of `rtol` is 1e-200 (see `Model`).
        """
        return self._estimate(Question("steady_state_probabilities"), method, rtol)

    def mode_availability(
        self, mode: Mode, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The probability that the system is up at `t` in this mode.

        The floor of `rtol` is 1% of its magnitude over (0, t] (see `Model`).

        The modes are ``"normal"`` (S0), ``"degraded"`` (S1) and ``"standby"`` (S2 and S5).
        """
        return self._curve(Question("reward", reals("t", t), rewards=_in_mode(mode)), method, rtol, "mode_availability")

    def steady_mode_availability(self, mode: Mode, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The long-run fraction of time in which the system is up in this mode."""
        return self._estimate(Question("steady_reward", rewards=_in_mode(mode)), method, rtol)

    def expected_up_time(
        self, mode: Mode, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The expected time in (0, t] for which the system is up in this mode."""
        question = Question("accumulated_reward", reals("t", t), rewards=_in_mode(mode))
        return self._curve(question, method, rtol, "expected_up_time")

    def crew_load(self, job: Job, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None) -> Curve:
        """The probability that the crew is on this job at `t`.

        The floor of `rtol` is 1% of its magnitude over (0, t] (see `Model`).

        The jobs are the priority unit when ``"degraded"`` (S1) or ``"failed"`` (S2 and S5), the ``"standby"`` (S4) and
        the ``"switch"`` (S3).
        """
        return self._curve(Question("reward", reals("t", t), rewards=_on_job(job)), method, rtol, "crew_load")

    def steady_crew_load(self, job: Job, *, method: Method = "auto", rtol: float | None = None) -> Estimate:
        """The long-run fraction of time that the crew spends on this job."""
        return self._estimate(Question("steady_reward", rewards=_on_job(job)), method, rtol)

    def expected_busy_time(
        self, job: Job, t: ArrayLike, *, method: Method = "auto", rtol: float | None = None
    ) -> Curve:
        """The expected time in (0, t] that the crew spends on this job."""
        question = Question("accumulated_reward", reals("t", t), rewards=_on_job(job))
        return self._curve(question, method, rtol, "expected_busy_time")

    def profit_rate(
        self,
        revenue: Mapping[str, float],
        cost: Mapping[str, float],
        *,
        method: Method = "auto",
        rtol: float | None = None,
    ) -> Estimate:
        """The long-run revenue minus cost per unit time.

        `revenue` maps operating modes to amounts per unit time, and `cost` does the same for the crew's jobs. An
        omitted mode or job counts as 0.

        The floor of `rtol` is 1% of the turnover (see `Model`).
        """
        return self._estimate(Question("steady_reward", rewards=_profits(revenue, cost)), method, rtol)

    def expected_profit(
        self,
        t: ArrayLike,
        revenue: Mapping[str, float],
        cost: Mapping[str, float],
        *,
        method: Method = "auto",
        rtol: float | None = None,
    ) -> Curve:
        """The expected revenue less cost in (0, t], with the amounts of `profit_rate`.

        The floor of `rtol` is 1% of the turnover (see `Model`).
        """
        question = Question("accumulated_reward", reals("t", t), rewards=_profits(revenue, cost))
        return self._curve(question, method, rtol, "expected_profit")


def _lifetime(measure: str, until: Until, t: Floats | None = None) -> Question:
    return Question(measure, t, until=choice("until", until, UNTIL))


def _in_mode(mode: Mode) -> tuple[float, ...]:
    return tuple(_core.PriorityStandby.mode_rewards(MODES.index(choice("mode", mode, MODES))))


def _on_job(job: Job) -> tuple[float, ...]:
    return tuple(_core.PriorityStandby.job_rewards(JOBS.index(choice("job", job, JOBS))))


def _profits(revenue: object, cost: object) -> tuple[float, ...]:
    amounts = _amounts("revenue", revenue, MODES), _amounts("cost", cost, JOBS)
    return tuple(_core.PriorityStandby.profit_rewards(*amounts))


def _amounts(name: str, given: object, keys: tuple[str, ...]) -> list[float]:
    if not isinstance(given, Mapping):
        raise TypeError(f"{name} must map {', '.join(map(repr, keys))} to amounts per unit time, got {given!r}")
    for key in given:
        choice(f"a key of {name}", key, keys)
    return [real(f"{name}[{key!r}]", given.get(key, 0.0)) for key in keys]
