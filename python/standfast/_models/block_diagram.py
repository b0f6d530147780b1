"""Whole plants: single units, groups and other diagrams, joined by a structure."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from standfast import _core
from standfast._arguments import choice, flag, integer, optional_real, real, suggestion
from standfast._brief import printable
from standfast._frozen import Frozen, Named
from standfast._mistakes import warn_of_settings, warn_unused
from standfast._models.base import Model
from standfast._models.idle_settings import idle_settings
from standfast._models.outputs import Capacities
from standfast._models.rankings import CutSets, Importance, importance_table
from standfast._models.structures import Part, Structure, native_part
from standfast._models.units import Unit
from standfast._models.upkeep import MaintainedModel, Preventive, Stock
from standfast._monte_carlo import Method, shared_budget, solver_and_settings
from standfast._paths import path_to
from standfast._question import Question
from standfast._results import Curve, Estimate, warn_accuracy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Block: TypeAlias = Model | Structure

_DEFAULTS: dict[str, object] = {"stocks": {}, "capacities": {}, "demand": 1}


def _checked_blocks(blocks: Mapping[str, Block]) -> Named[Block]:
    if not isinstance(blocks, Mapping):
        raise TypeError(f"blocks must be a dict from names to models or structures, got {blocks!r:.80}")
    for name, block in blocks.items():
        if not isinstance(name, str):
            raise TypeError(f"the name of a block must be a string, got {name!r:.80}")
        if not isinstance(block, Model | Structure):
            hint = "; a law goes into Unit(life=...)" if hasattr(block, "cdf") else ""
            raise TypeError(f"the block {name!r} must be a model or a structure, got {block!r:.80}{hint}")
    return Named(blocks, "block")


def _checked_crews(crews: object) -> int | Named[int] | None:
    if not isinstance(crews, Mapping):
        return None if crews is None else integer("crews", crews)
    if not all(isinstance(trade, str) for trade in crews):
        raise TypeError(f"crews must be a number, or a dict from the names of trades to numbers, got {crews!r:.80}")
    return Named({trade: integer(f"crews[{trade!r}]", count) for trade, count in crews.items()}, "trade")


def _checked_stocks(stocks: object) -> Named[Stock]:
    if not isinstance(stocks, Mapping) or not all(
        isinstance(name, str) and isinstance(stock, Stock) for name, stock in stocks.items()
    ):
        raise TypeError(f"stocks must be a dict from names to Stock(held, lead_time), got {stocks!r:.80}")
    return Named(stocks, "stock")


def _checked_capacities(capacities: object) -> Named[float]:
    if not isinstance(capacities, Mapping) or not all(isinstance(name, str) for name in capacities):
        raise TypeError(f"capacities must be a dict from the names of blocks to numbers, got {capacities!r:.80}")
    return Named({name: real(f"capacities[{name!r}]", value) for name, value in capacities.items()}, "block")


class BlockDiagram(MaintainedModel):
    """A system of blocks that are independent but for crews, stocks and standbys, and age while the system is down.

    Parameters
    ----------
    structure : Series, Parallel, KOutOfN, Network, Standby, Buffer or str
        Which blocks must be up. A name that is used twice is the same block.
    blocks : dict
        For each name, a model (any, another diagram too) or a structure. There may be 10,000 blocks in all, nested up
        to 100 deep.
    crews : int or dict, optional
        So many crews are shared by the blocks that are a `Unit`, first come, first served; or so many of each trade, by
        the units that name it as their `crew`. Otherwise each has its own. Groups and inner diagrams keep theirs.
    stocks : dict, optional
        A `Stock` for each name that a unit has as its `spares`.
    capacities : dict, optional
        What blocks and named structures can pass; for a `RedundantSystem`, each running unit. Any other passes any
        amount while it is up. `Series` passes the least of its parts, `Parallel` their sum, `KOutOfN` their sum while
        it is up, `Standby` the sum of those that run, and `Network` the maximum flow. They change nothing about up and
        down.
    demand : float
        What is wanted, in the unit of the capacities.

    Examples
    --------
    >>> from standfast import BlockDiagram, Exponential, Parallel, Series, Unit
    >>> pump = Unit(life=Exponential(mean=990), repair=Exponential(mean=10))
    >>> inlet = Unit(life=Exponential(mean=99990), repair=Exponential(mean=10))
    >>> station = BlockDiagram(Series("inlet", Parallel("old", "new")), {"inlet": inlet, "old": pump, "new": pump})
    >>> f"{station.steady_unavailability():.4e}"
    '1.9999e-04'
    """

    structure: Part
    blocks: Mapping[str, Block]
    crews: int | Mapping[str, int] | None
    stocks: Mapping[str, Stock]
    capacities: Mapping[str, float]
    demand: float
    _native: _core.BlockDiagram

    def __init__(
        self,
        structure: Part,
        blocks: Mapping[str, Block],
        crews: int | Mapping[str, int] | None = None,
        stocks: Mapping[str, Stock] | None = None,
        capacities: Mapping[str, float] | None = None,
        demand: float = 1,
    ) -> None:
        top = native_part("structure", structure)
        blocks, crews, stocks = (
            _checked_blocks(blocks),
            _checked_crews(crews),
            _checked_stocks({} if stocks is None else stocks),
        )
        capacities, demand = _checked_capacities({} if capacities is None else capacities), real("demand", demand)
        shared, trades = (None, crews) if isinstance(crews, Mapping) else (crews, {})
        alike: dict[Frozen, Block] = {}  # the core solves one object once
        natives = {name: alike.setdefault(block, block)._native for name, block in blocks.items()}
        try:
            parts = [(name, stock._native) for name, stock in stocks.items()]
            native = _core.BlockDiagram(top, natives, shared, [*trades.items()], parts, [*capacities.items()], demand)
        except ValueError as error:
            unknown = re.match(
                r"the (name|trade|stock) '(.*?)'( (in|of the block) '.*')? is not among", str(error), re.S
            )
            known: dict[str, Mapping[str, object]] = {"name": blocks, "trade": trades, "stock": stocks}
            hint = suggestion(unknown[2], known[unknown[1]]) if unknown else ""
            raise ValueError(printable(str(error)) + hint) from None
        parameters: dict[str, Any] = {"structure": structure, "blocks": blocks, "crews": crews, "stocks": stocks}
        parameters |= {"capacities": capacities, "demand": demand}
        self._freeze(parameters, **parameters, _native=native)
        is_unset = {"crews": crews is None, "demand": demand == 1}
        warn_unused({name: why for name, why in self._idle_parameters().items() if not is_unset.get(name)})
        warn_of_settings(native.warnings)

    def _given(self) -> Mapping[str, Any]:
        return {name: value for name, value in self._parameters.items() if value != _DEFAULTS.get(name, ...)}

    def _idle_parameters(self) -> dict[str, str]:
        idle = idle_settings(self.structure, self.blocks, self.crews, self.stocks)
        return (
            idle if self.capacities else idle | {"demand": "without capacities, it is all met while the system is up"}
        )

    @overload
    def production_availability(
        self, t: None = None, *, method: Method = ..., rtol: float | None = ...
    ) -> Estimate: ...
    @overload
    def production_availability(self, t: ArrayLike, *, method: Method = ..., rtol: float | None = ...) -> Curve: ...
    def production_availability(
        self, t: ArrayLike | None = None, *, method: Method = "auto", rtol: float | None = None
    ) -> Estimate:
        """The mean share of the demand that is met over (0, t], or without `t` in the long run. Floor: 0.01."""
        return self._mean("production_availability", t, method, rtol)

    @overload
    def production_loss(self, t: None = None, *, method: Method = ..., rtol: float | None = ...) -> Estimate: ...
    @overload
    def production_loss(self, t: ArrayLike, *, method: Method = ..., rtol: float | None = ...) -> Curve: ...
    def production_loss(
        self, t: ArrayLike | None = None, *, method: Method = "auto", rtol: float | None = None
    ) -> Estimate:
        """The share that is not met, computed directly. Floor: 1e-12."""
        return self._mean("production_loss", t, method, rtol)

    def capacity_distribution(
        self, t: float | None = None, *, method: Method = "auto", rtol: float | None = None
    ) -> Capacities:
        """What the diagram can pass at `t`, or in the long run, whatever the demand. Floor: 1e-12.

        Returns
        -------
        Table
            Each `capacity` that it can have, ascending, with its `probability` and the `error` of that. If those are
            more than 100,000, the rows are a grid, and each capacity is shared between the two rows next to it so that
            its mean is kept. A simulation holds the less likely rows only to a fifth of the likeliest.
        """
        levels = self._native.capacity_levels()
        question = Question("steady_capacity_distribution", rewards=tuple(levels.tolist()))
        if t is not None:
            question = question._replace(measure="capacity_distribution", t=np.array(real("t", t)))
        found = self._estimate(question, method, rtol)
        columns = {"capacity": levels, "probability": np.atleast_1d(found.value), "error": np.atleast_1d(found.error)}
        possible = columns["probability"] + columns["error"] > 0
        return Capacities({name: values[possible] for name, values in columns.items()}, "capacity_distribution")

    def importance(
        self,
        t: float | None = None,
        *,
        over: float | None = None,
        structures: bool = False,
        by: Literal["unavailability", "production"] = "unavailability",
        method: Method = "auto",
        rtol: float | None = None,
    ) -> Importance:
        """How much each block matters to the unavailability at `t`, to its mean over (0, `over`], or in the long run.

        There is a row for each block that is a model, in the order given, and with `structures` then one for each named
        structure. With ``by="production"``, the production loss takes the place of the system's unavailability.

        Where blocks depend on each other, the plant is solved or simulated again with each of them changed. It warns if
        that leaves a criticality uncertain by more than 0.03; `rtol` is the tolerance of each of those answers.

        Returns
        -------
        Table
            `block`; its own `unavailability`; `birnbaum`, by how much the system's is greater with the block down than
            with it never down; `criticality`, the share of the system's unavailability that would go if the block were
            never down; the factors by which that unavailability grows if the block is down, `achievement_worth`, and
            shrinks if it never is, `reduction_worth`; and `fussell_vesely`, the share of it in which a minimal cut set
            with the block is down, or for production the block itself. Its `plot` draws any of these as bars.
        """
        solver, settings = solver_and_settings(method)
        by_production = choice("by", by, ("unavailability", "production")) == "production"
        t, over, rtol = optional_real("t", t), optional_real("over", over), optional_real("rtol", rtol)
        simulation = settings.runs, settings.seed, settings.threads
        names, numbers, error, warning = self._native.importance(
            t, over, flag("structures", structures), by_production, solver, rtol, *simulation, shared_budget()
        )
        if warning:
            warn_accuracy(warning)
        return importance_table(names, numbers, error, by_production)

    def cut_sets(self, limit: int = 20, t: float | None = None) -> CutSets:
        """The most probable minimal sets of blocks whose failure brings the system down, at `t` or in the long run.

        The probabilities take the blocks as independent, with a warning if they are not.

        Returns
        -------
        Table
            Up to `limit` rows, the likeliest first: `blocks`, a tuple of names, and the `probability` that all of them
            are down. Its `plot` draws them as bars.
        """
        sets, chances, _, warning = self._native.cut_sets(
            integer("limit", limit, 1, 100_000), None if t is None else real("t", t)
        )
        if warning:
            warn_accuracy(warning)
        blocks = np.fromiter(map(tuple, sets), object, len(sets))
        return CutSets({"blocks": blocks, "probability": chances}, "cut_sets")

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the diagram. If it has over 300 boxes, named structures and inner diagrams are drawn as one each."""
        from standfast._drawing.diagram import plot_diagram
        from standfast._models.sketch import sketch

        return plot_diagram(sketch(self), ax)

    def explain(self) -> str:
        """Which method ``"auto"`` tries first for each measure and each part, and why others do not apply."""
        text = self._native.explain()
        for name in self._native.block_names():
            if not name.isprintable():
                text = text.replace(f"'{name}'", f"'{printable(name)}'")
        return text


def simple_blocks(model: Model, path: str = "", in_groups: bool = False) -> dict[str, Model]:
    """The models in a diagram and in its inner diagrams, by their paths. Any other model is its own only block.

    So is a `SafetyGroup`, whose blocks are not parameters, unless `in_groups` asks for them. Studies lack those paths.
    """
    if not isinstance(model, BlockDiagram) or not (in_groups or "blocks" in model._parameters):
        return {path: model}
    found: dict[str, Model] = {}
    for name, block in model.blocks.items():
        if isinstance(block, Model):
            found |= simple_blocks(block, path_to(path_to(path, "blocks"), name), in_groups)
    return found


def proof_tests(model: Model) -> dict[str, tuple[float, float]]:
    """The interval and the first test of each unit that has them, also within a `SafetyGroup`, by its path."""
    return {
        path: (block.test_interval, block.test_interval if block.first_test is None else block.first_test)
        for path, block in simple_blocks(model, in_groups=True).items()
        if isinstance(block, Unit) and block.test_interval is not None
    }


def planned_work(model: Model) -> dict[str, Preventive]:
    """That of each unit that has any, by its path."""
    blocks = simple_blocks(model).items()
    return {path: block.preventive for path, block in blocks if isinstance(block, Unit) and block.preventive}
