"""Parameters at any depth of a model, by paths such as "life.scale", "lives[2].shape" and "blocks.pump.life"."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from standfast._arguments import suggestion
from standfast._frozen import Frozen
from standfast._laws import Exponential, Gamma, Law, LogNormal
from standfast._laws.foreign import Tabulated
from standfast._mistakes import check_keys, rebuilding
from standfast._models.structures import Structure
from standfast._paths import path_to, steps_of

_Owner = TypeVar("_Owner")

_SPELLINGS: dict[type, tuple[tuple[str, ...], ...]] = {
    Exponential: (("rate",), ("mean",)),
    Gamma: (("shape", "rate"), ("shape", "scale")),
    LogNormal: (("median", "sigma"), ("mu", "sigma"), ("mean", "std")),
}
"""The sets of keywords of the laws that can be given in several ways."""


def value_at(owner: object, path: str) -> Any:
    for step in steps_of(path):
        owner = _parts(owner, [step])[step]
    return owner


def replaced(owner: _Owner, changes: Mapping[str, object]) -> _Owner:
    """A copy with new values at the given paths. They change together, so no state between need be valid."""
    with rebuilding():
        changed: _Owner = _replaced(owner, {steps_of(path): value for path, value in changes.items()})
    return changed


def leaves(owner: object, path: str = "") -> Iterator[tuple[str, Any]]:
    """The path and value of every parameter that is not itself made of laws."""
    if isinstance(owner, Frozen | Mapping):
        by_mu = isinstance(owner, Frozen) and "mu" in owner._parameters
        for name, value in _parts(owner, ["median"] * by_mu).items():
            yield from leaves(value, path_to(path, name))
    elif isinstance(owner, tuple) and isinstance(owner[0], Frozen):
        for index, value in enumerate(owner):
            yield from leaves(value, f"{path}[{index}]")
    else:
        yield path, owner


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
            hint = f"; write {path_to('blocks', dotted)}" if dotted else suggestion(unknown[0][:80], owner)
            raise ValueError(f"there is no block {unknown[0]!r:.80}{hint}")
        return dict(owner)
    if isinstance(owner, Law) and (owner.loc or "loc" in names):  # it goes with every spelling, also where it is 0
        return _keywords(owner, [name for name in names if name != "loc"]) | {"loc": owner.loc}
    return _keywords(owner, names)


def _keywords(owner: object, names: list[str]) -> dict[str, Any]:
    if isinstance(owner, Tabulated) and names:
        raise ValueError(f"{owner!r:.80} is tabulated, so its {names[0]!r:.80} cannot be varied; sweep whole laws")
    if not isinstance(owner, Frozen):
        raise ValueError(f"{owner!r:.80} has no parameter {names[0]!r:.80}")
    if owner._parameters.keys() >= set(names):
        return dict(owner._parameters)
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
