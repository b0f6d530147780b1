"""The cheapest numbers of units and crews, or of spare parts, that meet a target."""

from __future__ import annotations

import inspect
import itertools
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from standfast._arguments import integer, real
from standfast._brief import DEFAULT_DIGITS, brief, rounding_to
from standfast._drawing.studies import plot_designs
from standfast._mistakes import located
from standfast._models.base import Model
from standfast._models.block_diagram import BlockDiagram, simple_blocks
from standfast._models.redundant_system import RedundantSystem
from standfast._models.safety_group import SafetyGroup, safety_groups
from standfast._models.upkeep import Stock
from standfast._paths import path_to
from standfast._progress import Progress
from standfast._results import Estimate, warn_accuracy
from standfast._studies.measures import Measure, MeasureLike, checked_measure
from standfast._studies.parameters import replaced, values_at
from standfast._table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_CHOICES = 1000

_Sized: TypeAlias = RedundantSystem | Stock | SafetyGroup

_DEFAULT_SPARES = 8
_ROUGH_RTOL = 0.05
_CHOSEN_RTOL = 1e-3
_REFINEMENTS = 5


class _Target(NamedTuple):
    """Stored pickles name this class, so it must stay where it is."""

    sign: int
    """1 where more is better, and -1 where less is."""
    level: float

    def __str__(self) -> str:
        with rounding_to(DEFAULT_DIGITS):
            return f"{'at least' if self.sign > 0 else 'at most'} {brief(self.level, given_digits=12)}"

    def verdict(self, estimate: Estimate) -> str:
        """Whether the whole interval of the estimate is on the right side of the level."""
        meets = [self.sign * end >= self.sign * self.level for end in estimate.interval]
        return "meets" if all(meets) else "undecided" if any(meets) else "misses"


class _Trial(NamedTuple):
    units: int
    crews: int
    cost: float
    estimate: Estimate
    verdict: str


