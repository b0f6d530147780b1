"""How the blocks of a diagram keep a system up."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Self, TypeAlias

from standfast import _core
from standfast._arguments import integer
from standfast._brief import printable
from standfast._frozen import Frozen

Part: TypeAlias = "str | Structure"


class Structure(Frozen):
    """The base of the four structures. Unlike models, they take their arguments by position."""

    _native: _core.Structure

    @classmethod
    def _from_keywords(cls, **keywords: Any) -> Self:
        """From `parts`, `k` and `arrows`, as a model file and a study name them."""
        kind: Any = cls
        parts = keywords.pop("parts", ())
        if not isinstance(parts, list | tuple):
            raise TypeError(f"parts must be a list of names or structures, got {parts!r:.80}")
        made: Self = kind(*keywords.values(), *parts)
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

    def _freeze_vote(self, needed: int, parts: tuple[Part, ...], **keywords: int) -> None:
        native = _core.Structure(needed, [native_part(f"a part of {type(self).__name__}", part) for part in parts])
        self._freeze({**keywords, "parts": parts}, **keywords, parts=parts, _native=native)


class Series(_Vote):
    """Up while all its parts are. A part is the name of a block, or a structure."""

    def __init__(self, *parts: Part) -> None:
        self._freeze_vote(len(parts), parts)


class Parallel(_Vote):
    """Up while any of its parts is. A part is the name of a block, or a structure."""

    def __init__(self, *parts: Part) -> None:
        self._freeze_vote(1, parts)


class KOutOfN(_Vote):
    """Up while `k` of its parts are. A part is the name of a block, or a structure."""

    k: int

    def __init__(self, k: int, *parts: Part) -> None:
        k = integer("k", k)
        self._freeze_vote(k, parts, k=k)


class Network(Structure):
    """Up while a path of working blocks follows the arrows from ``"in"`` to ``"out"``.

    Parameters
    ----------
    arrows : pairs of str
        Each leads from one name to another. A link that works both ways needs an arrow each way.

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


def _arrow(arrow: object) -> tuple[str, str]:
    ends = tuple(arrow) if isinstance(arrow, Iterable) and not isinstance(arrow, str) else ()
    if len(ends) != 2 or not all(isinstance(end, str) for end in ends):
        raise TypeError(f"an arrow must be a pair of names, such as ('in', 'pump'), got {arrow!r:.80}")
    return str(ends[0]), str(ends[1])
