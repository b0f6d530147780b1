"""Elasticities of a measure to the parameters of a model, by extrapolated differences of logarithms."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from standfast._brief import describe
from standfast._drawing.studies import plot_tornado
from standfast._mistakes import located
from standfast._models.base import Model
from standfast._models.block_diagram import BlockDiagram, preventive_maintenance, proof_tests
from standfast._models.petri_net import PetriNet
from standfast._models.safety_group import SafetyGroup, safety_groups
from standfast._models.units import Unit
from standfast._paths import keyword_of, path_to, steps_of
from standfast._progress import Progress
from standfast._results import Estimate
from standfast._studies.differences import CENTRAL, ONE_SIDED, Elasticity, Stencil, difference, refined
from standfast._studies.measures import Measure, MeasureLike, checked_measure
from standfast._studies.parameters import has_star, leaves, replaced, values_at
from standfast._studies.sweep import answers_at, warn_once
from standfast._table import Table

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from matplotlib.axes import Axes

MAX_DEFAULT_PARAMETERS = 1000
"""The most parameters of a diagram or a net that are varied by default. Each costs four solutions of the model."""

_SUM_TO_ONE = ("weights", "initial")
_PROOF_TESTS = ("test_interval", "first_test")
_OTHER_TESTS = ("partial_interval", "overhaul_interval")
_SCHEDULE = _PROOF_TESTS + _OTHER_TESTS
_ALL_TESTS = "blocks.*.test_interval"
"""Stands for the times of all a diagram's proof tests. Stretched together, they keep their common period."""

_SHORTENING = 8
_STEPS_TRIED, _STEPS_SIMULATED = 6, 3


