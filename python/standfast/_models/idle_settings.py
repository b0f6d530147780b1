"""The settings of a diagram and of its units that can have no effect, each with the reason."""

from collections.abc import Iterator, Mapping

from standfast._frozen import Frozen
from standfast._models.structures import Part, Standby, Structure, names_in, parts_of
from standfast._models.units import Unit
from standfast._paths import path_to


def idle_settings(
    structure: Part, blocks: Mapping[str, Frozen], crews: int | Mapping[str, int] | None, stocks: Mapping[str, object]
) -> dict[str, str]:
    units = {name: block for name, block in blocks.items() if isinstance(block, Unit)}
    worked_on = [unit for unit in units.values() if unit._needs_crew()]
    idle: dict[str, str] = {}
    if isinstance(crews, Mapping):
        trades = {unit.crew for unit in worked_on}
        idle |= {path_to("crews", name): "no unit needs this trade" for name in crews if name not in trades}
    elif not worked_on:
        idle["crews"] = "only Unit blocks with a repair time share crews, and this diagram has none"
    elif len(worked_on) == 1 and any(getattr(block, "crews", None) for block in blocks.values()):
        idle["crews"] = (
            "only Unit blocks share these crews, and just one needs them. A RedundantSystem or a nested diagram keeps "
            "its own; to share crews with its units, write it as a KOutOfN or a Standby of Unit blocks"
        )
    drawn_on = {unit.spares for unit in units.values()}
    idle |= {path_to("stocks", name): "no unit names it as its spares" for name in stocks if name not in drawn_on}
    settings = {name: unit._standby_settings() for name, unit in units.items()}
    if any(settings.values()):
        # One unit often serves for several blocks, of which only some wait.
        waiting = {units.get(name) for name in _in_standbys(structure, blocks)}
        for name in (name for name, unit in units.items() if unit not in waiting):
            idle |= {path_to(path_to("blocks", name), key): "the block is in no Standby" for key in settings[name]}
    return idle


def _in_standbys(structure: Part, blocks: Mapping[str, Frozen]) -> set[str]:
    named = [block for block in blocks.values() if isinstance(block, Structure)]
    found: set[str] = set()
    open_names = [name for top in (structure, *named) for standby in _standbys(top) for name in names_in(standby)]
    while open_names:
        if (name := open_names.pop()) not in found:
            found.add(name)
            open_names += names_in(block) if isinstance(block := blocks[name], Structure) else ()
    return found


def _standbys(part: Part) -> Iterator[Standby]:
    if isinstance(part, Standby):
        yield part
    elif isinstance(part, Structure):
        for inner in parts_of(part):
            yield from _standbys(inner)
