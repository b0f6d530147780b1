"""The structure and the blocks of a diagram in plain words."""

import itertools
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from standfast._brief import brief, shortened
from standfast._files.model_file import Source
from standfast._models.base import Model
from standfast._models.block_diagram import BlockDiagram
from standfast._models.safety_group import SafetyGroup
from standfast._models.structures import Buffer, KOutOfN, Network, Part, Standby, Structure, parts_of
from standfast._models.upkeep import Stock
from standfast._paths import path_to
from standfast._report.words import WIDTH, count, parameters_in_words, span, system_in_words
from standfast._table import aligned

_MOST_NAMES = 12
"""The most names printed in one list, and the most named structures or distinct blocks described."""
_MOST_PIECES = 120
_MOST_LINES = 120


def diagram_in_words(model: BlockDiagram, sources: Mapping[str, Source], time_unit: str) -> str:
    """Equal blocks are described together, and a large diagram only in part."""
    lines = list(itertools.islice(_lines(model, sources, time_unit, "  "), _MOST_LINES + 1))
    return "\n".join(lines[:_MOST_LINES] + ["  ..."] * (len(lines) > _MOST_LINES))


def listed(names: Sequence[str]) -> str:
    return "".join(_listed([[shortened(name)] for name in names[:_MOST_NAMES]], len(names)))


def _lines(model: BlockDiagram, sources: Mapping[str, Source], time_unit: str, indent: str) -> Iterator[str]:
    named = [(name, block) for name, block in model.blocks.items() if isinstance(block, Structure)]
    for name, structure in [("structure", model.structure), *named[:_MOST_NAMES]]:
        yield from _wrapped(f"{shortened(name)} = {_formula(structure, time_unit)}", indent)
    if len(named) > _MOST_NAMES:
        yield f"{indent}... and {count(len(named) - _MOST_NAMES, 'more structure')}"
    if model.capacities:
        each = [f"{shortened(name)} {brief(capacity)}" for name, capacity in model.capacities.items()]
        capacities = "".join(_listed([[text] for text in each[:_MOST_NAMES]], len(each)))
        yield from _wrapped(f"The demand is {brief(model.demand)}. Capacities: {capacities}.", indent)
    alike: dict[Model, list[str]] = {}
    for name, block in model.blocks.items():
        if isinstance(block, Model):
            alike.setdefault(block, []).append(name)
    for block, names in list(alike.items())[:_MOST_NAMES]:
        yield ""
        yield from _wrapped(f"{listed(names)}: {system_in_words(block, time_unit)}", indent)
        own = _under(path_to("blocks", names[0]), sources)
        if isinstance(block, BlockDiagram) and not isinstance(block, SafetyGroup):
            yield from _lines(block, own, time_unit, indent + "  " * (len(indent) < WIDTH / 4))
        else:
            yield from _laws(block, own, time_unit, indent)
    if rest := sum(map(len, list(alike.values())[_MOST_NAMES:])):
        yield from ("", f"{indent}... and {count(rest, 'more block')}")
    for name, stock in list(model.stocks.items())[:_MOST_NAMES]:
        yield from (
            "",
            f"{indent}{shortened(name)}: A stock of {count(stock.held, 'part')}. Each failure orders a new one.",
        )
        yield from _laws(stock, _under(path_to("stocks", name), sources), time_unit, indent)


def _under(path: str, sources: Mapping[str, Source]) -> dict[str, Source]:
    return {key.removeprefix(f"{path}."): source for key, source in sources.items() if key.startswith(f"{path}.")}


def _laws(owner: Model | Stock, sources: Mapping[str, Source], time_unit: str, indent: str) -> list[str]:
    return textwrap.indent(aligned(parameters_in_words(owner, sources, time_unit)), indent + "  ").splitlines()


def _wrapped(text: str, indent: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=indent, subsequent_indent=indent + "    ", break_on_hyphens=False)


def _formula(part: Part, time_unit: str) -> str:
    pieces = list(itertools.islice(_pieces(part, time_unit), _MOST_PIECES + 1))
    return "".join(pieces[:_MOST_PIECES]) + " ..." * (len(pieces) > _MOST_PIECES)


def _pieces(part: Part, time_unit: str) -> Iterator[str]:
    if isinstance(part, str):
        yield shortened(part)
        return
    if isinstance(part, Standby):
        yield f"{part.k} running{', preferred in this order' * part.revert}, and the others on standby, of ("
    elif isinstance(part, Buffer):
        yield f"a buffer that bridges {span(part.holds, time_unit)} without ("
    else:
        yield f"{part.k} out of (" if isinstance(part, KOutOfN) else f"{type(part).__name__.lower()}("
    if isinstance(part, Network):
        yield from _listed(
            [[" -> ".join(map(shortened, ends))] for ends in part.arrows[:_MOST_NAMES]], len(part.arrows)
        )
    else:
        parts = parts_of(part)
        yield from _listed([_pieces(inner, time_unit) for inner in parts[:_MOST_NAMES]], len(parts))
    yield ")"


def _listed(first: Sequence[Iterable[str]], total: int) -> Iterator[str]:
    """The pieces of the `first` entries of a list, or of half of them if there are more."""
    shown = first if total == len(first) else first[: len(first) // 2]
    for index, pieces in enumerate(shown):
        yield from [", "] * bool(index)
        yield from pieces
    if total > len(shown):
        yield f" and {total - len(shown)} more"
