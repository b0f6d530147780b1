"""Parameters at any depth of a model, by paths such as "life.scale", "lives[2].shape" and "blocks.pump.life".

A * for the name of a block stands for every block that has the rest of the path, also in inner diagrams. It does
the same for transitions, stocks, trades and capacities.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import reduce
from typing import Any, TypeAlias, TypeVar

from standfast._arguments import real, suggestion
from standfast._frozen import Frozen
from standfast._laws import Exponential, Gamma, Law, LogNormal
from standfast._laws.foreign import Tabulated
from standfast._mistakes import check_keys, rebuilding
from standfast._models.base import Model
from standfast._models.block_diagram import BlockDiagram
from standfast._models.petri_net import Transition
from standfast._models.safety_group import SafetyGroup
from standfast._models.structures import Structure
from standfast._models.units import Unit
from standfast._models.upkeep import Preventive, Stock
from standfast._paths import Star, path_to, steps_of

_Owner = TypeVar("_Owner")
_Steps: TypeAlias = tuple[str, ...]

_SPELLINGS: dict[type, tuple[tuple[str, ...], ...]] = {
    Exponential: (("rate",), ("mean",)),
    Gamma: (("shape", "rate"), ("shape", "scale")),
    LogNormal: (("median", "sigma"), ("mu", "sigma"), ("mean", "std")),
}
"""The sets of keywords of the laws that can be given in several ways."""


_FIRST_DATES = {"test_interval": "first_test", "interval": "first"}


def values_at(owner: object, path: str) -> dict[str, Any]:
    """The parameters that a path stands for, by paths without a star. For most it is just one."""
    found = _matches(owner, steps_of(path), {})
    return {reduce(path_to, steps, ""): _parts(parent, [steps[-1]])[steps[-1]] for steps, parent in found}


def has_star(steps: _Steps) -> bool:
    return any(isinstance(step, Star) for step in steps)


def replaced(owner: _Owner, changes: Mapping[str, object]) -> _Owner:
    """A copy with new values at the given paths. They change together, so no state between need be valid.

    A path without a star overrides one with it. Intervals that are set by a star take their first dates along,
    so staggered tests and preventive maintenance stay staggered.
    """
    given = [(steps_of(path), value) for path, value in changes.items()]
    named = {steps: value for steps, value in given if not has_star(steps)}
    starred: dict[_Steps, Any] = {}
    first_dates: dict[_Steps, object] = {}
    with rebuilding():
        for pattern, value in sorted((pair for pair in given if has_star(pair[0])), key=lambda pair: len(pair[0])):
            for steps, parent in _matches(owner, pattern, starred | named):
                starred[steps] = value
                first = _FIRST_DATES.get(steps[-1], "")
                if steps not in named and getattr(parent, first, None) is not None:
                    phase = getattr(parent, first) / getattr(parent, steps[-1])
                    first_dates[*steps[:-1], first] = phase * real(steps[-1], value)
        changed: _Owner = _replaced(owner, first_dates | starred | named)
    return changed


def leaves(owner: object, path: str = "") -> Iterator[tuple[str, Any]]:
    """The path and value of every parameter that is not itself made of distributions."""
    if isinstance(owner, Transition):  # a speed or a weight that was left at 1 says nothing that its delay does not
        given = {name: value for name, value in owner._given().items() if name not in owner._idle_parameters()}
        yield from leaves(given, path)
    elif isinstance(owner, Unit | BlockDiagram):  # nor does a start that is sure, or a demand without capacities
        demand = {"demand": owner.demand} if isinstance(owner, BlockDiagram) and owner.capacities else {}
        yield from leaves({**owner._given(), **demand}, path)
    elif isinstance(owner, Frozen | Mapping):
        by_mu = isinstance(owner, Frozen) and "mu" in owner._parameters
        for name, value in _parts(owner, ["median"] * by_mu).items():
            yield from leaves(value, path_to(path, name))
    elif isinstance(owner, tuple) and any(isinstance(part, Frozen) for part in owner):
        for index, value in enumerate(owner):
            yield from leaves(value, f"{path}[{index}]")
    else:
        yield path, owner


def _matches(
    owner: Any, steps: _Steps, changes: Mapping[_Steps, object], place: _Steps = ()
) -> list[tuple[_Steps, Any]]:
    """The steps to each parameter that `steps` stand for, and what it is a part of once `changes` are made."""
    owner, (step, *rest) = changes.get(place, owner), steps
    if isinstance(step, Star) and isinstance(owner, Mapping):
        if found := list(_in_every_block(owner, tuple(rest), changes, place)):
            return found
        raise ValueError(f"no {_noun(owner)} has {'.'.join(rest)!r:.80}")
    part = _parts(owner, [step])[step]
    return _matches(part, tuple(rest), changes, (*place, step)) if rest else [((*place, step), owner)]


def _in_every_block(
    blocks: Mapping[str, object], steps: _Steps, changes: Mapping[_Steps, object], place: _Steps
) -> Iterator[tuple[_Steps, Any]]:
    for name in blocks:
        here = (*place, name)
        block = changes.get(here, blocks[name])
        if isinstance(block, BlockDiagram) and not isinstance(block, SafetyGroup):
            yield from _in_every_block(block.blocks, steps, changes, (*here, "blocks"))
        elif isinstance(block, Model | Transition | Stock | int | float) and not steps:
            yield here, blocks
        elif isinstance(block, Model | Transition | Stock) and _has(block, steps[0]):
            with suppress(ValueError):
                found = _matches(block, steps, changes, here)
                yield from (one for one in found if not isinstance(one[1], Preventive) or _has(one[1], steps[-1]))


def _noun(names: Mapping[str, object]) -> str:
    return getattr(names, "noun", "name")


def _has(block: Frozen, keyword: str) -> bool:
    """A * skips blocks without the repair, test or maintenance. A block with an interval always has a first date."""
    interval = next((name for name, first in _FIRST_DATES.items() if first == keyword), keyword)
    return block._parameters.get(interval) is not None


def _parts(owner: object, names: list[str]) -> dict[str, Any]:
    """What `owner` is made of, spelled so that `names` are among it."""
    if isinstance(owner, tuple):
        parts = {str(index): item for index, item in enumerate(owner)}
        if unknown := [name for name in names if name not in parts]:
            raise ValueError(f"the position in this list must be from 0 to {len(owner) - 1}, got {unknown[0]!r:.80}")
        return parts
    if isinstance(owner, Mapping):
        if unknown := [name for name in names if name not in owner]:
            dotted = next((name for name in owner if name.startswith(f"{unknown[0]}.")), None)
            hint = f"; write {path_to(_noun(owner) + 's', dotted)}" if dotted else suggestion(unknown[0][:80], owner)
            raise ValueError(f"there is no {_noun(owner)} {unknown[0]!r:.80}{hint}")
        return dict(owner)
    if isinstance(owner, Law) and (owner.loc or "loc" in names):  # it goes with every spelling, also where it is 0
        return _keywords(owner, [name for name in names if name != "loc"]) | {"loc": owner.loc}
    return _keywords(owner, names)


def _keywords(owner: object, names: list[str]) -> dict[str, Any]:
    if isinstance(owner, Tabulated) and names:
        raise ValueError(
            f"{owner!r:.80} is tabulated, so its {names[0]!r:.80} cannot be varied; sweep whole distributions"
        )
    if not isinstance(owner, Frozen):
        raise ValueError(f"{owner!r:.80} has no parameter {names[0]!r:.80}")
    if owner._parameters.keys() >= set(names):
        return dict(owner._parameters)
    for key, part in owner._parameters.items():
        if isinstance(part, Preventive) and names[0] in part._parameters.keys() - owner._parameters.keys():
            raise ValueError(f"{names[0]!r} is a parameter of the unit's maintenance; write {key}.{names[0]}")
    spellings = _SPELLINGS.get(type(owner), (tuple(owner._parameters),))
    check_keys(names, dict.fromkeys(name for spelling in spellings for name in spelling), noun="parameter")
    unshifted = owner.__replace__(loc=0) if "loc" in owner._parameters else owner  # the keyword `mean` excludes `loc`
    for spelling in spellings:
        if set(spelling) >= set(names):
            return {name: value() if callable(value := getattr(unshifted, name)) else value for name in spelling}
    raise ValueError(f"{' and '.join(names)} of a {type(owner).__name__} cannot be set together")


def _replaced(owner: Any, changes: Mapping[tuple[str, ...], object]) -> Any:
    owner = changes.get((), owner)
    below: dict[str, dict[tuple[str, ...], object]] = {}
    for steps, value in changes.items():
        if steps:
            below.setdefault(steps[0], {})[steps[1:]] = value
    if not below:
        return owner
    parts = _parts(owner, list(below))
    parts |= {name: _replaced(parts[name], deeper) for name, deeper in below.items()}
    if isinstance(owner, Frozen):
        return owner._from_keywords(**parts) if isinstance(owner, Structure) else type(owner)(**parts)
    return tuple(parts.values()) if isinstance(owner, tuple) else parts
