"""What the picture of a diagram shows, and how much of it is opened."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

from standfast._brief import brief
from standfast._drawing.network import network
from standfast._drawing.shapes import Shape, box, branches, framed, series
from standfast._models.base import Model
from standfast._models.redundant_system import RedundantSystem
from standfast._models.structures import Buffer, KOutOfN, Network, Parallel, Part, Series, Standby, Structure, names_in
from standfast._models.units import FixedProbability, Unit

MAX_BOXES, MAX_ARROWS = 300, 1000


@runtime_checkable
class _Diagram(Protocol):
    """What is drawn of a `BlockDiagram`, which imports this module."""

    structure: Part
    blocks: Mapping[str, Model | Structure]
    capacities: Mapping[str, float]
    demand: float


@runtime_checkable
class _Group(_Diagram, Protocol):
    """The same of a `SafetyGroup`."""

    channels: int
    required: int
    undetected_rate: float
    test_interval: float
    beta: float


class _TooLargeError(ValueError):
    pass


def sketch(model: _Diagram) -> Shape:
    """Opens the named structures and the inner diagrams, level by level, while they fit."""
    levels, shape = 0, None
    while True:
        drawing = _Drawing()
        try:
            shape = drawing.diagram(model, levels)
        except _TooLargeError as error:
            if shape is None:
                raise ValueError(str(error)) from None
            return shape
        if not drawing.has_closed:
            return shape
        levels += 1


class _Scope:
    """The names of one diagram."""

    def __init__(self, model: _Diagram) -> None:
        self.blocks, self.capacities = model.blocks, model.capacities
        self.opened: set[str] = set()
        named = [block for block in model.blocks.values() if isinstance(block, Structure)]
        self.uses = Counter(name for part in (model.structure, *named) for name in names_in(part))


class _Drawing:
    def __init__(self) -> None:
        self.has_closed = False
        self._boxes = self._arrows = 0

    def diagram(self, model: _Diagram, levels: int) -> Shape:
        shape = self._part(model.structure, _Scope(model), levels)
        return framed(f"demand {brief(model.demand)}", shape, False) if model.capacities else shape

    def _group(self, group: _Group) -> Shape:
        """A box for each channel, and one for their common cause."""
        self._spend(boxes=group.channels + 1)
        tests = f"tested every {brief(group.test_interval)}" * bool(group.undetected_rate)
        channels = [box(f"channel {number + 1}", tests, False) for number in range(group.channels)]
        shapes = [branches(channels, f"{group.required}/{group.channels}") if group.channels > 1 else channels[0]]
        common = box("common cause", f"beta {brief(group.beta)}" * bool(group.beta), False)
        return series(shapes + [common] * ("common cause" in group.blocks))

    def _part(self, part: Part, scope: _Scope, levels: int) -> Shape:
        if isinstance(part, str):
            return self._named(part, scope, levels)
        if isinstance(part, Network):
            self._spend(arrows=len(part.arrows))
            return network({name: self._named(name, scope, levels) for name in names_in(part)}, part.arrows)
        if isinstance(part, Buffer):
            return framed(_note(part), self._part(part.part, scope, levels), False)
        assert isinstance(part, Series | Parallel | KOutOfN | Standby)
        shapes = [self._part(inner, scope, levels) for inner in part.parts]
        if isinstance(part, Series):
            return series(shapes)
        if isinstance(part, Standby):
            return framed(_note(part), branches(shapes, f"{part.k}/{len(shapes)}"), False)
        return branches(shapes, f"{part.k}/{len(shapes)}" if isinstance(part, KOutOfN) else "")

    def _named(self, name: str, scope: _Scope, levels: int) -> Shape:
        """What is used several times is opened only once."""
        block: Any = scope.blocks[name]
        repeated = scope.uses[name] > 1
        capacity = ""
        if name in scope.capacities:
            capacity = f"capacity {brief(scope.capacities[name])}" + " each" * isinstance(block, RedundantSystem)
        if isinstance(block, Structure | _Diagram) and name not in scope.opened:
            if levels:
                scope.opened.add(name)
                if isinstance(block, Structure):
                    return framed(name, self._part(block, scope, levels - 1), repeated, capacity)
                inner = self._group(block) if isinstance(block, _Group) else self.diagram(block, levels - 1)
                return framed(name, inner, repeated, capacity)
            self.has_closed = True
        self._spend(boxes=1)
        return box(name, ", ".join(filter(None, (capacity, _note(block)))), repeated)

    def _spend(self, boxes: int = 0, arrows: int = 0) -> None:
        self._boxes += boxes
        self._arrows += arrows
        if self._boxes > MAX_BOXES or self._arrows > MAX_ARROWS:
            raise _TooLargeError(
                f"a picture can show up to {MAX_BOXES} boxes and {MAX_ARROWS:,} arrows, and this diagram has more; "
                "give parts of its structure names in blocks, so that each can be drawn as one box"
            )


def _upkeep_notes(unit: Unit) -> list[str]:
    work = unit.preventive
    times = {
        "aged": unit.age,
        "tested every": unit.test_interval,
        "renewed at": work and work.at_age,
        "renewed every": work and work.interval,
    }
    notes = [f"{words} {brief(time)}" for words, time in times.items() if time]
    return notes + ["from stock"] * (unit.spares is not None)


def _note(block: Model | Structure) -> str:
    if isinstance(block, Unit):
        return ", ".join(_upkeep_notes(block))
    if isinstance(block, Buffer):
        return f"buffer of {brief(block.holds)}"
    if isinstance(block, Standby):
        return f"standby: {block.k} of {len(block.parts)} run{'s' * (block.k == 1)}{', reverts' * block.revert}"
    if isinstance(block, FixedProbability):
        return f"failed: {brief(block.failure)}"
    if isinstance(block, RedundantSystem):
        return f"{block.required} of {block.units} units"
    if isinstance(block, _Group):
        return f"{block.required}oo{block.channels}"
    if isinstance(block, Series | Parallel | KOutOfN):
        needed = f"{block.k} out" if isinstance(block, KOutOfN) else type(block).__name__.lower()
        return f"{needed} of {len(block.parts)}"
    return type(block).__name__
