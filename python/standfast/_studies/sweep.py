"""A measure over a grid of parameters."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from standfast._arguments import check_executor
from standfast._brief import describe
from standfast._drawing.studies import plot_sweep
from standfast._laws import as_law
from standfast._mistakes import located, warn_unused
from standfast._models.base import Model
from standfast._paths import steps_of
from standfast._progress import Progress
from standfast._results import Estimate, warn_accuracy
from standfast._studies.measures import Measure, MeasureLike, checked_measure
from standfast._studies.parameters import replaced
from standfast._table import Table, as_column
from standfast._tasks import Tasks, usable

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from matplotlib.axes import Axes

MAX_POINTS = 1_000_000

_Point = dict[str, Any]
_Answer = tuple[Estimate, list[str]]


class Sweep(Table):
    """The result of `sweep`: a row for each grid point, time and state, with `value`, `error` and `method`."""

    def plot(self, ax: Axes | None = None, x: str | None = None, **style: Any) -> Axes:
        """Draws the measure against the column `x`, with a line for each combination of the others.

        By default `x` is the time if there are several, and else the parameter with the most values.
        """
        return plot_sweep(self._columns, self.measure, ax, x, style)


def sweep(
    model: Model,
    measure: MeasureLike,
    grid: Mapping[str, Iterable[Any]],
    *,
    executor: Executor | None = None,
    progress: bool | None = None,
    **arguments: Any,
) -> Sweep:
    """Computes a measure at every combination of the given parameter values, and returns a table.

    Parameters
    ----------
    model
        The base case, which gives the parameters that are not in the grid.
    measure : str or callable
        The name of a measure, or a function from a model to an `Estimate`.
    grid : mapping
        Maps the path of each parameter to its values. Examples of paths are ``"crews"``, ``"life.scale"``,
        ``"lives[2].shape"``, ``"blocks.pump.life.scale"``, ``"blocks.*.test_interval"`` for every block that has one,
        and ``"repair"`` to vary a whole distribution. The last parameter varies fastest. The limit is a million
        combinations.
    executor : concurrent.futures.Executor, optional
        Computes the points in parallel, with the same results. A process pool needs a `measure` that can be pickled.
    progress : bool, optional
        Whether to show a progress bar. By default, one appears in a terminal after a second.
    **arguments
        Passed to the measure, such as `t`, `method` and `rtol`.

    Examples
    --------
    >>> from standfast import Exponential, GeneralParallel, sweep
    >>> pair = GeneralParallel(life=Exponential(mean=100), repair=Exponential(mean=10))
    >>> sweep(pair, "mttf", {"repair.mean": [5, 10, 20]})["value"].round(3)
    array([1150.,  650.,  400.])
    """
    question = checked_measure(model, measure, arguments)
    axes = _axes(grid)
    points = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    _check_points(model, points)
    with Progress("sweep", "points", progress) as bar:
        answers = answers_at(model, question, points, executor, bar)
    blocks = [question.columns(estimate) for estimate, _ in answers]
    sizes = [len(block["value"]) for block in blocks]
    columns = {name: np.repeat(as_column([point[name] for point in points]), sizes) for name in axes}
    columns |= {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    warn_once([(describe(point), warnings) for point, (_, warnings) in zip(points, answers, strict=True)])
    return Sweep(columns, question.label)


def _check_points(model: Model, points: list[_Point]) -> None:
    """Finds mistakes before any work is done, and warns of a setting that is swept and has an effect at no point."""
    unused: dict[str, str] = {}
    for point in points:
        with located(describe(point)):
            idle = replaced(model, point)._idle_parameters()
        unused = idle if point is points[0] else {name: idle[name] for name in unused if name in idle}
    swept = {steps_of(path)[0] for path in points[0]}
    warn_unused({name: reason for name, reason in unused.items() if name in swept})


def warn_once(warnings_by_place: Sequence[tuple[str, list[str]]]) -> None:
    if troubled := [f"at {place}: {warnings[0]}" for place, warnings in warnings_by_place if warnings]:
        others = f" (and at {len(troubled) - 1} more of the {len(warnings_by_place)} points)" * (len(troubled) > 1)
        warn_accuracy(troubled[0] + others)


def answers_at(
    model: Model, measure: Measure, points: list[_Point], executor: Executor | None, bar: Progress, done: int = 0
) -> list[_Answer]:
    """In the order of the points. A failure or an interrupt cancels the rest. The bar has `done` points already."""
    answers: list[_Answer] = []
    total = done + len(points)
    bar.report(done, total)
    if executor is not None:
        check_executor(executor)
    if (executor := usable(executor)) is None:
        for point in points:
            answers.append(_answer_at(model, measure, point))
            bar.report(done + len(answers), total)
        return answers
    with Tasks[_Answer](executor) as tasks:
        for point in points:
            tasks.submit(_answer_at, model, measure, point)
        while tasks:
            answers.append(tasks.take())
            bar.report(done + len(answers), total)
    return answers


def _answer_at(model: Model, measure: Measure, point: _Point) -> _Answer:
    try:
        return measure.of(replaced(model, point))
    except Exception as error:  # it may be from the user's own function, so it goes on unchanged
        error.add_note(f"at {describe(point)}")
        raise


def _axes(grid: object) -> dict[str, list[Any]]:
    if not isinstance(grid, Mapping) or not grid:
        raise TypeError(f"grid must map parameters to their values, as {{'life.scale': [1, 2]}}, got {grid!r:.80}")
    axes = {}
    for name, values in grid.items():
        if isinstance(values, str | Mapping) or not np.iterable(values):
            raise TypeError(f"grid[{name!r}] must be a list of values, got {values!r:.80}")
        axes[name] = [
            as_law(name, value) if type(value).__module__.startswith("scipy.stats") else value  # tabulated only once
            for value in itertools.islice(values, MAX_POINTS + 1)
        ]
        if not axes[name]:
            raise ValueError(f"grid[{name!r}] must have at least one value")
    if math.prod(map(len, axes.values())) > MAX_POINTS:
        raise ValueError(f"grid must have at most {MAX_POINTS:,} combinations, got more")
    return axes
