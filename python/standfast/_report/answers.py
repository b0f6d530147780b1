"""The measures of one report, which have one budget and agree with one another."""

from contextlib import AbstractContextManager, suppress
from typing import Any, NamedTuple

import numpy as np

from standfast import _core
from standfast._files.time_units import HOURS_PER_YEAR
from standfast._models.base import Model
from standfast._models.block_diagram import proof_tests
from standfast._monte_carlo import MonteCarlo, within_budget
from standfast._report.defaults import default_times, possible_times
from standfast._report.request import Request
from standfast._results import Curve, Estimate
from standfast._studies.measures import Measure

WORK = 8e9
"""For all solvers and simulations of a report: about eight seconds of one slow core."""
_WORK_FOR_RTOL = 6e10
"""The same if the file names a tolerance."""
GAVE_UP = "the simulation gave up"
_CHECK_RTOL = 5e-3
_LISTED_TOLERANCE, _DEFAULT_TOLERANCE = (1e-3, 1), (3e-3, 8)
"""The rtol of a simulation, and how many times looser it may be for the small probabilities of a curve."""

_COMPLEMENTS = {
    "reliability": "unreliability",
    "availability": "unavailability",
    "mean_availability": "mean_unavailability",
    "steady_availability": "steady_unavailability",
    "production_availability": "production_loss",
}
_SOURCES = _COMPLEMENTS | {"downtime_per_year": "steady_unavailability"}
_SAME_HISTORIES = dict.fromkeys(("failure_frequency", "mean_up_time", "mean_down_time"), "steady_unavailability")
_DENSITIES = ("failure_density", "event_rate", "product_density", "steady_product_density")


class Answer(NamedTuple):
    estimate: Estimate
    simulated: Estimate | None
    """To check a solver."""
    warnings: list[str]
    ran_out: bool
    """Whether its simulation stopped at the budget."""


class Answers:
    """Each measure gets an equal share of what the earlier ones have left."""

    def __init__(self, model: Model, request: Request, check: bool) -> None:
        self._model, self._request, self._check = model, request, check
        measures = request.measures.values()
        self._left = _WORK_FOR_RTOL if any("rtol" in measure.arguments for measure in measures) else WORK
        self._waiting = {_histories(key, measure) for key, measure in request.measures.items()}
        self._shared = _core.SharedRuns(np.unique(request.times or possible_times(request.time_unit)))
        self._found: dict[str, Answer | ValueError] = {}

    def of(self, key: str, measure: Measure) -> Answer:
        """`measure` is the request's under that key, with any times that were left to choose."""
        if key not in self._found:
            try:
                self._found[key] = self._derived(key, measure) or self._asked(key, measure, self._check)
            except ValueError as refusal:
                self._found[key] = refusal
        if isinstance(found := self._found[key], ValueError):
            raise found
        return found

    def default_times(self) -> list[float]:
        mttf = None
        if not proof_tests(self._model):
            listed = self._request.measures.get("mttf")
            with suppress(ValueError):
                rough = Measure("mttf", {"rtol": 0.05})
                mttf = (self.of("mttf", listed) if listed else self._asked("mttf", rough, False)).estimate.value
        return default_times(self._model, mttf, self._request.time_unit)

    def _derived(self, key: str, measure: Measure) -> Answer | None:
        source_key = self.source(key)
        if source_key is None:
            return None
        source = self.of(source_key, Measure(source_key, measure.arguments))
        simulated = None if source.simulated is None else _derived_estimate(key, source.simulated)
        small = source.estimate
        if key in _COMPLEMENTS and _is_better_solved(small):
            with self._budget_for(key, measure)[1]:
                estimate, warnings = measure.of(self._model)
            if "monte_carlo" not in estimate.method:
                return Answer(estimate, simulated, warnings, False)
        return source._replace(estimate=_derived_estimate(key, small), simulated=simulated)

    def source(self, key: str) -> str | None:
        """The small probability from which this measure follows, if the report has that too."""
        measures, source = self._request.measures, _SOURCES.get(key)
        if source is None or source not in measures:
            return None
        return source if measures[source].arguments == measures[key].arguments else None

    def _asked(self, key: str, measure: Measure, check: bool) -> Answer:
        earlier = self._found.get(_histories(key, measure))
        if isinstance(earlier, ValueError) and GAVE_UP in str(earlier):
            raise earlier
        budget, within = self._budget_for(key, measure)
        try:
            with within:
                estimate, warnings = measure.of(self._model)
                ran_out = budget.ran_out and "monte_carlo" in estimate.method
                checked = check and estimate.method != "monte_carlo" and measure.name not in _DENSITIES
                return Answer(estimate, self._simulated(measure, warnings) if checked else None, warnings, ran_out)
        finally:
            self._left = max(self._left - budget.spent, WORK / 10)

    def _budget_for(self, key: str, measure: Measure) -> tuple[_core.Budget, AbstractContextManager[None]]:
        self._waiting.discard(_histories(key, measure))
        listed = not self._request.by_default or isinstance(measure.arguments.get("method"), MonteCarlo)
        tolerance = _LISTED_TOLERANCE if listed else _DEFAULT_TOLERANCE
        budget = _core.Budget(self._left / (len(self._waiting) + 1), *tolerance, may_give_up=not listed)
        return budget, within_budget(budget, self._shared)

    def _simulated(self, measure: Measure, notes: list[str]) -> Estimate | None:
        """A wide interval is no fault in a check, since it is shown; so the simulation's warnings are dropped."""
        simulation = self._request.simulation
        try:
            return measure.having(method=simulation, rtol=None if simulation.runs else _CHECK_RTOL).of(self._model)[0]
        except ValueError as error:
            notes.append(f"not checked: {error}")
            return None


def _is_better_solved(small: Estimate) -> bool:
    """Whether to solve for 1 - `small` too: cheap if `small` is accurate, and needed if subtraction loses digits."""
    accurate = np.all(small.error <= 1e-7 * np.maximum(small.value, 1e-12))
    return "monte_carlo" not in small.method and bool(accurate or np.any(small.error > 1e-3 * (1 - small.value)))


def _histories(key: str, measure: Measure) -> str:
    """One name for the measures that share them."""
    if measure.arguments.get("longer_than") is not None:
        return key
    return (_SOURCES | _SAME_HISTORIES).get(measure.name, key)


def derived(name: str, small: Any) -> Any:
    """A measure from its source, for numbers and estimates alike."""
    return 1 - small if name in _COMPLEMENTS else HOURS_PER_YEAR * small


def _derived_estimate(name: str, small: Estimate) -> Estimate:
    estimate: Estimate = derived(name, small)
    if isinstance(estimate, Curve):
        estimate._name = name
    return estimate
