"""The parameters at which a measure is least, or equals a target."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from standfast._arguments import real
from standfast._brief import DEFAULT_DIGITS, brief, describe, rounding_to
from standfast._drawing.studies import plot_optimum
from standfast._mistakes import located, warn_caller
from standfast._models.base import Model
from standfast._paths import keyword_of, steps_of
from standfast._progress import Progress
from standfast._results import Estimate
from standfast._studies.measures import MeasureLike, checked_measure
from standfast._studies.parameters import replaced, values_at
from standfast._studies.search import Axis, Point, Trials, crossing, least
from standfast._studies.sweep import warn_once
from standfast._table import Table, readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_PARAMETERS = 10


class Optimum(Table):
    """The result of `optimise`: the points that were tried, the best first.

    It has a column for each parameter, then `value`, `error` and `method`.

    Attributes
    ----------
    best : Model
        The model with the best parameters.
    note : str
        Any caveat about the optimum, such as that it lies on a bound; otherwise empty.
    """

    def __init__(
        self, columns: Mapping[str, Sequence[Any]], measure: str, best: Model, target: float | None, note: str
    ) -> None:
        super().__init__(columns, measure)
        self.best: Any = best
        self.note, self._target = note, target

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the measure against the parameter, or with several, the points tried in the plane of the first two."""
        return plot_optimum(self._columns, self.measure, self._target, ax, style)

    def __repr__(self) -> str:
        return "\n".join([self._summary(), *filter(None, [self.note])])

    def _summary(self) -> str:
        first = next(iter(self))
        place = describe({name: first[name] for name in self.columns[:-3]})
        goal = "is least" if self._target is None else f"equals {brief(self._target)}"
        with rounding_to(DEFAULT_DIGITS):
            least = f", where it is {readable(first['value'], first['error'])}" * (self._target is None)
        return f"{self.measure} {goal} at {place}{least}; {len(self)} points were tried"


def optimise(
    model: Model,
    measure: MeasureLike,
    bounds: Mapping[str, Sequence[float]],
    target: float | None = None,
    *,
    progress: bool | None = None,
    **arguments: Any,
) -> Optimum:
    """Finds the parameter values that minimise a measure, or the value of one parameter at which it equals `target`.

    Each range is scanned before the search narrows, so only a narrow minimum can be missed. The search stops when the
    differences between points are smaller than the errors of the measure, so the optimum of a simulated measure is less
    precise. A warning is given if running to failure does as well as the best preventive maintenance.

    Parameters
    ----------
    model, measure, progress, **arguments
        As for `sweep`. The measure must be one number.
    bounds : mapping
        Maps the paths of up to ten parameters to ``(low, high)``. An integer parameter, such as the number of parts in
        a stock, takes only whole values.
    target : float, optional
        The value that the measure should equal. If the scan finds several crossings, the last one is used.

    Examples
    --------
    >>> from standfast import Deterministic, Preventive, Unit, Weibull, optimise
    >>> life, work = Weibull(shape=2.5, scale=1000), Preventive(at_age=800, cost=1)
    >>> pump = Unit(life=life, repair=Deterministic(value=0), repair_cost=5, preventive=work)
    >>> round(optimise(pump, "cost_rate", {"preventive.at_age": (100, 3000)}).best.preventive.at_age)
    493
    """
    question, axes = checked_measure(model, measure, arguments), _axes(model, bounds)
    if target is not None:
        if not math.isfinite(target := real("target", target)):
            raise ValueError(f"target must be finite, got {target}")
        if len(axes) > 1 or axes[0].is_count:
            raise ValueError("a target needs exactly one parameter, which must not be a count")
    with Progress("search", "points", progress) as bar:
        trials = Trials(model, question, axes, bar)
        best = least(trials) if target is None else crossing(trials, target)
    changes, estimate = trials.changes(best), trials.found[best]
    warn_once([(describe(changes), trials.warnings[best])])
    notes = _notes_on_least(trials, best) if target is None else _notes_on_crossing(estimate, target)
    points = [best, *sorted(set(trials.found) - {best})]
    columns: dict[str, list[Any]] = {axis.path: [point[k] for point in points] for k, axis in enumerate(axes)}
    columns |= {name: [getattr(trials.found[point], name) for point in points] for name in ("value", "error", "method")}
    return Optimum(columns, question.label, replaced(model, changes), target, " ".join(notes))


def _axes(model: Model, bounds: object) -> list[Axis]:
    if not isinstance(bounds, Mapping) or not bounds:
        example = "{'preventive.at_age': (100, 3000)}"
        raise TypeError(f"bounds must map parameters to (low, high), as {example}, got {bounds!r:.80}")
    if len(bounds) > MAX_PARAMETERS:
        raise ValueError(f"bounds may have at most {MAX_PARAMETERS} parameters, got {len(bounds)}")
    axes = []
    for path, ends in bounds.items():
        with located(path):
            values = values_at(model, path).values()
            if not all(value is None or type(value) in (int, float) for value in values):
                raise ValueError("only a number can be optimised; sweep this one instead")
            axes.append(Axis.between(path, ends, any(type(value) is int for value in values) or path == "crews"))
    for end in ({axis.path: axis.at(share) for axis in axes} for share in (0, 1)):
        with located(describe(end)):
            replaced(model, end)
    return axes


def _notes_on_least(trials: Trials, best: Point) -> list[str]:
    notes, estimate = [], trials.found[best]
    for index, (axis, value) in enumerate(zip(trials.axes, best, strict=True)):
        if (unplanned := _run_to_failure(trials, axis, best)) is not None:
            notes.append(
                f"Running to failure is best: without the preventive maintenance of {axis.path}, "
                f"{trials.measure.label} is {_in_words(unplanned)}, against {_in_words(estimate)} at best with it."
            )
            warn_caller(notes[-1])
        elif value in (axis.low, axis.high):
            notes.append(f"{axis.path} is at its {'lower' if value == axis.low else 'upper'} bound.")
        elif trials.is_rough:
            close = [point[index] for point in trials.found if trials.may_be_as_low(point, best)]
            notes.append(f"Within the errors, {axis.path} from {brief(min(close))} to {brief(max(close))} is as good.")
    return notes


def _run_to_failure(trials: Trials, axis: Axis, best: Point) -> Estimate | None:
    """The measure without the maintenance that this parameter schedules, if that is no worse within the errors."""
    if keyword_of(axis.path) not in ("at_age", "interval") or steps_of(axis.path)[-2:-1] != ("preventive",):
        return None
    model, planned = replaced(trials.model, trials.changes(best)), trials.found[best]
    without = {path.rpartition(".")[0]: None for path in values_at(model, axis.path)}
    with suppress(ValueError):
        unplanned = trials.measure.single(replaced(model, without))[0]
        if unplanned.value - unplanned.error <= planned.value + planned.error:
            return unplanned
    return None


def _in_words(estimate: Estimate) -> str:
    with rounding_to(DEFAULT_DIGITS):
        return readable(estimate.value, estimate.error)


def _notes_on_crossing(estimate: Estimate, target: float) -> list[str]:
    if abs(estimate.value - target) <= 2 * estimate.error + 1e-6 * abs(target):
        return []
    note = f"The measure jumps across the target here; on this side it is {_in_words(estimate)}."
    warn_caller(note)
    return [note]
