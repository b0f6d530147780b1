"""How the blocks of a diagram keep a system up."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, Self, TypeAlias

from standfast import _core
from standfast._arguments import flag, integer, real
from standfast._brief import printable
from standfast._frozen import Frozen
from standfast._mistakes import warn_unused

Part: TypeAlias = "str | Structure"


class Structure(Frozen):
    """The base class of `Series`, `Parallel` and the other structures, which take their arguments by position."""

    _native: _core.Structure

    @classmethod
    def _from_keywords(cls, **keywords: Any) -> Self:
        """From `parts`, `k`, `arrows` and the like, as a model file and a study name them."""
        kind: Any = cls
        parts = keywords.pop("parts", ())
        if not isinstance(parts, list | tuple):
            raise TypeError(f"parts must be a list of names or structures, got {parts!r:.80}")
        made: Self = kind(*[keywords.pop("k")] if "k" in keywords else (), *parts, **keywords)
        return made

    def _arguments(self) -> tuple[Any, ...]:
        keywords = dict(self._parameters)
        parts = keywords.pop("parts", ())
        return (*keywords.values(), *parts)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments()

    def __replace__(self, /, **changes: Any) -> Self:
        return self._from_keywords(**{**self._parameters, **changes})

    def __repr__(self) -> str:
        shown = [repr(argument) for argument in self._arguments()[:12]]
        if (count := len(self._arguments())) > 12:
            shown[6:] = [f"... {count - 6} more"]
        return f"{type(self).__name__}({', '.join(shown)})"


def native_part(name: str, part: object) -> _core.Structure:
    if isinstance(part, Structure):
        return part._native
    if isinstance(part, str):
        return _core.Structure(part)
    hint = ""
    if isinstance(part, Frozen):
        hint = "; give it a name in blocks, and use that name here"
    elif isinstance(part, list | tuple):
        hint = "; pass the parts one by one, as in Series(*names)"
    raise TypeError(f"{name} must be a block's name or a structure such as Series(...), got {part!r:.80}{hint}")


class _Vote(Structure):
    parts: tuple[Part, ...]

    def _freeze_vote(self, make: Callable[..., _core.Structure], parts: tuple[Part, ...], **keywords: int) -> None:
        native = make(*keywords.values(), [native_part(f"a part of {type(self).__name__}", part) for part in parts])
        self._freeze({**keywords, "parts": parts}, **keywords, parts=parts, _native=native)


class Series(_Vote):
    """A structure that is up while all of its parts are up. Each part is a block's name or another structure."""

    def __init__(self, *parts: Part) -> None:
        self._freeze_vote(_core.series, parts)


class Parallel(_Vote):
    """A structure that is up while at least one part is up. Each part is a block's name or another structure."""

    def __init__(self, *parts: Part) -> None:
        self._freeze_vote(_core.parallel, parts)


class KOutOfN(_Vote):
    """A structure that is up while at least `k` parts are up. Each part is a block's name or another structure."""

    k: int

    def __init__(self, k: int, *parts: Part) -> None:
        k = integer("k", k)
        self._freeze_vote(_core.k_out_of_n, parts, k=k)


class Standby(Structure):
    """Standby redundancy: `k` parts run while the others wait, and it is up while at least `k` parts are up.

    Each part is a unit or a structure of units, and must appear nowhere else in the diagram. The first `k` parts run at
    the start. When a running part goes down, its other units stop, and the first waiting part is called on: each of its
    units starts with probability `start_success`. A restored part runs at once if fewer than `k` are running. With
    `revert`, it also takes over from a running part that is listed after it. A hidden failure does not call on a
    standby until it is detected.

    Examples
    --------
    >>> from standfast import BlockDiagram, Exponential, Standby, Unit
    >>> pump = Unit(life=Exponential(mean=1000), start_success=0.9)
    >>> round(float(BlockDiagram(Standby(1, "duty", "spare"), {"duty": pump, "spare": pump}).mttf()))
    1900
    """

    k: int
    parts: tuple[Part, ...]
    revert: bool

    def __init__(self, k: int, *parts: Part, revert: bool = False) -> None:
        parameters: dict[str, Any] = {"k": integer("k", k), "parts": parts, "revert": flag("revert", revert)}
        native = _core.standby(parameters["k"], [native_part("a part of Standby", part) for part in parts], revert)
        self._freeze(parameters, **parameters, _native=native)
        if revert and k == len(parts):
            warn_unused({"revert": "no part waits, as all of them are needed"})

    def _arguments(self) -> tuple[Any, ...]:
        return (self.k, *self.parts)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), revert=True) if self.revert else type(self), self._arguments()

    def __repr__(self) -> str:
        return super().__repr__()[:-1] + ", revert=True" * self.revert + ")"


class Buffer(Structure):
    """A battery, a tank or a grace period: it stays up until its `part` has been down for the time `holds`.

    Only continuous downtime counts, because the buffer is full again as soon as the part is up.
    """

    part: Part
    holds: float

    def __init__(self, part: Part, holds: float) -> None:
        parameters: dict[str, Any] = {"part": part, "holds": real("holds", holds)}
        native = _core.buffer(native_part("the part of a Buffer", part), parameters["holds"])
        self._freeze(parameters, **parameters, _native=native)


class Network(Structure):
    """A structure that is up while a path of working blocks leads along the arrows from ``"in"`` to ``"out"``.

    Parameters
    ----------
    arrows : pairs of str
        Directed links, each as ``(from, to)``. A two-way link needs an arrow in each direction.

    Examples
    --------
    >>> from standfast import Network
    >>> Network([("in", "pump"), ("pump", "valve"), ("valve", "out")]).arrows[1]
    ('pump', 'valve')
    """

    arrows: tuple[tuple[str, str], ...]

    def __init__(self, arrows: Iterable[Iterable[str]]) -> None:
        if isinstance(arrows, str) or not isinstance(arrows, Iterable):
            raise TypeError(f"arrows must be a list of pairs of names, got {arrows!r:.80}")
        pairs = tuple(map(_arrow, arrows))
        try:
            native = _core.Structure(pairs)
        except ValueError as error:  # it may quote a name
            raise ValueError(printable(str(error))) from None
        self._freeze({"arrows": pairs}, arrows=pairs, _native=native)

    def __repr__(self) -> str:
        more = f", ... {len(self.arrows) - 12} more" if len(self.arrows) > 12 else ""
        return f"Network([{', '.join(map(repr, self.arrows[:12]))}{more}])"


def parts_of(structure: Structure) -> tuple[Part, ...]:
    if isinstance(structure, Network):
        return tuple(dict.fromkeys(name for arrow in structure.arrows for name in arrow if name not in ("in", "out")))
    parts: tuple[Part, ...] = (structure.part,) if isinstance(structure, Buffer) else structure._parameters["parts"]
    return parts


def names_in(part: Part) -> Iterator[str]:
    """Once for each place in which it stands; a network has each name once."""
    if isinstance(part, str):
        yield part
    else:
        for inner in parts_of(part):
            yield from names_in(inner)


def _arrow(arrow: object) -> tuple[str, str]:
    ends = tuple(arrow) if isinstance(arrow, Iterable) and not isinstance(arrow, str) else ()
    if len(ends) != 2 or not all(isinstance(end, str) for end in ends):
        raise TypeError(f"an arrow must be a pair of names, such as ('in', 'pump'), got {arrow!r:.80}")
    return str(ends[0]), str(ends[1])