class Sensitivity(Table):
    """The result of `sensitivity`: each `parameter` with its elasticity as `value`, the largest effect first.

    The other columns are `error` and `method`.
    """

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws a tornado diagram of the 20 largest elasticities."""
        return plot_tornado(self._columns, self.measure, ax, style)

    def _value_heading(self) -> str:
        return f"elasticity of {self.measure}"


def sensitivity(
    model: Model,
    measure: MeasureLike,
    parameters: Iterable[str] | None = None,
    *,
    executor: Executor | None = None,
    progress: bool | None = None,
    **arguments: Any,
) -> Sensitivity:
    """The elasticity of a measure to each parameter: its change in per cent when the parameter rises by 1%.

    Parameters
    ----------
    model, measure, executor, progress, **arguments
        As for `sweep`. The measure must be one finite number other than 0.
    parameters : list of str, optional
        Paths such as ``"life.scale"``. By default, every real-valued parameter that is not 0. A list such as `samples`
        or `rates` is scaled as a whole, and a `LogNormal` given by `mu` is varied through its `median`. The proof-test
        intervals of several units are scaled together, under the path ``"blocks.*.test_interval"``. For a long-run
        measure, the partial-test and overhaul intervals of a `SafetyGroup` are scaled with them.

    Notes
    -----
    Elasticities come from finite differences, and the error covers both the differencing and the errors of the measure.
    A parameter at the end of its range gets a one-sided difference. So does one at which the measure jumps, as when `t`
    falls on a proof test; the difference is taken on the side where the measure is continuous. At a kink, the
    elasticity is that of an increase. A simulated measure needs many runs to give a useful elasticity.

    Examples
    --------
    >>> from standfast import Exponential, GeneralParallel, sensitivity
    >>> pair = GeneralParallel(life=Exponential(mean=100), repair=Exponential(mean=10))
    >>> {row["parameter"]: round(row["value"], 3) for row in sensitivity(pair, "mttf")}
    {'life.mean': 1.769, 'repair.mean': -0.769}
    """
    question = checked_measure(model, measure, arguments)
    paths = _paths(model, parameters, question)
    base, base_warnings = question.single(model)
    if not 0 < abs(base.value) < math.inf:
        raise ValueError(
            f"{question.label} is {base.value}, so it has no elasticities (relative changes); use sweep instead"
        )
    places = [("the given parameters", base_warnings)]

    def ask(points: list[dict[str, Any]]) -> list[Estimate]:
        answers = answers_at(model, question, points, executor, bar, done=len(places) - 1)
        places.extend((describe(point), warnings) for point, (_, warnings) in zip(points, answers, strict=True))
        return [estimate for estimate, _ in answers]

    def one_sided(path: str, step: float) -> Elasticity | None:
        try:
            points = _points(model, _moved(model, path, question), ONE_SIDED, step)
        except ValueError:
            return None
        return difference([base, *ask(points)], ONE_SIDED, step, keyword_of(path) in _SCHEDULE)

    plans = [_plan(model, path, question, _step(model, path, question, base)) for path in paths]
    rows = []
    with Progress("sensitivity", "points", progress) as bar:
        estimates = iter(ask([point for _, _, points in plans for point in points]))
        for path, (stencil, step, points) in zip(paths, plans, strict=True):
            first = difference([base, *(next(estimates) for _ in points)], stencil, step, keyword_of(path) in _SCHEDULE)
            tries = _STEPS_SIMULATED if first.is_simulated else _STEPS_TRIED
            found = refined(first, partial(one_sided, path), [abs(step) / _SHORTENING**k for k in range(tries)])
            rows.append((path, found.value, found.error, "monte_carlo" if found.is_simulated else base.method))
    warn_once(places)
    rows.sort(key=lambda row: -abs(row[1]))
    columns = zip(("parameter", "value", "error", "method"), zip(*rows, strict=True), strict=True)
    return Sensitivity(dict(columns), question.label)


def _paths(model: Model, parameters: Iterable[str] | None, measure: Measure) -> list[str]:
    several_tested = len(proof_tests(model)) > 1
    all_tests = "test_interval" if isinstance(model, SafetyGroup) else _ALL_TESTS
    if parameters is None:
        paths = [path for path, value in leaves(model) if _is_real(path, value) and np.any(value)]
        calendars = sum(work.interval is not None for work in preventive_maintenance(model).values())
        if calendars and calendars + len(proof_tests(model)) > 1 and measure.is_long_run:  # they must keep in step
            paths = [path for path in paths if keyword_of(path) not in (*_SCHEDULE, "interval", "first")]
        elif several_tested:
            together = _SCHEDULE if measure.is_long_run else _PROOF_TESTS
            paths = [*(path for path in paths if keyword_of(path) not in together), all_tests]
        if isinstance(model, BlockDiagram | PetriNet) and len(paths) > MAX_DEFAULT_PARAMETERS:
            is_net = isinstance(model, PetriNet)
            raise ValueError(
                f"the {'net' if is_net else 'diagram'} has {len(paths):,} parameters, and at most "
                f"{MAX_DEFAULT_PARAMETERS:,} are varied by default; list as parameters those "
                + ("that matter" if is_net else "of the blocks that importance() ranks first")
            )
    elif isinstance(parameters, str) or not np.iterable(parameters):
        raise TypeError(f"parameters must be a list such as ['life.scale'], got {parameters!r:.80}")
    else:
        paths = list(parameters)
    if not paths:
        raise ValueError("there is no real parameter to vary")
    for path in paths:
        with located(path):
            if not all(_is_real(*moved) for moved in _moved(model, path, measure).items()):
                raise ValueError("an elasticity needs a real number that can change alone; sweep this one instead")
            is_interval = keyword_of(path) in ("test_interval", *_OTHER_TESTS)
            if several_tested and measure.is_long_run and path != all_tests and is_interval:
                raise ValueError(
                    "a small change of one interval puts its tests out of step with the others, so the long run has "
                    f"no elasticity to it; vary all of them as {all_tests!r}, sweep this one, or ask for "
                    "mean_unavailability at a time t"
                )
    return paths


def _moved(model: Model, path: str, measure: Measure) -> dict[str, Any]:
    """The parameters that a path stands for, with their values."""
    if path == _ALL_TESTS and isinstance(model, Unit) and model.test_interval is not None:
        return dict(zip(_PROOF_TESTS, proof_tests(model)[""], strict=True))
    values = values_at(model, path)
    if has_star(steps_of(path)) and keyword_of(path) == "test_interval":  # as in a sweep, the first tests go along
        with suppress(ValueError):  # a SafetyGroup has none
            firsts = values_at(model, path.removesuffix("test_interval") + "first_test")
            values |= {name: time for name, time in firsts.items() if time is not None}
    for place, group in safety_groups(model).items() if measure.is_long_run else ():
        if path_to(place, "test_interval") in values:  # its other tests must stay in step
            values |= {path_to(place, name): time for name in _OTHER_TESTS if (time := getattr(group, name))}
    return values


def _is_real(path: str, value: object) -> bool:
    while isinstance(value, tuple):
        value = value[0]
    return isinstance(value, float) and keyword_of(path) not in _SUM_TO_ONE


def _step(model: Model, path: str, measure: Measure, base: Estimate) -> float:
    """The step h, which balances the truncation error, O(h^2), against the measure's relative error divided by h."""
    is_simulated, error = "monte_carlo" in base.method, abs(base.error / base.value)
    step = 0.1 if is_simulated else min(max(error ** (1 / 3), 1e-3), 0.1)
    if keyword_of(path) not in _SCHEDULE or measure.is_long_run:
        return step
    # The tests near t must move by well under an interval, or the points could lie on different teeth of the sawtooth.
    t = measure.arguments.get("t")
    if t is None:  # a function may have a time of its own
        return step if is_simulated or isinstance(measure.what, str) else min(step, max(math.sqrt(error), 1e-6))
    shortest = min((interval for interval, _ in proof_tests(model).values()), default=math.inf)
    return step / max(1, 6 * step * float(np.max(t)) / shortest)


def _plan(model: Model, path: str, measure: Measure, step: float) -> tuple[Stencil, float, list[dict[str, Any]]]:
    """The first stencil, at this step or a shorter one, that keeps the model valid; with its step and its points."""
    for size in (step, step / 10, step / 100):
        for stencil, signed in ((CENTRAL, size), (ONE_SIDED, -size), (ONE_SIDED, size)):
            try:
                return stencil, signed, _points(model, _moved(model, path, measure), stencil, signed)
            except ValueError as error:
                refusal = error
    raise ValueError(f"{path} cannot change alone: {refusal}")


def _points(model: Model, values: dict[str, Any], stencil: Stencil, step: float) -> list[dict[str, Any]]:
    """Raises a ValueError if the model is not valid at one of them."""
    points = [
        {name: (np.asarray(value) * math.exp(step * offset)).tolist() for name, value in values.items()}
        for offset in stencil.offsets
    ]
    for point in points:
        replaced(model, point)
    return points
