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
            hint = "; to use a distribution as a block, write Unit(life=...)" if hasattr(block, "cdf") else ""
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
    """A reliability block diagram (RBD), whose blocks are single units, redundant groups or other diagrams.

    Blocks fail and are repaired independently, unless they share repair crews or a stock of spares, or belong to a
    `Standby`. They keep ageing while the system is down.

    Parameters
    ----------
    structure : Series, Parallel, KOutOfN, Network, Standby, Buffer or str
        Which blocks must be up for the system to be up. A name that appears twice refers to the same block.
    blocks : dict
        Maps each name to a model of any kind, including another diagram, or to a structure. The limits are 10,000
        blocks in all and 100 levels of nesting.
    crews : int or dict, optional
        The number of repair crews that the `Unit` blocks share, first come, first served. Or a dict from trades to
        numbers of crews, each shared by the units that name that trade as their `crew`. A unit that shares no crews has
        its own. Groups and inner diagrams keep their own crews.
    stocks : dict, optional
        Maps each name that a unit gives as its `spares` to a `Stock`.
    capacities : dict, optional
        The throughput of blocks and named structures while they are up; for a `RedundantSystem`, that of each running
        unit. A block without a capacity does not limit the flow while it is up. The capacity of a `Series` is the
        minimum of its parts; of a `Parallel`, their sum; of a `KOutOfN`, their sum while it is up; of a `Standby`, the
        sum of the running parts; and of a `Network`, the maximum flow. Capacities do not affect whether the system is
        up.
    demand : float
        The required throughput, in the same unit as the capacities.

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
            idle
            if self.capacities
            else idle | {"demand": "no capacities are given, so the whole demand is met while the system is up"}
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
        """The expected fraction of the demand that is met over (0, t], or in the long run without `t`.

        The floor of `rtol` is 0.01 (see `Model`).
        """
        return self._mean("production_availability", t, method, rtol)

    @overload
    def production_loss(self, t: None = None, *, method: Method = ..., rtol: float | None = ...) -> Estimate: ...
    @overload
    def production_loss(self, t: ArrayLike, *, method: Method = ..., rtol: float | None = ...) -> Curve: ...
    def production_loss(
        self, t: ArrayLike | None = None, *, method: Method = "auto", rtol: float | None = None
    ) -> Estimate:
        """The expected fraction of the demand that is not met over (0, t], or in the long run without `t`.

        It equals 1 - `production_availability`, but is computed directly so that small values keep their digits. Floor:
        1e-12.
        """
        return self._mean("production_loss", t, method, rtol)

    def capacity_distribution(
        self, t: float | None = None, *, method: Method = "auto", rtol: float | None = None
    ) -> Capacities:
        """The probability distribution of the system's capacity at `t`, or in the long run without `t`.

        The capacity is not capped at the demand.

        The floor of `rtol` is 1e-12 (see `Model`).

        Returns
        -------
        Capacities
            A row for each possible `capacity`, ascending, with its `probability` and that probability's `error`. If
            there are more than 100,000 possible capacities, the rows form a grid, and each probability is split between
            the two nearest rows so that the mean is preserved. In a simulation, the tolerance of the less likely rows
            is relative to a fifth of the largest probability.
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
        """Importance measures of each block: how much it contributes to the system's unavailability.

        They refer to the unavailability at `t`, to its mean over (0, `over`], or by default to the long run. There is a
        row for each block that is a model, in the order given; ``structures=True`` adds one for each named structure.
        With ``by="production"``, the production loss replaces the system's unavailability.

        If blocks depend on each other, the system is solved or simulated again with each block changed in turn, and
        `rtol` is the tolerance of each of those runs. A warning is given if a criticality is then uncertain by more
        than 0.03.

        Returns
        -------
        Importance
            A table, whose `plot` draws any column as bars. Let Q be the system's unavailability, Q1 its value with the
            block always down, and Q0 with the block never down. The columns are `block`; the block's own
            `unavailability`; `birnbaum`, Q1 - Q0; `criticality`, (Q - Q0) / Q; the risk `achievement_worth`, Q1 / Q;
            the risk `reduction_worth`, Q / Q0; and `fussell_vesely`, the fraction of Q in which a minimal cut set that
            contains the block is down. By production, `fussell_vesely` is the fraction of the loss in which the block
            itself is down.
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
        """The most probable minimal cut sets at `t`, or in the long run without `t`.

        A minimal cut set is a set of blocks whose joint failure brings the system down, and from which no block can be
        left out. The probabilities assume independent blocks, and a warning is given if the blocks are not.

        Returns
        -------
        CutSets
            Up to `limit` rows, the most probable first, with `blocks`, a tuple of names, and the `probability` that all
            of them are down. The table's `plot` draws them as bars.
        """
        sets, chances, _, warning = self._native.cut_sets(
            integer("limit", limit, 1, 100_000), None if t is None else real("t", t)
        )
        if warning:
            warn_accuracy(warning)
        blocks = np.fromiter(map(tuple, sets), object, len(sets))
        return CutSets({"blocks": blocks, "probability": chances}, "cut_sets")

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the RBD. Above 300 boxes, each named structure and inner diagram is drawn as a single box."""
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


def preventive_maintenance(model: Model) -> dict[str, Preventive]:
    """The preventive maintenance of each unit that has any, by the unit's path."""
    blocks = simple_blocks(model).items()
    return {path: block.preventive for path, block in blocks if isinstance(block, Unit) and block.preventive}
