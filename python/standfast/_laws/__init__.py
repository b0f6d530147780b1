"""The laws of lives and repairs."""

from typing import Any, TypeAlias

from standfast import _core
from standfast._frozen import Frozen

__all__: list[str] = []

LawLike: TypeAlias = Any


class Law(Frozen):
    _native: _core.Law


def as_law(name: str, value: LawLike) -> Law:
    if not isinstance(value, Law):
        raise TypeError(f"{name} must be a law, got {value!r}")
    return value
