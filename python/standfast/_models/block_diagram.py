"""Whole plants: single units, groups and other diagrams, joined by a structure."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from standfast import _core
from standfast._arguments import integer, real, suggestion
from standfast._brief import printable
from standfast._frozen import Frozen, Named
from standfast._mistakes import warn_unused
from standfast._models.base import Model, RepairableModel
from standfast._models.rankings import CutSets, Importance
from standfast._models.structures import Part, Structure, native_part
from standfast._models.units import Unit
from standfast._paths import path_to
from standfast._results import warn_accuracy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Block: TypeAlias = Model | Structure

_IMPORTANCES = ("unavailability", "birnbaum", "criticality", "achievement_worth", "reduction_worth")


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


class BlockDiagram(RepairableModel):
    """A system of blocks that are independent, start new, and keep ageing while the system is down.

    Parameters
    ----------
    structure : Series, Parallel, KOutOfN, Network or str
        Which blocks must be up. A name that is used twice is the same block.
    blocks : dict
        For each name, a model (any, another diagram too) or a structure. There may be 10,000 blocks in all, nested up
        to 100 deep.
    crews : int, optional
        So many crews are shared by the blocks that are a `Unit`, first come, first served. By default each has its own.
        Groups and inner diagrams always keep theirs.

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
    crews: int | None
    _native: _core.BlockDiagram

    def __init__(self, structure: Part, blocks: Mapping[str, Block], crews: int | None = None) -> None:
        top = native_part("structure", structure)
        blocks = _checked_blocks(blocks)
        crews = None if crews is None else integer("crews", crews)
        alike: dict[Frozen, Block] = {}  # the core solves one object once
        natives = {name: alike.setdefault(block, block)._native for name, block in blocks.items()}
        try:
            native = _core.BlockDiagram(top, natives, crews)
        except ValueError as error:
            unknown = re.match(r"the name '(.*?)'( in '.*')? is not among", str(error), re.DOTALL)
            raise ValueError(printable(str(error)) + (suggestion(unknown[1], blocks) if unknown else "")) from None
        parameters = {"structure": structure, "blocks": blocks, "crews": crews}
        self._freeze(parameters, **parameters, _native=native)
        if crews is not None:
            warn_unused(self._idle_parameters())

    def _idle_parameters(self) -> dict[str, str]:
        if any(isinstance(block, Unit) and block.repair is not None for block in self.blocks.values()):
            return {}
        return {"crews": "only blocks that are a Unit with a repair law share them, and there is none"}

    def importance(self, t: float | None = None) -> Importance:
        """How much each block matters to the unavailability at `t`, or in the long run.

        There is a row for each block that is a model, in the order given. With proof tests, the long run takes means
        over their period. Shared crews are left out, with a warning.

        Returns
        -------
        Table
            `block`; its own `unavailability`; `birnbaum`, the chance that the system is down if the block is, and else
            up; `criticality`, the share of the system's unavailability that would go if the block never failed; and the
            factors by which that unavailability grows if the block is down, `achievement_worth`, and shrinks if it
            never fails, `reduction_worth`. Its `plot` draws any of these as bars.
        """
        numbers, _, warning = self._native.importance(None if t is None else real("t", t))
        if warning:
            warn_accuracy(warning)
        names = [name for name, block in self.blocks.items() if isinstance(block, Model)]
        columns = dict(zip(_IMPORTANCES, numbers.reshape(len(names), -1).T, strict=True))
        return Importance({"block": names, **columns}, "importance")

    def cut_sets(self, limit: int = 20, t: float | None = None) -> CutSets:
        """The most probable minimal sets of blocks whose failure brings the system down, at `t` or in the long run.

        Shared crews are left out of the probabilities, with a warning.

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

        return plot_diagram(sketch(self.structure, self.blocks), ax)

    def explain(self) -> str:
        """Which method ``"auto"`` tries first for each measure and each part, and why others do not apply."""
        text = self._native.explain()
        for name in self._native.block_names():
            if not name.isprintable():
                text = text.replace(f"'{name}'", f"'{printable(name)}'")
        return text


def simple_blocks(model: Model, path: str = "") -> dict[str, Model]:
    """The models in a diagram and in its inner diagrams, by their paths. Any other model is its own only block."""
    if not isinstance(model, BlockDiagram):
        return {path: model}
    found: dict[str, Model] = {}
    for name, block in model.blocks.items():
        if isinstance(block, Model):
            found |= simple_blocks(block, path_to(path_to(path, "blocks"), name))
    return found


def proof_tests(model: Model) -> dict[str, tuple[float, float]]:
    """The interval and the first test of each unit that has them, by its path."""
    return {
        path: (block.test_interval, block.test_interval if block.first_test is None else block.first_test)
        for path, block in simple_blocks(model).items()
        if isinstance(block, Unit) and block.test_interval is not None
    }