class Designs(Table):
    """The result of `cheapest_design`: the designs that meet the target, the cheapest first.

    The columns are `units`, `crews`, `cost`, `value`, `error` and `method`. For a `Stock`, `units` is the number of
    parts held, and for a `SafetyGroup` the number of channels.

    Attributes
    ----------
    best : RedundantSystem or BlockDiagram
        The cheapest design, as a model.
    rejected : table
        The other designs that were tried, with a `verdict`: "misses", or "undecided" if the target lies within the
        error of the value.
    """

    _noun = "unit"

    def __init__(self, model: Model, trials: list[_Trial], measure: str, target: _Target, group: str = "") -> None:
        meeting = [trial for trial in trials if trial.verdict == "meets"]
        others = [trial for trial in trials if trial.verdict != "meets"]
        super().__init__(_columns(meeting), measure)
        self.best: Any = _sized(model, group, meeting[0].units, meeting[0].crews)
        self.rejected = Table(_columns(others) | {"verdict": [trial.verdict for trial in others]}, measure)
        self._target, self._group = target, group
        sized = _group_of(model, group)[1]
        self._noun = "part" if isinstance(sized, Stock) else "channel" if isinstance(sized, SafetyGroup) else "unit"
        if not _has_crews(sized):
            self._unprinted = self.rejected._unprinted = ("crews",)

    @property
    def _repaired(self) -> bool:
        return "crews" not in self._unprinted

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the measure against the cost of every design that was tried, with the target."""
        return plot_designs(
            self._columns,
            self.rejected._columns,
            self.measure,
            self._target.level,
            str(self._target),
            f"{self._noun}s{'/crews' * self._repaired}",
            ax,
            style,
        )


def cheapest_design(
    model: RedundantSystem | BlockDiagram,
    measure: MeasureLike,
    *,
    at_least: float | None = None,
    at_most: float | None = None,
    unit_cost: float,
    crew_cost: float = 0,
    units: Iterable[int] | None = None,
    crews: Iterable[int] | None = None,
    runners_up: int = 3,
    group: str | None = None,
    progress: bool | None = None,
    **arguments: Any,
) -> Designs:
    """Finds the cheapest numbers of units and crews, or of spare parts, with which a measure meets a target.

    Designs are tried in order of cost, so the search does not assume that more units are better. A design meets the
    target only if its whole error interval does. If none does, a ValueError names the closest.

    Parameters
    ----------
    model : RedundantSystem or BlockDiagram
        Gives every parameter except `units` and `crews`. If its `active` is None, all units run; otherwise the added
        units wait in standby.
    measure, progress, **arguments
        As for `sweep`. The measure must be one number.
    at_least, at_most : float
        The target; give one of them.
    unit_cost, crew_cost : float
        The cost of a design is ``units * unit_cost + crews * crew_cost``.
    units, crews : list of int, optional
        The numbers to try. By default, from the fewest units that can work to 8 more (or to the model's own number, if
        that is more), and from one crew to one for each unit.
    runners_up : int
        How many of the next cheapest designs that meet the target to return too.
    group : str, optional
        The part of a diagram to size: the path of a `RedundantSystem`, such as ``"blocks.pumps"``; of a `Stock`, such
        as ``"stocks.rotor"``, whose parts are then the `units`; or of a `SafetyGroup`, whose channels are then the
        `units`. By default it is the diagram's only `RedundantSystem`; if there is none, its only `Stock`; and failing
        that, its only `SafetyGroup`.

    Examples
    --------
    >>> from standfast import Exponential, RedundantSystem, cheapest_design
    >>> pumps = RedundantSystem(units=2, required=2, life=Exponential(mean=1000), repair=Exponential(mean=20))
    >>> best = cheapest_design(pumps, "steady_availability", at_least=0.9999, unit_cost=10, crew_cost=4).best
    >>> best.units, best.crews
    (4, 2)
    """
    group, plant = _group_of(model, group)
    question, target = checked_measure(model, measure, arguments), _target(at_least, at_most)
    candidates = _candidates(plant, units, crews, _cost("unit_cost", unit_cost), _cost("crew_cost", crew_cost))
    wanted = 1 + integer("runners_up", runners_up, 0)
    trials: list[_Trial] = []
    with Progress("search", "designs", progress) as bar:
        for cost, equals in itertools.groupby(candidates, key=lambda candidate: candidate[0]):
            for _, unit_count, crew_count in equals:
                estimate = _decisive(question, _sized(model, group, unit_count, crew_count), target)
                trials.append(_Trial(unit_count, crew_count, cost, estimate, target.verdict(estimate)))
                bar.report(len(trials), None)
            if sum(trial.verdict == "meets" for trial in trials) >= wanted:
                break
    trials.sort(key=lambda trial: (trial.cost, -target.sign * trial.estimate.value))
    meeting = [trial for trial in trials if trial.verdict == "meets"]
    if not meeting:
        closest = _described(max(trials, key=lambda trial: target.sign * trial.estimate.value), plant)
        raise ValueError(f"no design tried has {question.label} {target}; the closest is {closest}; try more units")
    for trial in trials[: trials.index(meeting[0])]:
        if trial.verdict == "undecided":
            warn_accuracy(
                f"a cheaper design may meet the target, but its error is too large to tell: {_described(trial, plant)}"
            )
    return Designs(model, [trial for trial in trials if trial not in meeting[wanted:]], question.label, target, group)


def _stocks(model: Model, path: str = "") -> list[str]:
    if not isinstance(model, BlockDiagram):
        return []
    inner = [(path_to(path_to(path, "blocks"), name), block) for name, block in model.blocks.items()]
    own = [path_to(path_to(path, "stocks"), name) for name in model.stocks]
    return own + [found for place, block in inner if isinstance(block, Model) for found in _stocks(block, place)]


def _has_crews(sized: _Sized) -> bool:
    return isinstance(sized, RedundantSystem) and sized.repair is not None


def _group_of(model: Model, path: str | None) -> tuple[str, _Sized]:
    """What is to be sized, after its path, which is empty for the model itself."""
    groups = [place for place, block in simple_blocks(model).items() if isinstance(block, RedundantSystem)]
    if not (groups := groups or _stocks(model) or list(safety_groups(model))):
        given = "a diagram without one" if isinstance(model, BlockDiagram) else type(model).__name__
        raise TypeError(
            f"units and crews can be chosen only for a RedundantSystem, got {given}"
            + "; nor does it have a stock or a SafetyGroup" * isinstance(model, BlockDiagram)
        )
    example = f"group = {groups[0]!r}" if groups[0] else "no group"
    if path is None and len(groups) > 1:
        raise ValueError(f"the diagram has {len(groups)} groups or stocks; say which one to size, as {example}")
    path = groups[0] if path is None else path
    with located(f"group must be the path of a RedundantSystem, a Stock or a SafetyGroup in a diagram (try {example})"):
        found = {path: model} if path == "" else values_at(model, path)
        plants = [(place, block) for place, block in found.items() if isinstance(block, _Sized)]
        if not plants:
            raise ValueError(f"it leads to {next(iter(found.values()))!r:.80}")
        if len(plants) > 1:
            raise ValueError(f"it leads to {len(plants)} of them")
    return plants[0]


def _sized(model: Model, group: str, units: int, crews: int) -> Model:
    sized = values_at(model, group)[group] if group else model
    if not isinstance(sized, RedundantSystem):
        return replaced(model, {path_to(group, "held" if isinstance(sized, Stock) else "channels"): units})
    return replaced(model, {path_to(group, "units"): units, path_to(group, "crews"): crews})


def _target(at_least: float | None, at_most: float | None) -> _Target:
    if (at_least is None) == (at_most is None):
        raise ValueError("give the target as either at_least or at_most")
    name, sign, level = ("at_most", -1, at_most) if at_least is None else ("at_least", 1, at_least)
    if not math.isfinite(level := real(name, level)):
        raise ValueError(f"{name} must be finite, got {level}")
    return _Target(sign, level)


def _cost(name: str, value: float) -> float:
    if not 0 <= (cost := real(name, value)) < math.inf:
        raise ValueError(f"{name} must be finite and at least 0, got {cost}")
    return cost


def _counts(name: str, values: Iterable[int], least: int) -> set[int]:
    if isinstance(values, str) or not np.iterable(values):
        raise TypeError(f"{name} must be a list of the numbers to try, got {values!r:.80}")
    counts = [integer(name, value, least) for value in itertools.islice(values, MAX_CHOICES + 1)]
    if not 1 <= len(counts) <= MAX_CHOICES:
        raise ValueError(f"{name} must list from 1 to {MAX_CHOICES} numbers")
    return set(counts)


def _candidates(
    model: _Sized,
    units: Iterable[int] | None,
    crews: Iterable[int] | None,
    unit_cost: float,
    crew_cost: float,
) -> list[tuple[float, int, int]]:
    """Cost, units and crews, the cheapest first."""
    if not isinstance(model, RedundantSystem):
        if crews is not None or crew_cost:
            raise ValueError(
                "crews are chosen only with the units of a RedundantSystem; use sweep or optimise for a diagram's"
            )
        least, own = (0, model.held) if isinstance(model, Stock) else (model.required, model.channels)
        counts = (
            range(least, max(least + _DEFAULT_SPARES, own) + 1) if units is None else _counts("units", units, least)
        )
        return [(count * unit_cost, count, 0) for count in sorted(counts)]
    fewest = model._parameters["active"] or model.required
    most = max(fewest + _DEFAULT_SPARES, model.units)
    unit_counts = set(range(fewest, most + 1)) if units is None else _counts("units", units, 1)
    if max(unit_counts) < fewest:
        raise ValueError(f"units must reach {fewest}, the fewest that can work, got at most {max(unit_counts)}")
    crew_counts = set(range(1, max(unit_counts) + 1)) if crews is None else _counts("crews", crews, 1)
    if model.repair is None:
        crew_counts, crew_cost = {model.crews}, 0
    pairs = [(n, c) for n in unit_counts for c in crew_counts if n >= fewest and (c <= n or c == min(crew_counts))]
    return sorted((float(f"{n * unit_cost + c * crew_cost:.12g}"), n, c) for n, c in pairs)


def _decisive(measure: Measure, design: Model, target: _Target) -> Estimate:
    """The measure of a design, computed just accurately enough to tell whether it meets the target.

    This applies to simulation and reduced phases, whose accuracy is costly, unless the user has set a tolerance. A
    solved design that meets the target is refined to `_CHOSEN_RTOL`.
    """
    takes_rtol = isinstance(measure.what, str) or "rtol" in inspect.signature(measure.what).parameters
    if not takes_rtol or measure.arguments.get("rtol") is not None:
        return measure.single(design)[0]
    rtol = _ROUGH_RTOL
    for _ in range(_REFINEMENTS):
        estimate, budget_spent = measure.having(rtol=rtol).single(design)
        if not {"monte_carlo", "reduced_phases"} & {*estimate.method.split("+")}:
            return measure.single(design)[0]
        if budget_spent or estimate.value == 0 or abs(estimate.value - target.level) >= 2 * estimate.error:
            break
        rtol = max(min(rtol, estimate.error / abs(estimate.value)) / 4, 1e-12)
    if "monte_carlo" in estimate.method or target.verdict(estimate) != "meets" or rtol <= _CHOSEN_RTOL:
        return estimate
    return min(estimate, measure.having(rtol=_CHOSEN_RTOL).single(design)[0], key=lambda found: found.error)


def _described(trial: _Trial, plant: _Sized) -> str:
    crews = f", crews = {trial.crews}" * _has_crews(plant)
    return f"units = {trial.units}{crews} at a cost of {brief(trial.cost)}, with {trial.estimate!r}"


def _columns(trials: list[_Trial]) -> dict[str, list[Any]]:
    columns = {name: [getattr(trial, name) for trial in trials] for name in ("units", "crews", "cost")}
    return columns | {
        name: [getattr(trial.estimate, name) for trial in trials] for name in ("value", "error", "method")
    }
